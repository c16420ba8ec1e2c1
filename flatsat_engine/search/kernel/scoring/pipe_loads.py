"""Which pipes a footprint is on, and its power's share of each pipe and region."""

import math

from flatsat_engine.search.kernel.geometry.gaps import extent
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import OBJECTIVE, PIPE
from flatsat_engine.search.kernel.memory.records import Pipe, Pose, World
from flatsat_engine.search.kernel.violations.rules import breach_of_pipes

ROUNDING = 1e-9
REMEMBERED_PIPES = 63
REGION_SPREAD = OBJECTIVE["region_spread"]


@inline
def _straight_slack(w: World, pose: Pose, pipe: Pipe, shift_along: float, shift_across: float) -> float:
    dx, dy = pose.x - pipe.x, pose.y - pipe.y
    along = dx * pipe.along_x + dy * pipe.along_y + shift_along
    across = dy * pipe.along_x - dx * pipe.along_y + shift_across
    cover = extent(pose, -pipe.along_y, pipe.along_x) - abs(across) - pipe.offset + ROUNDING
    half = extent(pose, pipe.along_x, pipe.along_y)
    low, high = along - half, along + half
    cos, sin = pose.cos * pipe.along_x + pose.sin * pipe.along_y, pose.sin * pipe.along_x - pose.cos * pipe.along_y
    if cover >= 0 and abs(cos * sin) > 1e-12:
        for line in (-pipe.offset - across, pipe.offset - across):
            by_length, by_width = along - line * sin / cos, along + line * cos / sin
            low = max(low, by_length - pose.half_length / abs(cos), by_width - pose.half_width / abs(sin))
            high = min(high, by_length + pose.half_length / abs(cos), by_width + pose.half_width / abs(sin))
    needed = max(2 * w.setup.min_contact * half - 2 * ROUNDING, 2 * ROUNDING)
    return min(cover, min(high, pipe.length) - max(low, 0.0) - needed)


@kernel
def _bent_slack(w: World, pose: Pose, pipe: Pipe, shift_along: float, shift_across: float) -> float:
    slack = -math.inf
    for leg in range(pipe.legs.first, pipe.legs.stop):
        slack = max(slack, _straight_slack(w, pose, w.legs[leg], shift_along, shift_across))
    return slack


@inline
def _slack(w: World, pose: Pose, pipe: Pipe, shift_along: float, shift_across: float) -> float:
    """How far the footprint is from losing the pipe or, negative, from gaining it."""
    if pipe.legs.stop > pipe.legs.first:
        return _bent_slack(w, pose, pipe, shift_along, shift_across)
    return _straight_slack(w, pose, pipe, shift_along, shift_across)


@kernel
def _is_marginal(w: World, pose: Pose, pipe: Pipe, slack: float, margin: float) -> bool:
    """Whether a shift by `margin` along and across the pipe would put the footprint on it or take it off."""
    cos, sin = pose.cos * pipe.along_x + pose.sin * pipe.along_y, pose.sin * pipe.along_x - pose.cos * pipe.along_y
    steepest = 1.0 if abs(cos * sin) <= 1e-12 else 1 + 2 / abs(cos * sin)
    if abs(slack) > margin * steepest and pipe.legs.stop == pipe.legs.first:
        return False
    for index in range(4):
        if (_slack(w, pose, pipe, margin * (2 * (index & 1) - 1), margin * ((index & 2) - 1)) >= 0) != (slack >= 0):
            return True
    return False


@kernel
def find_pipes(w: World, i: int, at_home: bool) -> None:
    """Fill in the pose's pipes, and its excess for missing a needed pipe or being marginally on or off one."""
    component, pose = w.components[i], w.poses[i]
    rows = w.modules[pose.module].pipes
    pose.pipes = pose.pipe_count = 0
    pose.pipe_excess = 0.0
    miss = w.setup.length
    for slot in range(rows.first, rows.stop):
        pipe = w.pipes[w.indices[slot]]
        across = abs((pose.y - pipe.y) * pipe.along_x - (pose.x - pipe.x) * pipe.along_y)
        short = across + pipe.offset - pose.half_x * abs(pipe.along_y) - pose.half_y * abs(pipe.along_x)
        if short > component.pipe_margin + 2 * ROUNDING and pipe.legs.stop == pipe.legs.first:
            miss = min(miss, short)
            continue
        slack = _slack(w, pose, pipe, 0.0, 0.0)
        miss = min(miss, -slack)
        if slack >= 0:
            pose.pipe_count += 1
            if slot - rows.first < REMEMBERED_PIPES:
                pose.pipes |= 1 << (slot - rows.first)
        if component.pipe_margin > 0 and not at_home and _is_marginal(w, pose, pipe, slack, component.pipe_margin):
            pose.pipe_excess += component.pipe_margin / w.setup.length + w.recipe.step
    w.pipe_miss = miss
    for slot in range(component.pipe_rules.first, component.pipe_rules.stop):
        rule = w.rules[w.indices[slot]]
        pose.pipe_excess += breach_of_pipes(rule.kind, w, rule, i, i)[0] / w.setup.length
    if pose.pipe_excess > 0:
        component.violated[PIPE] = 1


@kernel
def _share_left_of(pose: Pose, x: float) -> float:
    """The fraction of the footprint's area that lies left of x. Its distribution along X is a trapezium."""
    x -= pose.x
    if abs(x) >= pose.half_x:
        return 1.0 if x > 0 else 0.0
    first, second = pose.half_length * abs(pose.cos), pose.half_width * abs(pose.sin)
    wide, narrow = max(first, second), min(first, second)
    if abs(x) <= wide - narrow:
        return 0.5 + x / (2 * wide)
    tip = (pose.half_x - abs(x)) ** 2 / (8 * wide * narrow)
    return 1 - tip if x > 0 else tip


@inline
def spread_power(w: World, pose: Pose, power: float) -> None:
    """Add the power, or take it away if negative. `w.loads` holds the pipes and then the regions."""
    setup, rows = w.setup, w.modules[pose.module].pipes
    if pose.pipe_count == 0:
        w.now.off_pipe += power
    else:
        share = power / pose.pipe_count
        for slot in range(rows.first, rows.stop):
            if slot - rows.first < REMEMBERED_PIPES:
                w.loads[w.indices[slot]] += share * (pose.pipes >> (slot - rows.first) & 1)
            elif _slack(w, pose, w.pipes[w.indices[slot]], 0.0, 0.0) >= 0:
                w.loads[w.indices[slot]] += share
    if setup.factor[REGION_SPREAD] > 0:
        region = max(math.floor((pose.x - pose.half_x - setup.region_left) / setup.region_width), 0)
        before = _share_left_of(pose, setup.region_left + region * setup.region_width)
        while region < setup.regions and before < 1:
            after = _share_left_of(pose, setup.region_left + (region + 1) * setup.region_width)
            w.loads[setup.pipes + region] += power * (after - before)
            region, before = region + 1, after
