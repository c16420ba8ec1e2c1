"""The studies' charts. They contain no user-supplied text, and need no display."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from flatsat_engine.analysis.judge import Result
from flatsat_engine.files import replacing
from flatsat_engine.model.registry import OBJECTIVES
from flatsat_engine.studies.outcomes import Cell, Step, Tradeoff
from flatsat_engine.studies.runner import weighted_objectives
from flatsat_engine.studies.selection import longest_move

_MAPS_IN_A_ROW = 3
_MOST_LABELS = 16


def plot_sensitivity(cells: Sequence[Cell], method: str, path: Path) -> None:
    """A map of the median score over F and CR for each randomness, on one colour scale."""
    mutations, crossovers = sorted({c.mutation for c in cells}), sorted({c.crossover for c in cells})
    levels = sorted({c.randomness for c in cells})
    medians = [c.median for c in cells if c.median is not None] or [0.0]
    low, high = min(medians), max(max(medians), min(medians) + 1e-3)
    columns = min(len(levels), _MAPS_IN_A_ROW)
    rows = -(-len(levels) // columns)
    size = max(7, columns * (0.9 + 1.1 * len(crossovers))), 0.6 + rows * (1.0 + 0.8 * len(mutations))
    figure = Figure(size, layout="constrained")
    figure.suptitle(f"Method {method}: median score (best to worst) of {cells[0].runs} seeds; lower is better")
    for index, level in enumerate(levels, 1):
        axes = figure.add_subplot(rows, columns, index, title=f"Randomness {level:g}")
        scores = np.full((len(mutations), len(crossovers)), np.nan)
        for cell in (c for c in cells if c.randomness == level):
            row, column = mutations.index(cell.mutation), crossovers.index(cell.crossover)
            scores[row, column] = np.nan if cell.median is None else cell.median
            colour = "white" if scores[row, column] < low + 0.4 * (high - low) else "black"
            headline = "no legal run" if cell.median is None else f"{cell.median:.3f}"
            axes.text(column, row, headline, ha="center", va="bottom", color=colour, size=11)
            axes.text(column, row - 0.06, _spread(cell), ha="center", va="top", color=colour, size=8)
        axes.imshow(scores, "Blues_r", aspect="auto", origin="lower", vmin=low, vmax=high)
        axes.set_xticks(range(len(crossovers)), [f"{value:g}" for value in crossovers])
        axes.set_yticks(range(len(mutations)), [f"{value:g}" for value in mutations])
        axes.set(xlabel="Crossover probability CR", ylabel="Mutation factor F")
    _save(figure, path)


def _spread(cell: Cell) -> str:
    if not cell.legal:
        return ""
    return f"{cell.best:.3f} to {cell.worst:.3f}" + (f"\n{cell.legal} legal" if cell.legal < cell.runs else "")


def plot_tradeoffs(chosen: Sequence[Tradeoff], tried: Sequence[Result], baseline: Result, path: Path) -> None:
    """Plot each layout's objectives and, if there is a baseline, its score against its longest move."""
    problem, names = baseline.problem, weighted_objectives(baseline.problem)
    figure = Figure((11, 5 + 0.1 * len(chosen)), layout="constrained")
    profile, reach = figure.subplots(1, 2, width_ratios=(3, 2))

    def draw(result: Result, label: str, colour: str, line: str = "-", width: float = 2) -> None:
        values = [result.objectives[name] / result.scales[name] for name in names]
        profile.plot(values, label=label, color=colour, ls=line, lw=width, marker="o", ms=2.5 * width)
        reach.plot(longest_move(result), result.score, "o", color=colour, ms=4 * width)

    kept = {each.result for each in chosen}
    for index, result in enumerate(r for r in tried if r.feasible and r not in kept):
        draw(result, "" if index else "Other legal layouts found", "0.8", width=1)
    if len(problem.baseline) == len(problem.components):
        draw(baseline, "Baseline" if baseline.feasible else "Baseline (illegal)", "black", "--", 1.5)
    for number, each in enumerate(chosen, 1):
        draw(each.result, f"{number}: {each.label}", f"C{number - 1}")
    profile.set_xticks(range(len(names)), [textwrap.fill(OBJECTIVES[name].label, 11) for name in names])
    profile.set(title="Objectives (lower is better)", ylabel="Value ÷ scale")
    reach.set(title="Score against longest move", xlabel="Longest move (mm)", ylabel="Score with your weights")
    for axes in (profile, reach):
        axes.grid(color="0.92")
    if not problem.baseline:
        reach.remove()
        profile.set_subplotspec(figure.add_gridspec(1, 1)[0])
    if profile.lines:
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    _save(figure, path)


def plot_changes(steps: Sequence[Step], baseline: Result, path: Path) -> None:
    """Plot the gain over the baseline against the changes allowed, or the score if the baseline is incomplete."""
    whole = len(baseline.layout) == len(baseline.problem.components) and baseline.score > 0
    figure = Figure((8, 4.5), layout="constrained")
    axes = figure.subplots()
    points = [(step.allowed, step.result.score) for step in steps if step.result]
    if whole:
        points = [(allowed, 100 * (1 - score / baseline.score)) for allowed, score in points]
    start = [(0, 0.0)] if whole and baseline.feasible else []
    axes.plot([x for x, _ in start + points], [y for _, y in start + points], marker="o")
    # With many steps, label only some of them so that the labels do not overlap.
    every = -(-len(steps) // _MOST_LABELS)
    for allowed, value in points[::-every]:
        text = f"{value:.0f}%" if whole else f"{value:.3f}"
        # Put the label on the side that the curve leaves clear: gains rise, scores fall.
        side = "right" if whole else "left"
        axes.annotate(text, (allowed, value), (0, 6), textcoords="offset points", ha=side, size=9)
    if missing := [step.allowed for step in steps if not step.result]:
        along = axes.get_xaxis_transform()
        axes.plot(missing, [0.04] * len(missing), "x", color="C3", transform=along, label="No legal layout found")
        axes.legend(loc="center left")
    axes.set_xscale("asinh", linear_width=2)
    ticks = sorted({step.allowed for step in steps[::-every]} | {x for x, _ in start})
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    axes.margins(y=0.1)
    axes.grid(color="0.92")
    axes.set(title="Benefit of allowing more changes", xlabel="Components that may be changed")
    axes.set_ylabel("Gain in score over the baseline (%)" if whole else "Score (lower is better)")
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=110)
