"""The compiled cost function against the Shapely judge, and its running sums against a recount."""

import math
from dataclasses import replace

import numpy as np
import pytest

from flatsat_engine import check
from flatsat_engine.analysis.geometry.bores import bore_for
from flatsat_engine.analysis.judge import judge
from flatsat_engine.model import HeatPipe, Rule
from flatsat_engine.model.pose import place
from flatsat_engine.model.registry import OBJECTIVES, RULES, counterparts
from flatsat_engine.search.kernel.annealing import anneal as kernel
from flatsat_engine.search.kernel.annealing.anneal import EXCESS, SCORE, VALUES
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.kernel.violations import rules
from flatsat_engine.search.running.annealer import anneal
from flatsat_engine.search.running.budget import Allowance
from flatsat_engine.search.running.evaluator import VIOLATION_STEP
from flatsat_engine.search.running.monitor import Monitor
from flatsat_engine.search.running.recipe import Recipe
from flatsat_engine.search.solve import build_evaluator
from tests.builders import EVERY_WEIGHT, component_at, plate_problem
from tests.random_problems import (
    anchored,
    engineered,
    random_problem,
    with_bends,
    with_insert_types,
    with_relief,
    with_screws,
)

WHOLE_SATELLITE = {"capacity", "centre_of_mass", "principal_axes", "max_changes"}


@pytest.fixture(autouse=True)
def compiled():
    make_ready()


def evaluator_of(problem):
    return build_evaluator(check(replace(problem, allow_tradeoffs=True)))


def annealed(evaluator, seed, moves=20_000, recipe=None):
    start = evaluator.space.start(np.random.default_rng(seed))
    return anneal(evaluator, recipe or Recipe(), start, 0.0, seed, Allowance(Monitor(None), moves, None))


def assert_agree(evaluator, poses, scales):
    """Returns the kinds of violation seen."""
    problem, row = evaluator.space.problem, evaluator.rows(poses[None])[0]
    result = judge(problem, evaluator.space.to_layout(poses), scales=scales)
    values = {name: value for name, value in zip(OBJECTIVES, row[VALUES:], strict=True) if name in problem.objectives}
    assert values == pytest.approx(result.objectives, rel=1e-8, abs=1e-7)
    assert row[SCORE] == pytest.approx(result.score, rel=1e-8)
    assert (row[EXCESS] == 0) == result.feasible, result.violations
    world = evaluator.world[0]
    blamed = {
        name for name, flags in zip(problem.component, world["components"]["violated"], strict=False) if flags.any()
    }
    assert blamed == {name for v in result.violations if v.kind not in WHOLE_SATELLITE for name in v.components} - {
        "Boom"
    }
    assert world["limit_violated"].any() == any(v.kind in WHOLE_SATELLITE for v in result.violations)
    return {violation.kind for violation in result.violations}


@pytest.mark.parametrize("relief", [False, True])
def test_they_agree_on_values_and_on_who_is_at_fault(monkeypatch, relief):
    # The search also shuns edges that lie exactly on a pipe's line, which the judge has no reason to.
    monkeypatch.setattr("flatsat_engine.search.compiling.problem.LEAST_GAP", 0.0)
    # Nor does the judge mind a component over a wide pocket, so long as it is supported.
    monkeypatch.setattr("flatsat_engine.search.compiling.allowed_areas.WIDEST_BRIDGED", math.inf)
    seen, legal = set(), 0
    for seed in range(60):
        rng, problem = np.random.default_rng(seed), random_problem(seed)
        problem = with_relief(problem, seed) if relief else problem
        problem = engineered(problem, seed) if seed >= 25 else problem
        problem = with_bends(problem, seed) if seed % 4 == 1 else problem
        evaluator = evaluator_of(problem)
        good = annealed(evaluator, seed).poses
        if seed % 3 == 0:
            problem = anchored(problem, evaluator.space.to_layout(good), max_move=5)
            problem = replace(problem, max_changes=seed % 5 if seed % 2 else None)
            evaluator = evaluator_of(problem)
        space, scales = evaluator.space, check(problem).scales
        layouts = [good, space.random(rng), space.random(rng)]
        layouts[1][space.movable, 1:3] = layouts[1][space.movable, 1:3].round(-1)
        for shake in (0.05, 2, 8):
            # An annealed layout is full of contacts, so a small shake probes the very edge of each rule.
            layouts.append(good.copy())
            layouts[-1][space.movable, 1:3] += rng.normal(0, shake, (len(space.movable), 2))
        for poses in layouts:
            kinds = assert_agree(evaluator, poses, scales)
            seen, legal = seen | kinds, legal + (not kinds)
    assert legal >= 30
    assert seen == WHOLE_SATELLITE | {
        *("wall", "clearance", "collision", "max_move", "pipe_margin", "insert_edge", "insert_pipe", "insert_insert"),
        *("min_distance", "max_distance", "inside", "at_edge", "clear_path", "on_heat_pipe"),
        *("access", "field_of_view"),
        *("support", "obstacle", "insert_hole", "insert_material") * relief,
    }


