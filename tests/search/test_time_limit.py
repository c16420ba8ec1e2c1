"""What a time limit leaves time for. The clock is set by hand, and solves are counted."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from flatsat_engine import Settings, check, optimize
from flatsat_engine.analysis.explanations.change_list import change_list
from flatsat_engine.analysis.heat.fem import solving
from flatsat_engine.analysis.heat.temperatures import ROUGH, temperatures_of
from flatsat_engine.exporters.picture.comparison import compare
from flatsat_engine.exporters.report import write_report
from flatsat_engine.model import Placement
from flatsat_engine.model.pose import place
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.methods import tidy
from flatsat_engine.search.running.timetable import Overheads, Timetable
from flatsat_engine.search.solve import NO_TIME, build_evaluator, solve
from tests.builders import component_at, plate_problem
from tests.random_problems import random_problem
from tests.search.estimates.test_temperatures import huddle
from tests.search.kernel.test_two_evaluators import annealed, evaluator_of

LATE = Overheads(spent=1e6)


@pytest.fixture(autouse=True)
def compiled():
    make_ready()


def calls_of(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(arguments) or function(*arguments))
    return calls


def forget_solves():
    for cache in (solving._exact_solutions, solving._rough_solutions, solving._unrefined):
        cache.cache_clear()


def timetable_of(limit, verdict=0.05, exact=0.0, now=2.0, problem=None):
    baseline = SimpleNamespace(
        problem=problem or huddle(),
        temperatures=SimpleNamespace(seconds=exact),
        seconds=verdict + exact,
        is_complete=True,
    )
    return Timetable(SimpleNamespace(seconds=limit, elapsed=now, finished=now >= limit), baseline, Overheads())


def test_the_search_gets_the_whole_limit_if_finishing_is_quick():
    assert timetable_of(30, exact=0.5).end_of_search(0.1, is_model_to_come=False) == 30


def test_slow_verdicts_and_solves_end_the_search_sooner():
    assert timetable_of(30, verdict=2).end_of_search(0.0, is_model_to_come=False) < 20
    free, limited = (
        timetable_of(60, exact=10, problem=problem).end_of_search(1.0, is_model_to_come=False)
        for problem in (huddle(), huddle(A={"max_temperature": 90}))
    )
    assert 45 < free < 52
    assert limited <= free - 10


def test_a_search_that_starts_late_still_gets_a_moment():
    assert 50 < timetable_of(5, now=50).end_of_search(0.0, is_model_to_come=False) < 51


def test_once_the_time_is_up_only_the_final_verdicts_solve_is_made(monkeypatch):
    evaluator = build_evaluator(check(huddle()))
    evaluator.timetable = timetable_of(5, now=50)
    poses = evaluator.space.random(np.random.default_rng(0))
    solves = calls_of(monkeypatch, solving, "solve_panel")
    assert evaluator.candidate(poses).excess == math.inf
    evaluator.estimates.is_exact = True
    assert evaluator.candidate(poses).excess < math.inf
    assert evaluator.candidate(evaluator.space.home).excess == math.inf
    assert len(solves) == 1


def test_with_no_time_for_solves_a_legal_baseline_is_kept_and_the_user_is_told(monkeypatch):
    solves, messages = calls_of(monkeypatch, solving, "solve_panel"), []
    result = solve(huddle(), Settings(time_limit=5), lambda progress: messages.append(progress.message), overheads=LATE)
    assert result.feasible and result.layout == huddle().baseline
    assert any(message.startswith(NO_TIME[:40]) for message in messages)
    assert len(solves) == 1


@pytest.mark.parametrize("method", ["memetic", "de", "repair"])
def test_an_illegal_baseline_is_searched_however_late_and_the_result_is_judged_in_full(method):
    problem = huddle(A={"placement": Placement("front", 490, 300)})
    messages = []
    result = solve(problem, Settings(method=method, time_limit=1), lambda p: messages.append(p.message), overheads=LATE)
    assert not any(message.startswith(NO_TIME[:40]) for message in messages)
    assert result.findings == check(problem, result.layout).findings


def test_no_layout_is_solved_exactly_twice_between_the_baseline_and_the_report(monkeypatch, tmp_path):
    forget_solves()
    solves = calls_of(monkeypatch, solving, "_refined_sandwich")
    result = optimize(huddle(), Settings(effort=0.1, workers=1))
    write_report(result, tmp_path / "report.html")
    layouts = [tuple(start.lumps) for start, *_ in solves]
    assert len(set(layouts)) == len(layouts) > 1
    assert compare(result).before is result.before


def test_the_baseline_of_another_problem_is_judged_again():
    result = optimize(plate_problem(component_at("A", 100, 300), component_at("B", 800, 300)), Settings(effort=0.01))
    other = replace(result.problem, clearance=1)
    assert compare(replace(result, problem=other)).before.problem is other


def test_the_rough_solve_of_a_sandwich_is_the_first_round_of_its_exact_one(monkeypatch):
    forget_solves()
    problem = huddle()
    check(problem)
    networks = calls_of(monkeypatch, solving, "rough_network")
    assert temperatures_of(problem, place(problem, problem.baseline), ROUGH)
    assert not networks


def test_the_change_list_builds_no_thermal_model_if_nothing_depends_on_temperatures(monkeypatch):
    problem = replace(huddle(), weights={"inertia": 1})
    result = check(problem, {**problem.baseline, "A": Placement("front", 200, 300)})
    monkeypatch.delattr("flatsat_engine.analysis.heat.estimate.model.ReducedModel")
    assert [change.component for change in change_list(result)] == ["A"]


def test_tidying_skips_only_places_where_the_judge_finds_an_overlap():
    skipped = 0
    for seed in range(8):
        evaluator = evaluator_of(replace(random_problem(seed, count=14), rules=()))
        space, poses = evaluator.space, annealed(evaluator, seed, moves=20_000).poses
        halves = np.array([component.size[:2] for component in space.problem.components]) / 2
        places = space.random(np.random.default_rng(seed))
        for i in space.movable:
            if tidy._lands_on_another(space, halves, poses, i, places[i]):
                layout = space.to_layout(np.where(np.arange(len(poses))[:, None] == i, places, poses))
                overlaps = (v for v in check(space.problem, layout).violations if v.kind == "clearance")
                assert any(space.problem.components[i].name in v.components for v in overlaps)
                skipped += 1
    assert skipped
