"""The local search's moves. Each lifts a few components and puts them down elsewhere, or does nothing."""

import math

from flatsat_engine.search.kernel.annealing import tuning
from flatsat_engine.search.kernel.annealing.random_numbers import below, either_way, one_of, uniform
from flatsat_engine.search.kernel.annealing.trial import aim, lift, put, set_pose
from flatsat_engine.search.kernel.geometry.gaps import norm
from flatsat_engine.search.kernel.geometry.neighbours import is_lifted
from flatsat_engine.search.kernel.jit import kernel
from flatsat_engine.search.kernel.memory.codes import MAX_MOVED, NUDGE, RELOCATE, SHOVE, SWAP, TURN
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.scoring.totals import counts_as_change, displacement


@kernel
def _put_sliding(w: World, i: int) -> None:
    put(w, i, w.recipe.pushes if uniform(w) < w.recipe.slide_share else 0, True)


@kernel
def _may_go(w: World, i: int, module: int, x: float, y: float) -> bool:
    component = w.components[i]
    in_range = norm(x - component.home_x, y - component.home_y) <= tuning.MAX_MOVE_OVERSHOOT * component.max_move
    return bool(w.indices[component.permits + module]) and in_range


@kernel
def _covers(w: World, module: int, x: float, y: float) -> bool:
    box = w.modules[module]
    return box.left <= x <= box.right and box.bottom <= y <= box.top


@kernel
def _module_at(w: World, i: int, x: float, y: float) -> int:
    """One of the component's permitted modules that covers the point, or else the module that it is in."""
    rows = w.components[i].modules
    slot = rows.first + below(w, rows.stop - rows.first)
    for _ in range(rows.stop - rows.first):
        if _covers(w, w.indices[slot], x, y):
            return int(w.indices[slot])
        slot = slot + 1 if slot + 1 < rows.stop else rows.first
    return int(w.poses[i].module)


@kernel
def _some_angle(w: World, i: int) -> float:
    component = w.components[i]
    if component.angles.stop > component.angles.first:
        return float(w.angles[component.angles.first + below(w, component.angles.stop - component.angles.first)])
    choice = uniform(w)
    if choice < tuning.RIGHT_ANGLE_BELOW:
        return 90.0 * below(w, 4)
    if choice < tuning.HOME_ANGLE_BELOW:
        return float(component.home_angle)
    return float((round(w.poses[i].angle) + round(either_way(w) ** 3 * 90) + 360) % 360)


@kernel
def _stride(w: World, i: int) -> float:
    """A signed distance from one grid step to a few component lengths, with each scale about equally likely."""
    longest = tuning.LONGEST_STRIDE * min(w.setup.length, w.components[i].max_move)
    return either_way(w) * max(longest / (1 << below(w, tuning.STRIDE_SCALES)), tuning.SHORTEST_STRIDE * w.setup.grid)


@kernel
def _aim_nearby(w: World, i: int) -> None:
    pose, stride, choice = w.poses[i], _stride(w, i), uniform(w)
    x = pose.x + (stride if choice < tuning.SLANTING_BELOW else 0.0)
    y = pose.y
    if choice >= tuning.ALONG_X_BELOW:
        y += stride if choice >= tuning.SLANTING_BELOW else stride * 2 * either_way(w)
    aim(w, i, pose.module if _covers(w, pose.module, x, y) else _module_at(w, i, x, y), x, y, pose.angle)


@kernel
def aim_anywhere(w: World, i: int) -> None:
    component = w.components[i]
    if component.max_move < math.inf:
        x, y = (
            component.home_x + either_way(w) * component.max_move,
            component.home_y + either_way(w) * component.max_move,
        )
        module = _module_at(w, i, x, y)
    else:
        module = one_of(w, component.modules) if uniform(w) < tuning.RELOCATE_TO_ANY_MODULE else w.poses[i].module
        box = w.modules[module]
        x, y = box.left + uniform(w) * (box.right - box.left), box.bottom + uniform(w) * (box.top - box.bottom)
    aim(w, i, module, x, y, _some_angle(w, i))


@kernel
def _aim_along_pipe(w: World, i: int) -> None:
    """Aim far along the direction of the pipes, which tends to keep the component on the pipes that it is on."""
    pose, rows = w.poses[i], w.modules[w.poses[i].module].pipes
    along_x, along_y = (1.0, 0.0) if uniform(w) < 0.5 else (0.0, 1.0)
    if rows.stop > rows.first:
        pipe = w.pipes[one_of(w, rows)]
        along_x, along_y = pipe.along_x, pipe.along_y
    box = w.modules[one_of(w, w.components[i].modules)]
    x, y = box.left + uniform(w) * (box.right - box.left), box.bottom + uniform(w) * (box.top - box.bottom)
    distance = (x - pose.x) * along_x + (y - pose.y) * along_y
    if w.components[i].max_move < math.inf:
        distance = either_way(w) * w.components[i].max_move
    x, y = pose.x + distance * along_x, pose.y + distance * along_y
    aim(w, i, _module_at(w, i, x, y), x, y, pose.angle)


