"""Under max_changes, the list of changed components, which can move again without adding to the count."""

from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.scoring.totals import displacement


@inline
def limits_changes(w: World) -> bool:
    return bool(w.setup.max_changes < w.setup.movable)


@kernel
def follow_changed(w: World, i: int) -> None:
    is_changed = w.components[i].home_is_baseline == 0 or displacement(w, i, w.poses[i]) > 0
    slot = w.changed_slot[i]
    if is_changed and slot < 0:
        w.changed[w.changed_count], w.changed_slot[i] = i, w.changed_count
        w.changed_count += 1
    elif slot >= 0 and not is_changed:
        w.changed_count -= 1
        last = w.changed[w.changed_count]
        w.changed[slot], w.changed_slot[last] = last, slot
        w.changed_slot[i] = -1


@kernel
def list_changed(w: World) -> None:
    w.changed_count = 0
    for i in range(w.setup.components):
        w.changed_slot[i] = -1
        follow_changed(w, i)
