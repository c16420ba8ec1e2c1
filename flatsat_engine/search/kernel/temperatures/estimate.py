"""The estimate of temperatures: first the pipes', from all the sources, and then the components'."""

import math

from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import MAX_PIPE_NODES, STATIONS
from flatsat_engine.search.kernel.memory.records import Pipe, Source, World
from flatsat_engine.search.kernel.temperatures.bonds import find_bonds, follow_bonds, share_heat
from flatsat_engine.search.kernel.temperatures.sources import measure_source

_WATTS = MAX_PIPE_NODES
_FAR = 12.0
"""The exponent beyond which a term of the smooth maximum is nothing."""
_SOFTEST, _SHARPEST = 0.3, 0.01
"""In typical kelvins: the width of the smooth maximum, at the start of an anneal and at its end."""


@kernel
def _apply(w: World, source: Source, sign: int) -> None:
    """Add a source to the pipes' balance, or take it away."""
    for node in range(w.estimate.nodes if source.piped > 0 else 0):
        share = sign * source.shares[node]
        w.balance[node, _WATTS] += share * source.watts
        w.balance[node, node] += share * source.bridge
        across = share * (source.bridge / source.piped + source.shading)
        for other in range(node + 1):
            w.balance[node, other] -= across * source.shares[other]


@kernel
def _solve_pipes(w: World) -> None:
    """Solve `balance` for the pipes' temperature rises by LDLᵀ factorization."""
    rows, count = w.eliminated, w.estimate.nodes
    for node in range(count):
        for other in range(node + 1):
            value = w.balance[node, other]
            for earlier in range(other):
                value -= rows[node, earlier] * rows[earlier, other]
            rows[other, node] = value
            # Components that shade nearly all of a radiator could leave a pipe no way to cool.
            rows[node, other] = (
                value / rows[other, other] if other < node else max(value, 0.01 * w.balance[node, node], 1e-9)
            )
        rows[node, _WATTS] = w.balance[node, _WATTS]
        for earlier in range(node):
            rows[node, _WATTS] -= rows[node, earlier] * rows[earlier, _WATTS]
    for node in range(count - 1, -1, -1):
        rise = rows[node, _WATTS] / rows[node, node]
        for later in range(node + 1, count):
            rise -= rows[later, node] * w.pipe_nodes[later].rise
        w.pipe_nodes[node].rise = rise


@inline
def _rise_by_pipes(w: World, source: Source) -> float:
    rise = 0.0
    for node in range(w.estimate.nodes):
        rise += source.shares[node] * w.pipe_nodes[node].rise
    return rise


@kernel
def _distance_along(w: World, pipe: Pipe, x: float, y: float) -> float:
    """From the pipe's start to its point that is nearest to (x, y)."""
    found, nearest, passed = (x - pipe.x) * pipe.along_x + (y - pipe.y) * pipe.along_y, math.inf, 0.0
    for index in range(pipe.legs.first, pipe.legs.stop):
        leg = w.legs[index]
        along = min(max((x - leg.x) * leg.along_x + (y - leg.y) * leg.along_y, 0.0), leg.length)
        away = (leg.x + along * leg.along_x - x) ** 2 + (leg.y + along * leg.along_y - y) ** 2
        if away < nearest:
            found, nearest = passed + along, away
        passed += leg.length
    return found


@kernel
def _transport(w: World, node: int) -> float:
    """Each component's heat enters at its middle, and all of it leaves evenly. `w.celsius` holds their pipes' rises."""
    pipe, stations, total = w.pipes[w.pipe_nodes[node].pipe], w.stations, 0.0
    for station in range(STATIONS + 1):
        stations[station] = 0.0
    for i in range(w.setup.components):
        source = w.sources[i]
        if source.piped > 0 and source.shares[node] > 1e-3:
            bridged = source.bridge * (w.celsius[i] / source.piped - w.pipe_nodes[node].rise)
            watts = source.shares[node] * (source.watts + source.shading * w.celsius[i] + bridged)
            place = min(max(_distance_along(w, pipe, source.x, source.y) / pipe.length, 0.0), 0.9999) * STATIONS
            stations[int(place)] += watts * (1 - place % 1)
            stations[int(place) + 1] += watts * (place % 1)
            total += watts
    flow = running = most = least = 0.0
    for station in range(STATIONS):
        flow += stations[station]
        running += flow - total * (station + 0.5) / STATIONS
        most, least = max(most, running), min(least, running)
    return (most - least) * pipe.length / STATIONS / 1000


@kernel
def _conclude(w: World) -> None:
    estimate, hottest = w.estimate, 0.0
    _solve_pipes(w)
    for i in range(w.setup.components):
        w.celsius[i] = _rise_by_pipes(w, w.sources[i])
    for node in range(estimate.nodes):
        if w.pipe_nodes[node].pipe >= 0:
            w.pipe_nodes[node].transport = _transport(w, node) + w.pipe_nodes[node].correction
    share_heat(w)
    for i in range(w.setup.components):
        w.celsius[i] = w.unknowns[i].value + w.thermals[i].correction
        hottest = max(hottest, w.celsius[i] - w.thermals[i].level)
    width, weights = estimate.typical_kelvin * (_SHARPEST + w.smoothing * _SOFTEST), 0.0
    for i in range(w.setup.components):
        below = (hottest - w.celsius[i] + w.thermals[i].level) / width
        weights += math.exp(-below) if below < _FAR else 0.0
    estimate.hot_spot, estimate.soft_hot_spot = hottest, hottest + width * math.log(max(weights, 1.0))


@kernel
def count_temperatures(w: World) -> None:
    w.estimate.saved = 0
    for node in range(w.estimate.nodes):
        for other in range(node + 1):
            w.balance[node, other] = w.bare_balance[node, other]
        w.balance[node, _WATTS] = w.bare_balance[node, _WATTS]
    for i in range(w.setup.components):
        measure_source(w, i)
        _apply(w, w.sources[i], 1)
        w.unknowns[i].kept = w.sources[i].bare + w.sources[i].rise
    find_bonds(w)
    _conclude(w)


@kernel
def follow_temperatures(w: World) -> None:
    for node in range(w.estimate.nodes):
        for other in range(node + 1):
            w.balance[node, other] = w.kept_balance[node, other]
        w.balance[node, _WATTS] = w.kept_balance[node, _WATTS]
    for slot in range(w.moving):
        i = w.moved[slot]
        w.saved_sources[slot] = w.sources[i]
        _apply(w, w.sources[i], -1)
        measure_source(w, i)
        _apply(w, w.sources[i], 1)
    w.estimate.saved = w.moving
    follow_bonds(w)
    _conclude(w)


@kernel
def keep_temperatures(w: World) -> None:
    w.estimate.saved = 0
    for node in range(w.estimate.nodes):
        for other in range(node + 1):
            w.kept_balance[node, other] = w.balance[node, other]
        w.kept_balance[node, _WATTS] = w.balance[node, _WATTS]
    for i in range(w.setup.components):
        w.unknowns[i].kept = w.unknowns[i].value
    w.estimate.kept_row, w.estimate.kept_bonds = 1 - w.estimate.kept_row, w.estimate.bonds


@kernel
def undo_temperatures(w: World) -> None:
    for slot in range(w.estimate.saved):
        w.sources[w.moved[slot]] = w.saved_sources[slot]
    w.estimate.saved = 0