@kernel
def _aim_turned(w: World, i: int) -> None:
    """Turn about the centre, or so that one corner of the bounding box stays."""
    pose = w.poses[i]
    half_x, half_y = pose.half_x, pose.half_y
    set_pose(w, i, pose.module, pose.x, pose.y, _some_angle(w, i))
    x = pose.x + (below(w, 3) - 1) * (pose.half_x - half_x)
    aim(w, i, pose.module, x, pose.y + (below(w, 3) - 1) * (pose.half_y - half_y), pose.angle)


@kernel
def _aim_at_vacancy(w: World, i: int, slot: int) -> None:
    """Take the place that another component of this trial has left, centred on it or flush with a side."""
    was, pose = w.saved[slot], w.poses[i]
    if uniform(w) < tuning.TURN_INTO_VACANCY:
        set_pose(w, i, pose.module, pose.x, pose.y, _some_angle(w, i))
    x = was.x + (below(w, 3) - 1) * (was.half_x - pose.half_x)
    aim(w, i, was.module, x, was.y + (below(w, 3) - 1) * (was.half_y - pose.half_y), pose.angle)


@kernel
def _swap(w: World, i: int) -> None:
    alike = w.components[i].alike
    with_alike = alike.stop > alike.first and uniform(w) < tuning.SWAP_WITH_ALIKE
    j = one_of(w, alike) if with_alike else w.movable[below(w, w.setup.movable)]
    a, b = w.poses[i], w.poses[j]
    if i != j and _may_go(w, i, b.module, b.x, b.y) and _may_go(w, j, a.module, a.x, a.y):
        lift(w, i)
        lift(w, j)
        _aim_at_vacancy(w, i, 1)
        _put_sliding(w, i)
        _aim_at_vacancy(w, j, 0)
        _put_sliding(w, j)


@kernel
def _make_way(w: World, evicting: bool) -> None:
    """Move the components that this trial has run into: push them aside or, if `evicting`, move them far away."""
    slot = 0
    while slot < w.hit_count and w.moving < tuning.MOST_SHOVED:
        j, vacancy = w.hits[slot], w.saved[0]
        slot += 1
        if is_lifted(w, j) or w.components[j].modules.stop == w.components[j].modules.first:
            continue
        lift(w, j)
        if evicting:
            if uniform(w) < tuning.EVICT_TO_VACANCY and _may_go(w, j, vacancy.module, vacancy.x, vacancy.y):
                _aim_at_vacancy(w, j, 0)
            else:
                _aim_along_pipe(w, j)
        put(w, j, w.recipe.pushes if evicting else 1, True)


@kernel
def _send_home(w: World, i: int, pushes: int) -> None:
    component = w.components[i]
    lift(w, i)
    set_pose(w, i, component.home_module, component.home_x, component.home_y, component.home_angle)
    put(w, i, pushes, True)


@kernel
def propose(w: World, move: int, i: int) -> None:
    if move == SWAP:
        _swap(w, i)
    elif move == SHOVE:
        lift(w, i)
        choice = uniform(w)
        if choice < tuning.SHOVE_NEARBY_BELOW:
            _aim_nearby(w, i)
        elif choice < tuning.SHOVE_TURNED_BELOW:
            _aim_turned(w, i)
        elif choice < tuning.SHOVE_ALONG_PIPE_BELOW:
            _aim_along_pipe(w, i)
        else:
            aim_anywhere(w, i)
        put(w, i, 1, False)
        _make_way(w, choice >= tuning.SHOVE_TURNED_BELOW and uniform(w) < tuning.EVICTING)
    elif move <= TURN:
        lift(w, i)
        if move == NUDGE:
            _aim_nearby(w, i)
        elif move == RELOCATE:
            aim_anywhere(w, i)
        else:
            _aim_turned(w, i)
        _put_sliding(w, i)
    elif w.components[i].home_module >= 0:
        _send_home(w, i, w.recipe.pushes * below(w, 2))
        _make_way(w, False)


@kernel
def _surplus(w: World) -> int:
    """By how many changes this trial would exceed max_changes."""
    surplus = w.now.changes - w.setup.max_changes
    for slot in range(w.moving):
        i = w.moved[slot]
        surplus += counts_as_change(w, i, displacement(w, i, w.poses[i]))
        surplus -= counts_as_change(w, i, displacement(w, i, w.saved[slot]))
    return int(surplus)


@kernel
def propose_within_max_changes(w: World, move: int, i: int) -> None:
    """Under max_changes: a move that changes one component more sends another home, and may take its place."""
    if w.changed_count and w.changed_slot[i] < 0 and uniform(w) < w.recipe.replace_share:
        j = w.changed[below(w, w.changed_count)]
        if w.components[j].home_is_baseline and _may_go(w, i, w.poses[j].module, w.poses[j].x, w.poses[j].y):
            lift(w, i)
            _send_home(w, j, 0)
            _aim_at_vacancy(w, i, 1)
            _put_sliding(w, i)
        return
    propose(w, move, i)
    if w.moving and w.changed_count and uniform(w) < w.recipe.revert_share:
        for _ in range(min(_surplus(w), MAX_MOVED - w.moving)):
            j = w.changed[below(w, w.changed_count)]
            if w.components[j].home_is_baseline and not is_lifted(w, j):
                _send_home(w, j, 0)
