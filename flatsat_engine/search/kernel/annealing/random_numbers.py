"""Random numbers from the world's own state (SplitMix64), so that threads share nothing."""

import numpy as np

from flatsat_engine.search.kernel.jit import kernel
from flatsat_engine.search.kernel.memory.records import RowRange, World


@kernel
def uniform(w: World) -> float:
    w.random += np.uint64(0x9E3779B97F4A7C15)
    bits = (w.random ^ (w.random >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def either_way(w: World) -> float:
    return 2 * uniform(w) - 1


@kernel
def below(w: World, count: int) -> int:
    return int(uniform(w) * count)


@kernel
def one_of(w: World, rows: RowRange) -> int:
    return int(w.indices[rows.first + below(w, rows.stop - rows.first)])
