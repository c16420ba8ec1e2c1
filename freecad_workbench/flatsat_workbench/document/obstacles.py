"""What components must keep clear of: stray solids near the panels, proud pipes, and held parts that are off them."""

from dataclasses import dataclass
from typing import Any

import Part
from FreeCAD import Placement, Vector

from ..common import Data, Document
from . import as_built, records
from .axes import tidy
from .components import Component
from .matter import matter_of, weigh
from .measuring import mass_keys, measured, model_keys, solids_at
from .occurrence import Occurrence, is_mesh, locate
from .panels import is_solid
from .structure import Structure

_MARGIN = 1.0  # mm: the quick box of a shape that has been displayed is a little too small


@dataclass(frozen=True)
class Obstacle:
    part: Occurrence
    data: Data  # as in a problem file


def near_panels(strays: list[Occurrence], structure: Structure, reach: float | None) -> list[Occurrence]:
    """Those over a panel, and within `reach` of it if that is given."""
    spaces = []
    for plate in structure.plates.values():
        space, (low, high) = plate.face.BoundBox, plate.z_range
        space.ZMin, space.ZMax = (low - reach, high + reach) if reach is not None else (-1e9, 1e9)
        space.enlarge(_MARGIN)
        spaces.append(space)
    return [part for part in strays if any(map(quick_bounds(part, structure.frame).intersect, spaces))]


def quick_bounds(leaf: Occurrence, frame: Any) -> Any:
    """A box in the satellite's frame that holds a solid or a mesh."""
    source, matrix = leaf.source()
    geometry = source.Mesh.copy() if is_mesh(source) else Part.Shape(source.Shape)
    geometry.Placement = Placement()
    return geometry.BoundBox.transformed(frame.inverse().toMatrix().multiply(matrix))


def read_obstacles(
    document: Document, structure: Structure, near: list[Occurrence], pipes: list[Data]
) -> list[Obstacle]:
    """Their names differ from each other's and from the components'."""
    found = [(records.name_of(r), locate(r)) for r in records.find(document, records.OBSTACLE)]
    for record, pipe in zip(records.find(document, records.HEAT_PIPE), pipes, strict=True):
        if pipe.get("channel") is False and is_solid(part := locate(record)) and part.object != record:
            found.append((pipe["name"], part))
    found += [(part.label, part) for part in near]
    taken, obstacles = set(records.by_name(document, records.COMPONENT)), []
    for wanted, part in found:
        taken.add(name := records.unused_name(taken, wanted))
        obstacles.append(Obstacle(part, _read(name, part, structure)))
    return [obstacle for obstacle in obstacles if obstacle.data["blocks"]]


def _read(name: str, part: Occurrence, structure: Structure) -> Data:
    matter, into_frame = matter_of(part), structure.frame.inverse().multiply(part.placement())
    solids = solids_at(matter.model, into_frame)
    is_ours = records.role_of(part.object) == records.OBSTACLE
    given = records.values(part.object) if is_ours else {}
    if is_ours and (built := as_built.recall(part.object, matter.shape, into_frame)):
        blocks, moments, has_model = built["geometry"]["blocks"], built["moments"], built["has_model"]
    else:
        found = measured(name, "measure_obstacle", solids=solids)
        blocks, moments, has_model = found["blocks"], found["moments"], True
    data = {"name": name, "blocks": blocks, **given, **mass_keys(moments, given.get("mass", 0))}
    return data | model_keys(solids) if has_model else data


def as_obstacle(component: Component, structure: Structure) -> Obstacle:
    """It keeps its mass, and distances and cables can still be measured to it."""
    name, matter, into_frame = component.data["name"], matter_of(component.part), structure.frame.inverse()
    densities = None if matter.meshes else weigh([component.part], records.values(component.record)).densities
    solids = solids_at(matter.model, into_frame.multiply(component.part.placement()), densities)
    found = measured(name, "measure_obstacle", solids=solids)
    pose = into_frame.multiply(component.pose())
    centre = pose.multVec(Vector(*component.data.get("cog", (0, 0, 0))))
    moments = {**(found["moments"] or {}), "centre_of_mass": [*map(tidy, centre)]}
    data = {"name": name, "blocks": found["blocks"], "equipment": True}
    if "connector" in component.data:
        data["connector"] = [*map(tidy, pose.multVec(Vector(*component.data["connector"])))]
    return Obstacle(component.part, data | mass_keys(moments, component.data["mass"]) | model_keys(solids))
