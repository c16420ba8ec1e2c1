"""The default method: differential evolution over whole components, with every trial layout annealed."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from flatsat_engine.search.annealer import Annealer, Task
from flatsat_engine.search.evaluator import Evaluator
from flatsat_engine.search.monitor import Candidate, Monitor
from flatsat_engine.search.recipe import Recipe
from flatsat_engine.search.settings import Settings
from flatsat_engine.search.space import MODULE, Poses, X, Y

OPENING, POLISH = 0.03, 0.04
"""Shares of the budget."""
MOVES_A_SECOND = 1e6
"""Roughly, on one core. It sizes the population for a time limit; the clock itself paces the search."""
FULL_HEAT_RANDOMNESS = 0.1


def default_moves(count: int) -> float:
    """About half a minute on two cores at 32 components."""
    return 60e6 * (count / 32) ** (1.5 if count < 32 else 0.3)


class Memetic:
    def __init__(
        self, evaluator: Evaluator, settings: Settings, monitor: Monitor, pool: Executor, recipe: Recipe
    ) -> None:
        self.evaluator, self.space, self.settings, self.monitor, self.pool = (
            evaluator,
            evaluator.space,
            settings,
            monitor,
            pool,
        )
        self.recipe = recipe
        self.annealer = Annealer(evaluator, recipe, monitor)
        self.rng = np.random.default_rng(settings.seed)
        self.spent = 0.0
        if monitor.seconds is None:
            self.moves = monitor.planned_evaluations = settings.effort * default_moves(len(self.space.movable))
        else:
            self.moves = (monitor.seconds - monitor.elapsed) * settings.threads * MOVES_A_SECOND

    def run(self, start: Candidate) -> Candidate:
        settings, rounds = self.settings, self.settings.rounds or 1
        # A quick full anneal gives something to show and to stop on; a cool one keeps what the engineer had.
        best = _best([start, *self._anneal([(start.poses, 0.85), (start.poses, self._seeding_phase)], OPENING)])
        share = (1 - OPENING - POLISH) / rounds
        depth = self.moves * share / len(self.space.movable)
        size = settings.population or self._population_size(depth)
        generations = settings.iterations or int(np.clip(round(depth / size / 15_000), 2, 12))
        for round_number in range(rounds):
            centre = best.poses if round_number else start.poses
            seeds = [(self._scatter(centre), self._seeding_phase) for _ in range(size)]
            population = self._anneal(seeds, share * self.recipe.seeding_share)
            population[max(range(size), key=lambda index: population[index].rank)] = best
            for _ in range(generations if self.recipe.seeding_share < 1 else 0):
                if self.monitor.finished:
                    break
                trials = [
                    (self._trial(population, index), self.rng.uniform(*self.recipe.reheat)) for index in range(size)
                ]
                children = self._anneal(trials, share * (1 - self.recipe.seeding_share) / generations)
                population = [_best(pair) for pair in zip(children, population, strict=True)]
            best = _best([best, *population])
        return self._polish(best)

    def repair(self, start: Candidate) -> Candidate:
        """The nearest legal layout: try cool anneals first, and warmer ones only until one is legal."""
        best = start
        for phase, share in ((0.8, 0.01), (0.6, 0.03), (0.3, 0.1), (0.0, 0.25), (0.0, 0.55)):
            if best.excess:
                best = _best([best, *self._anneal([(start.poses, phase)] * 4, share)])
        self.spent = max(self.spent, 0.0)
        return best if best is start else _best([best, *self._anneal([(best.poses, 0.6)] * 4, 0.05)])

    @property
    def _seeding_phase(self) -> float:
        return 0.9 * (1 - min(1.0, math.sqrt(self.settings.randomness / FULL_HEAT_RANDOMNESS)))

    def _population_size(self, moves_a_component: float) -> int:
        size = int(np.clip(2 * round(math.sqrt(moves_a_component / 50_000)), 4, 24))
        # Only under a time limit may the cores shape the search.
        return size if self.monitor.seconds is None else -(-size // self.settings.threads) * self.settings.threads

    def _scatter(self, poses: Poses) -> Poses:
        thrown = self.rng.random((len(poses), 1)) < self.settings.randomness
        return np.where(thrown, self.space.random(self.rng), poses)

    def _trial(self, population: list[Candidate], target: int) -> Poses:
        """DE/best-few/1 mutation, then crossover by whole modules so that neighbours stay together."""
        ranked = sorted(population, key=lambda candidate: candidate.rank)
        base = ranked[int(self.rng.random() * self.recipe.elite * len(ranked))].poses
        if not self.recipe.recombine:
            return population[target].poses
        first, second = (population[index].poses for index in self.rng.choice(len(population), 2, replace=False))
        mutant, own = base.copy(), population[target].poses
        # A difference of positions means something only between components that lie in one module.
        alike = (first[:, MODULE] == second[:, MODULE]) & (first[:, MODULE] == base[:, MODULE])
        alike &= (first[:, X : Y + 1] != second[:, X : Y + 1]).any(axis=1)
        step = self.settings.mutation * (first - second)[alike, X : Y + 1]
        mutant[alike, X : Y + 1] = self.space.on_grid(base[alike, X : Y + 1] + step)
        crossover = 0.5 if self.settings.crossover is None else self.settings.crossover
        crossed = self.rng.random(len(self.space.boxes)) < crossover
        crossed[int(base[self.rng.choice(self.space.movable), MODULE])] = True
        taken = crossed[mutant[:, MODULE].astype(int)] | crossed[own[:, MODULE].astype(int)]
        return np.where(taken[:, None], mutant, own)

    def _polish(self, best: Candidate) -> Candidate:
        """Cool on to a standstill, on the true score, with no fault allowed."""
        recipe = self.recipe
        strict = replace(recipe, smooth_from=-2.0, smooth_until=-1.0, hot=3 * recipe.cold, cold=recipe.cold / 100)
        self.annealer = Annealer(
            self.evaluator, replace(strict, first_weight=recipe.most_weight, tolerated=0.0), self.monitor
        )
        return _best([best, *self._anneal([(best.poses, 0.0)] * 2, POLISH)])

    def _anneal(self, starts: list[tuple[Poses, float]], share: float) -> list[Candidate]:
        """Anneal each layout from its phase; together they take `share` of the budget."""
        tasks = [Task(poses, phase, int(self.rng.integers(2**63))) for poses, phase in starts]
        moves = seconds = None
        if self.monitor.seconds is None:
            moves = self.moves * share / len(tasks)
        else:
            left = max(self.monitor.seconds - self.monitor.elapsed, 1e-3)
            seconds = left * min(1.0, share / (1 - self.spent)) / math.ceil(len(tasks) / self.settings.threads)
        self.spent += share
        found = list(self.pool.map(lambda task: self.annealer.run(task, moves, seconds), tasks))
        self.monitor.mark()
        return found


def _best(candidates: "list[Candidate] | tuple[Candidate, ...]") -> Candidate:
    return min(candidates, key=lambda candidate: candidate.rank)
