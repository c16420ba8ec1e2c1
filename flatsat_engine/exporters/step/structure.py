"""The solids of plates and heat pipes, trimmed so that they do not overlap.

The judge allows them to cross, so where two do, the one listed later is cut away.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import cadquery as cq
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import footprint, pipe_strip, plate
from flatsat_engine.errors import InputWarning
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.package import Package
from flatsat_engine.exporters.step import solids
from flatsat_engine.inputs.complaints import listed
from flatsat_engine.model import TOLERANCE, Panel
from flatsat_engine.model.pose import Box


@dataclass(frozen=True)
class Part:
    name: str
    panel: str
    solid: cq.Shape
    is_pipe: bool


@dataclass(frozen=True)
class _Space:
    """An occupied volume. Its plan and Z range rule out most overlaps cheaply, so `solid` is called only if needed."""

    label: str
    plan: BaseGeometry
    z_range: tuple[float, float]
    solid: Callable[[], cq.Shape]


def structure_parts(package: Package) -> list[Part]:
    problem = package.problem
    parts: list[Part] = []
    plates: dict[str, _Space] = {}
    for panel in problem.panels:
        solid = solids.panel_solid(Face(package, panel, "front"))
        earlier = [] if panel.model else [*plates.values()]  # What the user modelled is left as it is.
        plates[panel.name] = _trimmed(f"panel '{panel.name}'", solid, plate(panel), panel, earlier)
        parts.append(Part(f"{panel.name} plate", panel.name, plates[panel.name].solid(), is_pipe=False))
    taken = [_space_of(box) for box in package.boxes]
    for pipe in problem.heat_pipes:
        panel = problem.panel[pipe.panel]
        if not pipe.has_channel_in(panel):
            continue
        others = [*taken, *(space for name, space in plates.items() if name != panel.name)]
        taken.append(
            _trimmed(f"heat pipe '{pipe.name}'", solids.pipe_solid(pipe, panel), pipe_strip(pipe), panel, others)
        )
        parts.append(Part(pipe.name, panel.name, taken[-1].solid(), is_pipe=True))
    modelled = {obstacle.name for obstacle in problem.obstacles}
    uncut = [
        p.name for p in problem.heat_pipes if not p.has_channel_in(problem.panel[p.panel]) and p.name not in modelled
    ]
    if uncut:
        message = f"The STEP file has no channel or solid for these heat pipes: {listed(uncut)}. Model them in CAD."
        warnings.warn(message, InputWarning, stacklevel=2)
    return [part for part in parts if part.solid.Faces()]


def _space_of(box: Box) -> _Space:
    def solid() -> cq.Shape:
        return solids.box_solid(box.component).moved(solids.location(box.frame))

    return _Space(f"'{box.name}'", footprint(box), box.z_range, solid)


def _trimmed(label: str, solid: cq.Shape, plan: BaseGeometry, panel: Panel, others: list[_Space]) -> _Space:
    low, high = panel.z_range
    for other in others:
        level = min(high, other.z_range[1]) - max(low, other.z_range[0]) > TOLERANCE
        near = level and plan.intersection(other.plan).area > TOLERANCE and solid.Solids() and other.solid().Solids()
        if near and solid.intersect(other.solid()).Volume() > TOLERANCE:
            message = f"In the STEP file, {label} is cut away where it runs into {other.label}."
            warnings.warn(message, InputWarning, stacklevel=2)
            solid = solid.cut(other.solid())
    return _Space(label, plan, (low, high), lambda: solid)
