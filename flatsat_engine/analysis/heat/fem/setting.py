"""A panel with what is on it, as areas in plan and their conductances. In mm, W and K."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from shapely.affinity import affine_transform
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.geometry.relief import ground_at, ground_of
from flatsat_engine.analysis.geometry.shapes import area_within, footprint, pipe_strip, polygons
from flatsat_engine.analysis.heat.fem.section import Section, coarse, cover_of, section_of
from flatsat_engine.model import Component, HeatPipe, Panel, Problem, Radiator, Side
from flatsat_engine.model.pose import Box

KELVIN = 273.15
PER_MM2, PER_MM = 1e-6, 1e-3
"""Factors that convert a value per m² to one per mm², and a value per m to one per mm."""
STEFAN_BOLTZMANN = 5.670374419e-8 * PER_MM2
SKIN: dict[Side, int] = {"front": 0, "rear": 1}


@dataclass(frozen=True)
class Lump:
    """A component or a heat pipe: one temperature, joined to some skins over an area."""

    skins: tuple[int, ...]
    area: BaseGeometry
    conductance: float
    power: float = 0.0
    shade: BaseGeometry | None = None
    """The area in which the lump covers the skin, and radiates in its place."""
    emissivity: float = 0.0
    floor: float | None = None
    """On a panel with relief, the Z of the one surface that it touches."""


@dataclass(frozen=True)
class Setting:
    """Everything that determines the temperatures of one panel, except its components."""

    panel: Panel
    pipes: tuple[tuple[HeatPipe, Lump], ...]
    radiators: tuple[Radiator, ...]

    @classmethod
    def of(cls, problem: Problem, panel: Panel) -> "Setting":
        pipes = tuple((pipe, _pipe_lump(problem, pipe)) for pipe in problem.heat_pipes if pipe.panel == panel.name)
        return cls(panel, pipes, tuple(radiator for radiator in problem.radiators if radiator.panel == panel.name))

    @property
    def section(self) -> Section:
        return section_of(self.panel, tuple(pipe for pipe, _ in self.pipes if _is_in_metal(pipe, self.panel)))

    @property
    def plate(self) -> BaseGeometry:
        return self.section.plate

    @property
    def outlines(self) -> list[BaseGeometry]:
        """The areas that a mesh must follow."""
        plans = self.section.plans
        pipes, relief = (lump.area for _, lump in self.pipes), plans if len(plans) > 1 else []
        return [*pipes, *relief, *(self.area_of(radiator) for radiator in self.radiators if radiator.outline)]

    @property
    def bonds(self) -> list[tuple[int, int, float]]:
        """For each bond, the indices of its two pipes and the conductance between them."""
        number = {pipe.name: n for n, (pipe, _) in enumerate(self.pipes)}
        return [(number[pipe.name], number[b.pipe], b.conductance) for pipe, _ in self.pipes for b in pipe.bonds]

    def area_of(self, radiator: Radiator) -> BaseGeometry:
        return radiator_area(self.panel, radiator)

    def touched_by(self, radiator: Radiator) -> BaseGeometry:
        """The area in which the radiator's `conductance` acts."""
        return _touched(self.panel, radiator) if radiator.conductance else self.area_of(radiator)

    def conductances_at(self, thickness: Array) -> tuple[Array, Array]:
        """The conductance along one skin in W/K, and that between the skins in W/mm²·K.

        A solid plate is approximated as two skins of half its thickness.
        """
        if layers := self.panel.sandwich:
            sheet = np.full_like(thickness, layers.skin * layers.skin_conductivity * PER_MM)
            return sheet, layers.core_conductivity * PER_MM / np.maximum(thickness - 2 * layers.skin, 1e-3)
        conductivity = (self.panel.conductivity or 0.0) * PER_MM
        return conductivity * thickness / 2, conductivity / thickness

    def reach(self, conductance: float) -> float:
        """The decay length in mm of a skin's temperature at the edge of a lump with this contact conductance."""
        (sheet,), (core,) = self.conductances_at(np.array([self.panel.thickness], float))
        return math.sqrt(sheet / (conductance + min(core, conductance)))


def even_losses(settings: list[Setting]) -> tuple[float, float, float]:
    """At a uniform T in kelvin, the bare radiators lose radiant · T⁴ + linear · T - gains. Returns those three."""
    rows = [
        (s.area_of(r).area * r.emissivity, s.touched_by(r).area * r.conductance, r.sink + KELVIN)
        for s in settings
        for r in s.radiators
    ]
    radiant, linear, sinks = np.array(rows).T * [[STEFAN_BOLTZMANN], [PER_MM2], [1]]
    return float(radiant.sum()), float(linear.sum()), float(radiant @ sinks**4 + linear @ sinks)


