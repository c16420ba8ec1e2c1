"""The Longjiang-3 paper's grid over mutation factor F, crossover probability CR and randomness."""

import statistics
from collections.abc import Sequence
from dataclasses import astuple, fields, replace
from itertools import product
from pathlib import Path

from flatsat_engine.files import together
from flatsat_engine.formats.safe_csv import write_csv
from flatsat_engine.model import Problem
from flatsat_engine.search.settings import Settings
from flatsat_engine.studies.defaults import CROSSOVERS, MUTATIONS, RANDOMNESSES, SENSITIVITY_SEEDS
from flatsat_engine.studies.outcomes import Cell
from flatsat_engine.studies.plots import plot_sensitivity
from flatsat_engine.studies.runner import Control, Runner, Search, seeded

_EFFORT = 0.025
_DE_POPULATION = 30
"""Smaller than usual: in runs this short, the usual population gets too few generations to tell the cells apart."""


def study_sensitivity(
    problem: Problem,
    folder: Path,
    settings: Settings,
    control: Control,
    *,
    mutations: Sequence[float] = MUTATIONS,
    crossovers: Sequence[float] = CROSSOVERS,
    randomnesses: Sequence[float] = RANDOMNESSES,
    seeds: int = SENSITIVITY_SEEDS,
) -> list[Cell]:
    """Run each cell with several seeds, and return the cells best first.

    Writes sensitivity.csv, sensitivity.png and runs.csv.
    """
    if settings.method == "de":
        settings = replace(settings, population=settings.population or _DE_POPULATION)
    grid = list(product(*(sorted(set(values)) for values in (mutations, crossovers, randomnesses))))
    # Every cell has the same seeds, so that cells differ by their controls alone.
    runs = [
        (point, each)
        for point in grid
        for each in seeded(settings, seeds, _EFFORT, mutation=point[0], crossover=point[1], randomness=point[2])
    ]
    results = Runner(problem, folder, settings, control, len(runs)).run([Search(problem, each) for _, each in runs])
    scores: dict[tuple[float, ...], list[float]] = {point: [] for point in grid}
    rows = []
    for (point, each), result in zip(runs, results, strict=True):
        scores[point] += [result.score] if result.feasible else []
        rows.append((*point, each.seed, int(result.feasible), result.score, *result.objectives.values()))
    cells = [_cell(point, seeds, legal) for point, legal in scores.items()]
    cells.sort(key=lambda cell: (-cell.legal, cell.median or 0.0))
    columns = ("mutation", "crossover", "randomness", "seed", "legal", "score", *results[0].objectives)
    with together(folder, "sensitivity"):
        write_csv(folder / "runs.csv", columns, rows)
        write_csv(folder / "sensitivity.csv", [column.name for column in fields(Cell)], map(astuple, cells))
        plot_sensitivity(cells, settings.method, folder / "sensitivity.png")
    return cells


def _cell(point: tuple[float, ...], runs: int, scores: list[float]) -> Cell:
    mutation, crossover, randomness = point
    summary = (min(scores), statistics.median(scores), max(scores)) if scores else (None, None, None)
    return Cell(mutation, crossover, randomness, runs, len(scores), *summary)
