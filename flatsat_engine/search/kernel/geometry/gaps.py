"""Signed gaps between footprints, edges and areas. Each comes with the direction that widens it."""

import math

from flatsat_engine.search.kernel.jit import kernel
from flatsat_engine.search.kernel.memory.records import Area, Node, Pose, Rectangle, Rule, World

Gap = tuple[float, float, float]


@kernel
def norm(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@kernel
def extent(pose: Pose, x: float, y: float) -> float:
    """Half the footprint's width along a direction of length 1."""
    return pose.half_length * abs(pose.cos * x + pose.sin * y) + pose.half_width * abs(pose.cos * y - pose.sin * x)


@kernel
def corner(pose: Pose, index: int) -> tuple[float, float]:
    along, across = pose.half_length * (2 * (index & 1) - 1), pose.half_width * ((index & 2) - 1)
    return pose.x + along * pose.cos - across * pose.sin, pose.y + along * pose.sin + across * pose.cos


@kernel
def turned(pose: Pose, x: float, y: float, z: float) -> tuple[float, float, float]:
    """Transform a vector from the component's own frame to the satellite's."""
    return x * pose.cos - y * pose.up * pose.sin, x * pose.sin + y * pose.up * pose.cos, z * pose.up


@kernel
def _squared_distance(pose: Pose, x: float, y: float) -> float:
    x, y = x - pose.x, y - pose.y
    along = max(abs(x * pose.cos + y * pose.sin) - pose.half_length, 0.0)
    across = max(abs(y * pose.cos - x * pose.sin) - pose.half_width, 0.0)
    return along * along + across * across


@kernel
def box_gap(a: Pose, b: Pose, enough: float) -> Gap:
    """The gap between two footprints, by the separating axis theorem. It is exact below `enough`, and negative by the
    depth of an overlap.
    """
    dx, dy = a.x - b.x, a.y - b.y
    gap_x, gap_y = abs(dx) - a.half_x - b.half_x, abs(dy) - a.half_y - b.half_y
    if max(gap_x, gap_y) >= enough:
        return enough, 0.0, 0.0
    if a.square and b.square:
        gap = norm(gap_x, gap_y) if gap_x > 0 and gap_y > 0 else max(gap_x, gap_y)
        return (gap, math.copysign(1.0, dx), 0.0) if gap_x > gap_y else (gap, 0.0, math.copysign(1.0, dy))
    gap, away_x, away_y = -math.inf, 0.0, 0.0
    for x, y in ((a.cos, a.sin), (-a.sin, a.cos), (b.cos, b.sin), (-b.sin, b.cos)):
        apart = dx * x + dy * y
        separation = abs(apart) - extent(a, x, y) - extent(b, x, y)
        if separation > gap:
            gap, away_x, away_y = separation, x * math.copysign(1.0, apart), y * math.copysign(1.0, apart)
    if 0 < gap < enough:
        nearest = math.inf
        for index in range(4):
            (ax, ay), (bx, by) = corner(a, index), corner(b, index)
            nearest = min(nearest, _squared_distance(b, ax, ay), _squared_distance(a, bx, by))
        gap = math.sqrt(nearest)
    return gap, away_x, away_y


@kernel
def z_extent(w: World, i: int, pose: Pose) -> tuple[float, float]:
    """The middle and half the height of a box with its protrusions."""
    depth = w.components[i].depth
    return pose.z - pose.up * depth / 2, (w.components[i].height + depth) / 2


@kernel
def z_gap(w: World, i: int, j: int) -> float:
    return abs(w.poses[i].z - w.poses[j].z) - (w.components[i].height + w.components[j].height) / 2


@kernel
def _segment_gap(pose: Pose, edge: Node, enough: float) -> Gap:
    run_x, run_y = edge.x1 - edge.x0, edge.y1 - edge.y0
    length = norm(run_x, run_y)
    dx, dy = pose.x - edge.x0 - run_x / 2, pose.y - edge.y0 - run_y / 2
    gap, away_x, away_y = -math.inf, 0.0, 0.0
    for x, y in ((-run_y / length, run_x / length), (pose.cos, pose.sin), (-pose.sin, pose.cos)):
        apart = dx * x + dy * y
        separation = abs(apart) - extent(pose, x, y) - abs(run_x * x + run_y * y) / 2
        if separation > gap:
            gap, away_x, away_y = separation, x * math.copysign(1.0, apart), y * math.copysign(1.0, apart)
    if 0 < gap < enough:
        nearest = min(_squared_distance(pose, edge.x0, edge.y0), _squared_distance(pose, edge.x1, edge.y1))
        for index in range(4):
            x, y = corner(pose, index)
            share = min(max(((x - edge.x0) * run_x + (y - edge.y0) * run_y) / (length * length), 0.0), 1.0)
            nearest = min(nearest, (edge.x0 + share * run_x - x) ** 2 + (edge.y0 + share * run_y - y) ** 2)
        gap = math.sqrt(nearest)
    return gap, away_x, away_y


@kernel
def edge_gap(w: World, area: Area, pose: Pose, enough: float) -> Gap:
    """The gap to the nearest edge of the area, from inside or outside, by a search of its bounding-box tree."""
    gap, away_x, away_y = enough, 0.0, 0.0
    index = area.nodes.first
    while index < area.nodes.stop:
        node = w.nodes[index]
        gap_x = max(node.left - pose.x, pose.x - node.right) - pose.half_x
        gap_y = max(node.bottom - pose.y, pose.y - node.top) - pose.half_y
        if max(gap_x, gap_y) > max(gap, 0.0):
            index = node.after
            continue
        index += 1
        if node.after == index:
            found, x, y = _segment_gap(pose, node, gap)
            if found < gap:
                gap, away_x, away_y = found, x, y
    return gap, away_x, away_y


@kernel
def holds_point(w: World, area: Area, x: float, y: float) -> bool:
    """Whether the point is in the area, by the parity of the edges that a ray along +X crosses."""
    inside = False
    index = area.nodes.first
    while index < area.nodes.stop:
        node = w.nodes[index]
        if y < node.bottom or y > node.top or x > node.right or (node.closed and x < node.left):
            index = node.after
            continue
        index += 1
        if node.after == index and (node.y0 > y) != (node.y1 > y):
            inside ^= x < node.x0 + (y - node.y0) * (node.x1 - node.x0) / (node.y1 - node.y0)
    return inside


@kernel
def probe_at(w: World, x: float, y: float) -> Pose:
    """The scratch footprint of zero size, moved to a point."""
    w.probe.x, w.probe.y, w.probe.cos = x, y, 1.0
    return w.probe


@kernel
def rectangle_at(zone: Pose, pose: Pose, own: Rectangle) -> Pose:
    """Make the scratch `zone` the footprint of a rectangle that goes with a component."""
    x, y, _ = turned(pose, own.x, own.y, 0.0)
    zone.x, zone.y, zone.cos, zone.sin, zone.square = pose.x + x, pose.y + y, pose.cos, pose.sin, pose.square
    zone.half_length, zone.half_width = own.half_length, own.half_width
    zone.half_x, zone.half_y = extent(zone, 1.0, 0.0), extent(zone, 0.0, 1.0)
    return zone


@kernel
def depth_inside(w: World, area: Area, pose: Pose, enough: float) -> Gap:
    """The gap to the area's edges, negative where the footprint crosses one or is outside."""
    if area.sides.stop > area.sides.first:
        gap, away_x, away_y = enough, 0.0, 0.0
        for index in range(area.sides.first, area.sides.stop):
            side = w.sides[index]
            x, y = side.normal_x, side.normal_y
            found = pose.x * x + pose.y * y - side.offset - extent(pose, x, y)
            if found < gap:
                gap, away_x, away_y = found, x, y
        return gap, away_x, away_y
    if holds_point(w, area, pose.x, pose.y):
        return edge_gap(w, area, pose, enough)
    # A search of the tree is far quicker within a short reach, which is enough in a hole or on a rib.
    reach = w.setup.length / 8
    gap, away_x, away_y = edge_gap(w, area, probe_at(w, pose.x, pose.y), reach)
    if gap >= reach:
        gap, away_x, away_y = edge_gap(w, area, w.probe, 100 * w.setup.length)
    return -gap - extent(pose, away_x, away_y), -away_x, -away_y


@kernel
def path_gap(owner: Pose, other: Pose, path: Rule) -> float:
    """Negative by how far `other` is into the widening zone ahead of `owner`."""
    ahead_x, ahead_y, cos, sin = path.direction_x, path.direction_y, path.half_angle_cos, path.half_angle_sin
    start, half = extent(owner, ahead_x, ahead_y), extent(owner, -ahead_y, ahead_x)
    dx, dy = other.x - owner.x - start * ahead_x, other.y - owner.y - start * ahead_y
    gap = -math.inf
    # A separating line lies along an edge of the zone or of the footprint, and leaves all the zone on one side.
    for x, y in (
        (ahead_x, ahead_y),
        (sin * ahead_x - cos * ahead_y, sin * ahead_y + cos * ahead_x),
        (sin * ahead_x + cos * ahead_y, sin * ahead_y - cos * ahead_x),
        (other.cos, other.sin),
        (-other.cos, -other.sin),
        (-other.sin, other.cos),
        (other.sin, -other.cos),
    ):
        forward, sideways = x * ahead_x + y * ahead_y, abs(y * ahead_x - x * ahead_y)
        if forward * cos - sideways * sin > -1e-12:
            gap = max(gap, -half * sideways - dx * x - dy * y - extent(other, x, y))
    return gap
