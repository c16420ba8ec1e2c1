"""Measuring a component's ports at its pose, and reducing its own heat balance to an admittance."""

import math

import numpy as np

from flatsat_engine.analysis.heat.estimate import rasters as channel
from flatsat_engine.analysis.heat.estimate.balance import LEAST_CONTACT, LEAST_INSIDE
from flatsat_engine.analysis.heat.estimate.rasters import SHARES
from flatsat_engine.analysis.heat.fem.setting import KELVIN
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory import heat_records as bell
from flatsat_engine.search.kernel.memory.records import Pose, Raster, World

NO_TEMPERATURE = -1e4


@inline
def _overlap(offset: float, side: float, half: float) -> float:
    return max(min(offset + side / 2, half) - max(offset - side / 2, -half), 0.0)


@kernel
def _integrate(w: World, raster: Raster, pose: Pose, port: int, x: float, y: float) -> float:
    """Sum the cells under a port into `w.integrals`, and return the factor that makes them its integrals."""
    patch, side, total = w.patches[port], raster.side, 0.0
    width = SHARES + w.estimate.limited + w.estimate.modes
    for k in range(width):
        w.integrals[k] = 0.0
    if raster.columns == 0:
        return 0.0
    half_x = patch.half_length * abs(pose.cos) + patch.half_width * abs(pose.sin)
    half_y = patch.half_length * abs(pose.sin) + patch.half_width * abs(pose.cos)
    x, y = x - raster.left, y - raster.bottom
    for row in range(math.floor((y - half_y) / side), math.floor((y + half_y) / side) + 1):
        for column in range(math.floor((x - half_x) / side), math.floor((x + half_x) / side) + 1):
            dx, dy = (column + 0.5) * side - x, (row + 0.5) * side - y
            weight = np.float32(
                _overlap(dx * pose.cos + dy * pose.sin, side, patch.half_length)
                * _overlap(dy * pose.cos - dx * pose.sin, side, patch.half_width)
            )
            cell = min(max(row, 0), raster.rows - 1) * raster.columns + min(max(column, 0), raster.columns - 1)
            # With an unsigned index Numba does not test for a negative one, and so can vectorize the loop.
            first, total = np.uint64(raster.first + cell * width), total + float(weight)
            for k in range(width):
                w.integrals[k] += weight * w.cells[first + np.uint64(k)]
    return float(4 * patch.half_length * patch.half_width / side**2 / max(total, 1e-30))


