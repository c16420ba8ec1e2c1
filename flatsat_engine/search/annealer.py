"""One run of the compiled local search."""

from typing import Any

import numpy as np

from flatsat_engine.search.budget import MOVES_A_SLICE, Allowance
from flatsat_engine.search.evaluator import FAULT_STEP, Evaluator
from flatsat_engine.search.kernel import anneal as kernel
from flatsat_engine.search.kernel.records import PLAN
from flatsat_engine.search.monitor import Candidate
from flatsat_engine.search.recipe import Recipe
from flatsat_engine.search.space import Poses

SWEEP_A_COMPONENT, SHORTEST_SWEEP = 40, 400
"""Moves between one adaptation of the penalty weights and the next."""


def anneal(
    evaluator: Evaluator, recipe: Recipe, poses: Poses, phase: float, seed: int, allowance: Allowance
) -> Candidate:
    """The best layout met. `phase` is where in the cooling to begin: 0 is hot enough to forget the layout."""
    world, change = evaluator.world, evaluator.typical_change
    sweep = int(np.clip(SWEEP_A_COMPONENT * len(evaluator.space.movable), SHORTEST_SWEEP, MOVES_A_SLICE))
    settings = _plan(recipe, change, evaluator.fine_change, sweep)
    # By the kernel's own names, so that one which is missing here is an error and not a zero.
    for name in PLAN.names or ():
        world["plan"][name] = settings[name]
    weight = recipe.first_weight * change
    evaluator.set_weights((weight, weight, weight, recipe.first_pipe_weight * change), weight)
    best = evaluator.candidate(poses)
    world["random"] = seed
    world["best"][0, : len(poses)] = poses
    world["best_score"], world["best_cost"], world["best_excess"] = best.score, best.cost, best.excess
    for start, end, moves in allowance.slices(sweep):
        kernel.anneal(world, phase + (1 - phase) * start, phase + (1 - phase) * end, moves // sweep)
        figures = (float(world[name][0]) for name in ("best_score", "best_cost", "best_excess"))
        best = Candidate(world["best"][0, : len(poses)].copy(), *figures)
        allowance.monitor.offer(best)
    # Scored afresh, so that rounding in the running sums never passes for a gain.
    return evaluator.candidate(best.poses)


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
