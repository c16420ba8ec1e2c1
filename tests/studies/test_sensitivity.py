import csv
import statistics
from itertools import product

import pytest
from PIL import Image

from flatsat_engine import Settings, load, optimize


def read_table(path):
    with path.open(encoding="utf-8-sig") as table:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(table)]


def point(row):
    return row["mutation"], row["crossover"], row["randomness"]


def test_the_grid_as_table_csv_and_plot(flatsat, problem_file, tmp_path):
    grid = "--mutation", "0.4,0.8", "--crossover", "0.2,0.9", "--randomness", "0.05,0.3"
    status, printed, _ = flatsat(
        "study", "sensitivity", problem_file, "--out", tmp_path, *grid, "--seed", 5, "--iterations", 30
    )
    runs, cells = read_table(tmp_path / "runs.csv"), read_table(tmp_path / "sensitivity.csv")
    assert status == 0
    assert [(*point(run), run["seed"]) for run in runs] == list(product((0.4, 0.8), (0.2, 0.9), (0.05, 0.3), (5, 6, 7)))
    assert [cell["median"] for cell in cells] == sorted({cell["median"] for cell in cells})
    for cell in cells:
        scores = [run["score"] for run in runs if point(run) == point(cell)]
        summary = cell["best"], cell["median"], cell["worst"]
        assert (cell["legal"], *summary) == (3, min(scores), statistics.median(scores), max(scores))
        assert " ".join(f"{value:.4g}" for value in (*point(cell), 3, 3, *summary)) in " ".join(printed.split())
    with Image.open(tmp_path / "sensitivity.png") as plot:
        assert plot.width > 600

    alone = Settings(method="de", seed=7, population=30, iterations=30, mutation=0.8, crossover=0.9, randomness=0.3)
    assert optimize(load(problem_file), alone).score == runs[-1]["score"]


@pytest.mark.parametrize(
    ("option", "value", "said"),
    [("--mutation", "0.5;0.7", "commas"), ("--crossover", "0.5,1.5", "crossover is 1.5"), ("--seeds", 0, "--seeds")],
)
def test_a_bad_grid_is_refused_before_anything_is_written(option, value, said, flatsat, problem_file, tmp_path):
    status, _, errors = flatsat("study", "sensitivity", problem_file, "--out", tmp_path / "out", option, value)
    assert (status, said in errors, (tmp_path / "out").exists()) == (2, True, False)
