"""The last stage where there are temperatures: cool anneals against the judge's own solves."""

from flatsat_engine.search.running.annealer import anneal
from flatsat_engine.search.running.budget import Allowance
from flatsat_engine.search.running.monitor import Candidate, Monitor
from flatsat_engine.search.running.stages import Stages, best_of

SETTLING, SETTLING_SOLVES, LAST_TRIES = 0.15, 1.5, 3
"""The budget's last share; each of its anneals' time, in solves; and tries beyond the budget."""


def settle(stages: Stages, found: Candidate) -> Candidate:
    """While the budget lasts, and a few more times if the solves find fault."""
    evaluator, budget, polishing = stages.evaluator, stages.budget, stages.recipe.polishing()
    heat = evaluator.heat
    assert heat
    heat.is_exact = True
    best = budget.monitor.best = evaluator.candidate(found.poses)
    tries, share = budget.jobs(2), min(budget.left, SETTLING)
    rounds = int(share * budget.moves * heat.move_cost / (tries * SETTLING_SOLVES * heat.exact_cost))
    for _ in range(rounds):
        if not stages.finished:
            best = best_of(best, stages.anneal([(best.poses, 0.0)] * tries, share / rounds, polishing))
    last = Allowance(Monitor(None), heat.exact_cost / heat.move_cost / 2, None)
    for _ in range(LAST_TRIES):
        if best.excess and not found.excess and not budget.monitor.stop.is_set():
            best = best_of(best, [anneal(evaluator, polishing, best.poses, 0.0, stages.seed(), last)])
    return best
