"""The stage for pipe_peak: plan who uses which pipes, then fit the layout to the plan."""

from functools import partial

from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.methods.pipe_assignment import PipePlan, plan_pipes
from flatsat_engine.search.running.budget import Allowance
from flatsat_engine.search.running.evaluator import Evaluator
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.stages import Stages, best_of

PLAN_SPEED = 15
"""How many moves of a pipe plan take the time of one move of a layout."""
PLAN_SLICE, PLAN_SHARE, FITTING_SHARE, PLAN_TRIES = 30_000, 0.7, 0.3, 4
"""Moves between two looks at the clock; the budget's shares for a pipe plan and for fitting to it; tries of each."""


def balance_pipes(stages: Stages, best: Candidate) -> Candidate:
    """Goes on, for longer, while that pays."""
    evaluator, recipe = stages.evaluator, stages.recipe
    for share in recipe.pipe_plan_shares:
        plans = [] if stages.finished else plan_pipes(evaluator, best.poses, stages.seed())
        if not plans:
            break
        tries = stages.budget.jobs(PLAN_TRIES)
        jobs = [partial(_solve_plan, evaluator, plan, stages.seed()) for plan in plans for _ in range(tries)]
        solved = stages.budget.spend(PLAN_SHARE * share, jobs)
        starts = [best.poses.copy() for _ in range(tries)]
        for index, plan in enumerate(plans):
            ranked = sorted(solved[index * tries : (index + 1) * tries], key=lambda found: found[0])
            for number, poses in enumerate(starts):
                poses[plan.components] = ranked[number // 2][1]
        fitted = stages.anneal([(poses, 0.0) for poses in starts], FITTING_SHARE * share, recipe.fitting())
        before, best = best, best_of(best, fitted)
        if best is before and share > recipe.pipe_plan_shares[0]:
            break
    return best


def _solve_plan(evaluator: Evaluator, plan: PipePlan, seed: int, allowance: Allowance) -> tuple[float, Poses]:
    return plan.solve(evaluator, seed, allowance.slices(PLAN_SLICE, PLAN_SPEED))
