"""Solving the reduced model for one layout, and again with any one component moved."""

from dataclasses import dataclass

import numpy as np
import shapely

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.estimate import rasters as channel
from flatsat_engine.analysis.heat.estimate.model import ReducedModel
from flatsat_engine.analysis.heat.fem.setting import KELVIN, kelvin_losing
from flatsat_engine.analysis.heat.temperatures import Temperatures
from flatsat_engine.model import HeatPipe
from flatsat_engine.model.pose import Box

LEAST_INSIDE = 0.2
"""The near field is scaled up at a rim, where part of it is reflected, by at most the inverse of this."""
LEAST_EXPOSED = 0.01
"""The share of a radiator that is taken to be left when components cover all of it."""
LEAST_CONTACT = 1e-6
"""In W/K. A port over a pocket gets this much, so that the equations stay regular."""


@dataclass(frozen=True, eq=False)
class _Ports:
    """Ports at their poses, a row for each. `means` has the raster's channels, as integrals or as weighted means.

    `variances` are those of the rectangle along X and Y, and `panels` is -1 where there are no temperatures.
    """

    places: Array
    variances: Array
    panels: Array
    ups: Array
    contacts: Array
    means: Array

    @classmethod
    def joined(cls, parts: list["_Ports"]) -> "_Ports":
        return cls(*(np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True)))


