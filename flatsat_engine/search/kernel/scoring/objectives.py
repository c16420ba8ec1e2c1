"""The objectives: one kernel of the registry's name for each, which reads the running sums.

Each returns the judge's value, and what smoothing adds to it. While `w.smoothing` is above zero, maxima and deviations
are rounded off, so that a step towards a gain already counts.
"""

import math

from flatsat_engine.model.registry import OBJECTIVES, counterparts
from flatsat_engine.search.kernel.jit import kernel, switch
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.scoring.stacking import smooth_stack_height

Value = tuple[float, float]


@kernel
def _mean_and_variance(w: World, first: int, stop: int) -> tuple[float, float]:
    # Summing about the first load gives equal loads a variance of exactly zero.
    base, total, squares = w.loads[first], 0.0, 0.0
    for index in range(first, stop):
        total += w.loads[index] - base
        squares += (w.loads[index] - base) ** 2
    mean = total / (stop - first)
    return base + mean, max(squares / (stop - first) - mean * mean, 0.0)


@kernel
def _blurred(w: World, variance: float, count: int, smoothing: float) -> float:
    """A standard deviation that is smooth near zero: √(variance + blur² / count)."""
    blur = w.smoothing * smoothing * w.setup.typical_power
    return math.sqrt(variance + blur * blur / count)


@kernel
def _deviation(w: World, first: int, stop: int, smoothing: float) -> Value:
    if stop == first:
        return 0.0, 0.0
    variance = _mean_and_variance(w, first, stop)[1]
    return math.sqrt(variance), _blurred(w, variance, stop - first, smoothing) - math.sqrt(variance)


@kernel
def _height(w: World, value: float, soft: float) -> Value:
    return value, min(w.smoothing * w.recipe.height_smoothing, 1.0) * (soft - value)


@kernel
def inertia(w: World) -> Value:
    """The trace of the inertia tensor about the centre of mass: own + 2 · (Σ m·r² - |Σ m·r|² / Σ m)."""
    off_centre = (w.now.moment_x**2 + w.now.moment_y**2 + w.now.moment_z**2) / w.setup.total_mass
    return w.setup.own_inertia + 2e-6 * (w.now.second_moment - off_centre), 0.0


@kernel
def volume(w: World) -> Value:
    return _height(w, w.now.volume * 1e-9, w.now.soft_volume * 1e-9)


@kernel
def off_pipe_power(w: World) -> Value:
    return w.now.off_pipe, 0.0


@kernel
def pipe_spread(w: World) -> Value:
    return _deviation(w, 0, w.setup.pipes, w.recipe.pipe_smoothing)


@kernel
def region_spread(w: World) -> Value:
    return _deviation(w, w.setup.pipes, w.setup.pipes + w.setup.regions, w.recipe.region_smoothing)


@kernel
def pipe_peak(w: World) -> Value:
    peaks = soft = 0.0
    for index in range(w.setup.panels):
        rows = w.panels[index].pipes
        if rows.stop > rows.first:
            mean, variance = _mean_and_variance(w, rows.first, rows.stop)
            peak = 0.0
            for pipe in range(rows.first, rows.stop):
                peak = max(peak, w.loads[pipe])
            peaks += peak
            soft += mean + 2 * _blurred(w, variance, rows.stop - rows.first, w.recipe.peak_smoothing)
    return peaks, min(4 * w.smoothing, 1.0) * (soft - peaks)


@kernel
def thickness(w: World) -> Value:
    return _height(w, w.now.thickness, w.now.soft_thickness)


@kernel
def harness(w: World) -> Value:
    return w.now.harness * 1e-3, 0.0


@kernel
def stack_pitch(w: World) -> Value:
    return _height(w, w.now.stack_height + w.setup.stack_clearance, smooth_stack_height(w) + w.setup.stack_clearance)


@kernel
def hot_spot(w: World) -> Value:
    value = max(w.estimate.hot_spot, 0.0)
    return value, w.estimate.soft_hot_spot - value


value_of = switch(dict(enumerate(counterparts(OBJECTIVES, globals()).values())))
