"""Adding one fault to `w.bill`, with the move that would end it."""

from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import MAX_HITS, SLACK
from flatsat_engine.search.kernel.memory.records import World


@kernel
def is_home(w: World, i: int) -> bool:
    component, pose = w.components[i], w.poses[i]
    in_place = abs(pose.x - component.home_x) < SLACK and abs(pose.y - component.home_y) < SLACK
    return (
        in_place
        and pose.module == component.home_module
        and pose.angle == component.home_angle
        and component.home_is_baseline > 0
    )


@inline
def _is_excused(w: World, i: int, j: int) -> bool:
    """A fault with an obstacle that a rule names counts as the component's own."""
    excused, partner = w.components[i].excused, j if j < w.setup.components else i
    for slot in range(excused.first, excused.stop):
        if w.indices[slot] == partner:
            return is_home(w, i) and is_home(w, partner)
    return False


@kernel
def charge(w: World, group: int, i: int, j: int, depth: float) -> bool:
    """A fault of `depth` mm between i and j, or of i alone where they are the same. Returns whether it counts."""
    if _is_excused(w, i, j):
        return False
    excess = depth / w.setup.length + w.plan.step
    w.bill.faults += 1
    w.bill.excess += excess
    w.bill.penalty += excess * (w.components[i].weight[group] + w.components[j].weight[group]) / 2
    w.components[i].at_fault[group] = w.components[j].at_fault[group] = 1
    if i != j:
        if w.hit_count + w.bill.hits < MAX_HITS:
            w.hits[w.hit_count + w.bill.hits] = j
            w.bill.hits += 1
        else:
            w.poses[j].troubled = 1
    return True


@kernel
def part(w: World, group: int, i: int, j: int, yielding: bool, depth: float, x: float, y: float) -> None:
    """Charge for a fault that i would end by moving `depth` along (x, y). Only a `yielding` one is pushed that way."""
    if depth > SLACK and charge(w, group, i, j, depth) and yielding:
        bill = w.bill
        bill.left, bill.right = min(bill.left, depth * x), max(bill.right, depth * x)
        bill.down, bill.up = min(bill.down, depth * y), max(bill.up, depth * y)


@inline
def repel(w: World, group: int, i: int, depth: float, x: float, y: float) -> None:
    if depth > SLACK:
        part(w, group, i, i, True, depth, x, y)
