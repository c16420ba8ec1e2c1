"""Following the launch stack's pitch from move to move.

Two solids whose plans come within the clearance have a span: the top of one less the bottom of the other. The totals
hold the greatest and how many pairs have it, so all are counted afresh only when the last such pair parts.
"""

import math

from flatsat_engine.search.kernel.geometry.gaps import box_gap, edge_gap, holds_point, z_extent
from flatsat_engine.search.kernel.geometry.neighbours import is_lifted, near, pop_lowest, slab_range
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import SLACK
from flatsat_engine.search.kernel.memory.records import Pose, World

_TOUCHING = 0.5
"""What a pair weighs in the smooth pitch as it first meets. One more for each typical length of overlap."""


@inline
def _counts(w: World, span: float) -> bool:
    return span > w.setup.hoped_span or span >= w.now.span


@kernel
def _note(w: World, span: float, weight: float, sign: int) -> None:
    now = w.now
    now.span_bulk += sign * weight * max(span - w.setup.hoped_span, 0.0) ** 4
    if span > now.span:
        now.span, now.span_count = span, 1
    elif span == now.span:
        now.span_count += sign


@kernel
def soft_span(w: World) -> float:
    """A little above the greatest, and lower for every tall pair that slides apart."""
    if w.now.span <= w.setup.hoped_span:
        return w.now.span
    return w.setup.hoped_span + math.sqrt(math.sqrt(max(w.now.span_bulk, 0.0)))


@inline
def _pair(w: World, i: int, a: Pose, j: int, b: Pose, sign: int) -> None:
    (z, half), (other_z, other_half) = z_extent(w, i, a), z_extent(w, j, b)
    span = abs(z - other_z) + (half + other_half)
    if _counts(w, span):
        depth = w.setup.stack_clearance - box_gap(a, b, w.setup.stack_clearance)[0]
        if depth > SLACK:
            _note(w, span, _TOUCHING + depth / w.setup.length, sign)


@kernel
def _with_structure(w: World, i: int, pose: Pose, sign: int) -> None:
    clearance, (z, half) = w.setup.stack_clearance, z_extent(w, i, pose)
    for index in range(w.setup.prisms.first, w.setup.prisms.stop):
        prism = w.layers[index]
        span = abs(z - (prism.low + prism.high) / 2) + (2 * half + prism.high - prism.low) / 2
        if _counts(w, span) and (
            holds_point(w, prism.plan, pose.x, pose.y)
            or edge_gap(w, prism.plan, pose, clearance)[0] < clearance - SLACK
        ):
            _note(w, span, 1.0, sign)


@kernel
def _with_others(w: World, i: int, pose: Pose, sign: int, counting_all: bool) -> None:
    """With the structure, and with the components before it if all are being counted, or else with those not moved."""
    _with_structure(w, i, pose, sign)
    left, right, bottom, top = slab_range(w, pose, w.components[i].reach)
    for word in range(w.setup.words):
        bits = near(w, word, left, right, bottom, top)
        while bits:
            j, bits = pop_lowest(word, bits)
            if j < i if counting_all else not is_lifted(w, j):
                _pair(w, i, pose, j, w.poses[j], sign)


@kernel
def count_spans(w: World) -> None:
    w.now.span, w.now.span_count, w.now.span_bulk = w.setup.least_span, 1, 0.0
    for i in range(w.setup.components):
        _with_others(w, i, w.poses[i], 1, True)


@kernel
def follow_spans(w: World) -> None:
    """The new pairs are added before the old are taken away, so that one which lasts is never missed."""
    for sign in (1, -1):
        for slot in range(w.moving):
            i = w.moved[slot]
            pose = w.poses[i] if sign > 0 else w.saved[slot]
            _with_others(w, i, pose, sign, False)
            for earlier in range(slot):
                j = w.moved[earlier]
                _pair(w, i, pose, j, w.poses[j] if sign > 0 else w.saved[earlier], sign)
    if w.now.span_count == 0:
        count_spans(w)
