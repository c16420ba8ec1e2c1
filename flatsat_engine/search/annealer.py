"""One run of the compiled local search."""

import numpy as np

from flatsat_engine.search.budget import MOVES_A_SLICE, Allowance
from flatsat_engine.search.evaluator import Evaluator
from flatsat_engine.search.kernel import anneal as kernel
from flatsat_engine.search.monitor import Candidate
from flatsat_engine.search.recipe import Recipe
from flatsat_engine.search.space import Poses


def anneal(
    evaluator: Evaluator, recipe: Recipe, poses: Poses, phase: float, seed: int, allowance: Allowance
) -> Candidate:
    """The best layout met. `phase` is where in the cooling to begin: 0 is hot enough to forget the layout."""
    world, unit = evaluator.world, evaluator.typical_change
    plan, sweep = world["plan"], int(np.clip(40 * len(evaluator.space.movable), 400, MOVES_A_SLICE))
    yardsticks = dict.fromkeys(("hot", "most_weight", "hope"), unit)
    yardsticks |= dict.fromkeys(("cold", "least_weight"), evaluator.fine_change)
    for name in set(plan.dtype.names or ()) & set(vars(recipe)):
        plan[name] = getattr(recipe, name) * yardsticks.get(name, 1)
    odds = np.cumsum(list(recipe.moves.values()))
    plan["odds"], plan["sweep"] = odds / odds[-1], sweep
    weight = recipe.first_weight * unit
    evaluator.set_weights((weight, weight, weight, recipe.first_pipe_weight * unit), weight)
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
