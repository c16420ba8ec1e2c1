"""The score, which equals the judge's, and the energy that annealing minimises.

energy = score + smoothing + penalties + price_of_moving · displacement
"""

from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import (
    CAPACITY,
    CHANGES,
    FIGURES,
    LIMITS,
    OBJECTIVE,
    OBJECTIVE_COUNT,
    SLACK,
    TEMPERATURE,
    TRANSPORT,
)
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.scoring.objectives import value_of
from flatsat_engine.search.kernel.violations.rules import breach_of_satellite

HOT_SPOT = OBJECTIVE["hot_spot"]


@kernel
def _exceed(w: World, limit: int, excess: float) -> None:
    w.limit_violated[limit] = 1
    w.now.limit_violations += 1
    w.now.limit_excess += excess + w.recipe.step
    w.now.limit_penalty += (excess + w.recipe.step) * w.limit_weight[limit]


@inline
def _hold(w: World, limit: int, excess: float, band: float) -> None:
    """An estimate within `band` of its limit is legal, but is penalized so that the anneal keeps out of the band."""
    if excess > -band:
        w.now.limit_penalty += min(excess + band, band) * w.limit_weight[limit]
        if excess > 0:
            _exceed(w, limit, excess)


@kernel
def _check_temperatures(w: World) -> None:
    for i in range(w.setup.components):
        _hold(w, TEMPERATURE, (w.celsius[i] - w.thermals[i].limit) / w.estimate.typical_kelvin, w.safety)
    for index in range(w.estimate.limited):
        _hold(w, TRANSPORT, w.limited_pipes[index].transport / w.limited_pipes[index].limit - 1, w.safety)


@inline
def _check_limits(w: World) -> None:
    """Penalize the limits on the whole satellite. Each excess is roughly the number of components that would have to
    move.
    """
    setup, now = w.setup, w.now
    now.limit_violations, now.limit_excess, now.limit_penalty = 0, 0.0, 0.0
    for limit in range(LIMITS):
        w.limit_violated[limit] = 0
    for objective in range(OBJECTIVE_COUNT):
        over = w.values[objective] - setup.cap[objective]
        band = w.safety * w.estimate.typical_kelvin if objective == HOT_SPOT else 0.0
        if over > -band:
            factor = setup.components / setup.scale[objective]
            _hold(w, objective, over * factor, band * factor)
    for slot in range(setup.satellite_rules.first, setup.satellite_rules.stop):
        rule = w.rules[w.indices[slot]]
        for figure in range(FIGURES):
            excess = breach_of_satellite(rule.kind, w, rule, figure)
            if excess > 0:
                _exceed(w, rule.first_limit + figure, excess)
    for pipe in range(setup.pipes if setup.capacities else 0):
        if w.loads[pipe] - w.pipes[pipe].capacity > SLACK:
            _exceed(w, CAPACITY, (w.loads[pipe] - w.pipes[pipe].capacity) / setup.typical_power)
    if now.changes > setup.max_changes:
        _exceed(w, CHANGES, float(now.changes - setup.max_changes))
    if w.estimate.on:
        _check_temperatures(w)


@kernel
def appraise(w: World) -> None:
    """Compute the score and the energy from the running sums. An objective with no weight is skipped."""
    setup, now = w.setup, w.now
    score = rounding = 0.0
    for objective in range(OBJECTIVE_COUNT):
        if setup.factor[objective] > 0:
            w.values[objective], smoothing = value_of(objective, w)
            score += setup.factor[objective] * w.values[objective]
            rounding += setup.factor[objective] * smoothing
    now.score = score
    _check_limits(w)
    now.energy = score + rounding + now.penalty + setup.price_of_moving * now.displacement + now.limit_penalty
