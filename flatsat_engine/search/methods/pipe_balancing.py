"""The stage for pipe_peak: assign components to pipes, then fit the layout to that assignment."""

from functools import partial

from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.methods.pipe_assignment import PipeAssignment, pipe_assignments
from flatsat_engine.search.running.budget import Allowance
from flatsat_engine.search.running.evaluator import Evaluator
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.stages import Stages, best_of

ASSIGNMENT_SPEED = 15
"""How many moves of a pipe assignment take the time of one move of a layout."""
ASSIGNMENT_SLICE, ASSIGNMENT_SHARE, FITTING_SHARE, TRIES = 30_000, 0.7, 0.3, 4
"""The moves between two looks at the clock, the budget's shares for assigning and for fitting, and the tries of each.
"""


def balance_pipes(stages: Stages, best: Candidate) -> Candidate:
    """Assign and fit repeatedly, each time for longer, while the result improves."""
    evaluator, recipe = stages.evaluator, stages.recipe
    for share in recipe.pipe_assignment_shares:
        assignments = [] if stages.finished else pipe_assignments(evaluator, best.poses, stages.seed())
        if not assignments:
            break
        tries = stages.budget.jobs(TRIES)
        jobs = [
            partial(_solve, evaluator, assignment, stages.seed()) for assignment in assignments for _ in range(tries)
        ]
        solved = stages.budget.spend(ASSIGNMENT_SHARE * share, jobs)
        starts = [best.poses.copy() for _ in range(tries)]
        for index, assignment in enumerate(assignments):
            ranked = sorted(solved[index * tries : (index + 1) * tries], key=lambda found: found[0])
            for number, poses in enumerate(starts):
                poses[assignment.components] = ranked[number // 2][1]
        fitted = stages.anneal([(poses, 0.0) for poses in starts], FITTING_SHARE * share, recipe.fitting())
        before, best = best, best_of(best, fitted)
        if best is before and share > recipe.pipe_assignment_shares[0]:
            break
    return best


def _solve(evaluator: Evaluator, assignment: PipeAssignment, seed: int, allowance: Allowance) -> tuple[float, Poses]:
    return assignment.solve(evaluator, seed, allowance.slices(ASSIGNMENT_SLICE, ASSIGNMENT_SPEED))
