"""Adding one violation to `w.tally`, with the move that would end it."""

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
    """Whether the violation is excused. One with an obstacle that a rule names counts as the component's own."""
    excused, partner = w.components[i].excused, j if j < w.setup.components else i
    for slot in range(excused.first, excused.stop):
        if w.indices[slot] == partner:
            return is_home(w, i) and is_home(w, partner)
    return False


@kernel
def penalize(w: World, group: int, i: int, j: int, depth: float) -> bool:
    """Add a violation `depth` mm deep between i and j, or of i alone if they are the same. Returns False if it is
    excused.
    """
    if _is_excused(w, i, j):
        return False
    excess = depth / w.setup.length + w.recipe.step
    w.tally.violations += 1
    w.tally.excess += excess
    w.tally.penalty += excess * (w.components[i].weight[group] + w.components[j].weight[group]) / 2
    w.components[i].violated[group] = w.components[j].violated[group] = 1
    if i != j:
        if w.hit_count + w.tally.hits < MAX_HITS:
            w.hits[w.hit_count + w.tally.hits] = j
            w.tally.hits += 1
        else:
            w.poses[j].may_violate = 1
    return True


@kernel
def separate(w: World, group: int, i: int, j: int, yielding: bool, depth: float, x: float, y: float) -> None:
    """Add a violation that i would end by moving `depth` along (x, y). If it is `yielding`, record that push too."""
    if depth > SLACK and penalize(w, group, i, j, depth) and yielding:
        tally = w.tally
        tally.left, tally.right = min(tally.left, depth * x), max(tally.right, depth * x)
        tally.down, tally.up = min(tally.down, depth * y), max(tally.up, depth * y)


@inline
def repel(w: World, group: int, i: int, depth: float, x: float, y: float) -> None:
    if depth > SLACK:
        separate(w, group, i, i, True, depth, x, y)
