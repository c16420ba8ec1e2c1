import math
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.generated import tight_packing
from flatsat_engine import InputError, Placement, Settings, check, load, optimize
from flatsat_engine.analysis.explanations.impossible import why_impossible
from flatsat_engine.model import HeatPipe, Rule, Thermal
from flatsat_engine.resources import bundled
from tests.builders import component_at, plate_problem
from tests.random_problems import anchored, random_problem

QUICK = Settings(effort=0.02)


@pytest.fixture(scope="module")
def satellite():
    return load(bundled("templates") / "flatsat-32.toml")


@pytest.fixture(scope="module")
def improved(satellite):
    return optimize(satellite, QUICK)


def distances(result):
    baseline = result.problem.baseline
    return {name: math.dist((p.x, p.y), (baseline[name].x, baseline[name].y)) for name, p in result.layout.items()}


def shifted(problem, name, dx):
    return problem.with_baseline(
        {**problem.baseline, name: replace(problem.baseline[name], x=problem.baseline[name].x + dx)}
    )


def test_the_satellite_gets_much_better_and_no_worse_on_any_objective(satellite, improved):
    before = check(satellite)
    assert improved.feasible
    assert improved.score < 0.75
    assert all(improved.objectives[name] <= before.objectives[name] + 1e-9 for name in satellite.weights)
    assert improved.run.history[0][1] == pytest.approx(1)
    assert improved.run.history[-1][1] == improved.score


def test_no_component_of_the_result_hangs_on_a_hair(satellite, improved):
    assert satellite.thermal.margin > 0
    assert check(satellite.with_baseline({}), improved.layout).feasible


@pytest.mark.parametrize("method", ["memetic", "de"])
def test_one_seed_gives_one_result_on_any_number_of_workers(satellite, method):
    settings = Settings(method=method, effort=0.005, seed=3, population=200 if method == "de" else None)
    one, three = (optimize(satellite, replace(settings, workers=workers)) for workers in (1, 3))
    assert one.layout == three.layout
    assert one.run == three.run


def test_another_seed_gives_another_result(satellite, improved):
    assert optimize(satellite, replace(QUICK, seed=1)).layout != improved.layout


@pytest.mark.parametrize(
    "control",
    [{"mutation": 0.9}, {"crossover": 0.4}, {"randomness": 0.3}, {"rounds": 1}, {"penalties": {"overlap": 0.01}}],
)
def test_plain_de_improves_and_heeds_each_control(control):
    problem, settings = load(bundled("templates") / "starter.toml"), Settings(method="de", population=30, iterations=60)
    usual, changed = optimize(problem, settings), optimize(problem, replace(settings, **control))
    assert usual.feasible and changed.feasible
    assert usual.score < 0.9
    assert usual.layout != changed.layout


@pytest.mark.parametrize("method", ["memetic", "de"])
@pytest.mark.parametrize("baseline", ["none", "partial", "illegal"])
def test_a_legal_layout_is_found_from_any_start(method, baseline):
    problem = load(bundled("templates") / "starter.toml")
    loose = {name: Placement("outside", 5000, 0, 33) for name in problem.component}
    layout = {"none": {}, "partial": dict(list(problem.baseline.items())[:3]), "illegal": loose}[baseline]
    problem = problem.with_baseline(layout | {"Magnetometer": problem.baseline["Magnetometer"]})
    assert optimize(problem, Settings(method=method, effort=0.03)).feasible


@pytest.mark.parametrize("seed", range(8))
def test_problems_with_every_feature_are_solved_then_improved_on_a_leash(seed):
    problem = random_problem(seed)
    first = optimize(problem, QUICK)
    assert first.feasible, first.violations
    leashed = anchored(problem, first.layout, max_move=60)
    assert why_impossible(leashed) == []
    second = optimize(leashed, replace(QUICK, seed=1))
    assert second.feasible
    assert max(distances(second).values()) <= 60 + 1e-6
    assert all(second.objectives[name] <= value * (1 + 1e-9) + 1e-6 for name, value in first.objectives.items())


@pytest.mark.parametrize(("count", "seed"), [(8, 0), (15, 1), (30, 2), (60, 3)])
def test_a_packing_at_four_fifths_fill_is_found_from_nothing(count, seed):
    assert check(tight_packing(count, 0.8, seed, with_baseline=True)).feasible
    assert optimize(tight_packing(count, 0.8, seed), Settings(effort=0.03)).feasible


def test_repair_moves_one_component_by_the_depth_of_its_fault(satellite):
    broken = shifted(satellite, "TT&C transponder", -35)
    assert not check(broken).feasible
    result = optimize(broken, Settings(method="repair", effort=0.3))
    assert result.feasible
    assert sorted(distances(result).values())[-2:] == pytest.approx([0, 5], abs=0.2)


