"""Finding a component's neighbours, 64 candidates at a time.

Each axis is cut into slabs. Four bit sets a slab say which components start at or before it and end at or after it, in
X and in Y; their intersection is those near a box. Components lifted in the current trial always count as near.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from flatsat_engine.search.kernel.jit import kernel
from flatsat_engine.search.kernel.memory.codes import SLABS
from flatsat_engine.search.kernel.memory.records import Bits, Pose, World


@kernel
def bit(i: int) -> Bits:
    return np.uint64(1) << np.uint64(i & 63)


@kernel
def pop_lowest(word: int, bits: Bits) -> tuple[int, Bits]:
    """The first component in one word of a set, and the word without it."""
    lowest: int = trailing_zeros(bits)  # type: ignore[call-arg]
    return word * 64 + int(np.int64(lowest)), bits & (bits - np.uint64(1))


@kernel
def is_present(w: World, i: int) -> bool:
    """Obstacles that rules name follow the components, and are never lifted."""
    return bool(w.present[i >> 6] & bit(i)) or i >= w.setup.components


@kernel
def is_lifted(w: World, i: int) -> bool:
    return bool(w.lifted[i >> 6] & bit(i))


@kernel
def toggle_presence(w: World, i: int) -> None:
    w.present[i >> 6] ^= bit(i)
    w.members[w.poses[i].module, i >> 6] ^= bit(i)


@kernel
def _slab(position: float) -> int:
    return int(min(max(position, 0.0), SLABS - 1.0))


@kernel
def slab_range(w: World, pose: Pose, reach: float) -> tuple[int, int, int, int]:
    """The first slab in X, the last counted from the far end, and the same in Y."""
    setup = w.setup
    x, half_x = (pose.x - setup.slab_x) / setup.slab_width, (pose.half_x + reach) / setup.slab_width
    y, half_y = (pose.y - setup.slab_y) / setup.slab_height, (pose.half_y + reach) / setup.slab_height
    return _slab(x - half_x), SLABS - 1 - _slab(x + half_x), _slab(y - half_y), SLABS - 1 - _slab(y + half_y)


@kernel
def reindex(w: World, i: int) -> None:
    for side, slab in enumerate(slab_range(w, w.poses[i], w.components[i].reach)):
        was = w.indexed_slabs[i, side]
        for crossed in range(min(was, slab), max(was, slab)):
            w.slabs[i >> 6, side, crossed] ^= bit(i)
        w.indexed_slabs[i, side] = slab


@kernel
def near(w: World, word: int, left: int, right: int, bottom: int, top: int) -> Bits:
    last = SLABS - 1
    in_x = w.slabs[word, 0, last - right] & w.slabs[word, 1, last - left]
    return in_x & w.slabs[word, 2, last - top] & w.slabs[word, 3, last - bottom] | w.lifted[word]


@kernel
def clear_index(w: World) -> None:
    for word in range(w.setup.words):
        w.present[word] = w.lifted[word] = 0
        for module in range(w.setup.modules):
            w.members[module, word] = 0
        for side in range(4):
            for slab in range(SLABS):
                w.slabs[word, side, slab] = 0
    for i in range(w.setup.components):
        for side in range(4):
            w.indexed_slabs[i, side] = SLABS
