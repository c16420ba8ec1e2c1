import csv
from dataclasses import replace

import pytest

from flatsat_engine import InputError, load_result
from flatsat_engine.analysis.requirements.max_changes import changed_components
from flatsat_engine.studies.changes import study_changes
from flatsat_engine.studies.runner import Control
from flatsat_engine.studies.tradeoffs import study_tradeoffs
from tests.studies.conftest import QUICK, small_problem


def test_each_step_is_an_ordinary_result_and_no_worse_than_the_one_before(flatsat, problem_file, tmp_path):
    folder = tmp_path / "out"
    command = "study", "changes", problem_file, "--out", folder, "--effort", 0.02
    assert flatsat(*command)[0] == 0
    rows = list(csv.DictReader((folder / "changes.csv").read_text("utf-8-sig").splitlines()))
    results = [load_result(folder / row["file"]) for row in rows]
    assert [result.problem.max_changes for result in results] == [1, 2, 3, 5]
    scores = [result.score for result in results]
    assert scores == sorted(scores, reverse=True) and scores[-1] < scores[0] < 1
    for row, result in zip(rows, results, strict=True):
        assert result.feasible
        assert row["components"].split("; ") == changed_components(result.problem, result.layout)
    assert flatsat("export", folder / "changes-2.json", "--out", tmp_path / "cad", "--dxf")[0] == 0

    (folder / "changes-of-mine.json").touch()
    assert flatsat(*command, "--counts", "2,4")[0] == 0
    steps = {f"changes-{count}.{suffix}" for count in (2, 4) for suffix in ("json", "png", "html")}
    assert {p.name for p in folder.iterdir()} == {
        *steps,
        "changes.csv",
        "changes.png",
        "changes-of-mine.json",
        ".resume",
    }


def test_a_higher_limit_scores_no_worse_even_if_its_own_search_does(tmp_path):
    steps = study_changes(small_problem(), tmp_path, replace(QUICK, effort=1e-4), Control(), counts=range(6), seeds=1)
    scores = [step.result.score for step in steps]
    assert scores == sorted(scores, reverse=True)
    assert steps[0].result.layout == small_problem().baseline


def test_a_limit_too_low_to_repair_the_baseline_has_no_layout(tmp_path):
    problem = small_problem()
    home = problem.baseline
    broken = problem.with_baseline(home | {"Radio": home["Battery"], "Computer": home["Wheel"]})
    steps = study_changes(broken, tmp_path, QUICK, Control(), counts=(1, 2))
    assert [step.result and step.result.feasible for step in steps] == [None, True]
    assert [path.name for path in tmp_path.glob("*.json")] == ["changes-2.json"]


def test_it_needs_a_baseline_and_valid_counts(tmp_path):
    problem = small_problem()
    with pytest.raises(InputError, match="no changes to count"):
        study_changes(problem.with_baseline({"Port": problem.baseline["Port"]}), tmp_path, QUICK, Control())
    with pytest.raises(InputError, match="0 or more"):
        study_changes(problem, tmp_path, QUICK, Control(), counts=(2, -1))


def test_tradeoffs_keep_to_the_problems_own_limit(tmp_path):
    chosen = study_tradeoffs(small_problem(max_changes=2), tmp_path, QUICK, Control())
    assert len(chosen) >= 2
    assert all(len(changed_components(each.result.problem, each.result.layout)) <= 2 for each in chosen)
