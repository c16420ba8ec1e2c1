"""Running sums over the layout, which follow each move so that no objective has to look at every component."""

import math

from flatsat_engine.search.kernel.geometry.gaps import norm, z_extent
from flatsat_engine.search.kernel.geometry.neighbours import pop_lowest
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import PIPE, RULE_KIND, SLACK
from flatsat_engine.search.kernel.memory.records import Pose, World
from flatsat_engine.search.kernel.scoring.pipe_loads import spread_power

PRINCIPAL_AXES = RULE_KIND["principal_axes"]


@kernel
def displacement(w: World, i: int, pose: Pose) -> float:
    """How far a pose is from home, for the price of moving. It is 0 at home, and otherwise:

    base + 0.5 · (turned) + 0.25 · (in another module) + distance / (distance + typical length)
    """
    component = w.components[i]
    if component.home_module < 0:
        return 0.0
    moved = norm(pose.x - component.home_x, pose.y - component.home_y)
    change = 0.5 * (pose.angle != component.home_angle) + 0.25 * (pose.module != component.home_module)
    return (
        0.0 if change == 0 and moved < SLACK else w.setup.base_displacement + change + moved / (moved + w.setup.length)
    )


@inline
def counts_as_change(w: World, i: int, away: float) -> bool:
    """Whether max_changes counts the component. `away` is its displacement. A home that differs from the baseline
    counts.
    """
    return away > 0 or (w.components[i].home_module >= 0 and w.components[i].home_is_baseline == 0)


@kernel
def _add_products(w: World, i: int, pose: Pose, mass: float, x: float, y: float, z: float) -> None:
    along, across, products = pose.half_length**2 / 3, pose.half_width**2 / 3, w.now.products
    products.xx += mass * (x * x + along * pose.cos**2 + across * pose.sin**2)
    products.yy += mass * (y * y + along * pose.sin**2 + across * pose.cos**2)
    products.zz += mass * (z * z + w.components[i].height ** 2 / 12)
    products.xy += mass * (x * y + (along - across) * pose.cos * pose.sin)
    products.xz += mass * x * z
    products.yz += mass * y * z


@kernel
def contribute(w: World, i: int, pose: Pose, sign: int) -> None:
    """Add or remove what one component gives to the sums that depend on no other."""
    component, now, up = w.components[i], w.now, pose.up
    x = pose.x + component.cog_x * pose.cos - component.cog_y * up * pose.sin - w.setup.origin_x
    y = pose.y + component.cog_x * pose.sin + component.cog_y * up * pose.cos - w.setup.origin_y
    z = pose.z + component.cog_z * up - w.setup.origin_z
    mass = sign * component.mass
    now.moment_x += mass * x
    now.moment_y += mass * y
    now.moment_z += mass * z
    now.second_moment += mass * (x * x + y * y + z * z)
    if w.setup.has_rule[PRINCIPAL_AXES]:
        _add_products(w, i, pose, mass, x, y, z)
    away = displacement(w, i, pose)
    now.displacement += sign * away
    now.changes += sign * counts_as_change(w, i, away)
    if component.power > 0:
        spread_power(w, pose, sign * component.power)
    if pose.pipe_excess > 0:
        now.violations += sign
        now.excess += sign * pose.pipe_excess
        now.penalty += sign * pose.pipe_excess * component.weight[PIPE]


@kernel
def _soft_height(eighth_powers: float) -> float:
    """The 8-norm of heights, from the sum of their eighth powers. It is a little above the tallest."""
    return math.sqrt(math.sqrt(math.sqrt(max(eighth_powers, 0.0))))


@kernel
def follow_skyline(w: World, module: int, i: int, sign: int) -> None:
    """Follow a component into or out of a module whose members are already up to date."""
    skyline, component = w.skylines[module], w.components[i]
    tallest, soft = skyline.tallest, skyline.soft
    if sign < 0 and component.rise >= tallest:
        skyline.tallest = 0.0
        for word in range(w.setup.words):
            bits = w.members[module, word]
            while bits:
                j, bits = pop_lowest(word, bits)
                skyline.tallest = max(skyline.tallest, w.components[j].rise)
    elif sign > 0:
        skyline.tallest = max(tallest, component.rise)
    skyline.rise_to_the_8th += sign * component.rise_to_the_8th
    skyline.soft = _soft_height(skyline.rise_to_the_8th) if skyline.tallest > 0 else 0.0
    w.now.volume += w.modules[module].area * (skyline.tallest - tallest)
    w.now.soft_volume += w.modules[module].area * (skyline.soft - soft)


@kernel
def measure_thickness(w: World) -> None:
    low, high = w.setup.lowest, w.setup.highest
    below = above = 0.0
    for index in range(w.setup.modules):
        module, skyline = w.modules[index], w.skylines[index]
        top = module.z + module.normal * skyline.tallest
        low, high = min(low, top), max(high, top)
        if module.outermost:
            above += skyline.rise_to_the_8th * (module.normal > 0)
            below += skyline.rise_to_the_8th * (module.normal < 0)
    for i in range(w.setup.components if w.setup.protrusions else 0):
        middle, half = z_extent(w, i, w.poses[i])
        low, high = min(low, middle - half), max(high, middle + half)
    w.now.thickness = high - low
    w.now.soft_thickness = max(high, w.setup.highest + _soft_height(above)) - min(
        low, w.setup.lowest - _soft_height(below)
    )
