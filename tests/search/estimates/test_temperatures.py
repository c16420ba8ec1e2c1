"""The search's estimate of temperatures, and what the search makes of it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from flatsat_engine import Settings, check, load, optimize
from flatsat_engine.analysis.explanations.change_list import change_list
from flatsat_engine.model import HeatPipe, Module, Panel, Placement
from flatsat_engine.search.kernel.annealing import anneal as kernel
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.solve import build_evaluator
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


def test_the_estimate_follows_the_solver_without_a_correction():
    problem = load(Path(__file__).parents[3] / "benchmarks" / "thermal-32.toml")
    evaluator = build_evaluator(check(problem))
    elsewhere = optimize(replace(problem.without_temperatures(), weights={"inertia": 1}), Settings(effort=0.005)).layout
    true = check(problem, elsewhere).temperatures.components
    evaluator.estimate(
        np.array([(problem.module_number[p.module], p.x, p.y, p.angle) for p in elsewhere.values()], float)
    )
    errors = evaluator.world["celsius"][0, :32] - [true[name] for name in elsewhere]
    changes = np.subtract([*true.values()], [*check(problem).temperatures.components.values()])
    assert np.median(np.abs(errors - np.median(errors))) < min(1.5, np.median(np.abs(changes - np.median(changes))) / 2)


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
    assert sorted(world["pipe_nodes"]["transport"][: len(problem.heat_pipes)]) == approx(
        sorted(result.temperatures.transport.values())
    )

    kernel.anneal(evaluator.world, 0.0, 0.0, 2)
    running, present = world["unknowns"]["kept"][:6].copy(), world["poses"][:6]
    recounted = evaluator.estimate(np.column_stack([present[key] for key in ("module", "x", "y", "angle")]))
    assert (recounted.poses != poses).any()
    assert running == approx(world["unknowns"]["kept"][:6], abs=0.05)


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
            check(problem, result.layout | {name: change.before}).score - result.score, abs=0.01
        )
    assert [blocker.kind for blocker in changes["A"].blockers] == ["temperature"]
    monkeypatch.setattr("flatsat_engine.analysis.explanations.change_list._MOST_COMPONENTS", 0)
    assert [(change.worth, change.blockers) for change in change_list(result)] == [(0, ())] * 2


def test_repair_goes_only_as_far_onto_a_pipe_as_it_must():
    problem = heated(component_at("Radio", 300, 300, power=60, size=(160, 100, 50)), heat_pipes=PIPES)
    coolest = check(problem, {"Radio": Placement("front", 300, 150)}).temperatures.components["Radio"]
    limited = replace(problem, components=(replace(problem.components[0], max_temperature=coolest + 8),))
    result = optimize(limited, replace(QUICK, method="repair"))
    assert (check(limited).feasible, result.feasible) == (False, True)
    assert result.temperatures.margins(limited)["Radio"] < 3
    assert abs(result.layout["Radio"].x - 300) < 30
