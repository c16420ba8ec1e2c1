"""A trial changes a few components: it lifts each, aims it and puts it down, and is then scored, and kept or undone."""

import math

from flatsat_engine.search.kernel.annealing.changed_set import follow_changed, limits_changes, list_changed
from flatsat_engine.search.kernel.geometry.neighbours import bit, clear_index, reindex, toggle_presence
from flatsat_engine.search.kernel.jit import kernel
from flatsat_engine.search.kernel.memory.codes import GROUPS, OBJECTIVE
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.scoring.appraisal import appraise
from flatsat_engine.search.kernel.scoring.cables import count_harness, follow_harness
from flatsat_engine.search.kernel.scoring.pipe_loads import find_pipes
from flatsat_engine.search.kernel.scoring.stacking import count_stack_height, follow_stack_height
from flatsat_engine.search.kernel.scoring.totals import (
    contribute,
    displacement,
    follow_skyline,
    measure_thickness,
)
from flatsat_engine.search.kernel.temperatures.estimate import (
    converge_temperatures,
    count_temperatures,
    follow_temperatures,
    keep_temperatures,
    undo_temperatures,
)
from flatsat_engine.search.kernel.violations.survey import survey

VOLUME, THICKNESS, STACK_PITCH = OBJECTIVE["volume"], OBJECTIVE["thickness"], OBJECTIVE["stack_pitch"]


@kernel
def set_pose(w: World, i: int, module: int, x: float, y: float, angle: float) -> None:
    component, pose = w.components[i], w.poses[i]
    pose.module, pose.x, pose.y = module, x, y
    pose.up = w.modules[module].normal
    pose.z = w.modules[module].z + pose.up * (component.rise - component.height / 2)
    if angle != pose.angle or pose.half_length == 0:
        pose.angle, pose.half_length, pose.half_width = angle, component.half_length, component.half_width
        quarters = int(angle / 90)
        pose.square = quarters * 90 == angle
        if pose.square:
            pose.cos, pose.sin = (1.0, 0.0, -1.0, 0.0)[quarters & 3], (0.0, 1.0, 0.0, -1.0)[quarters & 3]
        else:
            pose.cos, pose.sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        pose.half_x = component.half_length * abs(pose.cos) + component.half_width * abs(pose.sin)
        pose.half_y = component.half_length * abs(pose.sin) + component.half_width * abs(pose.cos)


@kernel
def on_grid(w: World, position: float) -> float:
    return math.floor(position / w.setup.grid + 0.5) * w.setup.grid


@kernel
def aim(w: World, i: int, module: int, x: float, y: float, angle: float) -> None:
    """Point a lifted component at the nearest grid position within the module's bounding box."""
    set_pose(w, i, module, x, y, angle)
    pose, box, clearance = w.poses[i], w.modules[module], w.components[i].clearance
    pose.x = on_grid(w, max(min(x, box.right - pose.half_x - clearance), box.left + pose.half_x + clearance))
    pose.y = on_grid(w, max(min(y, box.top - pose.half_y - clearance), box.bottom + pose.half_y + clearance))


@kernel
def _add_tally(w: World, sign: int) -> None:
    w.now.penalty += sign * w.tally.penalty
    w.now.excess += sign * w.tally.excess
    w.now.violations += sign * w.tally.violations


@kernel
def lift(w: World, i: int) -> None:
    """Take a component out of the layout, saving its pose, and subtract its violations from the totals."""
    w.moved[w.moving] = i
    w.saved[w.moving] = w.poses[i]
    w.moving += 1
    w.lifted[i >> 6] |= bit(i)
    toggle_presence(w, i)
    if w.poses[i].may_violate or w.hit_count:
        survey(w, i, False)
        _add_tally(w, -1)


@kernel
def _steps(w: World, push: float) -> float:
    """The push, rounded away from zero to whole grid steps."""
    return math.copysign(math.ceil(abs(push) / w.setup.grid - 1e-6) * w.setup.grid, push)


@kernel
def put(w: World, i: int, pushes: int, yielding: bool) -> None:
    """Put a lifted component down, after sliding it up to `pushes` times out of what it runs into."""
    pose, tally = w.poses[i], w.tally
    while True:
        survey(w, i, yielding)
        x, y = tally.left + tally.right, tally.down + tally.up
        wedged = tally.left * tally.right < 0 or tally.down * tally.up < 0
        if pushes == 0 or wedged or (x == 0 and y == 0):
            break
        pose.x, pose.y = on_grid(w, pose.x + _steps(w, x)), on_grid(w, pose.y + _steps(w, y))
        pushes -= 1
    _add_tally(w, 1)
    pose.may_violate = tally.violations
    w.hit_count += tally.hits
    toggle_presence(w, i)


