"""A panel with what is on it, as areas in plan and their conductances. In mm, W and K."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.heat.mesh import Mesh
from flatsat_engine.analysis.mass import Array
from flatsat_engine.analysis.relief import ground_at, ground_of
from flatsat_engine.analysis.shapes import area_within, footprint, pipe_strip, polygons
from flatsat_engine.model import HeatPipe, Panel, Problem, Radiator, Side
from flatsat_engine.model.pose import Box

KELVIN = 273.15
PER_MM2, PER_MM = 1e-6, 1e-3
"""From a figure per square metre, and from one per metre."""
STEFAN_BOLTZMANN = 5.670374419e-8 * PER_MM2
SKIN: dict[Side, int] = {"front": 0, "rear": 1}
_DETAIL = 1e-4
"""Of the panel's size: how closely the mesh follows an arc."""


@dataclass(frozen=True)
class Lump:
    """A component or a heat pipe: one temperature, joined to some skins over an area."""

    skins: tuple[int, ...]
    area: BaseGeometry
    conductance: float
    power: float = 0.0
    shade: BaseGeometry | None = None
    """Where the skin under it cannot radiate, and it does so itself."""
    emissivity: float = 0.0


@dataclass(frozen=True)
class Setting:
    """All that sets the temperatures of one panel, but for its components."""

    panel: Panel
    pipes: tuple[tuple[HeatPipe, Lump], ...]
    radiators: tuple[Radiator, ...]
    steps: tuple[tuple[int, float, BaseGeometry], ...]
    """For a solid plate: a skin, an offset from its face, and where it has that."""

    @classmethod
    def of(cls, problem: Problem, panel: Panel) -> "Setting":
        pipes = tuple(
            (pipe, Lump((0, 1), pipe_strip(pipe), problem.coupling_of(pipe) * PER_MM2))
            for pipe in problem.heat_pipes
            if pipe.panel == panel.name
        )
        steps = [(v.side, v.offset, ground_at(panel, v).material) for v in panel.levels if not panel.sandwich]
        if not panel.levels and not panel.sandwich:
            steps = [
                (m.side, m.offset, area_within(m.outline))
                for m in problem.modules
                if m.panel == panel.name and m.offset
            ]
        radiators = tuple(radiator for radiator in problem.radiators if radiator.panel == panel.name)
        return cls(panel, pipes, radiators, tuple((SKIN[side], by, _coarse(panel, area)) for side, by, area in steps))

    @property
    def plate(self) -> BaseGeometry:
        return _plate(self.panel)

    @property
    def outlines(self) -> list[BaseGeometry]:
        """The areas that a mesh must follow."""
        pipes, steps = (lump.area for _, lump in self.pipes), (area for _, _, area in self.steps)
        return [*pipes, *steps, *(self.area_of(radiator) for radiator in self.radiators if radiator.outline)]

    def area_of(self, radiator: Radiator) -> BaseGeometry:
        return radiator_area(self.panel, radiator)

    def conductances(self, mesh: Mesh) -> tuple[Array, Array]:
        """For each triangle: along one skin in W/K, and through the core for each mm²."""
        return self.conductances_at(self._thicknesses(mesh))

    def conductances_at(self, thickness: Array) -> tuple[Array, Array]:
        """A solid plate is two skins of half its thickness."""
        if layers := self.panel.sandwich:
            sheet = np.full_like(thickness, layers.skin * layers.skin_conductivity * PER_MM)
            return sheet, layers.core_conductivity * PER_MM / (thickness - 2 * layers.skin)
        conductivity = (self.panel.conductivity or 0.0) * PER_MM
        return conductivity * thickness / 2, conductivity / thickness

    def reach(self, conductance: float) -> float:
        """How far along a skin the step to a lump's temperature is spread."""
        (sheet,), (core,) = self.conductances_at(np.array([self.panel.thickness], float))
        return math.sqrt(sheet / (conductance + min(core, conductance)))

    def _thicknesses(self, mesh: Mesh) -> Array:
        """What is on no level, such as a fillet, is taken to be as thin as the thinnest floor."""
        offsets = np.zeros((2, len(mesh.triangles)))
        offsets[[SKIN[level.side] for level in self.panel.levels if self.steps]] = np.nan
        for skin, offset, area in self.steps:
            offsets[skin, mesh.within(area)] = offset
        thickness = self.panel.thickness + offsets.sum(axis=0)
        return np.where(thickness > 0, thickness, thickness[thickness > 0].min(initial=self.panel.thickness))


def even_temperature(settings: list[Setting], power: float) -> float:
    """In °C: that at which all the radiators, bare, would reject the power."""
    rows = [(s.area_of(r).area, r.emissivity, r.conductance, r.sink + KELVIN) for s in settings for r in s.radiators]
    areas, emissivities, conductances, sinks = np.array(rows).T
    radiant, linear = STEFAN_BOLTZMANN * areas * emissivities, PER_MM2 * areas * conductances
    gains = radiant @ sinks**4 + linear @ sinks + power
    # Of a polynomial that rises all the way from zero, so no other root is to the right of it.
    return float(np.roots([radiant.sum(), 0, 0, linear.sum(), -gains]).real.max()) - KELVIN


def lump_of(problem: Problem, box: Box) -> Lump:
    """Over a pocket it touches nothing."""
    panel, component, plan = problem.panel[box.module.panel], box.component, footprint(box)
    touching = _coarse(panel, polygons(plan & ground_of(box.module, panel).material)) if panel.levels else plan
    conductance = problem.contact_of(component) * PER_MM2
    return Lump((SKIN[box.module.side],), touching, conductance, component.power, plan, component.emissivity)


@lru_cache(maxsize=2048)
def radiator_area(panel: Panel, radiator: Radiator) -> BaseGeometry:
    if radiator.outline is None:
        return _plate(panel)
    return polygons(_coarse(panel, area_within(radiator.outline)) & _plate(panel))


@lru_cache(maxsize=128)
def _plate(panel: Panel) -> BaseGeometry:
    plate = _coarse(panel, area_within(panel.outline, panel.cutouts + panel.holes))
    shapely.prepare(plate)
    return plate


def _coarse(panel: Panel, area: BaseGeometry) -> BaseGeometry:
    return area.simplify(_DETAIL * math.sqrt(panel.outline.area))