def even_temperature(settings: list[Setting], power: float) -> float:
    """The uniform temperature in °C at which the bare radiators would reject the power."""
    radiant, linear, gains = even_losses(settings)
    return kelvin_losing(radiant, linear, gains + power) - KELVIN if radiant + linear else 0.0


def kelvin_losing(radiant: float, linear: float, watts: float) -> float:
    """Solve radiant · T⁴ + linear · T = watts. The greatest real root is the only positive one."""
    roots = np.roots([radiant, 0, 0, linear, -watts])
    return float(roots[np.abs(roots.imag) <= 1e-6 * np.abs(roots)].real.max())


def lump_of(problem: Problem, box: Box) -> Lump:
    """The lump of a placed component. It touches the panel with its sole or its feet, except over a pocket."""
    panel, component, plan = problem.panel[box.module.panel], box.component, footprint(box)
    touching = plan
    if (sole := sole_of(component)) is not None:
        touching = coarse(panel, affine_transform(sole, [*box.rotation[:2, :2].ravel(), *box.centre[:2]]))
    if panel.levels:
        touching = coarse(panel, polygons(touching & ground_of(box.module, panel).material))
    conductance = mean_contact(problem, component) * (1.0 if sole is None else plan.area / sole.area) * PER_MM2
    if pad := pad_resistance(panel, box.module.side, box.module.offset):
        conductance = _in_series(conductance, 1 / pad)
    floor = problem.surface_z(box.module) if panel.levels else None
    return Lump((SKIN[box.module.side],), touching, conductance, component.power, plan, component.emissivity, floor)


def mean_contact(problem: Problem, component: Component) -> float:
    """The contact conductance in W/m²·K, averaged over the whole footprint.

    A component's own `contact` is already such a mean. The problem's applies only under the sole or the feet.
    """
    if component.contact or (sole := sole_of(component)) is None:
        return problem.contact_of(component)
    return problem.contact_of(component) * sole.area / (component.size[0] * component.size[1])


def sole_of(component: Component) -> BaseGeometry | None:
    """The contact area in the component's own frame, or None if that is the whole footprint."""
    if not component.sole and not component.feet:
        return None
    feet = [
        shapely.box(f.x - f.length / 2, f.y - f.width / 2, f.x + f.length / 2, f.y + f.width / 2)
        for f in component.feet
    ]
    x, y = (side / 2 for side in component.size[:2])
    sole = shapely.union_all([area_within(patch.outline, patch.cutouts) for patch in component.sole] or feet)
    sole = polygons(sole & shapely.box(-x, -y, x, y))
    return sole if 0 < sole.area < 4 * x * y * (1 - 1e-4) else None


def pad_resistance(panel: Panel, side: Side, offset: float) -> float:
    """In K·mm²/W: the resistance between a sandwich's skin and a level that is raised above it."""
    if not panel.sandwich:
        return 0.0
    return max(offset - skin_offset(panel, side), 0.0) / (panel.sandwich.skin_conductivity * PER_MM)


@lru_cache(maxsize=256)
def skin_offset(panel: Panel, side: Side) -> float:
    """The offset of a sandwich's skin, which is the level with the largest area. Pads are higher, and wells lower."""
    levels = [level for level in panel.levels if level.side == side]
    return max(levels, key=lambda level: ground_at(panel, level).material.area).offset if levels else 0.0


def _pipe_lump(problem: Problem, pipe: HeatPipe) -> Lump:
    """The lump of a pipe, which is joined to both faces. In a solid plate, the cover over it is in series with that."""
    panel, conductance = problem.panel[pipe.panel], problem.coupling_of(pipe) * PER_MM2
    if _is_in_metal(pipe, panel):
        conductance = _in_series(conductance, (panel.conductivity or 0.0) * PER_MM / cover_of(pipe, panel))
    return Lump((0, 1), coarse(panel, pipe_strip(pipe)) if pipe.path else pipe_strip(pipe), conductance)


def _is_in_metal(pipe: HeatPipe, panel: Panel) -> bool:
    return not panel.sandwich and pipe.has_channel_in(panel)


def _in_series(first: float, second: float) -> float:
    return first * second / (first + second)


@lru_cache(maxsize=2048)
def radiator_area(panel: Panel, radiator: Radiator) -> BaseGeometry:
    if radiator.outline is None:
        return section_of(panel).plate
    return polygons(coarse(panel, area_within(radiator.outline)) & section_of(panel).plate)


@lru_cache(maxsize=2048)
def _touched(panel: Panel, radiator: Radiator) -> BaseGeometry:
    return section_of(panel).touched(radiator.side, radiator_area(panel, radiator))
