"""Running sums over the layout, and the score and energy that follow from them.

The score is the judge's. The energy, which annealing follows, adds the penalties and, while `w.smoothing` is above
zero, rounds off the objectives that are maxima or deviations so that a step towards a gain already counts.
"""

import math

from flatsat_engine.search.kernel.codes import (
    CAPACITY,
    CENTRE_X,
    HARNESS,
    INERTIA,
    LIMITS,
    OBJECTIVE_COUNT,
    OFF_PIPE_POWER,
    PIPE,
    PIPE_PEAK,
    PIPE_SPREAD,
    REGION_SPREAD,
    SLACK,
    THICKNESS,
    VOLUME,
)
from flatsat_engine.search.kernel.geometry import norm
from flatsat_engine.search.kernel.heat import spread_power
from flatsat_engine.search.kernel.index import is_present, pop_lowest
from flatsat_engine.search.kernel.jit import kernel
from flatsat_engine.search.kernel.records import Pose, World


@kernel
def displacement(w: World, i: int, pose: Pose) -> float:
    """0 at the baseline's placement; 1 for any change at all, and more for a turn, a long way or another module."""
    component = w.components[i]
    if component.home_module < 0:
        return 0.0
    moved = norm(pose.x - component.home_x, pose.y - component.home_y)
    change = 0.5 * (pose.angle != component.home_angle) + 0.25 * (pose.module != component.home_module)
    return 0.0 if change == 0 and moved < SLACK else 0.5 + change + moved / (moved + w.setup.length)


@kernel
def contribute(w: World, i: int, pose: Pose, sign: int) -> None:
    """Add or remove what one component gives to the sums that depend on no other."""
    component, now, up = w.components[i], w.now, w.modules[pose.module].normal
    x = pose.x + component.cog_x * pose.cos - component.cog_y * up * pose.sin - w.setup.origin_x
    y = pose.y + component.cog_x * pose.sin + component.cog_y * up * pose.cos - w.setup.origin_y
    z = pose.z + component.cog_z * up - w.setup.origin_z
    mass = sign * component.mass
    now.moment_x += mass * x
    now.moment_y += mass * y
    now.moment_z += mass * z
    now.second_moment += mass * (x * x + y * y + z * z)
    now.displacement += sign * displacement(w, i, pose)
    if component.power > 0:
        spread_power(w, pose, sign * component.power)
    if pose.heat_excess > 0:
        now.faults += sign
        now.excess += sign * pose.heat_excess
        now.penalty += sign * pose.heat_excess * component.weight[PIPE]


@kernel
def wiring(w: World, i: int) -> float:
    """The harness between one component and those present."""
    total, pose = 0.0, w.poses[i]
    for index in range(w.components[i].wires.first, w.components[i].wires.stop):
        wire = w.wires[index]
        if is_present(w, wire.partner):
            other = w.poses[wire.partner]
            total += wire.weight * (abs(pose.x - other.x) + abs(pose.y - other.y) + abs(pose.z - other.z))
    return total


@kernel
def _soft_height(bulk: float) -> float:
    """A component's bulk is its height to the eighth, so this is a little above the tallest of a group."""
    return math.sqrt(math.sqrt(math.sqrt(max(bulk, 0.0))))


@kernel
def restack(w: World, module: int, i: int, sign: int) -> None:
    """Follow a component into or out of a module whose members are already up to date."""
    stack, component = w.stacks[module], w.components[i]
    tallest, soft = stack.tallest, stack.soft
    if sign < 0 and component.rise >= tallest:
        stack.tallest = 0.0
        for word in range(w.setup.words):
            bits = w.members[module, word]
            while bits:
                j, bits = pop_lowest(word, bits)
                stack.tallest = max(stack.tallest, w.components[j].rise)
    elif sign > 0:
        stack.tallest = max(tallest, component.rise)
    stack.bulk += sign * component.bulk
    stack.soft = _soft_height(stack.bulk) if stack.tallest > 0 else 0.0
    w.now.volume += w.modules[module].area * (stack.tallest - tallest)
    w.now.soft_volume += w.modules[module].area * (stack.soft - soft)


@kernel
def measure_thickness(w: World) -> None:
    low, high = w.setup.lowest, w.setup.highest
    below = above = 0.0
    for index in range(w.setup.modules):
        module, stack = w.modules[index], w.stacks[index]
        top = module.z + module.normal * stack.tallest
        low, high = min(low, top), max(high, top)
        if module.outermost:
            above += stack.bulk * (module.normal > 0)
            below += stack.bulk * (module.normal < 0)
    w.now.thickness = high - low
    w.now.soft_thickness = max(high, w.setup.highest + _soft_height(above)) - min(
        low, w.setup.lowest - _soft_height(below)
    )


