"""max_changes from the file to the search, and repair with the fewest changes."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from flatsat_engine import InputError, Placement, Settings, check, load, load_result, optimize
from flatsat_engine.analysis.explanations.impossible import fewest_changes
from flatsat_engine.analysis.requirements.max_changes import changed_components
from flatsat_engine.formats.problem import write_problem
from flatsat_engine.model import Rule
from flatsat_engine.resources import bundled
from tests.builders import component_at, plate_problem
from tests.random_problems import anchored, engineered, random_problem

QUICK = Settings(effort=0.05)


def changed(result):
    return changed_components(result.problem, result.layout)


def corners(**options):
    """Moving a component to the middle gains in proportion to its mass."""
    places = [(100, 100), (900, 100), (900, 500), (100, 500)]
    components = [
        component_at(f"M{mass}", *place, mass=mass / 2) for mass, place in zip((1, 8, 2, 9), places, strict=True)
    ]
    core = component_at("Core", 500, 300, size=(100.0, 60.0, 900.0), mass=50, fixed=True)
    return plate_problem(*components, core, **options)


@pytest.mark.parametrize("change", [{"x": 100.01}, {"angle": 90}, {"module": "rear"}])
def test_any_difference_in_module_position_or_angle_counts(change):
    problem = corners(max_changes=0)
    layout = problem.baseline | {"M1": replace(problem.baseline["M1"], **change)}
    (violation,) = check(problem, layout).violations
    assert (violation.kind, violation.components) == ("max_changes", ("M1",))
    assert check(replace(problem, max_changes=1), layout).feasible


def test_a_full_turn_and_a_component_without_a_placement_do_not_count():
    problem = plate_problem(component_at("A", 100, 100), component_at("New"), max_changes=0)
    assert check(problem, {"A": Placement("front", 100, 100, 360), "New": Placement("front", 500, 300)}).feasible
    result = optimize(problem, QUICK)
    assert (result.feasible, changed(result)) == (True, [])
    assert math.dist((result.layout["New"].x, result.layout["New"].y), (100, 100)) < 70


@pytest.mark.parametrize("method", ["memetic", "de"])
@pytest.mark.parametrize(("allowed", "expected"), [(0, []), (1, ["M9"]), (2, ["M8", "M9"])])
def test_the_search_chooses_the_components_that_gain_most(method, allowed, expected):
    result = optimize(corners(max_changes=allowed), Settings(method=method, effort=0.05))
    assert (result.feasible, changed(result)) == (True, expected)


@pytest.mark.parametrize("seed", range(6))
def test_it_holds_together_with_every_rule_and_max_move(seed):
    problem = engineered(random_problem(seed), seed) if seed % 2 else random_problem(seed)
    first = optimize(replace(problem, weights={"thickness": 1.0}), QUICK)
    assert first.feasible, first.violations
    limited = replace(anchored(problem, first.layout, max_move=150), max_changes=1 + seed)
    result = optimize(limited, QUICK)
    assert result.feasible
    assert 0 < len(changed(result)) <= 1 + seed
    assert result.score < check(limited).score


def test_too_few_changes_for_the_baselines_faults_are_named():
    pairs = [component_at(f"U{n}", 150 + 40 * n + 300 * (n // 2), 300) for n in range(4)]
    result = optimize(plate_problem(*pairs, max_changes=1), QUICK)
    assert not result.feasible
    assert "need at least 2 of its components changed" in result.run.impossibilities[0]
    assert optimize(plate_problem(*pairs, max_changes=2), QUICK).feasible


@pytest.mark.parametrize("text", ["-1", "2.5", "true", '"3"'])
def test_a_file_keeps_the_limit_and_refuses_what_is_no_count(tmp_path, text):
    path = tmp_path / "few.toml"
    write_problem(corners(max_changes=0), path)
    assert load(path).max_changes == 0
    path.write_text(path.read_text().replace("max_changes = 0", f"max_changes = {text}"))
    with pytest.raises(InputError, match=r"few\.toml.*max_changes"):
        load(path)


def test_the_flag_takes_the_place_of_the_files_limit(flatsat, tmp_path):
    write_problem(corners(max_changes=3), tmp_path / "few.toml")
    command = "optimize", tmp_path / "few.toml", "--out", tmp_path / "run", "--effort", 0.1, "--max-changes"
    assert flatsat(*command, 1)[0] == 0
    result = load_result(tmp_path / "run" / "result.json")
    assert (result.problem.max_changes, changed(result)) == (1, ["M9"])
    status, _, complaint = flatsat(*command, -1)
    assert (status, "0 or more" in complaint) == (2, True)


def smallest_cover(pairs):
    names = sorted({name for pair in pairs for name in pair})
    covers = (set(cover) for size in range(len(names) + 1) for cover in combinations(names, size))
    return next(len(cover) for cover in covers if all(cover & set(pair) for pair in pairs))


@pytest.mark.parametrize("seed", range(8))
def test_repair_changes_a_smallest_set_that_touches_every_collision(seed):
    rng = np.random.default_rng(seed)
    heap = (component_at(f"U{n}", *rng.uniform((200, 150), (600, 380)).round(), modules=("front",)) for n in range(14))
    problem = plate_problem(*heap)
    fewest = smallest_cover([violation.components for violation in check(problem).violations])
    result = optimize(problem, Settings(method="repair", effort=0.3))
    assert (result.feasible, len(changed(result))) == (True, fewest)
    assert 0 < fewest_changes(problem) <= fewest


def test_repair_moves_one_component_far_rather_than_three_a_little():
    ring = [component_at(f"U{n}", 500 + x, 300 + y) for n, (x, y) in enumerate([(-110, 0), (110, 0), (0, 70)])]
    rule = Rule("min_distance", ("Noisy",), others=("U0", "U1", "U2"), distance=115.0)
    problem = plate_problem(*ring, component_at("Noisy", 500, 300, modules=("front",)), rules=(rule,))
    assert len(check(problem).violations) == 3
    assert changed(optimize(problem, Settings(method="repair", effort=0.3))) == ["Noisy"]


def test_repair_restores_the_centre_of_mass_with_one_change():
    satellite = load(bundled("templates") / "flatsat-32.toml")
    rules = [
        replace(rule, y=rule.y + 16, tolerance=10.0, x=None) if rule.kind == "centre_of_mass" else rule
        for rule in satellite.rules
    ]
    problem = replace(satellite, rules=tuple(rules))
    assert [violation.kind for violation in check(problem).violations] == ["centre_of_mass"]
    result = optimize(problem, Settings(method="repair", effort=0.2))
    assert (result.feasible, len(changed(result))) == (True, 1)
