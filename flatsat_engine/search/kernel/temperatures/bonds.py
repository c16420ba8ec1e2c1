"""The heat that near components exchange: along the skins between them, and through the core where they overlap."""

import math

from flatsat_engine.search.kernel.geometry.gaps import norm
from flatsat_engine.search.kernel.geometry.neighbours import is_lifted
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import MAX_BONDS
from flatsat_engine.search.kernel.memory.records import World

# Two neighbours are joined as by a fin as wide as the sides that face each other. These factors on that were fitted to
# full solves of a sandwich with pipes and of a solid plate without.
_REACH, _ROUND_CORNERS, _ENTRY, _ALONG, _THROUGH, _BLOCKED = 0.6, 0.4, 1.6, 1.0, 0.15, 1.8
_FARTHEST = 5.0
"""In reaches."""
_CONVERGED, _MOST_STEPS = 3e-4, 60
"""In typical kelvins."""


@inline
def _add_bond(w: World, i: int, j: int) -> None:
    a, b, estimate = w.sources[i], w.sources[j], w.estimate
    shared_x = min(a.x + a.half_x, b.x + b.half_x) - max(a.x - a.half_x, b.x - b.half_x)
    shared_y = min(a.y + a.half_y, b.y + b.half_y) - max(a.y - a.half_y, b.y - b.half_y)
    reach = _REACH * (a.reach + b.reach) / 2
    if -min(shared_x, shared_y) >= _FARTHEST * reach or a.face >> 1 != b.face >> 1 or reach == 0:
        return
    raster, size = w.rasters[a.face], min(a.half_x + a.half_y, b.half_x + b.half_y)
    fading = math.exp(-(norm(min(shared_x, 0.0), min(shared_y, 0.0)) + _ENTRY * raster.inside) / reach)
    shared_x, shared_y = max(shared_x, 0.0), max(shared_y, 0.0)
    fin = (shared_x + shared_y + _ROUND_CORNERS * reach * size / (reach + size)) * raster.sheet / reach
    blocked = 2 * fin * fading / (1 + fading)
    bond = w.bonds[1 - estimate.kept_row, estimate.bonds]
    bond.first, bond.second, bond.blocked = i, j, _BLOCKED * blocked
    bond.conductance = (
        _ALONG * blocked / (1 - fading) + _THROUGH * (a.face != b.face) * shared_x * shared_y * raster.through
    )
    estimate.bonds = min(estimate.bonds + 1, MAX_BONDS - 1)


@kernel
def find_bonds(w: World) -> None:
    w.estimate.bonds = 0
    for i in range(w.setup.components):
        for j in range(i):
            _add_bond(w, i, j)


@kernel
def follow_bonds(w: World) -> None:
    estimate, count = w.estimate, 0
    for index in range(estimate.kept_bonds):
        bond = w.bonds[estimate.kept_row, index]
        w.bonds[1 - estimate.kept_row, count] = bond
        count += not (is_lifted(w, bond.first) or is_lifted(w, bond.second))
    estimate.bonds = count
    for slot in range(w.moving):
        i = w.moved[slot]
        for j in range(w.setup.components):
            if j < i or not is_lifted(w, j):
                _add_bond(w, i, j)


@kernel
def _multiply(w: World) -> float:
    """The network's matrix times the directions. Returns the directions times that."""
    for i in range(w.setup.components):
        w.unknowns[i].product = w.unknowns[i].diagonal * w.unknowns[i].direction
    for index in range(w.estimate.bonds):
        bond = w.bonds[1 - w.estimate.kept_row, index]
        first, second = w.unknowns[bond.first], w.unknowns[bond.second]
        first.product -= bond.conductance * second.direction
        second.product -= bond.conductance * first.direction
    total = 0.0
    for i in range(w.setup.components):
        total += w.unknowns[i].direction * w.unknowns[i].product
    return total


@kernel
def _set_up(w: World) -> None:
    for i in range(w.setup.components):
        w.unknowns[i].diagonal = w.unknowns[i].blocked = 0.0
    for index in range(w.estimate.bonds):
        bond = w.bonds[1 - w.estimate.kept_row, index]
        for end in (bond.first, bond.second):
            w.unknowns[end].diagonal += bond.conductance
            w.unknowns[end].blocked += bond.blocked
    for i in range(w.setup.components):
        source, own, by_pipes = w.sources[i], w.unknowns[i], w.celsius[i]
        left = source.conductance / (1 + own.blocked / source.conductance)
        own.diagonal += left
        own.residual = source.conductance * (source.rise + (source.gain - 1) * by_pipes) + left * (
            source.bare + by_pipes
        )
        own.direction = own.value = own.kept


@kernel
def share_heat(w: World) -> None:
    """Solve the network of bonds by conjugate gradients with a Jacobi preconditioner, starting from the kept values.

    On entry, `w.celsius` holds the rise that the pipes cause at each component.
    """
    _set_up(w)
    _multiply(w)
    step, last = 1.0, math.inf
    for _ in range(_MOST_STEPS):
        size = worst = 0.0
        for i in range(w.setup.components):
            own = w.unknowns[i]
            own.residual -= step * own.product
            own.product = own.residual / own.diagonal
            size, worst = size + own.residual * own.product, max(worst, abs(own.product))
        if worst <= _CONVERGED * w.estimate.typical_kelvin:
            return
        for i in range(w.setup.components):
            w.unknowns[i].direction = w.unknowns[i].product + size / last * w.unknowns[i].direction
        step, last = size / _multiply(w), size
        for i in range(w.setup.components):
            w.unknowns[i].value += step * w.unknowns[i].direction
