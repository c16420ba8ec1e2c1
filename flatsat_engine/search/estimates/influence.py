"""The influence functions of a bare panel, from which the kernels estimate temperatures in microseconds.

With its pipes held at one temperature and radiation taken as linear, a few solves of the bare panel give at each point:

- its temperature, and the share of a watt put in there that reaches each pipe;
- its response to a watt on every square millimetre, which says how far warmth spreads from there;
- the conductance from a plate that covers the whole face.

A footprint's conductance is the last of these over its area, and that of a fin along its edges. The others, averaged by
that conductance, make it one source in a small network of the pipes. `bonds.py` joins it to its neighbours.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage, sparse

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.mesh import Grid
from flatsat_engine.analysis.heat.fem.network import Network
from flatsat_engine.analysis.heat.fem.setting import KELVIN, STEFAN_BOLTZMANN, Lump, Setting
from flatsat_engine.analysis.heat.fem.solving import cell_side, rough_network

_CELL = 1.5
"""In reaches of the contact."""
_FEWEST_CELLS = 2500


@dataclass(frozen=True, eq=False)
class Influences:
    """`cells` has an array of rows, columns and values for each skin. `balance` and `watts` are the pipe nodes'."""

    raster: dict[str, float]
    cells: list[Array]
    balance: Array
    watts: Array


def influences(
    setting: Setting, contact: float, usual: float, datum: float, nodes: Array, most_cells: int
) -> Influences:
    """`nodes` has a row for each of the panel's pipes, with a 1 at its node. The two temperatures are in °C."""
    pipes = [lump for _, lump in setting.pipes]
    grid = Grid.over(setting.plate, cell_side(setting, [Lump((0,), setting.plate, contact)]) / 1.5)
    network = rough_network(setting, pipes, setting.outlines, grid)
    body, skins, count = network.body, network.body.size, len(network.gains)

    kelvin, held = np.full(count, usual + KELVIN), np.full(count, datum + KELVIN)
    slopes = network.radiation(4 * kelvin**3)
    matrix = network.conduction + slopes + sparse.diags_array(1.0 * ~network.is_cooled)
    gains = network.gains - network.conduction @ held - network.radiation() @ kelvin**4 - slopes @ (held - kelvin)
    within, joints = matrix[:skins, :skins], matrix[:skins, skins:] @ nodes
    everywhere = np.column_stack([body.load(np.outer(side, np.ones_like(body.core))) for side in np.eye(2)])
    fields = network.solver_of(within)(np.column_stack([gains[:skins], everywhere, -joints]))
    balance = nodes.T @ matrix[skins:, skins:] @ nodes + joints.T @ fields[:, 3:]
    watts = nodes.T @ gains[skins:] - joints.T @ fields[:, 0]

    raster = _Raster(network, setting, _CELL * setting.reach(contact), most_cells)
    cells = []
    for skin in (0, 1):
        lid = body.exchange(skin, np.full_like(body.core, contact))
        covered = network.solver_of((within + lid).tocsr())(contact * everywhere[:, skin])
        both = np.column_stack([contact * (1 - covered), fields[:, [0, 1 + skin]], fields[:, 3:]])
        own = network.split(both)[0][skin]
        cells.append(_cells(raster, network, skin, own, contact, covered[body.surfaces].mean(axis=0)))
    sheet, core = 2 * np.median(body.sheets), np.median(body.core)
    figures: dict[str, Any] = {"contact": contact, "sheet": sheet, "datum": datum, "usual": usual + KELVIN}
    figures |= {"through": 1 / (1 / core + 2 / contact), "inside": _inside(sheet, core, contact)}
    return Influences(raster.figures | figures, cells, balance, watts)


