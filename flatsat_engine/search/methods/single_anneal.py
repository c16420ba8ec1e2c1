"""The search for a time limit that has room for only a few solves: one anneal on each thread."""

from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.stages import Stages, best_of

FEWEST_SOLVES = 30
"""The default method solves each of its many anneals, so it needs time for this many rough solves."""
PHASE = 0.0


def anneal_once(stages: Stages, start: Candidate) -> Candidate:
    return best_of(start, stages.anneal([(start.poses, PHASE)] * stages.budget.jobs(1), stages.budget.left))
