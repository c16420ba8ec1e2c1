"""The default method: differential evolution over whole components, with every trial layout annealed."""

import math
from functools import partial

import numpy as np

from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.methods.exact_stage import EXACT_SHARE
from flatsat_engine.search.methods.pipe_balancing import balance_pipes
from flatsat_engine.search.methods.population import survivors, trial
from flatsat_engine.search.methods.skyline import full_modules, packed
from flatsat_engine.search.running.annealer import anneal
from flatsat_engine.search.running.freezing import Freezing
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.recipe import Recipe
from flatsat_engine.search.running.stages import Stages, Start, best_of
from flatsat_engine.search.settings import Settings

OPENING, PACKING, POLISH = 0.04, 0.08, 0.03
"""The shares of the budget for the opening anneals, for the skyline packer if it runs, and for the final polish."""
CROSSOVER = 0.35
SHORTEST_TRIAL, TRIAL_SOLVES = 20_000, 12
"""The fewest moves in a trial's anneal, and the solves that a trial takes besides if there are estimates."""
SLOW_ANNEAL = 8
"""The length of a slow anneal, in trials. An anneal gains little from being longer."""
FULL_ANNEAL_RANDOMNESS = 0.1
LATE_OPENING = 0.85
"""The phase of the opening anneal that stays close to the engineer's layout."""
LATEST_SEEDING = 0.9
"""The phase that seeds are annealed from when the randomness is 0."""
POPULATION_RANGE = 4, 200
PHASE_STEP, LATEST_RESTART = 0.1, 0.95
"""How much later trials restart after a generation in which most were illegal, and the latest phase that they may."""