class _Raster:
    """Square cells, with one to spare all round. Each is sampled at four points, or the nearest on the plate."""

    def __init__(self, network: Network, setting: Setting, cell: float, most_cells: int) -> None:
        left, bottom, right, top = setting.plate.bounds
        area, half_rim = (right - left) * (top - bottom), right - left + top - bottom
        finest = (3 * half_rim + math.sqrt(9 * half_rim**2 + 4 * area * most_cells)) / (2 * most_cells - 18)
        self.cell = cell = max(min(cell, math.sqrt(area / _FEWEST_CELLS)), finest)
        rows, columns = math.ceil((top - bottom) / cell) + 2, math.ceil((right - left) / cell) + 2
        self.figures = {"left": left - cell, "bottom": bottom - cell, "cell": cell, "columns": columns, "rows": rows}
        ys, xs = (np.mgrid[: 2 * rows, : 2 * columns] / 2 - 0.75) * cell
        which, triangles, shares = network.mesh.locate(np.column_stack([left + xs.ravel(), bottom + ys.ravel()]))
        found = np.full(xs.shape, -1)
        found.flat[which] = np.arange(len(which))
        nearest = found[tuple(ndimage.distance_transform_edt(found < 0, return_distances=False, return_indices=True))]
        self.triangles, self._shape = triangles[nearest.ravel()], (rows, 2, columns, 2, -1)
        self.sampler = network.elements.sampler(self.triangles, shares[nearest.ravel()])
        self.on_plate = self.means((found.ravel() >= 0).astype(float))[..., 0]

    def means(self, samples: Array) -> Array:
        return samples.reshape(self._shape).mean(axis=(1, 3))


def _cells(raster: _Raster, network: Network, skin: int, fields: Array, contact: float, covered: Array) -> Array:
    """In the order that `heat_records.py` gives. `covered` is the skins' rise under a plate at one kelvin."""
    samples = raster.sampler @ fields
    conductance, bare, response, shares = samples[:, [0]].clip(0), samples[:, 1], samples[:, 2].clip(0), samples[:, 3:]
    plain = np.column_stack([np.ones_like(bare), bare, (shares**2).sum(1), shares])
    emissivity, sink = (
        network.radiant[skin, raster.triangles] / STEFAN_BOLTZMANN,
        network.sink_power[skin, raster.triangles],
    )
    by_area = np.column_stack([emissivity, emissivity * sink, emissivity > 0, sink, response])
    summed = raster.means(np.hstack([by_area, conductance * plain])) * raster.cell**2
    conductances = np.column_stack([network.body.sheets.sum(axis=0), network.body.core])
    sheet, core = raster.means(conductances[raster.triangles]).transpose(2, 0, 1)
    spread, warmth = (raster.means(field)[..., 0] for field in (response, raster.sampler @ covered))
    edges = _edges(raster, spread, warmth, sheet, _inside(sheet, core, contact))
    return np.dstack([summed.cumsum(axis=1) - summed, raster.means(plain), *edges])


def _edges(raster: _Raster, response: Array, warmth: Array, sheet: Array, inside: Array) -> list[Array]:
    """For each way that an edge may face: the conductance of each millimetre, through the skins beyond it."""
    edges = []
    for axis, way in ((1, 1), (1, -1), (0, 1), (0, -1)):
        # Between two pipes the response is a parabola, whose height and slope say how far off the one ahead is.
        slope = way * sheet * np.gradient(response, raster.cell, axis=axis)
        to_sink = slope + np.sqrt(slope**2 + sheet * response) + 1e-9
        to_rim = raster.cell * np.apply_along_axis(_cells_ahead, axis, raster.on_plate > 0.5, way)
        beyond = to_sink / np.tanh(to_rim / to_sink)
        # What already crosses the edge under a plate that covers the whole face is counted by area.
        uncounted = (warmth + beyond * way * np.gradient(warmth, raster.cell, axis=axis)).clip(0, 1)
        edges.append(sheet * uncounted / (beyond + inside))
    return edges


def _inside(sheet: Any, core: Any, contact: float) -> Any:
    """The length of both skins that has the resistance of getting into them from a component, the far one included."""
    return np.sqrt(sheet / contact + sheet * contact / (4 * core * (contact + 4 * core)))


def _cells_ahead(on_plate: Array, way: int) -> Array:
    places = np.arange(len(on_plate))
    stops = np.minimum.accumulate(np.where(on_plate[::way], len(places), places)[::-1])[::-1]
    return np.maximum(stops - places - 0.5, 0.1)[::way]
