"""The search's estimate of temperatures, and what the search makes of it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from benchmarks import cases
from benchmarks.tracking import tracking_error
from flatsat_engine import Settings, check, optimize
from flatsat_engine.analysis.explanations.change_list import change_list
from flatsat_engine.analysis.heat.estimate.balance import Balance
from flatsat_engine.model import HeatPipe, Module, Panel, Placement, Radiator
from flatsat_engine.model.pose import place
from flatsat_engine.search.kernel.annealing import anneal as kernel
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.solve import build_evaluator
from soak.generating import generate
from soak.trial import planted_result
from tests.analysis.heat.panels import heated, random_heated
from tests.builders import component_at, rectangle
from tests.search.kernel.test_two_evaluators import annealed

QUICK = Settings(effort=0.05)
PIPES = tuple(HeatPipe(f"P{y}", "main", (50, y), (950, y), 24) for y in (150, 450))


@pytest.fixture(autouse=True)
def compiled():
    make_ready()


def huddle(**changes):
    """Three warm components between the pipes."""
    components = (
        component_at(name, x, 300, power=25, size=(120, 90, 40)) for name, x in zip("ABC", (350, 500, 650), strict=True)
    )
    return heated(*(replace(c, **changes.get(c.name, {})) for c in components), heat_pipes=PIPES)


@pytest.mark.filterwarnings("ignore::flatsat_engine.InputWarning")
@pytest.mark.parametrize("seed", [0, 1, 3, 4, 6, 8])
def test_over_random_moves_the_estimates_changes_track_the_judges(seed, tmp_path):
    """These satellites have sandwiches with and without pipes, solid plates and milled ones."""
    assert tracking_error(planted_result(generate(seed), tmp_path), moves=5) < 0.2


@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_solve_the_same_reduced_model_as_the_change_list(seed):
    problem = random_heated(seed)
    evaluator = build_evaluator(check(problem))
    poses = annealed(evaluator, seed, moves=2000).poses
    (estimate,), world = evaluator.estimates, evaluator.world
    world["thermals"]["correction"] = 0
    evaluator.estimate(poses)
    expected = Balance(estimate.model, place(problem, evaluator.space.to_layout(poses))).temperatures.components
    assert world["celsius"][0, :6] == approx([*expected.values()], abs=0.2)


def test_a_panel_with_no_pipes_is_cooled_as_well_as_by_a_grid_over_its_radiator():
    file = Path(__file__).parents[3] / "benchmarks" / "cool" / "third.toml"
    for method in ("memetic", "repair"):
        assert optimize(cases.limited(file), Settings(method=method, effort=0.1)).feasible


@pytest.mark.parametrize("seed", range(4))
def test_a_corrected_estimate_is_the_judges_and_its_running_sums_are_a_recount(seed):
    problem = replace(random_heated(seed), allow_tradeoffs=True)
    problem = replace(problem, heat_pipes=tuple(replace(pipe, max_transport=50) for pipe in problem.heat_pipes))
    evaluator = build_evaluator(check(problem))
    poses = annealed(evaluator, seed, moves=4000).poses
    evaluator.estimates.is_exact = True
    result, found, world = (
        check(problem, evaluator.space.to_layout(poses)),
        evaluator.candidate(poses),
        evaluator.world[0],
    )
    assert (found.score, found.excess == 0) == (approx(result.score), result.feasible)
    assert sorted(world["limited_pipes"]["transport"][: len(problem.heat_pipes)]) == approx(
        sorted(result.temperatures.transport.values())
    )

    kernel.anneal(evaluator.world, 0.0, 0.0, 2)
    running, present = world["kept_celsius"][:6].copy(), world["poses"][:6]
    recounted = evaluator.estimate(np.column_stack([present[key] for key in ("module", "x", "y", "angle")]))
    assert (recounted.poses != poses).any()
    assert running == approx(world["kept_celsius"][:6], abs=0.05)


@pytest.mark.parametrize("method", ["memetic", "de"])
def test_the_search_cools_by_the_judges_own_solve(method):
    result = optimize(huddle(), replace(QUICK, method=method, iterations=40 if method == "de" else None))
    assert result.feasible
    assert result.score == approx(check(result.problem, result.layout).score)
    assert result.score < 0.7


def test_one_seed_gives_one_result_on_any_number_of_workers():
    assert optimize(huddle(), replace(QUICK, workers=1)).layout == optimize(huddle(), replace(QUICK, workers=3)).layout


def test_limits_hold_against_an_objective_that_pulls_the_other_way():
    problem = replace(huddle(), weights={"inertia": 1})
    free = optimize(problem, QUICK).temperatures
    limit = max(free.components.values()) - 12
    held = optimize(
        replace(huddle(**{name: {"max_temperature": limit} for name in "ABC"}), weights={"inertia": 1}), QUICK
    )
    assert held.feasible
    assert max(held.temperatures.components.values()) <= limit
    assert held.score < 0.5


def test_one_change_is_enough_to_cool_a_huddle():
    result = optimize(replace(huddle(), max_changes=1), QUICK)
    assert sum(place != result.problem.baseline[name] for name, place in result.layout.items()) == 1
    assert result.feasible and result.score < 0.95


def test_a_pipes_transport_is_held():
    components = (component_at(name, x, 150, power=40, size=(120, 90, 40)) for name, x in (("A", 120), ("B", 260)))
    problem = heated(*components, heat_pipes=PIPES, weights={"inertia": 1})
    carried = check(problem).temperatures.transport["P150"]
    limited = replace(problem, heat_pipes=tuple(replace(pipe, max_transport=0.6 * carried) for pipe in PIPES))
    assert (check(limited).feasible, optimize(limited, replace(QUICK, method="repair")).feasible) == (False, True)


def test_repair_cools_a_component_by_moving_little():
    problem = huddle(B={"max_temperature": check(huddle()).temperatures.components["B"] - 8})
    result = optimize(problem, replace(QUICK, method="repair"))
    moves = [math.dist((p.x, p.y), (problem.baseline[n].x, problem.baseline[n].y)) for n, p in result.layout.items()]
    assert result.feasible
    assert (sum(move > 0 for move in moves), max(moves) < 120) == (1, True)


def test_power_stays_off_a_panel_that_has_no_radiator():
    lid, problem = (
        Panel("lid", rectangle(0, 0, 1000, 600), 10, z=80, mass=500),
        replace(huddle(), weights={"inertia": 1}),
    )
    problem = replace(
        problem, panels=(*problem.panels, lid), modules=(*problem.modules, Module("lid", "lid", "front", lid.outline))
    )
    result = optimize(problem, QUICK)
    assert result.feasible
    assert "lid" not in {placement.module for placement in result.layout.values()}


def test_the_change_list_weighs_temperatures_unless_that_takes_too_long(monkeypatch):
    problem = huddle(A={"max_temperature": check(huddle()).temperatures.components["A"] - 5})
    result = check(problem, problem.baseline | {"A": Placement("front", 200, 150), "C": Placement("front", 800, 450)})
    changes = {change.component: change for change in change_list(result)}
    for name, change in changes.items():
        assert change.worth == approx(
            check(problem, result.layout | {name: change.before}).score - result.score, rel=0.15
        )
    assert [blocker.kind for blocker in changes["A"].blockers] == ["temperature"]
    monkeypatch.setattr("flatsat_engine.analysis.explanations.change_list.MOST_PRICED", 0)
    assert [(change.worth, change.blockers) for change in change_list(result)] == [(0, ())] * 2


def test_repair_goes_only_as_far_onto_a_pipe_as_it_must():
    problem = heated(component_at("Radio", 300, 300, power=60, size=(160, 100, 50)), heat_pipes=PIPES)
    coolest = check(problem, {"Radio": Placement("front", 300, 150)}).temperatures.components["Radio"]
    limited = replace(problem, components=(replace(problem.components[0], max_temperature=coolest + 8),))
    result = optimize(limited, replace(QUICK, method="repair"))
    assert (check(limited).feasible, result.feasible) == (False, True)
    assert result.temperatures.margins(limited)["Radio"] < 3
    assert abs(result.layout["Radio"].x - 300) < 30


def test_cooling_goes_on_where_hot_spot_has_reached_zero():
    """The cold plate is warmer than the radiator, so far from it the panel is below its even temperature."""
    sinks = (
        Radiator("main", "rear", -70, emissivity=0.85),
        Radiator("main", "rear", 20, rectangle(0, 0, 60, 600), conductance=2000),
    )
    problem = heated(component_at("A", 400, 300, power=3), radiators=sinks)
    before, far = check(problem), check(problem, {"A": Placement("front", 850, 300)})
    assert before.objectives["hot_spot"] == 0
    assert optimize(problem, QUICK).temperatures.components["A"] < far.temperatures.components["A"] + 1
    assert far.temperatures.components["A"] < before.temperatures.components["A"] - 3