@kernel
def _follow_undoably(w: World, module: int, i: int, sign: int) -> None:
    w.changed_modules[w.changed_module_count] = module
    w.saved_skylines[w.changed_module_count] = w.skylines[module]
    w.changed_module_count += 1
    follow_skyline(w, module, i, sign)


@kernel
def appraise_trial(w: World) -> None:
    """Update the running sums for the components that this trial moved, and compute the score and the energy.

    The estimates are left as they were before the trial.
    """
    for index in range(w.setup.pipes + w.setup.regions):
        w.loads[index] = w.kept_loads[index]
    heights_count = w.setup.factor[VOLUME] + w.setup.factor[THICKNESS] > 0
    for slot in range(w.moving):
        i, was = w.moved[slot], w.saved[slot]
        pose = w.poses[i]
        contribute(w, i, was, -1)
        find_pipes(w, i, w.components[i].home_is_baseline > 0 and displacement(w, i, pose) == 0)
        contribute(w, i, pose, 1)
        if w.components[i].wires.stop > w.components[i].wires.first:
            follow_harness(w, slot)
        if heights_count and pose.module != was.module:
            _follow_undoably(w, was.module, i, -1)
            _follow_undoably(w, pose.module, i, 1)
    if w.changed_module_count and w.setup.factor[THICKNESS] > 0:
        measure_thickness(w)
    if w.setup.factor[STACK_PITCH] > 0:
        follow_stack_height(w)
    appraise(w)


@kernel
def passes_with_estimates(w: World, most_energy: float) -> bool:
    """Bring the estimates up to date in steps of rising cost, and stop at the first that puts the energy too high.

    The first step only supposes that they end all excess over limits, and gain as much besides as any recent trial.
    """
    without = w.now.energy
    if without - w.before.limit_penalty - w.estimate_gain > most_energy:
        return False
    follow_temperatures(w)
    appraise(w)
    w.estimate_gain = max(w.estimate_gain, without - w.before.limit_penalty - w.now.energy)
    if w.now.energy > most_energy:
        return False
    converge_temperatures(w)
    appraise(w)
    return bool(w.now.energy <= most_energy)


@kernel
def _mark_hits(w: World) -> None:
    for slot in range(w.hit_count):
        w.poses[w.hits[slot]].may_violate = 1
    w.hit_count = 0


@kernel
def keep(w: World) -> None:
    for slot in range(w.moving):
        w.lifted[w.moved[slot] >> 6] = 0
        reindex(w, w.moved[slot])
        if limits_changes(w):
            follow_changed(w, w.moved[slot])
    for index in range(w.setup.pipes + w.setup.regions):
        w.kept_loads[index] = w.loads[index]
    if w.estimate.on:
        keep_temperatures(w)
    _mark_hits(w)
    w.moving = w.changed_module_count = 0
    w.before = w.now


@kernel
def undo(w: World) -> None:
    for slot in range(w.moving):
        i = w.moved[slot]
        w.lifted[i >> 6] = 0
        toggle_presence(w, i)
        w.poses[i] = w.saved[slot]
        toggle_presence(w, i)
    for slot in range(w.changed_module_count - 1, -1, -1):
        w.skylines[w.changed_modules[slot]] = w.saved_skylines[slot]
    if w.estimate.saved:
        undo_temperatures(w)
    w.moving = w.changed_module_count = w.hit_count = 0
    w.now = w.before


@kernel
def recount(w: World) -> None:
    """Compute every running sum afresh from the poses, and mark the components that are in violation."""
    setup, now = w.setup, w.now
    clear_index(w)
    now.penalty = now.excess = now.off_pipe = now.volume = now.soft_volume = now.displacement = 0.0
    now.violations = now.changes = w.moving = w.changed_module_count = w.hit_count = 0
    now.moment_x, now.moment_y, now.moment_z = setup.fixed_moments[0], setup.fixed_moments[1], setup.fixed_moments[2]
    now.second_moment = setup.fixed_moments[3]
    w.now.products = setup.fixed_products
    for index in range(setup.pipes + setup.regions):
        w.loads[index] = 0.0
    for index in range(setup.modules):
        w.skylines[index].tallest = w.skylines[index].rise_to_the_8th = w.skylines[index].soft = 0.0
    for i in range(setup.components):
        for group in range(GROUPS):
            w.components[i].violated[group] = 0
        put(w, i, 0, False)
        _mark_hits(w)
        reindex(w, i)
        find_pipes(w, i, w.components[i].home_is_baseline > 0 and displacement(w, i, w.poses[i]) == 0)
        contribute(w, i, w.poses[i], 1)
        follow_skyline(w, w.poses[i].module, i, 1)
    if limits_changes(w):
        list_changed(w)
    count_harness(w)
    measure_thickness(w)
    if setup.factor[STACK_PITCH] > 0:
        count_stack_height(w)
    if w.estimate.on:
        count_temperatures(w)
    appraise(w)
    keep(w)
