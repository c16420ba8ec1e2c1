import math
from dataclasses import replace
from itertools import combinations

import pytest

from flatsat_engine import InputError, load, load_result
from flatsat_engine.studies.runner import Control
from flatsat_engine.studies.selection import longest_move, visibly_different
from flatsat_engine.studies.tradeoffs import study_tradeoffs
from tests.studies.conftest import QUICK, small_problem


def test_the_folder_holds_ordinary_results_that_export_in_batch(flatsat, problem_file, tmp_path):
    folder = tmp_path / "out"
    command = "study", "tradeoffs", problem_file, "--out", folder, "--effort", 0.02
    status, printed, _ = flatsat(*command)
    results = [load_result(path) for path in sorted(folder.glob("*.json"))]
    assert (status, len(results)) == (0, 5)
    assert [result.score for result in results] == sorted(result.score for result in results)
    assert {result.run.settings.get("max_move") for result in results} == {50, 150, None}
    baseline = load_result(problem_file)
    for result in results:
        assert (result.feasible, result.problem) == (True, load(problem_file))
        assert longest_move(result) <= result.run.settings.get("max_move", math.inf) + 1e-6
        assert all(result.objectives[name] <= baseline.objectives[name] + 1e-9 for name in result.problem.weights)
        assert result.run.settings["label"] in printed
    assert all(visibly_different(*pair) for pair in combinations(results, 2))

    (folder / "mine.txt").touch()
    assert flatsat(*command, "--count", 2)[0] == 0
    layouts = {f"tradeoff-{number}.{suffix}" for number in (1, 2) for suffix in ("json", "png", "html")}
    assert {p.name for p in folder.iterdir()} == {*layouts, "tradeoffs.csv", "tradeoffs.png", "mine.txt", ".resume"}
    assert flatsat("export", folder, "--out", tmp_path / "cad", "--dxf")[0] == 0
    assert {path.parent.name for path in (tmp_path / "cad").rglob("*-cut.dxf")} == {"tradeoff-1", "tradeoff-2"}


def test_a_limit_never_loosens_or_escapes_the_problems_own(tmp_path):
    problem = small_problem(max_move=200.0, weights={"inertia": 1.0})
    own = {"Battery": 5.0, "Wheel": 400.0}
    problem = replace(problem, components=tuple(replace(c, max_move=own.get(c.name)) for c in problem.components))
    free, tight = study_tradeoffs(problem, tmp_path, QUICK, Control(), count=2, moves=(60, 900))
    assert (free.label, tight.label) == ("Your weights, moves up to 200 mm", "Your weights, moves up to 60 mm")
    assert free.result.feasible and tight.result.feasible
    assert 55 < longest_move(tight.result) <= 60 + 1e-6


def test_without_a_baseline_only_the_weights_vary(tmp_path):
    problem = small_problem()
    chosen = study_tradeoffs(problem.with_baseline({"Port": problem.baseline["Port"]}), tmp_path, QUICK, Control())
    assert len(chosen) >= 2
    assert all(each.label.endswith("any move") and each.result.feasible for each in chosen)


@pytest.mark.parametrize("bad", [{"count": 0}, {"moves": (-1,)}, {"moves": (math.nan,)}])
def test_bad_counts_and_limits_are_refused(bad, tmp_path):
    with pytest.raises(InputError, match="or more"):
        study_tradeoffs(small_problem(), tmp_path, QUICK, Control(), **bad)
