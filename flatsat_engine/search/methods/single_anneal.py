"""What the default method becomes if a time limit has room for only a few solves: one anneal on each thread."""

from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.stages import Stages, best_of
from flatsat_engine.search.settings import Settings

FEWEST_SOLVES = 30
"""The default method solves each of its many anneals, so it needs time for this many rough solves."""
_CONTROLS = "population", "iterations", "rounds", "mutation", "crossover", "randomness"


def suits_one_anneal(stages: Stages, settings: Settings) -> bool:
    """Whether the time is that short. A DE control that the user has set must still have its effect."""
    monitor, solve = stages.budget.monitor, stages.evaluator.estimates.solve_seconds
    if monitor.seconds is None or any(getattr(settings, name) != getattr(Settings, name) for name in _CONTROLS):
        return False
    return max(monitor.seconds - monitor.elapsed, 0.0) < FEWEST_SOLVES * solve


def anneal_once(stages: Stages, start: Candidate) -> Candidate:
    return best_of(start, stages.anneal([(start.poses, 0.0)] * stages.budget.jobs(1), stages.budget.left))
