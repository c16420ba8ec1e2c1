"""Checks that each component is in an allowed place, and keeps its clearance."""

import math
from collections.abc import Iterator
from functools import lru_cache

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.findings import Finding, figure, needing
from flatsat_engine.analysis.geometry.edges import nearness
from flatsat_engine.analysis.geometry.exposed_pipes import obstacles_and_exposed_pipes
from flatsat_engine.analysis.geometry.relief import layers_of, mounting_area, shares_height
from flatsat_engine.analysis.geometry.shapes import depth_inside, everywhere_but, footprint, patch_covering, signed_gap
from flatsat_engine.analysis.geometry.support import support_findings
from flatsat_engine.model import TOLERANCE, Block, Panel, Problem
from flatsat_engine.model.pose import Box, angle_between, same_place


def own_findings(problem: Problem, box: Box) -> Iterator[Finding]:
    """The findings of one component that do not depend on the other components."""
    component, module, name = box.component, box.module, box.name
    yield _wall(problem, box)
    if component.angles is not None:
        turn = min(angle_between(box.placement.angle, allowed) for allowed in component.angles)
        if turn > TOLERANCE:
            allowed = ", ".join(figure(angle) for angle in component.angles)
            message = f"{name} is turned {figure(box.placement.angle)}°; its allowed angles are {allowed}"
            yield Finding("angle", (name,), -turn, message, "°")
    if not component.may_use(module):
        message = f"{name} is in {module.name}; it is allowed only in {', '.join(component.modules or ())}"
        yield Finding("module", (name,), -1.0, message, "", module.name)
    if module.max_height is not None:
        height = component.rise
        message = f"{name} is {figure(height)} mm tall; {module.name} allows {figure(module.max_height)}"
        yield Finding("max_height", (name,), module.max_height - height, message, subject=module.name)
    yield from (Finding("misfit", (name,), -1.0, sentence, "") for sentence in component.misfits)
    yield from _moves(problem, box)
    yield from _other_panels(problem, box)
    yield from _obstacles(problem, box)
    yield from support_findings(problem, box)


def _wall(problem: Problem, box: Box) -> Finding:
    module, needed = box.module, problem.clearance_of(box.component)
    panel = problem.panel[module.panel]
    depth = depth_inside(box, mounting_area(module, panel))
    message = f"{box.name} {nearness(box, panel, depth, needed)}{needing(needed)}"
    return Finding("wall", (box.name,), depth - needed, message, subject=module.name)


def _moves(problem: Problem, box: Box) -> Iterator[Finding]:
    name, now, home = box.name, box.placement, box.component.placement
    if home is None:
        return
    moved = math.hypot(now.x - home.x, now.y - home.y)
    if box.component.fixed and not same_place(now, home):
        turned = angle_between(now.angle, home.angle)
        if moved > TOLERANCE:
            yield Finding("fixed", (name,), -moved, f"{name} is fixed but has moved {figure(moved, 0)} mm")
        elif turned > TOLERANCE:
            yield Finding("fixed", (name,), -turned, f"{name} is fixed but has turned {figure(turned, 0)}°", "°")
        else:
            yield Finding("fixed", (name,), -1.0, f"{name} is fixed in {home.module} but is in {now.module}", "")
    if (limit := problem.max_move_of(box.component)) is None:
        return
    if problem.module[home.module].face != box.module.face:
        yield Finding("max_move", (name,), -1.0, f"{name} has left its face; max_move keeps it there", "")
    else:
        message = f"{name} has moved {figure(moved, limit)} mm; it may move {figure(limit)}"
        yield Finding("max_move", (name,), limit - moved, message)


def depth_in_panel(box: Box, panel: Panel) -> float:
    """How far the box penetrates the panel along Z, or 0 if it is clear."""
    low, high = box.z_range
    overlaps = [(min(high - bottom, top - low), plan) for bottom, top, plan in layers_of(panel)]
    depths = (depth for depth, plan in overlaps if depth > TOLERANCE and footprint(box, -TOLERANCE).intersects(plan))
    return max(depths, default=0.0)


def _other_panels(problem: Problem, box: Box) -> Iterator[Finding]:
    needed = problem.clearance_of(box.component)
    for panel in (panel for panel in problem.panels if panel.name != box.module.panel):
        if depth := depth_in_panel(box, panel):
            message = f"{box.name} runs {figure(depth, 0)} mm into panel {panel.name}"
            yield Finding("collision", (box.name,), -depth, message, subject=panel.name)
        elif needed and (gap := _distance_to_panel(box, panel, 2 * needed + 10)) < math.inf:
            message = f"{box.name} is {figure(gap, needed)} mm from panel {panel.name}{needing(needed)}"
            yield Finding("clearance", (box.name,), gap - needed, message, subject=panel.name)


