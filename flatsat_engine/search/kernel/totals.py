"""Running sums over the layout, which follow each move so that no objective has to look at every component."""

import math

from flatsat_engine.search.kernel.codes import PIPE, SLACK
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
