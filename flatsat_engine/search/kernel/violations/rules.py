"""The engineering rules: one kernel for each kind, named as in the registry.

A rule on components takes two component numbers, or the same number twice if it is measured on one alone. It returns
how far the rule is broken, in mm, and the direction in which the first should move, if that is known.

A rule on the satellite takes the number of a figure, such as an axis, and returns about how many components must move.
"""

import math
from collections.abc import Callable
from typing import Any, get_args

from flatsat_engine.analysis.geometry.mass import NO_PRODUCT
from flatsat_engine.model import registry
from flatsat_engine.model.registry import RULES, Scope, counterparts
from flatsat_engine.model.structure import SAME_LEVEL
from flatsat_engine.search.kernel.geometry.cones import box_depth, cone_of, prism_depth
from flatsat_engine.search.kernel.geometry.gaps import box_gap, depth_inside, edge_gap, norm, path_gap, z_extent, z_gap
from flatsat_engine.search.kernel.jit import inline, kernel, switch
from flatsat_engine.search.kernel.memory.codes import RULE_KIND, SLACK
from flatsat_engine.search.kernel.memory.records import Area, Pose, Rule, World
from flatsat_engine.search.kernel.violations.decks import share_a_space

Breach = tuple[float, float, float]
_KEPT = (0.0, 0.0, 0.0)
_BY_GAP = get_args(registry.Rule.__annotations__["measure"]).index("gap")
_OFF_PIPE = 0.25
"""The least violation, in typical lengths, for being off a pipe that is needed."""


@inline
def _distance(w: World, rule: Rule, i: int, j: int, sign: float) -> Breach:
    a, b = w.poses[i], w.poses[j]
    distance = math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2)
    # Boxes are no farther apart than their centres.
    if rule.measure == _BY_GAP and (sign > 0 or distance > rule.distance):
        distance = norm(max(box_gap(a, b, math.inf)[0], 0.0), max(z_gap(w, i, j), 0.0))
    depth = sign * (rule.distance - distance)
    if depth <= SLACK:
        return _KEPT
    apart = sign * max(norm(a.x - b.x, a.y - b.y), SLACK)
    return depth, (a.x - b.x) / apart, (a.y - b.y) / apart


@kernel
def min_distance(w: World, rule: Rule, i: int, j: int) -> Breach:
    return _distance(w, rule, i, j, 1.0)


@kernel
def max_distance(w: World, rule: Rule, i: int, j: int) -> Breach:
    return _distance(w, rule, i, j, -1.0)


@kernel
def inside(w: World, rule: Rule, i: int, _: int) -> Breach:
    gap, x, y = depth_inside(w, rule.outline, w.poses[i], 0.0)
    return -gap, x, y


@kernel
def at_edge(w: World, rule: Rule, i: int, _: int) -> Breach:
    gap, x, y = edge_gap(w, w.panels[w.modules[w.poses[i].module].panel].rim, w.poses[i], math.inf)
    return gap - rule.distance, -x, -y


@kernel
def _depth_in_path(w: World, rule: Rule, owner: Pose, area: Area) -> float:
    """The zone is endless, so an area enters it only if one of its edges does. Each is a footprint of no width."""
    depth, edge = 0.0, w.zone
    for index in range(area.nodes.first, area.nodes.stop):
        node = w.nodes[index]
        if node.after == index + 1:
            length = norm(node.x1 - node.x0, node.y1 - node.y0)
            edge.x, edge.y = (node.x0 + node.x1) / 2, (node.y0 + node.y1) / 2
            edge.cos, edge.sin = (node.x1 - node.x0) / length, (node.y1 - node.y0) / length
            edge.half_length, edge.half_width = length / 2, 0.0
            depth = max(depth, -path_gap(owner, edge, rule))
    return depth


@kernel
def clear_path(w: World, rule: Rule, i: int, j: int) -> Breach:
    owner = w.poses[i]
    if i != j:
        return (-path_gap(owner, w.poses[j], rule), 0.0, 0.0) if share_a_space(w, i, j) else _KEPT
    depth, half_height = 0.0, w.components[i].height / 2
    for index in range(w.setup.prisms.first, w.setup.prisms.stop):
        prism = w.layers[index]
        shared_height = min(owner.z + half_height - prism.low, prism.high - owner.z + half_height)
        if shared_height > SAME_LEVEL and prism.panel != w.modules[owner.module].panel:
            depth = max(depth, _depth_in_path(w, rule, owner, prism.plan))
    return depth, 0.0, 0.0


@kernel
def on_heat_pipe(w: World, rule: Rule, i: int, _: int) -> Breach:
    return _KEPT if w.poses[i].pipe_count else (w.pipe_miss + _OFF_PIPE * w.setup.length, 0.0, 0.0)


@kernel
def centre_of_mass(w: World, rule: Rule, axis: int) -> float:
    setup, now = w.setup, w.now
    if axis == 0:
        moment, target = now.moment_x, rule.x - setup.origin_x
    elif axis == 1:
        moment, target = now.moment_y, rule.y - setup.origin_y
    else:
        moment, target = now.moment_z, rule.z - setup.origin_z
    off = abs(moment / setup.total_mass - target) - rule.tolerance
    return off / setup.length * setup.components if off > SLACK else 0.0


@kernel
def field_of_view(w: World, rule: Rule, i: int, j: int) -> Breach:
    cone = cone_of(w, rule, i)
    if i != j:
        middle, half_height = z_extent(w, j, w.poses[j])
        return box_depth(cone, w.poses[j], middle, half_height), 0.0, 0.0
    depth = 0.0
    for prism in range(w.setup.prisms.first, w.setup.prisms.stop):
        depth = max(depth, prism_depth(w, cone, w.layers[prism]))
    return depth, 0.0, 0.0


@kernel
def principal_axes(w: World, rule: Rule, plane: int) -> float:
    """The tilt of the principal axes in one coordinate plane is atan2(2 · |product of inertia|, |difference of
    moments|) / 2.
    """
    now, sums, mass = w.now, w.now.products, w.setup.total_mass
    x, y, z = now.moment_x, now.moment_y, now.moment_z
    xx, yy, zz = sums.xx - x * x / mass, sums.yy - y * y / mass, sums.zz - z * z / mass
    if plane == 0:
        product, difference = abs(sums.xy - x * y / mass), abs(xx - yy)
    elif plane == 1:
        product, difference = abs(sums.xz - x * z / mass), abs(xx - zz)
    else:
        product, difference = abs(sums.yz - y * z / mass), abs(yy - zz)
    cos, sin = rule.tolerance_cos, rule.tolerance_sin
    if product * (cos * cos - sin * sin) <= difference * cos * sin or product <= NO_PRODUCT * 2 * (xx + yy + zz):
        return 0.0
    over = math.degrees(math.atan2(2 * product, difference)) / 2 - rule.tolerance
    return math.radians(over) * w.setup.components if over > SLACK else 0.0


def _by_kind(*scopes: Scope) -> Callable[..., Any]:
    found = counterparts(RULES, globals())
    return switch({RULE_KIND[name]: found[name] for name, kind in RULES.items() if kind.scope in scopes})


breach_of_place = _by_kind(Scope.EACH, Scope.PAIRS, Scope.AGAINST_ALL)
breach_of_pipes = _by_kind(Scope.HEAT)
breach_of_satellite = _by_kind(Scope.SATELLITE)