@kernel
def _mean_and_variance(w: World, first: int, stop: int) -> tuple[float, float]:
    # About the first load rather than zero, which keeps equal loads at a variance of exactly nothing.
    base, total, squares = w.loads[first], 0.0, 0.0
    for index in range(first, stop):
        total += w.loads[index] - base
        squares += (w.loads[index] - base) ** 2
    mean = total / (stop - first)
    return base + mean, max(squares / (stop - first) - mean * mean, 0.0)


@kernel
def _spread(w: World, objective: int, first: int, stop: int) -> float:
    """Set a deviation's value; returns what smoothing adds to it."""
    if w.setup.factor[objective] == 0 or stop == first:
        return 0.0
    variance = _mean_and_variance(w, first, stop)[1]
    blur = w.smoothing * w.plan.spread_smoothing * w.setup.typical_power
    w.values[objective] = math.sqrt(variance)
    return w.setup.factor[objective] * (math.sqrt(variance + blur * blur / (stop - first)) - w.values[objective])


@kernel
def _peaks(w: World) -> float:
    peaks = soft = 0.0
    for index in range(w.setup.panels):
        span = w.panels[index].pipes
        if span.stop > span.first:
            mean, variance = _mean_and_variance(w, span.first, span.stop)
            peak = 0.0
            for pipe in range(span.first, span.stop):
                peak = max(peak, w.loads[pipe])
            peaks += peak
            blur = w.smoothing * w.plan.spread_smoothing * w.setup.typical_power
            soft += mean + 2 * math.sqrt(variance + blur * blur / (span.stop - span.first))
    w.values[PIPE_PEAK] = peaks
    return w.setup.factor[PIPE_PEAK] * min(4 * w.smoothing, 1.0) * (soft - peaks)


@kernel
def _exceed(w: World, limit: int, excess: float) -> None:
    w.limit_at_fault[limit] = 1
    w.now.limit_faults += 1
    w.now.limit_excess += excess + w.plan.step
    w.now.energy += (excess + w.plan.step) * w.limit_weight[limit]


@kernel
def _check_limits(w: World) -> None:
    """Excesses are in rough numbers of components that would have to move."""
    setup, now = w.setup, w.now
    now.limit_faults, now.limit_excess = 0, 0.0
    for limit in range(LIMITS):
        w.limit_at_fault[limit] = 0
    for objective in range(OBJECTIVE_COUNT):
        if w.values[objective] > setup.cap[objective]:
            _exceed(
                w, objective, (w.values[objective] - setup.cap[objective]) / setup.scale[objective] * setup.components
            )
    for axis, moment in enumerate((now.moment_x, now.moment_y, now.moment_z)):
        centre = moment / setup.total_mass
        off = max(setup.centre_low[axis] - centre, centre - setup.centre_high[axis])
        if off > SLACK:
            _exceed(w, CENTRE_X + axis, off / setup.length * setup.components)
    for pipe in range(setup.pipes if setup.capacities else 0):
        if w.loads[pipe] - w.pipes[pipe].capacity > SLACK:
            _exceed(w, CAPACITY, (w.loads[pipe] - w.pipes[pipe].capacity) / setup.typical_power)


@kernel
def appraise(w: World) -> None:
    setup, now = w.setup, w.now
    off_centre = (now.moment_x**2 + now.moment_y**2 + now.moment_z**2) / setup.total_mass
    w.values[INERTIA] = setup.own_inertia + 2e-6 * (now.second_moment - off_centre)
    w.values[VOLUME] = now.volume * 1e-9
    w.values[OFF_PIPE_POWER] = now.off_pipe
    w.values[THICKNESS] = now.thickness
    w.values[HARNESS] = now.harness * 1e-3
    rounding = _spread(w, PIPE_SPREAD, 0, setup.pipes)
    rounding += _spread(w, REGION_SPREAD, setup.pipes, setup.pipes + setup.regions)
    if setup.factor[PIPE_PEAK] > 0:
        rounding += _peaks(w)
    softer = setup.factor[VOLUME] * (now.soft_volume - now.volume) * 1e-9
    softer += setup.factor[THICKNESS] * (now.soft_thickness - now.thickness)
    rounding += min(w.smoothing * w.plan.height_smoothing, 1.0) * softer
    score = 0.0
    for objective in range(OBJECTIVE_COUNT):
        score += setup.factor[objective] * w.values[objective]
    now.score = score
    now.energy = score + rounding + now.penalty + setup.price_of_moving * now.displacement
    _check_limits(w)
