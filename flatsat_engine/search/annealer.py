"""Running the compiled local search for a number of moves or of seconds, in slices short enough to stop between."""

import math
import time
from dataclasses import dataclass

import numpy as np

from flatsat_engine.search.evaluator import Evaluator
from flatsat_engine.search.kernel import anneal as kernel
from flatsat_engine.search.monitor import Candidate, Monitor
from flatsat_engine.search.recipe import Recipe
from flatsat_engine.search.space import Poses

MOVES_A_SLICE = 20_000
_IN_TYPICAL_CHANGES = ("hot", "cold", "least_weight", "most_weight", "hope")


@dataclass(frozen=True, eq=False)
class Task:
    """`phase` is where in the cooling to begin: 0 is hot enough to forget the layout, 1 only goes downhill."""

    poses: Poses
    phase: float
    seed: int


class Annealer:
    def __init__(self, evaluator: Evaluator, recipe: Recipe, monitor: Monitor) -> None:
        self.evaluator, self.recipe, self.monitor = evaluator, recipe, monitor
        self.sweep = int(np.clip(40 * len(evaluator.space.movable), 400, MOVES_A_SLICE))

    def run(self, task: Task, moves: float | None = None, seconds: float | None = None) -> Candidate:
        """The best layout met. Give either `moves` or `seconds`."""
        self._prepare(task)
        world, started = self.evaluator.world, time.monotonic()
        total = max(1, math.ceil(moves / self.sweep)) if moves else math.inf
        done, progress, most = 0, 0.0, MOVES_A_SLICE // self.sweep
        while progress < 1 and not self.monitor.finished:
            if seconds is None:
                sweeps = int(min(most, total - done))
                reached = (done + sweeps) / total
            else:
                sweeps = min(most, 1 + done // 50)
                reached = min(1.0, progress * (1 + sweeps / done)) if done else 0.0
            kernel.anneal(world, *(task.phase + (1 - task.phase) * part for part in (progress, reached)), sweeps)
            done += sweeps
            progress = reached if seconds is None else (time.monotonic() - started) / seconds
            self.monitor.offer(self._best(), sweeps * self.sweep)
        # Scored afresh, so that rounding in the running sums never passes for a gain.
        return self.evaluator.candidate(self._best().poses)

    def _prepare(self, task: Task) -> None:
        evaluator, recipe, world = self.evaluator, self.recipe, self.evaluator.world
        plan, unit = world["plan"], evaluator.typical_change
        for name in set(plan.dtype.names) & set(vars(recipe)):
            plan[name] = getattr(recipe, name) * (unit if name in _IN_TYPICAL_CHANGES else 1)
        odds = np.cumsum(list(recipe.moves.values()))
        plan["odds"], plan["sweep"] = odds / odds[-1], self.sweep
        evaluator.set_weights(recipe.first_weight * unit, recipe.first_weight * unit)
        start = evaluator.candidate(task.poses)
        world["random"] = task.seed
        world["best"][0, : len(task.poses)] = task.poses
        world["best_score"], world["best_cost"], world["best_excess"] = start.score, start.cost, start.excess

    def _best(self) -> Candidate:
        world = self.evaluator.world
        poses = world["best"][0, : len(self.evaluator.space.home)].copy()
        return Candidate(poses, *(float(world[name][0]) for name in ("best_score", "best_cost", "best_excess")))
