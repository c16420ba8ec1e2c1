"""The kernels that Python calls to evaluate whole layouts and to anneal one."""

import math

from flatsat_engine.search.kernel.annealing.changed_set import limits_changes
from flatsat_engine.search.kernel.annealing.moves import propose, propose_within_max_changes
from flatsat_engine.search.kernel.annealing.random_numbers import below, uniform
from flatsat_engine.search.kernel.annealing.trial import (
    appraise_trial,
    keep,
    passes_with_estimates,
    recount,
    set_pose,
    undo,
)
from flatsat_engine.search.kernel.jit import entry, kernel
from flatsat_engine.search.kernel.memory.codes import GROUPS, LIMITS, MOVES, OBJECTIVE_COUNT
from flatsat_engine.search.kernel.memory.records import Table, Tables, World, Worlds
from flatsat_engine.search.kernel.scoring.appraisal import HOT_SPOT

SCORE, COST, EXCESS, ENERGY, VALUES = range(5)
"""Columns of `evaluate`'s output; the objectives start at the last."""
_MEMORY = 0.5
"""The share of `estimate_gain` that is left after a sweep."""


@kernel
def _excess(w: World) -> float:
    """The summed size of the layout's violations, which is exactly zero only if it is legal."""
    return max(w.now.excess + w.now.limit_excess, 1e-9) if w.now.violations + w.now.limit_violations else 0.0


@kernel
def _cost(w: World) -> float:
    below_zero = w.setup.factor[HOT_SPOT] * min(w.estimate.hot_spot, 0.0)
    return w.now.score + below_zero + w.setup.price_of_moving * w.now.displacement


@entry
def evaluate(worlds: Worlds, layouts: Tables, out: Table) -> None:
    """Score layouts whose rows are module, x, y and angle. The world is left holding the last."""
    w = worlds[0]
    for row in range(len(layouts)):
        for i in range(w.setup.components):
            set_pose(w, i, int(layouts[row, i, 0]), layouts[row, i, 1], layouts[row, i, 2], layouts[row, i, 3])
        recount(w)
        out[row, SCORE], out[row, COST], out[row, EXCESS] = w.now.score, _cost(w), _excess(w)
        out[row, ENERGY] = w.now.energy
        for objective in range(OBJECTIVE_COUNT):
            out[row, VALUES + objective] = w.values[objective]


@kernel
def _remember_if_best(w: World) -> None:
    excess = _excess(w)
    cost = _cost(w) + (0.0 if excess else w.now.limit_penalty)  # A legal layout pays only for a lack of safety.
    if excess < w.best_excess - 1e-12 or (excess <= w.best_excess and cost < w.best_cost - 1e-13):
        w.best_excess, w.best_cost, w.best_score = excess, cost, w.now.score
        for i in range(w.setup.components):
            pose = w.poses[i]
            w.best[i, 0], w.best[i, 1], w.best[i, 2], w.best[i, 3] = pose.module, pose.x, pose.y, pose.angle


@kernel
def _adapt_weights(w: World, phase: float) -> None:
    """Raise the penalty weight of each violation that is present and lower the others.

        weight *= exp(adaptation · (present - rate))

    So each is present in the fraction `rate` of the sweeps. Towards the end the rate falls to zero and the least weight
    rises, until no violation pays.
    """
    recipe = w.recipe
    violation_rate = recipe.violation_rate * min(max((recipe.legal_from - phase) * 4, 0.0), 1.0)
    up, down = math.exp(recipe.adaptation * (1 - violation_rate)), math.exp(-recipe.adaptation * violation_rate)
    strictness = min(max(1.5 * (phase - recipe.legal_from) / (1 - recipe.legal_from), 0.0), 1.0)
    least = recipe.least_weight * (recipe.most_weight / recipe.least_weight / 10) ** strictness
    w.violator_count = 0
    for slot in range(w.setup.movable):
        component, violated = w.components[w.movable[slot]], False
        for group in range(GROUPS):
            weight = component.weight[group] * (up if component.violated[group] else down)
            component.weight[group] = min(max(weight, least), recipe.most_weight)
            violated |= component.violated[group] > 0
        w.violators[w.violator_count] = w.movable[slot]
        w.violator_count += violated
    for limit in range(LIMITS):
        weight = w.limit_weight[limit] * (up if w.limit_violated[limit] else down)
        w.limit_weight[limit] = min(max(weight, least / 10), recipe.most_weight)


@kernel
def _sweep(w: World, temperature: float) -> None:
    """Try moves, and accept each by the Metropolis rule: with probability min(1, exp(-ΔE / temperature))."""
    for _ in range(w.recipe.sweep):
        choice, move = uniform(w), 0
        while move < MOVES - 1 and choice >= w.recipe.odds[move]:
            move += 1
        if w.now.violations and w.violator_count and uniform(w) < w.recipe.focus:
            i = w.violators[below(w, w.violator_count)]
        elif limits_changes(w) and w.changed_count and uniform(w) < w.recipe.changed_focus:
            i = w.changed[below(w, w.changed_count)]
        else:
            i = w.movable[below(w, w.setup.movable)]
        if limits_changes(w):
            propose_within_max_changes(w, move, i)
        else:
            propose(w, move, i)
        if w.moving == 0:
            continue
        allowed = -temperature * math.log(1 - uniform(w))
        if w.now.penalty - w.before.penalty > allowed + w.recipe.early_rejection:
            undo(w)
            continue
        appraise_trial(w)
        if (
            passes_with_estimates(w, w.before.energy + allowed)
            if w.estimate.on
            else w.now.energy - w.before.energy <= allowed
        ):
            keep(w)
            _remember_if_best(w)
        else:
            undo(w)


@entry
def anneal(worlds: Worlds, start: float, end: float, sweeps: int) -> None:
    """Run the cooling schedule from phase `start` to phase `end`, both between 0 and 1.

    temperature = initial · (final / initial) ^ phase
    """
    w = worlds[0]
    recipe = w.recipe
    for sweep in range(sweeps):
        phase = start + (end - start) * (sweep + 0.5) / sweeps
        w.smoothing = min(max((recipe.smooth_until - phase) / (recipe.smooth_until - recipe.smooth_from), 0.0), 1.0)
        recount(w)
        _remember_if_best(w)
        _adapt_weights(w, phase)
        recount(w)
        w.estimate_gain *= _MEMORY
        _sweep(w, recipe.initial_temperature * (recipe.final_temperature / recipe.initial_temperature) ** phase)
