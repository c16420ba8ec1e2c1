"""One port's row of the matrix Z. All loops run over the ports in single precision, so that they are vectorized."""

import math

import numpy as np

from flatsat_engine.analysis.heat.estimate.rasters import PARTS, SPREADS
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.heat_records import (
    HEIGHT,
    LENGTH,
    NEAR_FIELDS,
    PANEL,
    VARIANCE_X,
    VARIANCE_Y,
    X,
    Y,
)
from flatsat_engine.search.kernel.memory.records import World

_ZERO, _ONE, _RATE = np.float32(0), np.float32(1), np.float32(1 / 34)
_LEAST = np.float32(0.25)
"""Below this the bell is negligible, and its powers would reach the slow subnormal numbers."""


@inline
def _add_far_field(w: World, port: int) -> None:
    modes = w.modes
    for m in range(0, w.estimate.modes, 4):
        a, b, c, d = modes[m, port], modes[m + 1, port], modes[m + 2, port], modes[m + 3, port]
        for j in range(w.estimate.stride):
            w.port_row[j] += (a * modes[m, j] + b * modes[m + 1, j]) + (c * modes[m + 2, j] + d * modes[m + 3, j])


@inline
def _add_near_field(w: World, port: int, field: int, term: int) -> None:
    """exp(-s/2) is taken as (1 - s/34)¹⁶, which has the same integral over the plane and needs no call."""
    bells, heights, lengths = w.bells, HEIGHT + 2 * field, LENGTH + 2 * field
    spread, part = np.float32(SPREADS[term]), np.float32(PARTS[term] / (2 * math.pi))
    x, y, height, length = bells[X, port], bells[Y, port], bells[heights, port], bells[lengths, port]
    own_x, own_y = bells[VARIANCE_X, port], bells[VARIANCE_Y, port]
    for j in range(w.estimate.stride):
        widening, dx, dy = spread * (length + bells[lengths, j]), x - bells[X, j], y - bells[Y, j]
        variance_x, variance_y = (own_x + bells[VARIANCE_X, j]) + widening, (own_y + bells[VARIANCE_Y, j]) + widening
        inverse = _ONE / (variance_x * variance_y)
        value = _ONE - _RATE * (dx * dx * variance_y + dy * dy * variance_x) * inverse
        value = value if value > _LEAST else _ZERO
        value *= value
        value *= value
        value *= value
        w.port_row[j] += (height * bells[heights, j]) * part * (value * value) * np.sqrt(inverse)


@kernel
def find_resistances(w: World, port: int) -> None:
    """Every sum is written so that Z is exactly symmetric, whichever of two ports was measured last."""
    for j in range(w.estimate.stride):
        w.port_row[j] = 0.0
    _add_far_field(w, port)
    for field in range(NEAR_FIELDS):
        for term in range(len(SPREADS)):
            _add_near_field(w, port, field, term)
    first, panel = np.uint64(w.ports[port].row), w.bells[PANEL, port]
    for j in range(w.estimate.stride):
        w.resistances[first + np.uint64(j)] = w.port_row[j] if w.bells[PANEL, j] == panel else _ZERO


@kernel
def store_resistances(w: World, port: int) -> None:
    """Copy a port's row, wherever it is, to its row and its column of Z."""
    stride, row = w.estimate.stride, w.ports[port].row
    for j in range(w.estimate.ports):
        w.resistances[port * stride + j] = w.resistances[j * stride + port] = w.resistances[row + j]
    w.ports[port].row = port * stride