def test_with_nothing_to_gain_an_illegal_baseline_is_only_mended():
    components = (
        component_at(f"U{n}", 100 + 130 * (n % 6), 100 + 200 * (n // 6), modules=("front",)) for n in range(12)
    )
    result = optimize(shifted(plate_problem(*components, weights={"thickness": 1}), "U1", -38), Settings(effort=0.1))
    assert result.feasible
    assert sum(distances(result).values()) == pytest.approx(8, abs=0.5)


def test_a_component_whose_move_gains_next_to_nothing_stays():
    problem = plate_problem(
        component_at("A", 100, 100, mass=9),
        component_at("B", 900, 500, mass=9),
        component_at("Tag", 100.03, 500, 90, mass=1e-5),
    )
    result = optimize(problem, Settings(effort=0.3))
    assert result.score < 0.1
    assert result.layout["Tag"] == problem.baseline["Tag"]


@pytest.mark.parametrize("seed", range(4))
def test_identical_components_are_not_swapped(seed):
    twins = (component_at(name, x, 300, angles=(0,), modules=("front",)) for name, x in (("West", 100), ("East", 900)))
    middle = component_at("Wall", 500, 300, size=(60, 600, 40), fixed=True)
    problem = plate_problem(*twins, middle, rules=(Rule("min_distance", ("West",), ("East",), 560),))
    layout = optimize(problem, Settings(effort=0.3, seed=seed)).layout
    assert layout["West"].x < 500 < layout["East"].x


@pytest.mark.parametrize("grid", [0.1, 2.5, 25])
def test_moved_components_land_on_the_grid(grid):
    problem = replace(tight_packing(10, 0.5, 0), grid=grid)
    result = optimize(problem, QUICK)
    assert result.feasible
    assert all(value == round(round(value / grid) * grid, 6) for p in result.layout.values() for value in (p.x, p.y))


def test_objectives_are_traded_only_when_allowed():
    pipes = (HeatPipe("HP", "main", (0, 550), (1000, 550), 20),)
    components = component_at("Anchor", 500, 100, fixed=True), component_at("Hot", 500, 200, power=10)
    problem = plate_problem(*components, heat_pipes=pipes, weights={"inertia": 0.01, "off_pipe_power": 1})
    assert optimize(problem, Settings(effort=0.3)).objectives["off_pipe_power"] == 10
    assert optimize(replace(problem, allow_tradeoffs=True), Settings(effort=0.3)).objectives["off_pipe_power"] == 0


def test_a_known_perfect_share_of_the_pipes_is_found():
    pipes = tuple(HeatPipe(f"P{n}", "main", (100 + 160 * n, 0), (100 + 160 * n, 600), 20) for n in range(6))
    powers = [41, 37, 22, 53, 29, 18, 47, 34, 19, 59, 27, 14, 43, 31, 26, 61, 23, 16]
    components = (component_at(f"U{n}", power=power, modules=("front",)) for n, power in enumerate(powers))
    problem = plate_problem(
        *components,
        heat_pipes=pipes,
        weights={"pipe_peak": 1},
        rules=(Rule("on_heat_pipe"),),
        thermal=Thermal(min_contact=1),
    )
    result = optimize(problem, Settings(effort=0.2))
    assert result.feasible
    assert result.objectives["pipe_peak"] == pytest.approx(100)


def test_an_impossible_problem_is_named_before_the_search_and_gives_the_least_bad():
    heard = []
    result = optimize(
        plate_problem(component_at("Boom", size=(1100, 50, 20)), component_at("B")), QUICK, on_progress=heard.append
    )
    assert "Boom" in heard[0].message
    assert not any(progress.feasible for progress in heard)
    assert [violation.components for violation in result.violations] == [("Boom",)]
    assert len(result.run.impossibilities) == 1


def test_with_everything_fixed_the_baseline_comes_back():
    problem = plate_problem(component_at("A", 100, 100, fixed=True))
    assert optimize(problem).layout == problem.baseline


@pytest.mark.parametrize("how", ["flag", "ctrl-c"])
def test_stopping_keeps_the_best_so_far(satellite, how):
    scores = []

    def should_stop():
        if scores[-1] < 0.95 and how == "ctrl-c":
            raise KeyboardInterrupt
        return scores[-1] < 0.95

    result = optimize(
        satellite, Settings(effort=3), on_progress=lambda p: scores.append(p.score or 1), should_stop=should_stop
    )
    assert result.feasible and result.run.interrupted
    assert result.score < 0.96


@pytest.mark.parametrize(
    "bad",
    [
        {"method": "ga"},
        {"population": 2},
        {"time_limit": math.nan},
        {"seed": -1},
        {"method": "de", "penalties": {"x": 1}},
    ],
)
def test_bad_settings_say_what_to_give(bad):
    with pytest.raises(InputError, match=r"give|use"):
        Settings(**bad)


@pytest.fixture(scope="module")
def engineered_satellite():
    return load(Path(__file__).parents[2] / "benchmarks" / "engineered-32.toml").without_temperatures()


def test_the_stack_closes_to_the_tallest_component_on_its_panel(engineered_satellite):
    result = optimize(replace(engineered_satellite, weights={"stack_pitch": 1}), Settings(effort=0.03))
    assert (result.feasible, result.objectives["stack_pitch"]) == (True, pytest.approx(250 + 30 + 10))


def test_repair_frees_a_blocked_view_and_a_blocked_zone(engineered_satellite):
    home = engineered_satellite.baseline
    turned = {
        name: replace(home[name], angle=(home[name].angle + 180) % 360) for name in ("Star tracker 1", "Battery 1")
    }
    broken = engineered_satellite.with_baseline(home | turned)
    assert {"field_of_view", "access"} <= {violation.kind for violation in check(broken).violations}
    assert optimize(broken, replace(QUICK, method="repair")).feasible
