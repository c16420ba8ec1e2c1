"""What a component is to the panel at its pose, from the influences under its footprint and round its edges."""

import math

from flatsat_engine.analysis.heat.fem.setting import KELVIN, STEFAN_BOLTZMANN
from flatsat_engine.search.kernel.geometry.gaps import corner, norm
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory import heat_records as at
from flatsat_engine.search.kernel.memory.records import Pose, Raster, World

_EDGE_STEP = 2.5
"""In cells: between two samples along an edge."""
_MOST_FEEDBACK = 0.7
_NO_TEMPERATURE = -1e4


@inline
def _averaged(w: World) -> int:
    return at.SHARES + w.estimate.nodes


@inline
def _cell(w: World, raster: Raster, column: int, row: int) -> int:
    return raster.first + (row * raster.columns + column) * (at.BY_AREA + 2 * _averaged(w) + at.EDGES)


@inline
def _between(position: float, count: int) -> tuple[int, float]:
    position = min(max(position, 0.0), count - 1.001)
    return int(position), position - int(position)


@inline
def _add_row_up_to(w: World, raster: Raster, x: float, row: int, weight: float) -> None:
    column, share = _between((x - raster.left) / raster.cell, raster.columns)
    here, beyond = _cell(w, raster, column, row), _cell(w, raster, column + 1, row)
    near, far = weight * (1 - share), weight * share
    for k in range(at.BY_AREA):
        w.by_area[k] += near * w.cells[here + k] + far * w.cells[beyond + k]
    for k in range(_averaged(w)):
        w.averages[k] += near * w.cells[here + at.BY_AREA + k] + far * w.cells[beyond + at.BY_AREA + k]


@kernel
def _add_footprint(w: World, raster: Raster, pose: Pose) -> None:
    low, high = (
        (pose.y - pose.half_y - raster.bottom) / raster.cell,
        (pose.y + pose.half_y - raster.bottom) / raster.cell,
    )
    for row in range(math.floor(low), math.ceil(high)):
        bottom, top = max(low, row), min(high, row + 1)
        left, right = -pose.half_x, pose.half_x
        if not pose.square:
            y = raster.bottom + (bottom + top) / 2 * raster.cell - pose.y
            by_length, by_width = -y * pose.sin / pose.cos, y * pose.cos / pose.sin
            left = max(by_length - pose.half_length / abs(pose.cos), by_width - pose.half_width / abs(pose.sin))
            right = min(by_length + pose.half_length / abs(pose.cos), by_width + pose.half_width / abs(pose.sin))
        on_raster = min(max(row, 0), raster.rows - 1)
        _add_row_up_to(w, raster, pose.x + right, on_raster, top - bottom)
        _add_row_up_to(w, raster, pose.x + left, on_raster, bottom - top)


@kernel
def _add_edge(w: World, raster: Raster, x: float, y: float, run_x: float, run_y: float) -> None:
    """The footprint is on its left."""
    length, plain = norm(run_x, run_y), at.BY_AREA + _averaged(w)
    count, edges = math.ceil(length / (_EDGE_STEP * raster.cell)), plain + _averaged(w)
    facing_x, facing_y = edges + (run_y < 0), edges + 2 + (run_x > 0)
    for sample in range(count):
        along = (sample + 0.5) / count
        column, right = _between((x + along * run_x - raster.left) / raster.cell - 0.5, raster.columns)
        row, up = _between((y + along * run_y - raster.bottom) / raster.cell - 0.5, raster.rows)
        a, b, c, d = (1 - right) * (1 - up), right * (1 - up), (1 - right) * up, right * up
        first, second = _cell(w, raster, column, row), _cell(w, raster, column + 1, row)
        third, fourth = _cell(w, raster, column, row + 1), _cell(w, raster, column + 1, row + 1)
        conductance = 0.0
        for k, share in ((facing_x, run_y**2), (facing_y, run_x**2)):
            value = a * w.cells[first + k] + b * w.cells[second + k] + c * w.cells[third + k] + d * w.cells[fourth + k]
            conductance += value * share / (length * count)
        for k in range(plain, edges):
            value = a * w.cells[first + k] + b * w.cells[second + k] + c * w.cells[third + k] + d * w.cells[fourth + k]
            w.averages[k - plain] += conductance * value


@kernel
def _gather(w: World, raster: Raster, pose: Pose) -> float:
    """Fill the averages and the sums by area. Returns the footprint's conductance."""
    for k in range(at.BY_AREA):
        w.by_area[k] = 0.0
    for k in range(_averaged(w)):
        w.averages[k] = 0.0
    _add_footprint(w, raster, pose)
    for start, end in ((0, 1), (1, 3), (3, 2), (2, 0)):
        (x, y), (far_x, far_y) = corner(pose, start), corner(pose, end)
        _add_edge(w, raster, x, y, far_x - x, far_y - y)
    conductance = max(w.averages[at.ONE], 1e-9)
    for k in range(_averaged(w)):
        w.averages[k] /= conductance
    return conductance


@kernel
def measure_source(w: World, i: int) -> None:
    pose, source, own = w.poses[i], w.sources[i], w.thermals[i]
    raster, means, sums = w.rasters[w.modules[pose.module].face], w.averages, w.by_area
    source.x, source.y, source.face = pose.x, pose.y, w.modules[pose.module].face
    if raster.columns == 0:
        source.bare, source.conductance, source.gain = _NO_TEMPERATURE, 1.0, 1.0
        source.rise = source.piped = source.reach = 0.0
        for node in range(w.estimate.nodes):
            source.shares[node] = 0.0
        return
    area, conductance = 4 * pose.half_length * pose.half_width, _gather(w, raster, pose)
    resistance = max(1 / conductance + (1 / own.contact - 1 / raster.contact) / area, 0.2 / conductance)
    # It stops the skin under it radiating, which the bare panel counts on, and radiates in its place.
    radiant = sums[at.RADIANT] - own.emissivity * sums[at.RADIATOR]
    spared = STEFAN_BOLTZMANN * (
        radiant * raster.usual**4 - sums[at.RADIANT_SINK] + own.emissivity * sums[at.RADIATOR_SINK]
    )
    slope, bare = 4 * STEFAN_BOLTZMANN * radiant * raster.usual**3, raster.datum + means[at.BARE]
    source.gain = 1 / (1 - min(slope * resistance, _MOST_FEEDBACK))
    source.watts = source.gain * (w.components[i].power + spared + slope * (bare + KELVIN - raster.usual))
    source.bare, source.rise, source.shading = bare, resistance * source.watts, source.gain * slope
    source.conductance = 1 / (resistance * source.gain)

    piped = squares = 0.0
    for node in range(w.estimate.nodes):
        source.shares[node] = means[at.SHARES + node]
        piped, squares = piped + source.shares[node], squares + source.shares[node] ** 2
    source.piped = piped = max(piped, 1e-9)
    # As much of a star of conductances to the pipes as the shares vary over the footprint.
    source.bridge = conductance * min(
        max(means[at.SQUARED_SHARES] - squares, 0.0) / (piped - squares / piped + 1e-9), 1.0
    )

    source.reach = math.sqrt(raster.sheet * max(sums[at.RESPONSE] / area, 1e-9))
    source.half_x = norm(pose.half_length * pose.cos, pose.half_width * pose.sin)
    source.half_y = norm(pose.half_length * pose.sin, pose.half_width * pose.cos)