def _distance_to_panel(box: Box, panel: Panel, within: float) -> float:
    """The 3D distance to the layers of the panel that rise above the box's base. Infinite if not `within`."""
    (low, high), nearest = box.z_range, math.inf
    for bottom, top, plan in layers_of(panel):
        apart = max(bottom - high, low - top, 0.0)
        if apart < within and _rises_beyond(box, (bottom, top)) and not plan.is_empty:
            nearest = min(nearest, math.hypot(apart, footprint(box).distance(plan)))
    return nearest if nearest < within else math.inf


def _rises_beyond(box: Box, z_range: tuple[float, float]) -> bool:
    """Whether a range of Z reaches above the box's base. Anything lower is behind its panel and needs no clearance."""
    return max(box.module.normal * (z - box.base_z) for z in z_range) > TOLERANCE


@lru_cache(maxsize=4096)
def _clear_of(block: Block) -> BaseGeometry:
    return everywhere_but(patch_covering(block))


def obstacle_gaps(problem: Problem, box: Box, within: float) -> Iterator[tuple[str, float]]:
    """Yield the name of each nearby obstacle that shares a height with the box, and their gap in plan."""
    reach = math.hypot(*box.component.size[:2]) / 2 + within
    x, y = box.placement.x, box.placement.y
    for obstacle in obstacles_and_exposed_pipes(problem):
        (left, bottom, _), (right, top, _) = obstacle.corners
        if max(left - x, x - right, bottom - y, y - top) > reach:
            continue
        if gaps := [depth_inside(box, _clear_of(b)) for b in obstacle.blocks if shares_height(b, box.z_range)]:
            yield obstacle.name, min(gaps)


def _obstacles(problem: Problem, box: Box) -> Iterator[Finding]:
    needed = problem.clearance_of(box.component)
    for name, gap in obstacle_gaps(problem, box, 2 * needed + 10):
        if gap >= 0:
            message = f"{box.name} is {figure(gap, needed)} mm from {name}{needing(needed)}"
        else:
            message = f"{box.name} reaches {figure(-gap, 0)} mm into the space of {name}"
        yield Finding("obstacle", (box.name,), gap - needed, message, subject=name)


def neighbour_findings(problem: Problem, boxes: list[Box]) -> Iterator[Finding]:
    """Clearance on a face, and in three dimensions between panels, for the pairs close enough to matter."""
    if not boxes:
        return
    shapes = [footprint(box) for box in boxes]
    reach = [2 * problem.clearance_of(box.component) + 10 for box in boxes]
    near = shapely.STRtree(shapes).query(shapes, "dwithin", reach).T.tolist()
    for i, j in sorted({(min(pair), max(pair)) for pair in near if pair[0] != pair[1]}):
        first, second = boxes[i], boxes[j]
        names = (first.name, second.name)
        if first.module is second.module or _on_two_levels(first, second):
            gap = signed_gap(shapes[i], shapes[j])
            needed = max(problem.clearance_of(first.component), problem.clearance_of(second.component))
            if gap >= -TOLERANCE:
                message = f"{first.name} is {figure(gap, needed)} mm from {second.name}{needing(needed)}"
            else:
                message = f"{first.name} overlaps {second.name} by {figure(-gap, 0)} mm{needing(needed)}"
            yield Finding("clearance", names, gap - needed, message)
        elif first.module.panel != second.module.panel and z_gap(first, second) < max(reach[i], reach[j]):
            yield from _across_panels(problem, first, second, signed_gap(shapes[i], shapes[j]))


def _across_panels(problem: Problem, first: Box, second: Box, in_plan: float) -> Iterator[Finding]:
    names, in_z = (first.name, second.name), z_gap(first, second)
    needed = max(problem.clearance_of(first.component), problem.clearance_of(second.component))
    if (gap := max(in_plan, in_z)) < -TOLERANCE:
        message = f"{first.name} runs {figure(-gap, 0)} mm into {second.name} on another panel"
        yield Finding("collision", names, gap, message)
    elif needed and (_rises_beyond(first, second.z_range) or _rises_beyond(second, first.z_range)):
        gap = math.hypot(max(in_plan, 0.0), max(in_z, 0.0))
        message = f"{first.name} is {figure(gap, needed)} mm from {second.name} on another panel{needing(needed)}"
        yield Finding("clearance", names, gap - needed, message)


def share_a_space(first: Box, second: Box) -> bool:
    """Whether one box can block a zone beside the other.

    On one face they can at any height. On different panels they must share a range of Z.
    """
    if first.module.panel == second.module.panel:
        return first.module.side == second.module.side
    return z_gap(first, second) < -TOLERANCE


def _on_two_levels(first: Box, second: Box) -> bool:
    """Whether two boxes are on different levels of one face, where one may bridge the pocket that the other is in."""
    return first.module.face == second.module.face and first.module.offset != second.module.offset


def z_gap(first: Box, second: Box) -> float:
    """The gap along Z between two boxes, which is negative if they share a range of Z."""
    return max(first.z_range[0] - second.z_range[1], second.z_range[0] - first.z_range[1])
