"""Finding a component's neighbours, 64 candidates at a time.

Each axis is divided into bins. Four bit sets for each bin say which components start at or before it and end at or
after it, in X and in Y. Their intersection is the components near a box. Those lifted in this trial always count as
near.
"""

import numpy as np

from flatsat_engine.search.kernel.jit import kernel, trailing_zeros
from flatsat_engine.search.kernel.memory.codes import BINS
from flatsat_engine.search.kernel.memory.records import Bits, Pose, World


@kernel
def bit(i: int) -> Bits:
    return np.uint64(1) << np.uint64(i & 63)


@kernel
def pop_lowest(word: int, bits: Bits) -> tuple[int, Bits]:
    """The first component in one word of a set, and the word without it."""
    return word * 64 + int(np.int64(trailing_zeros(bits))), bits & (bits - np.uint64(1))


@kernel
def is_present(w: World, i: int) -> bool:
    """Whether a component is in the layout at this moment. Obstacles, numbered after the components, always are."""
    return bool(w.present[i >> 6] & bit(i)) or i >= w.setup.components


@kernel
def is_lifted(w: World, i: int) -> bool:
    return bool(w.lifted[i >> 6] & bit(i))


@kernel
def toggle_presence(w: World, i: int) -> None:
    w.present[i >> 6] ^= bit(i)
    w.members[w.poses[i].module, i >> 6] ^= bit(i)


@kernel
def _bin(position: float) -> int:
    return int(min(max(position, 0.0), BINS - 1.0))


@kernel
def bin_range(w: World, pose: Pose, reach: float) -> tuple[int, int, int, int]:
    """A box's first bin in X and its last, counted from the far end; then the same in Y."""
    setup = w.setup
    x, half_x = (pose.x - setup.bin_x) / setup.bin_width, (pose.half_x + reach) / setup.bin_width
    y, half_y = (pose.y - setup.bin_y) / setup.bin_height, (pose.half_y + reach) / setup.bin_height
    return _bin(x - half_x), BINS - 1 - _bin(x + half_x), _bin(y - half_y), BINS - 1 - _bin(y + half_y)


@kernel
def reindex(w: World, i: int) -> None:
    for side, bin_number in enumerate(bin_range(w, w.poses[i], w.components[i].reach)):
        was = w.indexed_bins[i, side]
        for crossed in range(min(was, bin_number), max(was, bin_number)):
            w.bins[i >> 6, side, crossed] ^= bit(i)
        w.indexed_bins[i, side] = bin_number


@kernel
def near(w: World, word: int, left: int, right: int, bottom: int, top: int) -> Bits:
    last = BINS - 1
    in_x = w.bins[word, 0, last - right] & w.bins[word, 1, last - left]
    return in_x & w.bins[word, 2, last - top] & w.bins[word, 3, last - bottom] | w.lifted[word]


@kernel
def clear_index(w: World) -> None:
    for word in range(w.setup.words):
        w.present[word] = w.lifted[word] = 0
        for module in range(w.setup.modules):
            w.members[module, word] = 0
        for side in range(4):
            for bin_number in range(BINS):
                w.bins[word, side, bin_number] = 0
    for i in range(w.setup.components):
        for side in range(4):
            w.indexed_bins[i, side] = BINS
