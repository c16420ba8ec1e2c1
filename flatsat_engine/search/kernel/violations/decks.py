"""The violations of a component with other panels and with what stands on them, in three dimensions."""

import math

from flatsat_engine.search.kernel.geometry.gaps import box_gap, edge_gap, holds_point, norm, rectangle_at, z_gap
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import OVERLAP, SLACK, WALL
from flatsat_engine.search.kernel.memory.records import Area, Pose, World
from flatsat_engine.search.kernel.violations.penalties import separate


@inline
def share_a_space(w: World, i: int, j: int) -> bool:
    """Whether two components share a face or a range of heights, so that one can block the other's zone."""
    here, there = w.modules[w.poses[i].module], w.modules[w.poses[j].module]
    return bool(here.face == there.face or (here.panel != there.panel and z_gap(w, i, j) < -SLACK))


@kernel
def _rises_beyond(w: World, i: int, middle: float, half_height: float) -> bool:
    """Whether something of this height reaches beyond the component's base."""
    return bool(w.poses[i].up * (middle - w.poses[i].z) + half_height + w.components[i].height / 2 > SLACK)


@kernel
def _shortfall(needed: float, in_plan: float, in_z: float) -> float:
    """How far two things must move apart in plan to be `needed` apart in space; zero if they are."""
    if max(in_plan, in_z) >= -SLACK and norm(max(in_plan, 0.0), max(in_z, 0.0)) >= needed - SLACK:
        return 0.0
    return max(math.sqrt(max(needed**2 - max(in_z, 0.0) ** 2, 0.0)) - in_plan, 2 * SLACK)


@kernel
def across_panels(w: World, i: int, j: int, yielding: bool) -> None:
    own, other, in_z = w.components[i], w.components[j], z_gap(w, i, j)
    needed = max(own.clearance, other.clearance)
    if in_z >= needed - SLACK:
        return
    if _rises_beyond(w, i, w.poses[j].z, other.height / 2) or _rises_beyond(w, j, w.poses[i].z, own.height / 2):
        in_plan, x, y = box_gap(w.poses[i], w.poses[j], needed)
        separate(w, OVERLAP, i, j, yielding, _shortfall(needed, in_plan, in_z), x, y)


@kernel
def _gap_to(w: World, plan: Area, pose: Pose, enough: float) -> tuple[float, float, float]:
    return (-w.setup.length, 0.0, 0.0) if holds_point(w, plan, pose.x, pose.y) else edge_gap(w, plan, pose, enough)


@kernel
def other_panels(w: World, i: int) -> None:
    component, pose = w.components[i], w.poses[i]
    for index in range(w.setup.layers.first, w.setup.layers.stop):
        layer = w.layers[index]
        middle, half = (layer.low + layer.high) / 2, (layer.high - layer.low) / 2
        in_z = abs(pose.z - middle) - half - component.height / 2
        is_near = in_z < component.clearance - SLACK and _rises_beyond(w, i, middle, half)
        if not is_near or layer.panel == w.modules[pose.module].panel:
            continue
        in_plan, x, y = _gap_to(w, layer.plan, pose, component.clearance)
        separate(w, WALL, i, i, in_plan > 0, _shortfall(component.clearance, in_plan, in_z), x, y)
        if in_z < -SLACK:
            for zone in range(component.zones.first, component.zones.stop):
                gap, x, y = _gap_to(w, layer.plan, rectangle_at(w.zone, pose, w.zones[zone]), 0.0)
                separate(w, WALL, i, i, False, -gap, x, y)