class Memetic:
    def __init__(self, stages: Stages, settings: Settings) -> None:
        self.stages, self.settings = stages, settings
        self.space, self.budget, self.recipe, self.rng = stages.space, stages.budget, stages.recipe, stages.rng

    def run(self, start: Candidate) -> Candidate:
        stages, settings, weights = self.stages, self.settings, self.space.problem.weights
        best, favourite = self._open(start)
        if not stages.evaluator.estimates:  # With estimates, the opening's time is mostly solves.
            self.budget.measure_speed()
        if weights.get("pipe_peak", 0) >= sum(weights.values()) / 2 and not self.space.limits_changes:
            best = balance_pipes(stages, best)
        # A packing is held in reserve. In the population it would crowd out better layouts that are not yet legal.
        reserve = self._packings(best) if best.excess and not self.space.limits_changes else []
        rounds, kept_back = settings.rounds or 1, POLISH + (EXACT_SHARE if stages.evaluator.estimates else 0.0)
        for done in range(rounds):
            centre, share = best.poses if done else start.poses, (self.budget.left - kept_back) / (rounds - done)
            trials = max(self.budget.moves * share / self._trial_moves, 1.0)
            if trials >= self.recipe.fewest_trials or self._is_told_to_breed:
                best = self._evolve(best, centre, share, trials)
            else:
                # With too many components for the time, a few slow anneals do better than breeding.
                seeds = self._seeds(centre, self.budget.jobs(2 * max(1, int(trials / SLOW_ANNEAL / 2))))
                best = best_of(best, stages.anneal(seeds, share, favourite))
        best = best_of(best, reserve)
        if stages.finished:
            return best
        return best_of(best, stages.anneal([(best.poses, 0.0)] * self.budget.jobs(2), POLISH, self.recipe.polishing()))

    def _open(self, start: Candidate) -> tuple[Candidate, Recipe]:
        """Short first anneals, which fit the recipe to the problem. Returns an early result, and whichever of the usual
        and the strict recipe did better.
        """
        recipes = self.recipe, self.recipe.strict()
        kept = self.stages.anneal([(start.poses, LATE_OPENING)] * 2, OPENING / 4, *recipes)
        freezing, evaluator = Freezing(self.space), self.stages.evaluator
        jobs = [
            partial(anneal, evaluator, recipe, start.poses, self._seeding_phase, self.stages.seed(), freezing=watcher)
            for recipe, watcher in zip(recipes, (freezing, None), strict=True)
        ]
        lenient, strict = self.budget.spend(OPENING * 3 / 4, jobs)
        self.recipe = self.recipe.for_freezing(freezing.phase)
        # The strict recipe is legal sooner in any case, so it is chosen only if its cost is lower too.
        is_strict_better = not strict.excess and strict.cost < lenient.cost
        return best_of(start, [*kept, lenient, strict]), self.recipe.strict() if is_strict_better else self.recipe

    def _packings(self, best: Candidate) -> list[Candidate]:
        """A layout with its nearly full modules packed, if it has any. A short anneal then fits it to the rules."""
        stages = self.stages
        if not any(full_modules(self.space, best.poses)):
            return []
        (poses,) = self.budget.spend(PACKING, [partial(packed, self.space, best.poses, stages.seed())])
        return stages.anneal([(poses, 0.0)], PACKING / 8, self.recipe.polishing())

    def _evolve(self, best: Candidate, centre: Poses, share: float, trials: float) -> Candidate:
        settings, recipe, jobs = self.settings, self.recipe, self.budget.jobs
        size = settings.population or jobs(int(np.clip(recipe.members * math.sqrt(trials), *POPULATION_RANGE)))
        last = max(recipe.survivors * size, POPULATION_RANGE[0])
        generations = settings.iterations or max(2, round(trials * (1 - recipe.seeding_share) / math.sqrt(size * last)))
        seeding = max(recipe.seeding_share, 1 / (generations + 1))
        children = self._anneal(self._seeds(centre, size), share * seeding)
        members, delay = [best], 0.0
        for generation in range(1, generations + 1):
            if self.stages.finished:
                break
            members, progress = members + children, generation / generations
            # If most trials end illegal, as they do near a tight baseline, restart them later in the schedule.
            if (legal := [m for m in members if not m.excess]) and np.mean([not c.excess for c in children]) < 0.5:
                delay += PHASE_STEP
            else:
                delay = max(delay - PHASE_STEP / 2, 0.0)
            # The population shrinks, so the later and more promising trials are annealed for longer.
            count = jobs(round(size * (last / size) ** progress))
            members = survivors(legal or members, count)
            phases = np.minimum(self.rng.uniform(*recipe.restart_phases, count) + delay, LATEST_RESTART).tolist()
            starts = [(self._trial(members, index % len(members)), phase) for index, phase in enumerate(phases)]
            children = self._anneal(starts, share * (1 - seeding) / generations)
        return best_of(best, members + children)

    def _trial(self, members: list[Candidate], target: int) -> Poses:
        if len(members) < 2 or self.rng.random() >= self.recipe.recombining:
            return members[target].poses
        crossover = CROSSOVER if self.settings.crossover is None else self.settings.crossover
        return trial(self.space, self.rng, members, target, self.settings.mutation, crossover)

    def _anneal(self, starts: list[Start], share: float) -> list[Candidate]:
        """Anneal the trials. One in four uses the strict recipe, which does better when there are too few moves for the
        penalty weights to adapt.
        """
        recipes = [self.recipe.strict() if draw < 0.25 else self.recipe for draw in self.rng.random(len(starts))]
        return self.stages.anneal(starts, share, *recipes, quench=True)

    def _seeds(self, centre: Poses, count: int) -> list[Start]:
        thrown = self.rng.random((count, len(centre), 1)) < self.settings.randomness
        scattered = (np.where(which, self.space.random(self.rng), centre) for which in thrown)
        return [(self.space.within_max_changes(poses, self.rng), self._seeding_phase) for poses in scattered]

    @property
    def _is_told_to_breed(self) -> bool:
        """Whether the user set a DE control, which must then have its effect however short the budget."""
        controls = "population", "iterations", "mutation", "crossover"
        return any(getattr(self.settings, name) != getattr(Settings, name) for name in controls)

    @property
    def _trial_moves(self) -> float:
        estimates = self.stages.evaluator.estimates
        solves = TRIAL_SOLVES * estimates.solve_cost / estimates.move_cost
        # The moves grow as a cube, because on larger problems slow anneals stay ahead of breeding for much longer.
        return max(self.recipe.trial_moves * (self.space.effective_size / 32) ** 3, SHORTEST_TRIAL) + solves

    @property
    def _seeding_phase(self) -> float:
        """With little randomness the seeds start late in the schedule, or annealing would scatter them anyway."""
        return LATEST_SEEDING * (1 - min(1.0, math.sqrt(self.settings.randomness / FULL_ANNEAL_RANDOMNESS)))
