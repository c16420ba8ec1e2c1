"""Keeping the estimate of temperatures in step with the layout, through a trial and its end.

A trial writes the rows of its ports after the end of Z, and leaves Z alone unless it is kept.
"""

from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.heat_records import BELL_FIGURES
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.temperatures.ports import measure_ports, reduce_ports
from flatsat_engine.search.kernel.temperatures.relaxation import conclude, feel_afresh, relax, set_watts
from flatsat_engine.search.kernel.temperatures.resistances import find_resistances, store_resistances
from flatsat_engine.search.kernel.temperatures.transport import transport_of

_ROUGHLY, _CONVERGED = 2e-2, 3e-4
"""In typical kelvins: the changes that the first pass of a trial neglects, and those at which the iteration ends."""
_MOST_PASSES = 100


@kernel
def _pass(w: World, negligible: float) -> float:
    """Relax every component once. The columns of a trial's ports are out of date, so those are summed afresh."""
    greatest = 0.0
    for i in range(w.setup.components):
        if not w.sources[i].is_in_trial:
            greatest = max(greatest, relax(w, i, negligible))
    for slot in range(w.estimate.saved):
        feel_afresh(w, w.moved[slot])
        greatest = max(greatest, relax(w, w.moved[slot], negligible))
    return greatest


@kernel
def _find_transports(w: World) -> None:
    for limited in range(w.estimate.limited):
        w.limited_pipes[limited].transport = transport_of(w, limited) + w.limited_pipes[limited].correction


@kernel
def converge_temperatures(w: World) -> None:
    for _ in range(_MOST_PASSES):
        if _pass(w, _CONVERGED * w.estimate.typical_kelvin) == 0:
            break
    conclude(w)
    _find_transports(w)


@kernel
def count_temperatures(w: World) -> None:
    """Solve from nothing, so that the result depends on the layout alone. Only ports that have moved are measured."""
    w.estimate.saved = 0
    for i in range(w.setup.components):
        source, pose = w.sources[i], w.poses[i]
        is_there = source.x == pose.x and source.y == pose.y and source.angle == pose.angle
        source.is_in_trial = not (is_there and source.module == pose.module)
        if source.is_in_trial:
            measure_ports(w, i)
    for i in range(w.setup.components):
        first, stop = w.thermals[i].ports.first, w.thermals[i].ports.stop
        if w.sources[i].is_in_trial:
            w.sources[i].is_in_trial = False
            for port in range(first, stop):
                w.ports[port].row = port * w.estimate.stride
                find_resistances(w, port)
            reduce_ports(w, i)
            for port in range(first, stop):
                store_resistances(w, port)
        for port in range(first, stop):
            w.watts[port], w.felt[port] = 0.0, w.ports[port].bare
    converge_temperatures(w)


@inline
def _exchange_column(w: World, port: int, saved: int, restoring: bool) -> None:
    """Save a port's bell, modes and shares, or restore them."""
    column, modes = w.saved_columns, w.estimate.modes
    if restoring:
        for k in range(BELL_FIGURES):
            w.bells[k, port] = column[saved, k]
        for k in range(modes):
            w.modes[k, port] = column[saved, BELL_FIGURES + k]
        for k in range(w.estimate.limited):
            w.shares[k, port] = column[saved, BELL_FIGURES + modes + k]
    else:
        for k in range(BELL_FIGURES):
            column[saved, k] = w.bells[k, port]
        for k in range(modes):
            column[saved, BELL_FIGURES + k] = w.modes[k, port]
        for k in range(w.estimate.limited):
            column[saved, BELL_FIGURES + modes + k] = w.shares[k, port]


@kernel
def follow_temperatures(w: World) -> None:
    """A first estimate for a trial, from one pass. `converge_temperatures` finishes it."""
    estimate, saved = w.estimate, 0
    estimate.saved = w.moving
    for slot in range(w.moving):
        i = w.moved[slot]
        w.saved_sources[slot] = w.sources[i]
        w.sources[i].is_in_trial = True
        for port in range(w.thermals[i].ports.first, w.thermals[i].ports.stop):
            set_watts(w, port, 0.0)
            w.saved_ports[saved] = w.ports[port]
            _exchange_column(w, port, saved, False)
            w.ports[port].row = (estimate.ports + saved) * estimate.stride
            saved += 1
        measure_ports(w, i)
    for slot in range(w.moving):
        i = w.moved[slot]
        for port in range(w.thermals[i].ports.first, w.thermals[i].ports.stop):
            find_resistances(w, port)
        reduce_ports(w, i)
        feel_afresh(w, i)
        relax(w, i, 0.0)
    _pass(w, _ROUGHLY * estimate.typical_kelvin)
    conclude(w)
    for limited in range(estimate.limited):
        # A trial that mends an overload must be seen to do so at once. Others can wait.
        if w.limited_pipes[limited].kept > w.limited_pipes[limited].limit * (1 - w.safety):
            w.limited_pipes[limited].transport = transport_of(w, limited) + w.limited_pipes[limited].correction


@kernel
def keep_temperatures(w: World) -> None:
    estimate = w.estimate
    for slot in range(estimate.saved):
        i = w.moved[slot]
        w.sources[i].is_in_trial = False
        for port in range(w.thermals[i].ports.first, w.thermals[i].ports.stop):
            store_resistances(w, port)
    for port in range(estimate.ports):
        w.kept_felt[port], w.kept_watts[port] = w.felt[port], w.watts[port]
    for i in range(w.setup.components):
        w.kept_celsius[i] = w.celsius[i]
    for limited in range(estimate.limited):
        w.limited_pipes[limited].kept = w.limited_pipes[limited].transport
    estimate.kept_hot_spot, estimate.kept_soft_hot_spot, estimate.saved = estimate.hot_spot, estimate.soft_hot_spot, 0


@kernel
def undo_temperatures(w: World) -> None:
    estimate, saved = w.estimate, 0
    for slot in range(estimate.saved):
        i = w.moved[slot]
        w.sources[i] = w.saved_sources[slot]
        for port in range(w.thermals[i].ports.first, w.thermals[i].ports.stop):
            w.ports[port] = w.saved_ports[saved]
            _exchange_column(w, port, saved, True)
            saved += 1
    for port in range(estimate.ports):
        w.felt[port], w.watts[port] = w.kept_felt[port], w.kept_watts[port]
    for i in range(w.setup.components):
        w.celsius[i] = w.kept_celsius[i]
    for limited in range(estimate.limited):
        w.limited_pipes[limited].transport = w.limited_pipes[limited].kept
    estimate.hot_spot, estimate.soft_hot_spot, estimate.saved = estimate.kept_hot_spot, estimate.kept_soft_hot_spot, 0
