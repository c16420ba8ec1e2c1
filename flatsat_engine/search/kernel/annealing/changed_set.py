"""Under max_changes, the list of the components that can move without adding to the count."""

from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.scoring.totals import displacement


@inline
def is_rationed(w: World) -> bool:
    return bool(w.setup.max_changes < w.setup.movable)


@kernel
def follow_loose(w: World, i: int) -> None:
    is_loose = w.components[i].home_is_baseline == 0 or displacement(w, i, w.poses[i]) > 0
    slot = w.loose_slot[i]
    if is_loose and slot < 0:
        w.loose[w.loose_count], w.loose_slot[i] = i, w.loose_count
        w.loose_count += 1
    elif slot >= 0 and not is_loose:
        w.loose_count -= 1
        last = w.loose[w.loose_count]
        w.loose[slot], w.loose_slot[last] = last, slot
        w.loose_slot[i] = -1


@kernel
def list_loose(w: World) -> None:
    w.loose_count = 0
    for i in range(w.setup.components):
        w.loose_slot[i] = -1
        follow_loose(w, i)