@kernel
def measure_ports(w: World, i: int) -> None:
    """Set all that depends on the pose alone. `reduce_ports` must follow, once Z has the ports' rows."""
    pose, source, own, usual = w.poses[i], w.sources[i], w.thermals[i], w.estimate.usual
    raster, sums = w.rasters[pose.module], w.integrals
    source.x, source.y, source.angle, source.module = pose.x, pose.y, pose.angle, pose.module
    source.panel, source.radiant, source.gains = raster.panel, 0.0, w.components[i].power
    for port in range(own.ports.first, own.ports.stop):
        patch, figures = w.patches[port], w.ports[port]
        x = pose.x + patch.x * pose.cos - patch.y * pose.up * pose.sin
        y = pose.y + patch.x * pose.sin + patch.y * pose.up * pose.cos
        scale = _integrate(w, raster, pose, port, x, y)
        mean = 1 / max(float(sums[channel.WEIGHT]), 1e-30)
        for pipe in range(w.estimate.limited):
            w.shares[pipe, port] = mean * sums[SHARES + pipe]
        for mode in range(w.estimate.modes):
            w.modes[mode, port] = mean * sums[SHARES + w.estimate.limited + mode]

        along, across, sheet = mean * sums[channel.ALONG], mean * sums[channel.ACROSS], mean * sums[channel.SHEET]
        w.bells[bell.X, port], w.bells[bell.Y, port], w.bells[bell.PANEL, port] = x, y, raster.panel
        w.bells[bell.VARIANCE_X, port] = ((patch.half_length * pose.cos) ** 2 + (patch.half_width * pose.sin) ** 2) / 3
        w.bells[bell.VARIANCE_Y, port] = ((patch.half_length * pose.sin) ** 2 + (patch.half_width * pose.cos) ** 2) / 3
        w.bells[bell.HEIGHT, port] = math.sqrt(along / max(mean * sums[channel.INSIDE], LEAST_INSIDE))
        w.bells[bell.HEIGHT + 2, port] = math.sqrt(across) * pose.up
        w.bells[bell.LENGTH, port], w.bells[bell.LENGTH + 2, port] = sheet * along, sheet * across

        skin, black = scale * own.shaded, scale * own.shaded * own.emissivity
        skin_radiant, black_radiant = skin * sums[channel.SKIN_RADIANT], black * sums[channel.BLACK_RADIANT]
        skin_gain, black_gain = skin * sums[channel.SKIN_GAIN], black * sums[channel.BLACK_GAIN]
        source.radiant += black_radiant - skin_radiant
        source.gains += black_gain - skin_gain
        figures.bare = mean * sums[channel.BARE]
        figures.contact = patch.contact * scale * sums[channel.TOUCHED] + LEAST_CONTACT
        figures.shading, figures.slope = 4 * skin_radiant * usual**3, 4 * black_radiant * usual**3
        figures.spared = skin_radiant * usual**4 - skin_gain - figures.shading * (usual - KELVIN)
        figures.lost = black_radiant * usual**4 - black_gain - figures.slope * (usual - KELVIN)


@kernel
def _eliminate(w: World, count: int) -> None:
    """Gauss-Jordan elimination of the first `count` columns of `w.equations`."""
    rows = w.equations
    for pivot in range(count):
        inverse = 1 / rows[pivot, pivot]
        for column in range(pivot, 2 * count + 1):
            rows[pivot, column] *= inverse
        for row in range(count):
            factor = rows[row, pivot]
            for column in range(pivot, 2 * count + 1 if row != pivot else 0):
                rows[row, column] -= factor * rows[pivot, column]


@kernel
def reduce_ports(w: World, i: int) -> None:
    """With q = sources - Y t and t = felt + Z q among its own ports, solve (1 + Y Z) q = sources - Y · felt.

    The component's own block of Z is then set to zero, since its admittances hold it.
    """
    first, count = w.thermals[i].ports.first, w.thermals[i].ports.stop - w.thermals[i].ports.first
    rows, power, total = w.equations, w.components[i].power, 0.0
    for a in range(count):
        power, total = power - w.ports[first + a].lost, total + w.ports[first + a].contact + w.ports[first + a].slope
    w.sources[i].celsius = power / total if w.sources[i].panel >= 0 else NO_TEMPERATURE
    for b in range(count):
        port, by_watts = w.ports[first + b], 0.0
        for a in range(count):
            by_watts += w.ports[first + a].contact / total * w.resistances[port.row + first + a]
        port.by_felt, port.by_watts = port.contact / total, by_watts
        port.resistance = w.resistances[port.row + first + b]
    for a in range(count):
        port = w.ports[first + a]
        for b in range(count):
            other, own = w.ports[first + b], 1.0 if a == b else 0.0
            resistance = w.resistances[port.row + first + b]
            rows[a, b] = own + (port.contact - port.shading) * resistance - port.contact * other.by_watts
            rows[a, count + b] = own * (port.contact - port.shading) - port.contact * other.by_felt
            w.resistances[port.row + first + b] = 0.0
        rows[a, 2 * count] = port.by_felt * power + port.spared
    _eliminate(w, count)
    for a in range(count):
        w.ports[first + a].watts = rows[a, 2 * count]
        for b in range(count):
            w.ports[first + a].admittances[b] = rows[a, count + b]
