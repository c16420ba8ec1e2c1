"""Following the launch stack's pitch from move to move.

Two solids whose plans come within the clearance have a stack height: the top of one less the bottom of the other. The
totals hold the greatest height and how many pairs have it, so a recount is needed only when the last such pair
separates.
"""

import math

from flatsat_engine.search.kernel.geometry.gaps import box_gap, edge_gap, holds_point, z_extent
from flatsat_engine.search.kernel.geometry.neighbours import bin_range, is_lifted, near, pop_lowest
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import SLACK
from flatsat_engine.search.kernel.memory.records import Pose, World

_TOUCHING = 0.5
"""The weight of a pair in the smooth pitch when it just touches. Each typical length of overlap adds 1."""


@inline
def _counts(w: World, height: float) -> bool:
    return height > w.setup.target_stack_height or height >= w.now.stack_height


@kernel
def _note(w: World, height: float, weight: float, sign: int) -> None:
    now = w.now
    now.stack_excess += sign * weight * max(height - w.setup.target_stack_height, 0.0) ** 4
    if height > now.stack_height:
        now.stack_height, now.tallest_pairs = height, 1
    elif height == now.stack_height:
        now.tallest_pairs += sign


@kernel
def smooth_stack_height(w: World) -> float:
    """A smooth maximum that falls as tall pairs slide apart: target + (Σ weight · (height - target)⁴)^(1/4)."""
    if w.now.stack_height <= w.setup.target_stack_height:
        return w.now.stack_height
    return w.setup.target_stack_height + math.sqrt(math.sqrt(max(w.now.stack_excess, 0.0)))


@inline
def _pair(w: World, i: int, a: Pose, j: int, b: Pose, sign: int) -> None:
    (z, half), (other_z, other_half) = z_extent(w, i, a), z_extent(w, j, b)
    height = abs(z - other_z) + (half + other_half)
    if _counts(w, height):
        depth = w.setup.stack_clearance - box_gap(a, b, w.setup.stack_clearance)[0]
        if depth > SLACK:
            _note(w, height, _TOUCHING + depth / w.setup.length, sign)


@kernel
def _with_structure(w: World, i: int, pose: Pose, sign: int) -> None:
    clearance, (z, half) = w.setup.stack_clearance, z_extent(w, i, pose)
    for index in range(w.setup.prisms.first, w.setup.prisms.stop):
        prism = w.layers[index]
        height = abs(z - (prism.low + prism.high) / 2) + (2 * half + prism.high - prism.low) / 2
        if _counts(w, height) and (
            holds_point(w, prism.plan, pose.x, pose.y)
            or edge_gap(w, prism.plan, pose, clearance)[0] < clearance - SLACK
        ):
            _note(w, height, 1.0, sign)


@kernel
def _with_others(w: World, i: int, pose: Pose, sign: int, counting_all: bool) -> None:
    """Count a component's pairs with the structure and with the other components: those numbered before it in a
    recount, and otherwise those that this trial has not moved.
    """
    _with_structure(w, i, pose, sign)
    left, right, bottom, top = bin_range(w, pose, w.components[i].reach)
    for word in range(w.setup.words):
        bits = near(w, word, left, right, bottom, top)
        while bits:
            j, bits = pop_lowest(word, bits)
            if j < i if counting_all else not is_lifted(w, j):
                _pair(w, i, pose, j, w.poses[j], sign)


@kernel
def count_stack_height(w: World) -> None:
    w.now.stack_height, w.now.tallest_pairs, w.now.stack_excess = w.setup.least_stack_height, 1, 0.0
    for i in range(w.setup.components):
        _with_others(w, i, w.poses[i], 1, True)


@kernel
def follow_stack_height(w: World) -> None:
    """Update the height for a trial. New pairs are added before old ones are removed, so a pair that remains is never
    missed.
    """
    for sign in (1, -1):
        for slot in range(w.moving):
            i = w.moved[slot]
            pose = w.poses[i] if sign > 0 else w.saved[slot]
            _with_others(w, i, pose, sign, False)
            for earlier in range(slot):
                j = w.moved[earlier]
                _pair(w, i, pose, j, w.poses[j] if sign > 0 else w.saved[earlier], sign)
    if w.now.tallest_pairs == 0:
        count_stack_height(w)