def test_they_agree_on_screws_and_nuts(monkeypatch):
    monkeypatch.setattr("flatsat_engine.search.compiling.problem.LEAST_GAP", 0.0)
    monkeypatch.setattr("flatsat_engine.search.compiling.allowed_areas.WIDEST_BRIDGED", math.inf)
    seen = set()
    for seed in range(30):
        problem = with_relief(random_problem(seed), seed) if seed % 2 else random_problem(seed)
        problem = with_screws(engineered(problem, seed), seed)
        # With no placement, nothing is excused.
        problem = problem.with_baseline({}).with_components(problem.component, fixed=False)
        evaluator, scales, rng = evaluator_of(problem), check(problem).scales, np.random.default_rng(seed)
        good = annealed(evaluator, seed).poses
        for poses in (good, good + rng.normal(0, 3, good.shape) * (0, 1, 1, 0), evaluator.space.random(rng)):
            seen |= assert_agree(evaluator, poses, scales)
    assert {"protrusion", "fastener"} <= seen


def test_they_agree_on_insert_types_and_drilled_holes(monkeypatch):
    monkeypatch.setattr("flatsat_engine.search.compiling.problem.LEAST_GAP", 0.0)
    monkeypatch.setattr("flatsat_engine.search.compiling.allowed_areas.WIDEST_BRIDGED", math.inf)
    seen, reused = set(), 0
    for seed in range(24):
        problem = with_insert_types(with_relief(random_problem(seed), seed) if seed % 2 else random_problem(seed), seed)
        evaluator, rng = evaluator_of(problem), np.random.default_rng(seed)
        good = annealed(evaluator, seed).poses
        if seed % 3 == 0:
            problem = anchored(problem, evaluator.space.to_layout(good), max_move=5)
            boxes = place(problem, problem.baseline)
            own = [bore_for(problem, box, hole) for box in boxes for hole in box.component.holes]
            problem, reused = replace(problem, drilled=(*problem.drilled, *own)), reused + len(own)
            evaluator = evaluator_of(problem)
        shaken = good.copy()
        shaken[evaluator.space.movable, 1:3] += rng.normal(0, 3, (len(evaluator.space.movable), 2))
        for poses in (good, shaken, evaluator.space.random(rng)):
            seen |= assert_agree(evaluator, poses, check(problem).scales)
    assert reused and {"insert_hole", "insert_material"} <= seen


@pytest.mark.parametrize("seed", range(12))
def test_running_sums_equal_a_recount(seed):
    problem = random_problem(seed, count=70 if seed % 4 == 0 else 16)
    problem = with_relief(problem, seed) if seed % 3 == 0 else problem
    problem = engineered(problem, seed) if seed > 2 else problem
    problem = with_bends(problem, seed) if seed % 5 == 1 else problem
    if seed % 2:
        space = evaluator_of(problem).space
        layout = space.to_layout(space.random(np.random.default_rng(seed)))
        problem = replace(anchored(problem, layout, max_move=None), max_changes=seed // 2)
    evaluator = evaluator_of(problem)
    never_cooling = replace(
        Recipe().unsmoothed(), initial_temperature=2.0, final_temperature=2.0, least_weight=0.1, most_weight=0.2
    )
    annealed(evaluator, seed, recipe=never_cooling)
    kernel.anneal(evaluator.world, 0.0, 0.0, 3)
    world = evaluator.world[0]
    running, poses = world["now"].copy(), world["poses"][: len(evaluator.space.home)]
    evaluator.rows(np.column_stack([poses[name] for name in ("module", "x", "y", "angle")])[None])
    assert running["violations"] > 0
    assert np.hstack(running.tolist()) == pytest.approx(np.hstack(world["now"].tolist()), rel=1e-6, abs=1e-6)


def test_they_agree_in_a_module_with_more_pipes_than_one_word_has_bits():
    pipes = tuple(HeatPipe(f"P{n}", "main", (10 + 12.3 * n, 0), (10 + 12.3 * n, 600), 5) for n in range(80))
    components = (component_at(f"U{n}", power=3 + n) for n in range(10))
    problem = plate_problem(*components, heat_pipes=pipes, weights=EVERY_WEIGHT)
    evaluator = evaluator_of(problem)
    assert assert_agree(evaluator, annealed(evaluator, 0).poses, check(problem).scales) == set()


def test_a_rule_that_the_search_does_not_know_is_an_error():
    baseline = check(plate_problem(component_at("A")))
    with pytest.raises(NotImplementedError, match="rule 'unheard_of'"):
        build_evaluator(replace(baseline, problem=replace(baseline.problem, rules=(Rule("unheard_of"),))))


def test_an_entry_of_the_registry_with_no_function_is_an_error():
    with pytest.raises(NotImplementedError, match="no function for 'unheard_of'"):
        counterparts({**RULES, "unheard_of": None}, vars(rules))


@pytest.mark.parametrize("seed", range(6))
def test_they_agree_on_how_deep_things_reach_into_a_cone(seed):
    problem = engineered(with_relief(random_problem(seed), seed), seed)
    rng, depths = np.random.default_rng(seed), []
    for _ in range(12):
        axis, origin = tuple(rng.normal(size=3).round(int(rng.integers(2))) + np.array([0, 0, 1e-3])), (9, -4, 6)
        rule = Rule("field_of_view", ("U0",), half_angle=rng.uniform(1, 85), axis=axis, origin=origin)
        seeing, blind = (evaluator_of(replace(problem, rules=given)) for given in ((rule,), ()))
        poses = seeing.space.random(rng)
        found = judge(seeing.space.problem, seeing.space.to_layout(poses)).violations
        boxes, structure = ([v.amount for v in found if v.kind == rule.kind and len(v.components) == n] for n in (2, 1))
        depths += (violations := boxes + sorted(structure)[-1:])
        expected = sum(depth / seeing.space.length + VIOLATION_STEP for depth in violations)
        assert seeing.candidate(poses).excess - blind.candidate(poses).excess == pytest.approx(expected, abs=1e-8)
    assert len(depths) > 10
