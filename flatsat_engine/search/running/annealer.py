"""One run of simulated annealing in the compiled kernels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.kernel.annealing import anneal as kernel
from flatsat_engine.search.kernel.memory.records import RECIPE
from flatsat_engine.search.running.budget import MOVES_A_SLICE, Allowance
from flatsat_engine.search.running.evaluator import VIOLATION_STEP, Evaluator
from flatsat_engine.search.running.freezing import Freezing
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.recipe import Recipe

SWEEP_A_COMPONENT, SHORTEST_SWEEP, FEWEST_SWEEPS = 40, 300, 60
"""A sweep is the moves between two adaptations of the penalty weights. A short anneal has shorter sweeps."""
SOLVING_SHARE, MOST_SOLVES = 0.35, 10
"""The share of an anneal's time that goes on correcting the estimates, and the most solves that it makes."""
FIRST_SOLVE = 0.5
"""The fraction of an anneal at which solves begin. Earlier, the layout changes too quickly for a correction to hold."""
_FORGETTING = 0.05
"""An annealing temperature, in typical changes of the score. Above it the first layout is soon lost, and so is not
solved.
"""
Slices = Iterator[tuple[float, float, float, int]]


def anneal(
    evaluator: Evaluator,
    recipe: Recipe,
    poses: Poses,
    phase: float,
    seed: int,
    allowance: Allowance,
    freezing: Freezing | None = None,
) -> Candidate:
    """Anneal a layout and return the best one met. `phase`, from 0 to 1, is where in the cooling schedule to begin;
    from 0 the first layout is forgotten. `freezing` watches the anneal, unless there are estimates.
    """
    world, change = evaluator.world, evaluator.typical_change
    usual = SWEEP_A_COMPONENT * len(evaluator.space.movable)
    sweep = int(np.clip(np.clip(allowance.moves / FEWEST_SWEEPS, usual / 4, usual), SHORTEST_SWEEP, MOVES_A_SLICE))
    settings = _in_score_units(recipe, change, evaluator.fine_change, sweep)
    # Looping over the kernel's field names makes a missing setting an error, where it would otherwise be zero.
    for name in RECIPE.names or ():
        world["recipe"][name] = settings[name]
    weight = recipe.first_weight * change
    evaluator.set_weights((weight, weight, weight, recipe.first_pipe_weight * change), weight)
    world["random"], world["estimate_gain"] = seed, recipe.early_rejection * change
    forgets_start = recipe.temperature(phase) > _FORGETTING
    fewest = 2 * recipe.fewest_solves + 1 if evaluator.estimates else 1
    allowance = allowance.less((1 if forgets_start else 2) * evaluator.estimates.solve_seconds)
    slices = (
        (phase + (1 - phase) * a, phase + (1 - phase) * b, b, moves // sweep)
        for a, b, moves in allowance.slices(sweep, fewest=fewest)
    )
    if evaluator.estimates:
        return _anneal_with_solves(evaluator, poses, forgets_start, slices, allowance, recipe)
    best = evaluator.candidate(poses)
    _set_best(world, best)
    for start, end, _, sweeps in slices:
        kernel.anneal(world, start, end, sweeps)
        allowance.monitor.offer(best := _get_best(world, len(poses)))
        if freezing:
            freezing.watch(_present(world, len(poses)), end, sweeps * sweep)
    # The layout is scored afresh, so that rounding in the running sums never passes for a gain.
    return evaluator.candidate(best.poses)


def _anneal_with_solves(
    evaluator: Evaluator, poses: Poses, forgets_start: bool, slices: Slices, allowance: Allowance, recipe: Recipe
) -> Candidate:
    """Anneal with the estimates corrected at intervals, and return the best of the layouts that were solved."""
    world, estimates, count = evaluator.world, evaluator.estimates, len(poses)
    affordable = SOLVING_SHARE * allowance.moves * estimates.move_cost / estimates.solve_cost
    solves = int(np.clip(affordable, recipe.fewest_solves, MOST_SOLVES))
    due = [FIRST_SOLVE + (1 - FIRST_SOLVE) * (number - 1) / solves for number in range(solves, 0, -1)]
    evaluator.reset_corrections()
    start = evaluator.estimate(poses) if forgets_start else evaluator.candidate(poses)
    solved = [] if forgets_start else [start]
    _set_best(world, start)
    for first, last, progress, sweeps in slices:
        world["safety"] = recipe.safety
        kernel.anneal(world, first, last, sweeps)
        if due and due[-1] <= progress < 1:
            due = [later for later in due if later > progress]
            solved.append(evaluator.candidate(_present(world, count)))
            allowance.monitor.offer(solved[-1])
            _set_best(world, solved[-1])
    if not (solved and allowance.monitor.stop.is_set()):
        solved.append(evaluator.candidate(_get_best(world, count).poses))
        allowance.monitor.offer(solved[-1])
    return min(solved, key=lambda candidate: candidate.rank)


def _present(world: NDArray[Any], count: int) -> Poses:
    return np.column_stack([world["poses"][key][0, :count] for key in ("module", "x", "y", "angle")])


def _set_best(world: NDArray[Any], best: Candidate) -> None:
    world["best"][0, : len(best.poses)] = best.poses
    world["best_score"], world["best_cost"], world["best_excess"] = best.score, best.cost, best.excess


def _get_best(world: NDArray[Any], count: int) -> Candidate:
    figures = (float(world[name][0]) for name in ("best_score", "best_cost", "best_excess"))
    return Candidate(world["best"][0, :count].copy(), *figures)


def _in_score_units(recipe: Recipe, typical_change: float, fine_change: float, sweep: int) -> dict[str, Any]:
    """The fields of the kernels' `recipe` record, with multiples of the typical change converted to units of score."""
    odds = np.cumsum(list(recipe.moves.values()))
    return vars(recipe) | {
        "initial_temperature": recipe.initial_temperature * typical_change,
        "most_weight": recipe.most_weight * typical_change,
        "early_rejection": recipe.early_rejection * typical_change,
        "final_temperature": recipe.final_temperature * fine_change,
        "least_weight": recipe.least_weight * fine_change,
        "odds": odds / odds[-1],
        "sweep": sweep,
        "step": VIOLATION_STEP,
    }
