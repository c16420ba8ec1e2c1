"""The last stage of a search with estimates: polishing anneals, corrected by the judge's own solves."""

from collections.abc import Callable
from dataclasses import replace

from flatsat_engine.search.running.annealer import anneal
from flatsat_engine.search.running.budget import Allowance
from flatsat_engine.search.running.monitor import Candidate, Monitor
from flatsat_engine.search.running.stages import Stages, best_of

EXACT_SHARE, SOLVES_AN_ANNEAL, LAST_TRIES = 0.08, 1.5, 3
"""The stage's share of the budget; the length of each anneal, in exact solves; and the extra anneals beyond the budget.
"""
SAFER, NEAR_MISS = 3, 0.3
"""Each extra anneal multiplies the safety by the first. They run for any layout whose excess is under the second."""


def refine_exactly(stages: Stages, found: Candidate, has_time: Callable[[], bool]) -> Candidate:
    """Polish while the budget lasts, and a few times more if an exact solve finds a new violation.

    `has_time` tells whether a time limit has room for another anneal and its solve.
    """
    evaluator, budget, polishing = stages.evaluator, stages.budget, stages.recipe.polishing()
    estimates = evaluator.estimates
    estimates.is_exact = True
    best = budget.monitor.best = evaluator.candidate(found.poses)
    tries, share = budget.jobs(2), min(budget.left, EXACT_SHARE)
    rounds = int(share * budget.moves * estimates.move_cost / (tries * SOLVES_AN_ANNEAL * estimates.solve_cost))
    for _ in range(rounds):
        if not stages.finished and has_time():
            best = best_of(best, stages.anneal([(best.poses, 0.0)] * tries, share / rounds, polishing))
    last = Allowance(Monitor(None), estimates.solve_cost / estimates.move_cost / 2, None)
    for number in range(LAST_TRIES):
        is_close = not found.excess or best.excess < NEAR_MISS
        if best.excess and is_close and not budget.monitor.stop.is_set() and has_time():
            safer = replace(polishing, safety=polishing.safety * SAFER ** (number + 1))
            best = best_of(best, [anneal(evaluator, safer, best.poses, 0.0, stages.seed(), last)])
    return best
