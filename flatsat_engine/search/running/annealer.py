"""One run of the compiled local search."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.kernel.annealing import anneal as kernel
from flatsat_engine.search.kernel.memory.records import PLAN
from flatsat_engine.search.running.budget import MOVES_A_SLICE, Allowance
from flatsat_engine.search.running.evaluator import FAULT_STEP, Evaluator
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.recipe import Recipe

SWEEP_A_COMPONENT, SHORTEST_SWEEP, FEWEST_SWEEPS = 40, 300, 60
"""Moves between one adaptation of the penalty weights and the next. A short anneal adapts more often."""
SOLVING_SHARE, MOST_SOLVES = 0.35, 10
"""Of an anneal's time, to correct the estimate of temperatures."""
FIRST_SOLVE = 0.5
"""How far into an anneal. Before that the layout changes too quickly for a correction to hold."""
_FORGETTING = 0.05
"""In typical changes of the score. An anneal that starts hotter soon leaves its first layout, so that is not solved."""
Slices = Iterator[tuple[float, float, float, int]]


def anneal(
    evaluator: Evaluator, recipe: Recipe, poses: Poses, phase: float, seed: int, allowance: Allowance
) -> Candidate:
    """The best layout met. `phase` is where in the cooling to begin: 0 is hot enough to forget the layout."""
    world, change = evaluator.world, evaluator.typical_change
    usual = SWEEP_A_COMPONENT * len(evaluator.space.movable)
    sweep = int(np.clip(np.clip(allowance.moves / FEWEST_SWEEPS, usual / 4, usual), SHORTEST_SWEEP, MOVES_A_SLICE))
    settings = _plan(recipe, change, evaluator.fine_change, sweep)
    # By the kernel's own names, so that one which is missing here is an error and not a zero.
    for name in PLAN.names or ():
        world["plan"][name] = settings[name]
    weight = recipe.first_weight * change
    evaluator.set_weights((weight, weight, weight, recipe.first_pipe_weight * change), weight)
    world["random"] = seed
    is_hot = recipe.hot * (recipe.cold / recipe.hot) ** phase > _FORGETTING
    fewest = 2 * recipe.fewest_solves + 1 if evaluator.heat else 1
    if evaluator.heat:
        allowance = allowance.less((1 if is_hot else 2) * evaluator.heat.solve_seconds)
    slices = (
        (phase + (1 - phase) * a, phase + (1 - phase) * b, b, moves // sweep)
        for a, b, moves in allowance.slices(sweep, fewest=fewest)
    )
    if evaluator.heat:
        return _anneal_with_solves(evaluator, poses, is_hot, slices, allowance, recipe.fewest_solves)
    best = evaluator.candidate(poses)
    _set_best(world, best)
    for start, end, _, sweeps in slices:
        kernel.anneal(world, start, end, sweeps)
        allowance.monitor.offer(best := _get_best(world, len(poses)))
    # Scored afresh, so that rounding in the running sums never passes for a gain.
    return evaluator.candidate(best.poses)


def _anneal_with_solves(
    evaluator: Evaluator, poses: Poses, is_hot: bool, slices: Slices, allowance: Allowance, fewest: int
) -> Candidate:
    """Only what has been solved counts. The solves come as the layout sets."""
    world, heat, count = evaluator.world, evaluator.heat, len(poses)
    assert heat
    solves = int(np.clip(SOLVING_SHARE * allowance.moves * heat.move_cost / heat.solve_cost, fewest, MOST_SOLVES))
    due = [FIRST_SOLVE + (1 - FIRST_SOLVE) * (number - 1) / solves for number in range(solves, 0, -1)]
    heat.forget(world)
    start = evaluator.estimate(poses) if is_hot else evaluator.candidate(poses)
    solved = [] if is_hot else [start]
    _set_best(world, start)
    for first, last, progress, sweeps in slices:
        kernel.anneal(world, first, last, sweeps)
        if due and due[-1] <= progress < 1:
            due = [later for later in due if later > progress]
            present, estimated = world["poses"][0, :count], world["celsius"][0, :count].copy()
            solved.append(evaluator.candidate(np.column_stack([present[key] for key in ("module", "x", "y", "angle")])))
            allowance.monitor.offer(solved[-1])
            _set_best(world, solved[-1])
            heat.add_caution(world, estimated)
    if not (solved and allowance.monitor.stop.is_set()):
        solved.append(evaluator.candidate(_get_best(world, count).poses))
        allowance.monitor.offer(solved[-1])
    return min(solved, key=lambda candidate: candidate.rank)


def _set_best(world: NDArray[Any], best: Candidate) -> None:
    world["best"][0, : len(best.poses)] = best.poses
    world["best_score"], world["best_cost"], world["best_excess"] = best.score, best.cost, best.excess


def _get_best(world: NDArray[Any], count: int) -> Candidate:
    figures = (float(world[name][0]) for name in ("best_score", "best_cost", "best_excess"))
    return Candidate(world["best"][0, :count].copy(), *figures)


def _plan(recipe: Recipe, typical_change: float, fine_change: float, sweep: int) -> dict[str, Any]:
    """The recipe in the score's own units."""
    odds = np.cumsum(list(recipe.moves.values()))
    return vars(recipe) | {
        "hot": recipe.hot * typical_change,
        "most_weight": recipe.most_weight * typical_change,
        "hope": recipe.hope * typical_change,
        "cold": recipe.cold * fine_change,
        "least_weight": recipe.least_weight * fine_change,
        "odds": odds / odds[-1],
        "sweep": sweep,
        "step": FAULT_STEP,
    }
