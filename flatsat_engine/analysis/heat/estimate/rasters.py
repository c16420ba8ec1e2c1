"""The fields of a bare panel, sampled on square cells, so that their integrals over a port are weighted sums of cells.

Heat does not enter a panel evenly under a component, but mostly where the panel takes it away, as over a pipe. The
weight c(x) is that flux under a plate at one kelvin that covers the whole face, and most fields are averaged by it.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.estimate.bare_panel import BarePanel, bare_panel
from flatsat_engine.analysis.heat.fem.setting import SKIN, STEFAN_BOLTZMANN, Setting, pad_resistance
from flatsat_engine.model import Side
from flatsat_engine.model.outline import CHORD_ERROR

# Each cell holds the integrals of these over its area. TOUCHED is 1 on the floor, and WEIGHT is c.
TOUCHED, WEIGHT = range(2)
# Divided by WEIGHT, these are means. ALONG and ACROSS are the near field's resistances in K·mm²/W, for the sum and the
# difference of the two faces. SHEET is the conductance along both skins, INSIDE is the share of the near field that
# lies on the plate, and BARE is the temperature in °C.
ALONG, ACROSS, SHEET, INSIDE, BARE = range(2, 7)
# The skin radiates SKIN_RADIANT · T⁴ - SKIN_GAIN, and a black component in its place BLACK_RADIANT · T⁴ - BLACK_GAIN.
SKIN_RADIANT, SKIN_GAIN, BLACK_RADIANT, BLACK_GAIN = range(7, 11)
SHARES = 11
"""The shares of the limited pipes begin here, and the modes follow them. Both are weighted by c."""

SPREADS = np.exp([-3.5, -1.5, 0.5])
PARTS = SPREADS * np.exp(-SPREADS) / (SPREADS @ np.exp(-SPREADS))
"""The near field of a uniform plate is K₀(r/L), which is ∫ exp(-t) · Gaussian(variance 2·t·L²) dt. These are the nodes
t and the weights of the trapezoidal rule in log t."""

Floor = tuple[Side, float, tuple[float, ...]]
"""A side, the offset of one level of it, and the bounds of the modules on that level."""


@dataclass(frozen=True, eq=False)
class Raster:
    """One floor of a panel. `cells` has rows, columns and channels."""

    left: float
    bottom: float
    side: float
    cells: NDArray[np.float32]

    def integrals(self, x: float, y: float, half_length: float, half_width: float, cos: float, sin: float) -> Array:
        """Of each channel, over a turned rectangle. Beyond the raster, the nearest cell stands in."""

        def cells_near(middle: float, start: float, half: float) -> NDArray[np.intp]:
            return np.arange(*(math.floor((middle + way * half - start) / self.side) + (way > 0) for way in (-1, 1)))

        def overlap(offsets: Array, half: float) -> Array:
            return (np.minimum(offsets + self.side / 2, half) - np.maximum(offsets - self.side / 2, -half)).clip(0)

        columns = cells_near(x, self.left, half_length * abs(cos) + half_width * abs(sin))
        rows = cells_near(y, self.bottom, half_length * abs(sin) + half_width * abs(cos))[:, None]
        dx, dy = self.left + (columns + 0.5) * self.side - x, self.bottom + (rows + 0.5) * self.side - y
        weights = overlap(dx * cos + dy * sin, half_length) * overlap(dy * cos - dx * sin, half_width)
        weights *= 4 * half_length * half_width / self.side**2 / weights.sum()
        cells = self.cells[rows.clip(0, len(self.cells) - 1), columns.clip(0, self.cells.shape[1] - 1)]
        return np.tensordot(weights, cells, 2)


@dataclass(frozen=True)
class Resolution:
    """What the rasters of all panels share. `limited` names the pipes whose transport is estimated."""

    contact: float
    usual: float
    slow_modes: int
    all_modes: int
    side: float
    limited: tuple[str, ...]


@lru_cache(maxsize=4)
def rasters_of(setting: Setting, floors: tuple[Floor, ...], resolution: Resolution) -> list[Raster]:
    panel = bare_panel(setting, resolution.contact, resolution.usual, resolution.slow_modes)
    samples = _Samples(panel, setting, resolution.side)
    lids = {side: panel.under_lid(SKIN[side], resolution.contact) for side in {floor[0] for floor in floors}}
    names = [pipe.name for pipe, _ in setting.pipes]
    fields = np.zeros((len(panel.celsius), len(resolution.limited) + resolution.all_modes), np.float32)
    for column, name in enumerate(resolution.limited):
        fields[:, column] = panel.shares[:, names.index(name)] if name in names else 0.0
    fields[:, len(resolution.limited) :][:, : panel.modes.shape[1]] = panel.modes
    return [samples.raster(floor, lids[floor[0]], resolution.contact, fields) for floor in floors]


class _Samples:
    """Four points in each cell. A point beyond the rim takes the values of the nearest point on the plate."""

    def __init__(self, panel: BarePanel, setting: Setting, side: float) -> None:
        self.panel, self.setting, self.side = panel, setting, side
        self.left, self.bottom, right, top = setting.plate.bounds
        rows, columns = math.ceil((top - self.bottom) / side), math.ceil((right - self.left) / side)
        ys, xs = (np.mgrid[: 2 * rows, : 2 * columns] + 0.5) * side / 2
        points, mesh = np.column_stack([self.left + xs.ravel(), self.bottom + ys.ravel()]), panel.network.mesh
        which, self.triangles, self.shares = mesh.locate(points)
        if not len(which):  # The plate is narrower than a cell.
            which, self.triangles, self.shares = np.array([0]), np.array([0]), np.full((1, 3), 1 / 3)
        found = np.full(xs.shape, -1)
        found.flat[which] = np.arange(len(which))
        on_plate = found >= 0
        self.nearest = found[tuple(ndimage.distance_transform_edt(~on_plate, return_indices=True)[1])]
        self.in_cut_out = ndimage.binary_fill_holes(on_plate) & ~on_plate
        self.sheets = panel.network.body.sheets.sum(axis=0)
        widths = np.sqrt(2 * SPREADS * np.median(self.sheets) / panel.leak) / (side / 2)
        blurred = [ndimage.gaussian_filter(1.0 * on_plate, width, mode="constant") for width in widths]
        self.inside = np.tensordot(PARTS, blurred, 1).ravel()[which]

    def raster(self, floor: Floor, lid: Array, contact: float, fields: NDArray[np.float32]) -> Raster:
        (face, offset, bounds), network = floor, self.panel.network
        skin, body, panel = SKIN[face], network.body, self.setting.panel
        ends = (np.reshape(bounds, (2, 2)) - (self.left, self.bottom)) // self.side
        (column, row), (last_column, last_row) = ends.clip(0, np.array(self.nearest.shape[::-1]) / 2 - 1).astype(int)
        window = np.s_[2 * row : 2 * last_row + 2, 2 * column : 2 * last_column + 2]
        at = self.nearest[window].ravel()
        triangles = self.triangles[at]
        sampler = network.elements.sampler(triangles, self.shares[at])

        is_there = ~self.in_cut_out[window].ravel()
        is_level = np.abs(body.heights[skin, triangles] - panel.surface_z(face, offset)) < CHORD_ERROR
        touched = is_there & is_level if panel.levels else is_there
        own = (sampler @ lid[body.surfaces[skin]]).clip(1e-6, 1 - 1e-6)
        other = (sampler @ lid[body.surfaces[1 - skin]]).clip(0, own)
        weight = contact * (1 - own) * touched
        radiant, sink = network.radiant[skin, triangles] * is_there, network.sink_power[skin, triangles]
        black = STEFAN_BOLTZMANN * (radiant > 0)
        channels = {
            TOUCHED: touched,
            WEIGHT: weight,
            ALONG: touched * (own + other) / 2,
            ACROSS: touched * (own - other) / 2 + weight * pad_resistance(panel, face, offset),
            SHEET: weight * self.sheets[triangles],
            INSIDE: weight * self.inside[at],
            BARE: weight * (sampler @ self.panel.celsius[body.surfaces[skin]]),
            SKIN_RADIANT: radiant,
            SKIN_GAIN: radiant * sink,
            BLACK_RADIANT: black,
            BLACK_GAIN: black * sink,
        }
        weighted = (sampler * weight[:, None]).tocsr().astype(np.float32) @ fields[body.surfaces[skin]]
        values = np.column_stack([*(channels[number].astype(np.float32) for number in range(SHARES)), weighted])
        cells = values.reshape(last_row + 1 - row, 2, last_column + 1 - column, 2, -1).mean(axis=(1, 3))
        return Raster(self.left + column * self.side, self.bottom + row * self.side, self.side, cells * self.side**2)
