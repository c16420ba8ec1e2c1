"""The repair method: a legal layout with the fewest changes, and then the smallest."""

from collections.abc import Iterator
from contextlib import contextmanager

from flatsat_engine.analysis.explanations.impossible import fewest_changes
from flatsat_engine.search.running.evaluator import Evaluator
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.stages import Stages, best_of

LEGALIZING_STAGES = ((0.7, 0.02), (0.4, 0.05), (0.0, 0.2), (0.0, 0.45))
REDUCING_STAGES = ((0.5, 0.01), (0.2, 0.03), (0.0, 0.12))
FINISH = 0.5, 0.05
"""Each stage is the phase that its anneals start from, and its share of the budget."""
TRIES, FINISHES = 4, 2
KEPT_BACK = 0.15
"""The share of the budget that the search for fewer changes may not use."""


def repair(stages: Stages, start: Candidate) -> Candidate:
    best, copies = start, stages.budget.jobs(TRIES)
    # Short anneals that stay near the baseline come first. Longer ones run only while nothing is legal.
    for phase, share in LEGALIZING_STAGES:
        if best.excess:
            best = best_of(best, stages.anneal([(start.poses, phase)] * copies, share))
    if best is start:
        return best
    if not best.excess:
        best = _reduce_changes(stages, best)
    phase, share = FINISH
    with _at_most(stages.evaluator, stages.evaluator.max_changes if best.excess else stages.space.changes(best.poses)):
        for _ in range(FINISHES):
            before, best = best, best_of(best, stages.anneal([(best.poses, phase)] * copies, share))
            if best is before or stages.finished:
                break
    return best


def _reduce_changes(stages: Stages, best: Candidate) -> Candidate:
    """Ask repeatedly for one change fewer, until that is proved impossible or the longest anneal fails."""
    space, copies = stages.space, stages.budget.jobs(TRIES)
    fewest = max(1, space.forced_changes, fewest_changes(space.problem, space.excuses))
    for phase, share in REDUCING_STAGES:
        while space.changes(best.poses) > fewest and stages.budget.left - share > KEPT_BACK and not stages.finished:
            with _at_most(stages.evaluator, space.changes(best.poses) - 1):
                found = stages.anneal([(best.poses, phase)] * copies, share)
            if all(candidate.excess for candidate in found):
                break
            best = best_of(found[0], found)
    return best


@contextmanager
def _at_most(evaluator: Evaluator, changes: int) -> Iterator[None]:
    before, evaluator.max_changes = evaluator.max_changes, changes
    try:
        yield
    finally:
        evaluator.max_changes = before
