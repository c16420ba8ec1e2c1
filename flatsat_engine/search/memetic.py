"""The default method: differential evolution over whole components, with every trial layout annealed."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np

from flatsat_engine.search.annealer import anneal
from flatsat_engine.search.budget import Allowance, Budget
from flatsat_engine.search.evaluator import Evaluator
from flatsat_engine.search.monitor import Candidate, Monitor
from flatsat_engine.search.pipe_plan import PipePlan, plan_pipes
from flatsat_engine.search.recipe import Recipe
from flatsat_engine.search.settings import Settings
from flatsat_engine.search.space import MODULE, Poses, X, Y

OPENING, POLISH = 0.03, 0.04
"""Shares of the budget."""
SETTLING, SETTLING_SOLVES, LAST_TRIES = 0.15, 1.5, 3
"""With temperatures: the budget's last share; each of its anneals' time, in solves; and tries beyond the budget."""
THOROUGH_SOLVES = 8
CROSSOVER = 0.8
FULL_HEAT_RANDOMNESS = 0.1
THOROUGH = 250
"""An anneal of n components stops gaining much after about this times n² moves."""
PLAN_SPEED = 15
"""How many moves of a pipe plan take the time of one move of a layout."""
PLAN_SLICE, PLAN_SHARE, FITTING_SHARE, PLAN_TRIES = 30_000, 0.7, 0.3, 4
"""Moves between two looks at the clock; the budget's shares for a pipe plan and for fitting to it; tries of each."""
COOL_OPENING = 0.85
"""The phase of the opening anneal that keeps what the engineer had."""
COOLEST_SEEDING = 0.9
"""The phase that seeds are annealed from at no randomness."""
REPAIR_STAGES = ((0.7, 0.02), (0.4, 0.05), (0.0, 0.2), (0.0, 0.45))
REPAIR_FINISH = 0.5, 0.05
"""Each stage is a phase and a share of the budget."""
REPAIR_TRIES, REPAIR_FINISHES, REPAIR_SOLVES = 4, 2, 4
POPULATION_RANGE, GENERATIONS_RANGE = (4, 24), (2, 12)
ANNEALS_A_PAIR_SQUARED, GENERATIONS_SHARE = 2.5, 0.8
"""A budget of n thorough anneals gives √(n / the first) pairs of members; the generations take the second times n."""
MOST_SEEDING = 0.85
"""Of a round's budget."""
COOLER_STEP, COOLER_MOST = 0.2, 0.4
"""Added to the reheating phase after a generation in which most trials were illegal."""


