"""Running anneals side by side as one stage of a search."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import cycle

import numpy as np

from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.running.annealer import anneal
from flatsat_engine.search.running.budget import Allowance, Budget
from flatsat_engine.search.running.evaluator import Evaluator
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.recipe import Recipe

QUENCH = 0.15
"""The last share of a trial's anneal, which polishes it. Otherwise annealing noise hides its gain over its parent."""
Start = tuple[Poses, float]
"""A layout, and the phase to anneal it from."""


class Stages:
    def __init__(self, evaluator: Evaluator, budget: Budget, recipe: Recipe, seed: int) -> None:
        self.evaluator, self.space, self.budget, self.recipe = evaluator, evaluator.space, budget, recipe
        self.rng = np.random.default_rng(seed)

    @property
    def finished(self) -> bool:
        return self.budget.monitor.finished

    def seed(self) -> int:
        return int(self.rng.integers(2**63))

    def anneal(self, starts: Sequence[Start], share: float, *recipes: Recipe, quench: bool = False) -> list[Candidate]:
        """Anneal each start, using the recipes in rotation. Together the anneals take `share` of the budget."""
        # With estimates, the quench would cost more in solves than it gains.
        run = _quenched if quench and not self.evaluator.estimates else anneal
        turns = zip(cycle(recipes or [self.recipe]), starts, strict=False)
        return self.budget.spend(share, [partial(run, self.evaluator, by, *start, self.seed()) for by, start in turns])


def _quenched(
    evaluator: Evaluator, recipe: Recipe, poses: Poses, phase: float, seed: int, allowance: Allowance
) -> Candidate:
    warm = anneal(evaluator, recipe, poses, phase, seed, allowance.part(1 - QUENCH))
    return anneal(evaluator, recipe.polishing(), warm.poses, 0.0, seed + 1, allowance.part(QUENCH))


def best_of(holder: Candidate, challengers: Iterable[Candidate]) -> Candidate:
    return min((holder, *challengers), key=lambda candidate: candidate.rank)
