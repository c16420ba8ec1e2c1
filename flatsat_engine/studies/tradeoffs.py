"""A few alternative layouts, found by varying the weights and how far components may move."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from flatsat_engine.errors import InputError
from flatsat_engine.files import together
from flatsat_engine.formats.safe_csv import Row, write_csv
from flatsat_engine.model import Problem
from flatsat_engine.model.registry import OBJECTIVES
from flatsat_engine.search.settings import Settings
from flatsat_engine.studies.defaults import TRADEOFFS
from flatsat_engine.studies.outcomes import Tradeoff
from flatsat_engine.studies.plots import plot_tradeoffs
from flatsat_engine.studies.runner import Control, Runner, Search, seeded, weighted_objectives
from flatsat_engine.studies.saving import save_layout, stale_files
from flatsat_engine.studies.selection import choose, longest_move

_EFFORT = 0.08
_OWN_WEIGHTS_EFFORT = 0.24
"""Searches with the problem's own weights get more effort, because the others are compared with them."""
_OWN_WEIGHTS = "Your weights"
_FAVOUR = 3.0
"""A favoured objective weighs this many times all the others together."""
_OWN_FILE = re.compile(r"tradeoff-([1-9]\d*)\.(json|png|html)")


def study_tradeoffs(
    problem: Problem,
    folder: Path,
    settings: Settings,
    control: Control,
    *,
    count: int = TRADEOFFS,
    moves: Sequence[float] | None = None,
) -> list[Tradeoff]:
    """Return at most `count` legal layouts, best score first. The list is empty if none was found.

    `moves` are the move limits to try, in mm; infinity stands for the problem's own limit. Writes tradeoffs.csv,
    tradeoffs.png, and tradeoff-N.json, .png and .html for each layout.
    """
    if count < 1:
        raise InputError(f"count is {count}; give 1 or more.")
    limits = _limits(problem, moves)
    variants = [(name, weights, limit) for limit in limits for name, weights in _weightings(problem).items()]
    # A problem with few variants gets more seeds, so that there is still something to choose from.
    seeds = math.ceil(2 * count / len(variants))
    searches = [
        _search(problem, each, name, weights, limit)
        for name, weights, limit in variants
        for each in seeded(settings, seeds, _OWN_WEIGHTS_EFFORT if name == _OWN_WEIGHTS else _EFFORT)
    ]
    runner = Runner(problem, folder, settings, control, len(searches))
    results = runner.run(searches)
    labels = {result: search.notes["label"] for result, search in zip(results, searches, strict=True)}
    chosen = [
        Tradeoff(labels[result], result, folder / f"tradeoff-{number}.json")
        for number, result in enumerate(choose(results, limits, count), 1)
    ]
    with together(folder, "tradeoffs") as files:
        files.removed = stale_files(folder, _OWN_FILE, range(len(chosen) + 1))
        _save(problem, chosen, folder)
        plot_tradeoffs(chosen, results, runner.baseline, folder / "tradeoffs.png")
    return chosen


def _limits(problem: Problem, moves: Sequence[float] | None) -> list[float]:
    if errors := [f"A move limit is {move:g}; give 0 mm or more." for move in moves or () if not move >= 0]:
        raise InputError(*errors)
    if all(component.fixed or not component.placement for component in problem.components):
        return [math.inf]
    own = math.inf if problem.max_move is None else problem.max_move
    if not moves:
        left, bottom, right, top = problem.extent
        reach = min(own, 0.45 * max(right - left, top - bottom))
        moves = [float(f"{reach / 9:.2g}"), float(f"{reach / 3:.2g}"), own]
    return sorted({min(move, own) for move in moves})


def _weightings(problem: Problem) -> dict[str, Mapping[str, float]]:
    weights = {name: problem.weights[name] for name in weighted_objectives(problem)}
    weightings: dict[str, Mapping[str, float]] = {_OWN_WEIGHTS: weights}
    for name, weight in weights.items() if len(weights) > 1 else ():
        favoured = _FAVOUR * max(weight, sum(weights.values()) - weight)
        weightings[f"Weight on {OBJECTIVES[name].label.lower()}"] = weights | {name: favoured}
    return weightings


def _search(problem: Problem, settings: Settings, name: str, weights: Mapping[str, float], limit: float) -> Search:
    variant = replace(problem, weights=weights)
    if limit == math.inf:
        return Search(variant, settings, {"study": "tradeoffs", "label": f"{name}, any move", "weights": weights})
    components = [c if c.max_move is None else replace(c, max_move=min(c.max_move, limit)) for c in problem.components]
    notes = {"study": "tradeoffs", "label": f"{name}, moves up to {limit:g} mm", "weights": weights, "max_move": limit}
    return Search(replace(variant, max_move=limit, components=tuple(components)), settings, notes)


def _save(problem: Problem, chosen: list[Tradeoff], folder: Path) -> None:
    for each in chosen:
        save_layout(each.result, each.path, each.path.with_suffix(".png"), each.path.with_suffix(".html"))
    names = weighted_objectives(problem)
    rows: list[Row] = [
        (t.path.name, t.label, t.result.score, longest_move(t.result), *(t.result.objectives[name] for name in names))
        for t in chosen
    ]
    write_csv(folder / "tradeoffs.csv", ("file", "label", "score", "longest_move", *names), rows)