class Memetic:
    def __init__(self, evaluator: Evaluator, settings: Settings, budget: Budget, recipe: Recipe) -> None:
        self.evaluator, self.space = evaluator, evaluator.space
        self.settings, self.budget, self.recipe = settings, budget, recipe
        self.rng = np.random.default_rng(settings.seed)
        self._kept_back = SETTLING if evaluator.heat else 0.0

    def run(self, start: Candidate) -> Candidate:
        rounds, weights = self.settings.rounds or 1, self.space.problem.weights
        # A quick full anneal gives something to show and to stop on; a cool one keeps what the engineer had.
        best = _best(start, self._anneal([(start.poses, COOL_OPENING), (start.poses, self._seeding_phase)], OPENING))
        if weights.get("pipe_peak", 0) >= sum(weights.values()) / 2 and not self.space.is_rationed:
            best = self._balance_pipes(best)
        for done in range(rounds):
            best = self._round(
                best,
                best.poses if done else start.poses,
                (self.budget.left - POLISH - self._kept_back) / (rounds - done),
            )
        if self.budget.monitor.finished:
            return best
        return _best(best, self._anneal([(best.poses, 0.0)] * self.budget.jobs(2), POLISH, self.recipe.polishing()))

    def repair(self, start: Candidate) -> Candidate:
        """The nearest legal layout: cool anneals first, and warmer and longer ones only until one is legal."""
        best, copies = start, self.budget.jobs(REPAIR_TRIES)
        recipe = replace(self.recipe, fewest_solves=REPAIR_SOLVES)
        for phase, share in REPAIR_STAGES:
            if best.excess:
                best = _best(best, self._anneal([(start.poses, phase)] * copies, share, recipe))
        phase, share = REPAIR_FINISH
        before = start
        for _ in range(REPAIR_FINISHES):
            if best is not before and not self.budget.monitor.finished:
                before, best = best, _best(best, self._anneal([(best.poses, phase)] * copies, share, recipe))
        return best

    def _round(self, best: Candidate, centre: Poses, share: float) -> Candidate:
        settings, recipe = self.settings, self.recipe
        anneals = max(self.budget.moves * share, 1.0) / self._thorough
        pairs = round(math.sqrt(anneals / ANNEALS_A_PAIR_SQUARED))
        size = settings.population or self.budget.jobs(int(np.clip(2 * pairs, *POPULATION_RANGE)))
        generations = settings.iterations or int(np.clip(round(GENERATIONS_SHARE * anneals / size), *GENERATIONS_RANGE))
        # On a short budget, seeds that are annealed thoroughly are worth more than generations.
        seeding = max(recipe.seeding_share, min(MOST_SEEDING, size / anneals))
        seeds = [(self._scatter(centre), self._seeding_phase) for _ in range(size)]
        # One in four is strict, which does better where many components leave each few moves to adapt in.
        children = self._anneal(seeds, share * seeding, recipe, recipe, recipe, recipe.strict())
        population, cooler = [best, *children], 0.0
        for generation in range(1, generations + 1) if seeding < 1 else ():
            if self.budget.monitor.finished:
                break
            # The population shrinks, so the later and more promising trials are annealed for longer.
            survivors = self.budget.jobs(2 * round((size + (recipe.survivors - size) * generation / generations) / 2))
            population = sorted(population, key=lambda candidate: candidate.rank)[: max(survivors, 2)]
            # Where little is legal, as round a baseline that is already good, heat only loses the way back.
            if not population[0].excess and sum(not child.excess for child in children) < len(children) / 2:
                cooler = min(cooler + COOLER_STEP, COOLER_MOST)
                population = [population[0] if member.excess else member for member in population]
            phases = self.rng.uniform(*recipe.reheat, len(population)) + cooler
            trials = [(self._trial(population, index), phase) for index, phase in enumerate(phases.tolist())]
            children = self._anneal(trials, share * (1 - seeding) / generations)
            population = [_best(parent, [child]) for parent, child in zip(population, children, strict=True)]
        return _best(best, population)

    def settle(self, found: Candidate) -> Candidate:
        """Cool anneals against the judge's own solves, while the budget lasts, and a few more if they find fault."""
        heat, budget = self.evaluator.heat, self.budget
        assert heat
        heat.is_exact = True
        best = budget.monitor.best = self.evaluator.candidate(found.poses)
        tries, share = budget.jobs(2), min(budget.left, SETTLING)
        rounds = int(share * budget.moves * heat.move_cost / (tries * SETTLING_SOLVES * heat.exact_cost))
        for _ in range(rounds):
            if not budget.monitor.finished:
                best = _best(best, self._anneal([(best.poses, 0.0)] * tries, share / rounds, self.recipe.polishing()))
        for _ in range(LAST_TRIES):
            if best.excess and not found.excess and not budget.monitor.stop.is_set():
                last = Allowance(Monitor(None), min(self._thorough, heat.exact_cost / heat.move_cost / 2), None)
                best = _best(
                    best, [anneal(self.evaluator, self.recipe.polishing(), best.poses, 0.0, self._seed(), last)]
                )
        return best

    @property
    def _thorough(self) -> float:
        """The moves after which an anneal stops gaining much, with the worth of its solves."""
        heat = self.evaluator.heat
        return THOROUGH * self.space.breadth**2 + (THOROUGH_SOLVES * heat.rough_cost / heat.move_cost if heat else 0)

    @property
    def _seeding_phase(self) -> float:
        """Little randomness also means little heat, or the scatter would be forgotten at once."""
        return COOLEST_SEEDING * (1 - min(1.0, math.sqrt(self.settings.randomness / FULL_HEAT_RANDOMNESS)))

    def _scatter(self, poses: Poses) -> Poses:
        thrown = self.rng.random((len(poses), 1)) < self.settings.randomness
        return self.space.rationed(np.where(thrown, self.space.random(self.rng), poses), self.rng)

    def _trial(self, population: list[Candidate], target: int) -> Poses:
        """DE/best-few/1 mutation, then crossover by whole modules so that neighbours stay together."""
        ranked = sorted(population, key=lambda candidate: candidate.rank)
        base, own = ranked[int(self.rng.random() * self.recipe.elite * len(ranked))].poses, population[target].poses
        if not self.recipe.recombine:
            return own
        first, second = (population[index].poses for index in self.rng.choice(len(population), 2, replace=False))
        # A difference of positions means something only between components that lie in one module.
        alike = (first[:, MODULE] == second[:, MODULE]) & (first[:, MODULE] == base[:, MODULE])
        step = self.settings.mutation * (first - second)[:, X : Y + 1]
        alike &= step.any(axis=1)
        mutant = base.copy()
        mutant[alike, X : Y + 1] = self.space.on_grid(base[alike, X : Y + 1] + step[alike])
        crossover = CROSSOVER if self.settings.crossover is None else self.settings.crossover
        crossed = self.rng.random(len(self.space.boxes)) < crossover
        crossed[int(base[self.rng.choice(self.space.movable), MODULE])] = True
        taken = crossed[mutant[:, MODULE].astype(int)] | crossed[own[:, MODULE].astype(int)]
        return self.space.rationed(np.where(taken[:, None], mutant, own), self.rng)

    def _balance_pipes(self, best: Candidate) -> Candidate:
        """Plan who uses which pipes, then fit the layout to the plan; go on, for longer, while that pays."""
        for share in self.recipe.pipe_plan_shares:
            plans = [] if self.budget.monitor.finished else plan_pipes(self.evaluator, best.poses, self._seed())
            if not plans:
                break
            tries = self.budget.jobs(PLAN_TRIES)
            jobs = [partial(self._solve_plan, plan, self._seed()) for plan in plans for _ in range(tries)]
            solved = self.budget.spend(PLAN_SHARE * share, jobs)
            starts = [best.poses.copy() for _ in range(tries)]
            for index, plan in enumerate(plans):
                ranked = sorted(solved[index * tries : (index + 1) * tries], key=lambda found: found[0])
                for number, poses in enumerate(starts):
                    poses[plan.components] = ranked[number // 2][1]
            fitted = self._anneal([(poses, 0.0) for poses in starts], FITTING_SHARE * share, self.recipe.fitting())
            before, best = best, _best(best, fitted)
            if best is before and share > self.recipe.pipe_plan_shares[0]:
                break
        return best

    def _solve_plan(self, plan: PipePlan, seed: int, allowance: Allowance) -> tuple[float, Poses]:
        return plan.solve(self.evaluator, seed, allowance.slices(PLAN_SLICE, PLAN_SPEED))

    def _seed(self) -> int:
        return int(self.rng.integers(2**63))

    def _anneal(self, starts: list[tuple[Poses, float]], share: float, *recipes: Recipe) -> list[Candidate]:
        """Anneal each layout from its phase, by the recipes in turn; together they take `share` of the budget."""
        turns = zip(cycle(recipes or [self.recipe]), starts, strict=False)
        jobs = [partial(anneal, self.evaluator, recipe, *start, self._seed()) for recipe, start in turns]
        return self.budget.spend(share, jobs)


def _best(holder: Candidate, challengers: Iterable[Candidate]) -> Candidate:
    return min((holder, *challengers), key=lambda candidate: candidate.rank)
