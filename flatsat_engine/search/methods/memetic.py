"""The default method: differential evolution over whole components, with every trial layout annealed."""

import math
from functools import cached_property

import numpy as np

from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.methods.exact_stage import SETTLING
from flatsat_engine.search.methods.pipe_balancing import balance_pipes
from flatsat_engine.search.methods.population import Breeder
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.recipe import Recipe
from flatsat_engine.search.running.stages import Stages, Start, best_of
from flatsat_engine.search.settings import Settings

OPENING, POLISH = 0.04, 0.03
"""Shares of the budget."""
CROSSOVER = 0.35
SHORTEST_TRIAL, TRIAL_SOLVES = 20_000, 12
"""The moves in a trial's anneal, however few the components; and what it takes besides where there are temperatures."""
SLOW_ANNEAL = 8
"""In trials. An anneal gains little from being longer."""
FULL_HEAT_RANDOMNESS = 0.1
COOL_OPENING = 0.85
"""The phase of the opening anneal that keeps what the engineer had."""
COOLEST_SEEDING = 0.9
"""The phase that seeds are annealed from at no randomness."""
POPULATION_RANGE = 4, 200
COOLER_STEP, COOLEST_REHEAT = 0.1, 0.95
"""Added to the reheating phase after a generation in which most trials were illegal; and the most that it may be."""


class Memetic:
    def __init__(self, stages: Stages, settings: Settings) -> None:
        self.stages, self.settings = stages, settings
        self.space, self.budget, self.recipe, self.rng = stages.space, stages.budget, stages.recipe, stages.rng

    @cached_property
    def breeder(self) -> Breeder:
        """Made when first needed: it compares every pair of modules, and large problems are seldom bred."""
        return Breeder(self.space, self.rng)

    def run(self, start: Candidate) -> Candidate:
        stages, settings, weights = self.stages, self.settings, self.space.problem.weights
        best, favourite = self._open(start)
        if not stages.evaluator.heat:  # There the opening is mostly solves.
            self.budget.measure_speed()
        if weights.get("pipe_peak", 0) >= sum(weights.values()) / 2 and not self.space.is_rationed:
            best = balance_pipes(stages, best)
        rounds, kept_back = settings.rounds or 1, POLISH + (SETTLING if stages.evaluator.heat else 0.0)
        for done in range(rounds):
            centre, share = best.poses if done else start.poses, (self.budget.left - kept_back) / (rounds - done)
            trials = max(self.budget.moves * share / self._trial_moves, 1.0)
            if trials >= self.recipe.fewest_trials or self._is_told_to_breed:
                best = self._evolve(best, centre, share, trials)
            else:
                # Too many components for the time: nothing beats cooling slowly.
                seeds = self._seeds(centre, self.budget.jobs(2 * max(1, int(trials / SLOW_ANNEAL / 2))))
                best = best_of(best, stages.anneal(seeds, share, favourite))
        if stages.finished:
            return best
        return best_of(best, stages.anneal([(best.poses, 0.0)] * self.budget.jobs(2), POLISH, self.recipe.polishing()))

    def _open(self, start: Candidate) -> tuple[Candidate, Recipe]:
        """Something to show and to stop on, and whichever of the lenient and the strict recipe did better."""
        recipes = self.recipe, self.recipe.strict()
        kept = self.stages.anneal([(start.poses, COOL_OPENING)] * 2, OPENING / 4, *recipes)
        lenient, strict = self.stages.anneal([(start.poses, self._seeding_phase)] * 2, OPENING * 3 / 4, *recipes)
        # Being legal sooner is no sign of ending better.
        return best_of(start, [*kept, lenient, strict]), recipes[not strict.excess and strict.cost < lenient.cost]

    def _evolve(self, best: Candidate, centre: Poses, share: float, trials: float) -> Candidate:
        settings, recipe, jobs = self.settings, self.recipe, self.budget.jobs
        size = settings.population or jobs(int(np.clip(recipe.members * math.sqrt(trials), *POPULATION_RANGE)))
        last = max(recipe.survivors * size, POPULATION_RANGE[0])
        generations = settings.iterations or max(2, round(trials * (1 - recipe.seeding_share) / math.sqrt(size * last)))
        seeding = max(recipe.seeding_share, 1 / (generations + 1))
        children = self._anneal(self._seeds(centre, size), share * seeding)
        members, cooler = [best], 0.0
        spacing = recipe.spacing * float(self.breeder.distances(children).mean())
        for generation in range(1, generations + 1):
            if self.stages.finished:
                break
            members, progress = members + children, generation / generations
            # Where little is legal, as round a baseline that is already good, heat only loses the way back.
            if (legal := [m for m in members if not m.excess]) and np.mean([not c.excess for c in children]) < 0.5:
                cooler += COOLER_STEP
            else:
                cooler = max(cooler - COOLER_STEP / 2, 0.0)
            # The population shrinks, so the later and more promising trials are annealed for longer.
            count = jobs(round(size * (last / size) ** progress))
            members = self.breeder.survivors(legal or members, count, spacing * (1 - progress))
            phases = np.minimum(self.rng.uniform(*recipe.reheat, count) + cooler, COOLEST_REHEAT).tolist()
            starts = [(self._trial(members, index % len(members)), phase) for index, phase in enumerate(phases)]
            children = self._anneal(starts, share * (1 - seeding) / generations)
        return best_of(best, members + children)

    def _trial(self, members: list[Candidate], target: int) -> Poses:
        if len(members) < 2 or self.rng.random() >= self.recipe.recombining:
            return members[target].poses
        crossover = CROSSOVER if self.settings.crossover is None else self.settings.crossover
        return self.breeder.trial(members, target, self.settings.mutation, crossover)

    def _anneal(self, starts: list[Start], share: float) -> list[Candidate]:
        """One in four is strict, which does better where many components leave each few moves to adapt in."""
        recipes = [self.recipe.strict() if draw < 0.25 else self.recipe for draw in self.rng.random(len(starts))]
        return self.stages.anneal(starts, share, *recipes, quench=True)

    def _seeds(self, centre: Poses, count: int) -> list[Start]:
        thrown = self.rng.random((count, len(centre), 1)) < self.settings.randomness
        scattered = (np.where(which, self.space.random(self.rng), centre) for which in thrown)
        return [(self.space.rationed(poses, self.rng), self._seeding_phase) for poses in scattered]

    @property
    def _is_told_to_breed(self) -> bool:
        """A control that the user has set must have its effect, however short the budget."""
        controls = "population", "iterations", "mutation", "crossover"
        return any(getattr(self.settings, name) != getattr(Settings, name) for name in controls)

    @property
    def _trial_moves(self) -> float:
        heat = self.stages.evaluator.heat
        solves = TRIAL_SOLVES * heat.rough_cost / heat.move_cost if heat else 0.0
        # A cube: with more components, slow cooling stays ahead of breeding for much longer.
        return max(self.recipe.trial_moves * (self.space.breadth / 32) ** 3, SHORTEST_TRIAL) + solves

    @property
    def _seeding_phase(self) -> float:
        """Little randomness also means little heat, or the scatter would be forgotten at once."""
        return COOLEST_SEEDING * (1 - min(1.0, math.sqrt(self.settings.randomness / FULL_HEAT_RANDOMNESS)))