class Balance:
    """`temperatures` is the layout's estimate. Only its differences from `with_move` are meant to be used."""

    def __init__(self, model: ReducedModel, boxes: list[Box]) -> None:
        self._model, self._boxes = model, {box.name: box for box in boxes}
        self._ports = {box.name: self._measured(box) for box in boxes}
        self._owners = np.repeat(np.arange(len(boxes)), [len(own.ups) for own in self._ports.values()])
        self._powers = np.array([box.component.power for box in boxes], float)
        ports = _Ports.joined([*self._ports.values()])
        self._resistances = self._between(ports, ports)
        self.temperatures = self._solved(ports, self._resistances)

    def with_move(self, box: Box) -> Temperatures:
        moved, rows = self._measured(box), self._owners == list(self._boxes).index(box.name)
        ports, resistances = _Ports.joined([*(self._ports | {box.name: moved}).values()]), self._resistances.copy()
        resistances[rows] = self._between(moved, ports)
        resistances[:, rows] = resistances[rows].T
        return self._solved(ports, resistances)

    def _measured(self, box: Box) -> _Ports:
        model, (cos, sin) = self._model, box.rotation[:2, 0]
        ports, raster = np.array(model.ports[box.name]), model.rasters.get(box.module.name)
        places, halves = box.to_world(ports[:, :3] * (1, 1, 0))[:, :2], ports[:, 2:4]
        means = np.zeros((len(ports), channel.SHARES + len(model.limited) + model.resolution.all_modes))
        for row, (place, half) in enumerate(zip(places, halves, strict=True) if raster else ()):
            assert raster
            means[row] = raster.integrals(place[0], place[1], half[0], half[1], cos, sin)
        for averaged in (np.s_[:, channel.ALONG : channel.BARE + 1], np.s_[:, channel.SHARES :]):
            means[averaged] /= means[:, [channel.WEIGHT]].clip(1e-30)
        # The whole footprint shades the skin, though only the ports touch it.
        shaded = box.component.size[0] * box.component.size[1] / (4 * halves.prod(axis=1).sum())
        means[:, channel.SKIN_RADIANT : channel.SHARES] *= shaded
        means[:, channel.BLACK_RADIANT : channel.SHARES] *= box.component.emissivity
        panel = list(model.losses).index(box.module.panel) if raster else -1
        return _Ports(
            places,
            halves**2 @ np.square([(cos, sin), (sin, cos)]) / 3,
            np.full(len(ports), panel),
            np.full(len(ports), box.module.normal),
            ports[:, 4] * means[:, channel.TOUCHED] + LEAST_CONTACT,
            means,
        )

    def _between(self, rows: _Ports, columns: _Ports) -> Array:
        """Z. Each port is taken as a Gaussian with its rectangle's variances, so the near field has a closed form."""
        modes = np.s_[:, channel.SHARES + len(self._model.limited) :]
        resistances = rows.means[modes] @ columns.means[modes].T
        squares = (rows.places[:, None] - columns.places) ** 2
        for (height, length), (other_height, other_length) in zip(_near(rows), _near(columns), strict=True):
            for spread, part in zip(channel.SPREADS, channel.PARTS, strict=True):
                variances = (rows.variances + spread * length)[:, None] + columns.variances + spread * other_length
                bell = np.exp(-(squares / variances).sum(axis=-1) / 2) / (2 * np.pi * np.sqrt(variances.prod(axis=-1)))
                resistances += part * np.outer(height, other_height) * bell
        return resistances * (rows.panels[:, None] == columns.panels)

    def _solved(self, ports: _Ports, resistances: Array) -> Temperatures:
        """Eliminating T gives q = sources - Y t for each component, and then (1 + Z Y) t = bare + Z sources."""
        owners, contacts, means, usual = self._owners, ports.contacts, ports.means, self._model.resolution.usual

        def radiated(radiant: int, gain: int) -> tuple[Array, Array]:
            """The linearised loss at 0 °C, and its slope."""
            slope = 4 * means[:, radiant] * usual**3
            return means[:, radiant] * usual**4 - means[:, gain] - slope * (usual - KELVIN), slope

        spared, shading = radiated(channel.SKIN_RADIANT, channel.SKIN_GAIN)
        lost, slope = radiated(channel.BLACK_RADIANT, channel.BLACK_GAIN)
        powers = self._powers - np.bincount(owners, lost)
        totals = np.bincount(owners, contacts + slope)
        shares = contacts / totals[owners]
        admittances = np.diag(contacts - shading) - np.outer(shares, contacts) * (owners[:, None] == owners)
        sources = shares * powers[owners] + spared
        skins = np.linalg.solve(
            np.eye(len(owners)) + resistances @ admittances, means[:, channel.BARE] + resistances @ sources
        )
        celsius, watts = powers / totals + np.bincount(owners, shares * skins), sources - admittances @ skins
        panels = ports.panels[np.unique(owners, return_index=True)[1]]
        for panel in np.unique(panels[panels >= 0]):
            celsius[panels == panel] -= self._linearisation_error(panel, self._powers[panels == panel].sum(), ports)
        components = {
            name: t for name, t, panel in zip(self._boxes, celsius.tolist(), panels, strict=True) if panel >= 0
        }
        transport = {
            pipe.name: _transport(pipe, ports.places, watts * means[:, channel.SHARES + number])
            for number, pipe in enumerate(self._model.limited)
        }
        return Temperatures(components, {}, transport, 0.0, {})

    def _linearisation_error(self, panel: int, power: float, ports: _Ports) -> float:
        """In K, if the panel were at one temperature."""
        (radiant, linear, gains), usual = [*self._model.losses.values()][panel], self._model.resolution.usual
        sums = ports.means[ports.panels == panel].sum(axis=0)
        radiant = max(radiant + sums[channel.BLACK_RADIANT] - sums[channel.SKIN_RADIANT], LEAST_EXPOSED * radiant)
        watts = max(gains + power + sums[channel.BLACK_GAIN] - sums[channel.SKIN_GAIN], 0.0)
        if not radiant:
            return 0.0
        return (watts + 3 * radiant * usual**4) / (4 * radiant * usual**3 + linear) - kelvin_losing(
            radiant, linear, watts
        )


def _near(ports: _Ports) -> list[tuple[Array, Array]]:
    """For the sum and for the difference of the two faces: the root of each port's resistance, and its L²."""
    along, across, sheet, inside = ports.means[:, channel.ALONG : channel.INSIDE + 1].T
    return [
        (np.sqrt(along / inside.clip(LEAST_INSIDE)), (sheet * along)[:, None]),
        (np.sqrt(across) * ports.ups, (sheet * across)[:, None]),
    ]


def _transport(pipe: HeatPipe, places: Array, watts: Array) -> float:
    """In W·m. Each port's heat enters the pipe at the nearest point, and all of it leaves evenly along the pipe."""
    axis, edges = shapely.LineString(pipe.points), np.linspace(0, 1, 65)
    along = shapely.line_locate_point(axis, shapely.points(places), normalized=True)
    return float(np.ptp((edges[:, None] - along).clip(0) @ watts - watts.sum() * edges**2 / 2) * axis.length / 1000)
