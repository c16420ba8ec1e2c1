"""What Python calls: score whole layouts, and anneal one."""

import math

from flatsat_engine.search.kernel.annealing.changed_set import is_rationed
from flatsat_engine.search.kernel.annealing.moves import propose, propose_within_ration
from flatsat_engine.search.kernel.annealing.random_numbers import below, uniform
from flatsat_engine.search.kernel.annealing.trial import appraise_trial, keep, recount, set_pose, undo
from flatsat_engine.search.kernel.jit import entry, kernel
from flatsat_engine.search.kernel.memory.codes import GROUPS, LIMITS, MOVES, OBJECTIVE_COUNT
from flatsat_engine.search.kernel.memory.records import Table, Tables, World, Worlds

SCORE, COST, EXCESS, ENERGY, VALUES = range(5)
"""Columns of `evaluate`'s output; the objectives start at the last."""


@kernel
def _excess(w: World) -> float:
    """Exactly zero for a legal layout."""
    return max(w.now.excess + w.now.limit_excess, 1e-9) if w.now.faults + w.now.limit_faults else 0.0


@kernel
def _cost(w: World) -> float:
    return w.now.score + w.setup.price_of_moving * w.now.displacement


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
    if excess < w.best_excess - 1e-12 or (excess <= w.best_excess and _cost(w) < w.best_cost - 1e-13):
        w.best_excess, w.best_cost, w.best_score = excess, _cost(w), w.now.score
        for i in range(w.setup.components):
            pose = w.poses[i]
            w.best[i, 0], w.best[i, 1], w.best[i, 2], w.best[i, 3] = pose.module, pose.x, pose.y, pose.angle


@kernel
def _adapt_weights(w: World, phase: float) -> None:
    """Raise the price of each fault that is there and lower the rest, so each is there a set share of the time.

    Towards the end that share falls to nothing, and then every price rises until no fault pays.
    """
    plan = w.plan
    tolerated = plan.tolerated * min(max((plan.legal_from - phase) * 4, 0.0), 1.0)
    up, down = math.exp(plan.adaptation * (1 - tolerated)), math.exp(-plan.adaptation * tolerated)
    strictness = min(max(1.5 * (phase - plan.legal_from) / (1 - plan.legal_from), 0.0), 1.0)
    least = plan.least_weight * (plan.most_weight / plan.least_weight / 10) ** strictness
    w.culprit_count = 0
    for slot in range(w.setup.movable):
        component, at_fault = w.components[w.movable[slot]], False
        for group in range(GROUPS):
            weight = component.weight[group] * (up if component.at_fault[group] else down)
            component.weight[group] = min(max(weight, least), plan.most_weight)
            at_fault |= component.at_fault[group] > 0
        w.culprits[w.culprit_count] = w.movable[slot]
        w.culprit_count += at_fault
    for limit in range(LIMITS):
        weight = w.limit_weight[limit] * (up if w.limit_at_fault[limit] else down)
        w.limit_weight[limit] = min(max(weight, least / 10), plan.most_weight)


@kernel
def _sweep(w: World, temperature: float) -> None:
    for _ in range(w.plan.sweep):
        choice, move = uniform(w), 0
        while move < MOVES - 1 and choice >= w.plan.odds[move]:
            move += 1
        if w.now.faults and w.culprit_count and uniform(w) < w.plan.focus:
            i = w.culprits[below(w, w.culprit_count)]
        elif is_rationed(w) and w.loose_count and uniform(w) < w.plan.loose_focus:
            i = w.loose[below(w, w.loose_count)]
        else:
            i = w.movable[below(w, w.setup.movable)]
        if is_rationed(w):
            propose_within_ration(w, move, i)
        else:
            propose(w, move, i)
        if w.moving == 0:
            continue
        allowed = -temperature * math.log(1 - uniform(w))
        if w.now.penalty - w.before.penalty > allowed + w.plan.hope:
            undo(w)
            continue
        appraise_trial(w)
        if w.now.energy - w.before.energy <= allowed:
            keep(w)
            _remember_if_best(w)
        else:
            undo(w)


@entry
def anneal(worlds: Worlds, start: float, end: float, sweeps: int) -> None:
    """Run the part of the world's plan from `start` to `end`, where 0 is hot and 1 is cold."""
    w = worlds[0]
    plan = w.plan
    for sweep in range(sweeps):
        phase = start + (end - start) * (sweep + 0.5) / sweeps
        w.smoothing = min(max((plan.smooth_until - phase) / (plan.smooth_until - plan.smooth_from), 0.0), 1.0)
        recount(w)
        _remember_if_best(w)
        _adapt_weights(w, phase)
        recount(w)
        _sweep(w, plan.hot * (plan.cold / plan.hot) ** phase)
