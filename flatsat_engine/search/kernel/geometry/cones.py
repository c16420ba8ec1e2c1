"""How deep a box or a prism reaches into a cone. As in the judge, the deepest point is on an edge or on the axis.

Points are measured from the apex. A depth is exact where it is above zero.
"""

import math

from flatsat_engine.search.kernel.geometry.gaps import corner, extent, holds_point, turned
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.records import Cone, Layer, Node, Pose, Rule, World

Vector = tuple[float, float, float]


@inline
def cone_of(w: World, rule: Rule, i: int) -> Cone:
    cone, pose = w.cone, w.poses[i]
    if math.isnan(rule.origin_x):
        x, y, z = 0.0, 0.0, pose.up * w.components[i].height / 2
    else:
        x, y, z = turned(pose, rule.origin_x, rule.origin_y, rule.origin_z)
    cone.x, cone.y, cone.z = pose.x + x, pose.y + y, pose.z + z
    cone.axis_x, cone.axis_y, cone.axis_z = turned(pose, rule.axis_x, rule.axis_y, rule.axis_z)
    cone.cos, cone.sin = rule.half_angle_cos, rule.half_angle_sin
    return cone


@inline
def _split(cone: Cone, x: float, y: float, z: float) -> tuple[float, float, float, float]:
    """Split a vector into its length along the cone's axis and its part perpendicular to the axis."""
    ahead = x * cone.axis_x + y * cone.axis_y + z * cone.axis_z
    return ahead, x - ahead * cone.axis_x, y - ahead * cone.axis_y, z - ahead * cone.axis_z


@inline
def _passes(cone: Cone, low: float, high: float) -> bool:
    """Whether the cone stays wholly above or wholly below these heights."""
    return (high <= 0 and cone.axis_z >= cone.sin) or (low >= 0 and -cone.axis_z >= cone.sin)


@inline
def _inwards(cone: Cone, x: float, y: float, z: float) -> Vector:
    """The normal of the side nearest to a point. No point is deeper than its distance along this."""
    _, x, y, z = _split(cone, x, y, z)
    share = cone.cos / max(math.sqrt(x * x + y * y + z * z), 1e-6)
    return cone.sin * cone.axis_x - share * x, cone.sin * cone.axis_y - share * y, cone.sin * cone.axis_z - share * z


@kernel
def _edge_depth(cone: Cone, x: float, y: float, z: float, run_x: float, run_y: float, run_z: float) -> float:
    """The greatest depth of a segment in the cone. A point's depth is ahead · sin - radius · cos, which is concave
    along the segment, so its maximum is found in closed form.
    """
    ahead, x, y, z = _split(cone, x, y, z)
    gain, run_x, run_y, run_z = _split(cone, run_x, run_y, run_z)
    drift, widening = run_x**2 + run_y**2 + run_z**2, gain * cone.sin / cone.cos
    share = 1.0 if gain > 0 else 0.0
    if widening**2 < drift:
        closest = -(x * run_x + y * run_y + z * run_z) / drift
        miss = (x + closest * run_x) ** 2 + (y + closest * run_y) ** 2 + (z + closest * run_z) ** 2
        share = min(max(closest + widening * math.sqrt(miss / (drift * (drift - widening**2))), 0.0), 1.0)
    radius = math.sqrt((x + share * run_x) ** 2 + (y + share * run_y) ** 2 + (z + share * run_z) ** 2)
    return (ahead + share * gain) * cone.sin - radius * cone.cos


@kernel
def _wall_depth(cone: Cone, x: float, y: float, run_x: float, run_y: float, low: float, high: float) -> float:
    """The greatest depth of an upright rectangle, leaving out its far edge, which belongs to the next rectangle."""
    depth = max(
        _edge_depth(cone, x, y, low, run_x, run_y, 0.0),
        _edge_depth(cone, x, y, high, run_x, run_y, 0.0),
        _edge_depth(cone, x, y, low, 0.0, 0.0, high - low),
    )
    crossing = cone.axis_x * run_y - cone.axis_y * run_x
    ahead, share = (x * run_y - y * run_x) / crossing, (x * cone.axis_y - y * cone.axis_x) / crossing
    return max(depth, ahead * cone.sin) if 0 <= share <= 1 and low <= ahead * cone.axis_z <= high else depth


@inline
def _leaves_heights(cone: Cone, low: float, high: float) -> Vector:
    """How far ahead the axis leaves the range of heights, and where that is in plan. It is 0 for a level axis."""
    ahead = max(low / cone.axis_z, high / cone.axis_z) if abs(cone.axis_z) > 1e-12 else 0.0
    return ahead, cone.x + ahead * cone.axis_x, cone.y + ahead * cone.axis_y


@kernel
def _exact_box_depth(cone: Cone, pose: Pose, low: float, high: float) -> float:
    ahead, x, y = _leaves_heights(cone, low, high)
    along, across = (x - pose.x) * pose.cos + (y - pose.y) * pose.sin, (y - pose.y) * pose.cos - (x - pose.x) * pose.sin
    depth = ahead * cone.sin if abs(along) <= pose.half_length and abs(across) <= pose.half_width else 0.0
    for start, end in ((0, 1), (1, 3), (3, 2), (2, 0)):
        (x, y), (far_x, far_y) = corner(pose, start), corner(pose, end)
        depth = max(depth, _wall_depth(cone, x - cone.x, y - cone.y, far_x - x, far_y - y, low, high))
    return depth


@inline
def box_depth(cone: Cone, pose: Pose, middle: float, half_height: float) -> float:
    x, y, z = pose.x - cone.x, pose.y - cone.y, middle - cone.z
    if _passes(cone, z - half_height, z + half_height):
        return 0.0
    in_x, in_y, in_z = _inwards(cone, x, y, z)
    if in_x * x + in_y * y + in_z * z + extent(pose, in_x, in_y) + abs(in_z) * half_height <= 0:
        return 0.0
    return _exact_box_depth(cone, pose, z - half_height, z + half_height)


@inline
def _most_depth(cone: Cone, node: Node, low: float, high: float) -> float:
    x, y, z = (node.left + node.right) / 2 - cone.x, (node.bottom + node.top) / 2 - cone.y, (low + high) / 2
    in_x, in_y, in_z = _inwards(cone, x, y, z)
    widths = abs(in_x) * (node.right - node.left) + abs(in_y) * (node.top - node.bottom) + abs(in_z) * (high - low)
    return in_x * x + in_y * y + in_z * z + widths / 2


@kernel
def prism_depth(w: World, cone: Cone, prism: Layer) -> float:
    low, high = prism.low - cone.z, prism.high - cone.z
    if _passes(cone, low, high):
        return 0.0
    ahead, x, y = _leaves_heights(cone, low, high)
    depth = ahead * cone.sin if ahead > 0 and holds_point(w, prism.plan, x, y) else 0.0
    index = prism.plan.nodes.first
    while index < prism.plan.nodes.stop:
        node = w.nodes[index]
        if _most_depth(cone, node, low, high) <= depth:
            index = node.after
            continue
        index += 1
        if node.after == index:
            x, y = node.x0 - cone.x, node.y0 - cone.y
            depth = max(depth, _wall_depth(cone, x, y, node.x1 - node.x0, node.y1 - node.y0, low, high))
    return depth
