import csv
from dataclasses import replace

import pytest

from flatsat_engine import load_result
from flatsat_engine.formats.problem import write_problem
from flatsat_engine.studies.ideals import ObjectiveRange, study_ideals
from flatsat_engine.studies.runner import Control
from tests.builders import component_at, plate_problem
from tests.studies.conftest import QUICK, small_problem


def test_the_command_prints_baseline_ideal_and_result(flatsat, problem_file, tmp_path):
    status, printed, _ = flatsat("study", "ideals", problem_file, "--out", tmp_path / "out", "--effort", 0.02)
    baseline, result = load_result(problem_file), load_result(tmp_path / "out" / "result.json")
    assert (status, result.feasible, result.problem) == (0, True, baseline.problem)
    assert result.score < 0.8
    assert result.run.settings["rounds"] == 3
    with (tmp_path / "out" / "ideals.csv").open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    assert [row["objective"] for row in rows] == ["inertia", "pipe_spread", "harness"]
    for row in rows:
        was, ideal, now, share = (float(row[key]) for key in ("baseline", "ideal", "result", "normalised"))
        assert (was, now) == (baseline.objectives[row["objective"]], result.objectives[row["objective"]])
        assert ideal < was >= now
        assert share == pytest.approx((now - ideal) / (was - ideal))
        assert result.run.settings["scales"][row["objective"]] == was - ideal
        assert f"{was:.4g} {ideal:.4g} {now:.4g}" in " ".join(printed.split())
    assert {"layout.png", "report.html"} < {path.name for path in (tmp_path / "out").iterdir()}


def test_an_ideal_is_free_of_max_move_but_not_of_fixed_components(tmp_path):
    components = (
        component_at("P", 100, 300, fixed=True),
        component_at("Q", 900, 300, fixed=True),
        component_at("free", 500, 50, mass=2.0),
    )
    problem = plate_problem(*components, max_move=50.0)
    study = study_ideals(problem, tmp_path, QUICK, Control(), seeds=1)
    # At best the free box sits midway between the fixed ones, which leaves their 0.4 m arms and each box's own inertia.
    own = 4 * (0.1**2 + 0.06**2 + 0.04**2) / 6
    assert study.ranges["inertia"].ideal == pytest.approx(own + 2 * 2 * 0.4**2, rel=0.01)
    assert study.result.feasible
    assert study.result.layout["free"].y == pytest.approx(100, abs=2)


def test_without_a_baseline_the_worst_ideal_layout_stands_in(tmp_path):
    problem = small_problem()
    problem = problem.with_baseline({"Port": problem.baseline["Port"]})
    study = study_ideals(problem, tmp_path, QUICK, Control(), seeds=1)
    assert (study.baseline, study.result.feasible) == (None, True)
    assert all(limits.ideal < limits.worst for limits in study.ranges.values())


def test_an_objective_with_no_room_to_improve_is_not_normalised():
    assert ObjectiveRange(2.0, 6.0, 6.0).normalise(3.0) == 0.25
    assert [ObjectiveRange(ideal, 6.0, 6.0).normalise(6.0) for ideal in (6.0 - 1e-12, 7.0, None)] == [None] * 3


def test_penalties_reach_the_plain_method_and_are_refused_by_the_other(flatsat, problem_file, tmp_path):
    command = "study", "ideals", problem_file, "--out", tmp_path, "--effort", 0.02, "--penalty", "overlap=3"
    status, _, errors = flatsat(*command)
    assert (status, "method de only" in errors) == (2, True)
    assert flatsat(*command, "--method", "de", "--rounds", 2)[0] == 0
    settings = load_result(tmp_path / "result.json").run.settings
    assert settings.items() >= {"method": "de", "rounds": 2, "penalties": {"overlap": 3.0}}.items()


@pytest.mark.parametrize(("study", "more"), [("ideals", ()), ("tradeoffs", ()), ("sensitivity", ("--seeds", 1))])
def test_a_problem_with_no_legal_layout_exits_1(study, more, flatsat, tmp_path):
    problem = plate_problem(component_at("A", 500, 300), component_at("B", 200, 300))
    low = tuple(replace(module, max_height=10.0) for module in problem.modules)
    write_problem(replace(problem, modules=low), tmp_path / "low.toml")
    status, *said = flatsat("study", study, tmp_path / "low.toml", "--out", tmp_path / "out", "--effort", 0.005, *more)
    assert status == 1
    assert "legal" in "".join(said)
