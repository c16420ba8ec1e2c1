"""Classic differential evolution on the whole coordinate vector, with the paper's controls."""

import math
from concurrent.futures import Executor
from itertools import count

import numpy as np

from flatsat_engine.search.methods.genes import Genes, Vectors
from flatsat_engine.search.running.evaluator import Evaluator
from flatsat_engine.search.running.monitor import Candidate, Monitor
from flatsat_engine.search.settings import Settings

POPULATION, CROSSOVER, ROUNDS = 40, 0.1, 3
EVALUATIONS = 80e6
"""Default work, in components scored: about half a minute."""


def plain_de(evaluator: Evaluator, settings: Settings, monitor: Monitor, pool: Executor, start: Candidate) -> Candidate:
    genes, rng = Genes(evaluator, monitor, settings.penalties), np.random.default_rng(settings.seed)
    size, rounds = settings.population or POPULATION, settings.rounds or ROUNDS
    iterations, move_cost = settings.iterations, evaluator.estimates.move_cost
    if iterations is None and monitor.seconds is None:
        iterations = math.ceil(settings.effort * EVALUATIONS / max(32, len(start.poses)) / move_cost / size / rounds)
    if iterations:
        monitor.planned_evaluations = rounds * (iterations + 1) * size
    # Handing a slice to another thread costs as much as scoring a few hundred components.
    slices = int(np.clip(size * len(start.poses) // 2000, 1, 1 if evaluator.estimates else min(size, settings.threads)))

    def cost(vectors: Vectors) -> Vectors:
        return (
            genes.cost(vectors)
            if slices == 1
            else np.hstack(list(pool.map(genes.cost, np.array_split(vectors, slices))))
        )

    for round_number in range(rounds):
        assert monitor.best
        population = genes.scatter(monitor.best.poses, size, settings.randomness, rng)
        costs = cost(population)
        for generation in range(iterations) if iterations else count():
            if monitor.finished or (
                monitor.seconds and monitor.elapsed / monitor.seconds > (round_number + 1) / rounds
            ):
                break
            trials = _breed(population, costs, settings, rng)
            solves, trial_costs = genes.solves, cost(trials)
            if genes.solves > solves:
                costs = cost(population)
            better = trial_costs <= costs
            population[better], costs[better] = trials[better], trial_costs[better]
            if generation % max(1, (iterations or 10_000) // 50) == 0:
                monitor.mark()
        if evaluator.estimates:
            genes.until_solve = 0.0
            cost(population)
        monitor.mark()
    assert monitor.best
    return monitor.best


def _breed(population: Vectors, costs: Vectors, settings: Settings, rng: np.random.Generator) -> Vectors:
    """DE/best-few/1/bin: the base vector is one of the best tenth."""
    size, length = population.shape
    base = rng.choice(costs.argsort(kind="stable")[: max(2, size // 10)], size)
    first = rng.integers(size, size=size)
    second = (first + rng.integers(1, size, size=size)) % size
    mutants = population[base] + settings.mutation * (population[first] - population[second])
    crossed = rng.random(population.shape) < (CROSSOVER if settings.crossover is None else settings.crossover)
    crossed[np.arange(size), rng.integers(length, size=size)] = True
    return np.where(crossed, mutants.clip(0, 1), population)
