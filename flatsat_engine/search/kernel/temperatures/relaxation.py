"""Solving the reduced model by block Gauss-Seidel iteration, with a block for each component."""

import math

import numpy as np

from flatsat_engine.analysis.heat.estimate.balance import LEAST_EXPOSED
from flatsat_engine.analysis.heat.fem.setting import KELVIN
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.records import World

_HOTTEST = 1e5
"""In °C. If components shade all of a radiator the iteration diverges, and this bounds it."""
_NEWTON_STEPS = 30
_FAR = 12.0
"""The exponent beyond which a term of the smooth maximum is nothing."""
_SOFTEST, _SHARPEST = 0.3, 0.01
"""In typical kelvins: the width of the smooth maximum, at the start of an anneal and at its end."""


@inline
def set_watts(w: World, port: int, watts: float) -> None:
    """Change a port's q, and with it what every other port feels."""
    change, first = watts - w.watts[port], np.uint64(w.ports[port].row)
    w.watts[port] = watts
    for j in range(w.estimate.stride):
        w.felt[j] += change * w.resistances[first + np.uint64(j)]


@kernel
def feel_afresh(w: World, i: int) -> None:
    """Sum what a component's ports feel from their own rows of Z."""
    for port in range(w.thermals[i].ports.first, w.thermals[i].ports.stop):
        first, felt = np.uint64(w.ports[port].row), w.ports[port].bare
        for j in range(w.estimate.ports):
            felt += w.watts[j] * w.resistances[first + np.uint64(j)]
        w.felt[port] = felt


@kernel
def relax(w: World, i: int, negligible: float) -> float:
    """Give a component's ports the watts that balance what they feel. Returns the greatest change, in kelvin.

    A change under `negligible` is not made, which saves a pass over all the ports.
    """
    first, stop, greatest = w.thermals[i].ports.first, w.thermals[i].ports.stop, 0.0
    for a in range(first, stop):
        port = w.ports[a]
        watts = port.watts
        for b in range(first, stop):
            watts -= port.admittances[b - first] * min(max(w.felt[b], -_HOTTEST), _HOTTEST)
        change = abs((watts - w.watts[a]) * port.resistance)
        if change > negligible:
            greatest = max(greatest, change)
            set_watts(w, a, watts)
    return greatest


@kernel
def _find_linearisation_errors(w: World) -> None:
    """For each panel at one temperature, solve radiant · T⁴ + linear · T = watts by Newton's method."""
    for number in range(w.estimate.panels):
        panel = w.radiators[number]
        panel.exposed, panel.watts = panel.radiant, panel.gains
    for i in range(w.setup.components):
        source = w.sources[i]
        if source.panel >= 0:
            w.radiators[source.panel].exposed += source.radiant
            w.radiators[source.panel].watts += source.gains
    for number in range(w.estimate.panels):
        panel = w.radiators[number]
        radiant, kelvin, linearised = max(panel.exposed, LEAST_EXPOSED * panel.radiant), w.estimate.usual, 0.0
        for step in range(_NEWTON_STEPS if radiant > 0 else 0):
            last = kelvin
            kelvin = (max(panel.watts, 0.0) + 3 * radiant * kelvin**4) / (4 * radiant * kelvin**3 + panel.linear)
            linearised = linearised if step else kelvin
            if abs(kelvin - last) < 1e-4:
                break
        panel.error = linearised - kelvin if radiant > 0 else 0.0


@kernel
def conclude(w: World) -> None:
    """Work out the components' temperatures and the hot spot from the ports."""
    estimate, hottest = w.estimate, float(w.estimate.floor)
    _find_linearisation_errors(w)
    for i in range(w.setup.components):
        own, source = w.thermals[i], w.sources[i]
        celsius = source.celsius
        if source.panel >= 0:
            for port in range(own.ports.first, own.ports.stop):
                celsius += w.ports[port].by_felt * w.felt[port] + w.ports[port].by_watts * w.watts[port]
            celsius -= w.radiators[source.panel].error
            celsius = celsius if -KELVIN < celsius < _HOTTEST else _HOTTEST
        w.celsius[i] = celsius + own.correction
        hottest = max(hottest, w.celsius[i] - own.level)
    width, weights = estimate.typical_kelvin * (_SHARPEST + w.smoothing * _SOFTEST), 0.0
    for i in range(w.setup.components):
        below = (hottest - w.celsius[i] + w.thermals[i].level) / width
        weights += math.exp(-below) if below < _FAR else 0.0
    estimate.hot_spot, estimate.soft_hot_spot = hottest, hottest + width * math.log(max(weights, 1.0))
