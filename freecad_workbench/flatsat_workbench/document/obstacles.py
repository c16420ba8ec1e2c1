"""Reads the obstacles: stray solids near the panels, pipes that stick out, and held parts that are on no panel."""

from dataclasses import dataclass

from FreeCAD import Vector

from flatsat_workbench.common import Data, Document
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.geometry.axes import tidy
from flatsat_workbench.document.geometry.measuring import mass_keys, measured, model_keys, solids_at
from flatsat_workbench.document.parts.bounds import are_near, quick_bounds
from flatsat_workbench.document.parts.matter import matter_of, weigh
from flatsat_workbench.document.parts.occurrence import Occurrence, locate
from flatsat_workbench.document.storage import imported, records
from flatsat_workbench.document.structure.modules import Structure
from flatsat_workbench.document.structure.panels import is_solid
from flatsat_workbench.document.structure.strays import Stray


@dataclass(frozen=True)
class Obstacle:
    part: Occurrence
    data: Data  # as in a problem file


def near_panels(strays: list[Stray], structure: Structure, reach: float | None) -> list[Stray]:
    """Return the strays that overlap a panel in plan and, if `reach` is given, are within that distance of it in Z."""
    spaces = []
    for plate in structure.plates.values():
        space, (low, high) = plate.face.BoundBox, plate.z_range
        space.ZMin, space.ZMax = (low - reach, high + reach) if reach is not None else (-1e9, 1e9)
        spaces.append(space)
    bounds = (quick_bounds(stray.leaves, structure.frame) for stray in strays)
    return [stray for stray, box in zip(strays, bounds, strict=True) if any(are_near(box, s) for s in spaces)]


def read_obstacles(document: Document, structure: Structure, near: list[Stray], pipes: list[Data]) -> list[Obstacle]:
    """Read the obstacles, and give each a name that no other obstacle or component has."""
    found = [(records.name_of(r), _whole(locate(r))) for r in records.find(document, records.OBSTACLE)]
    for record, pipe in zip(records.find(document, records.HEAT_PIPE), pipes, strict=True):
        if pipe.get("channel") is False and is_solid(part := locate(record)) and part.object != record:
            found.append((pipe["name"], _whole(part)))
    found += [(stray.part.label, stray) for stray in near]
    taken, obstacles = set(records.by_name(document, records.COMPONENT)), []
    for wanted, stray in found:
        taken.add(name := records.unused_name(taken, wanted))
        obstacles.append(Obstacle(stray.part, _read(name, stray, structure)))
    return [obstacle for obstacle in obstacles if obstacle.data["blocks"]]


def _whole(part: Occurrence) -> Stray:
    return Stray(part, (part,), is_ignored=False)


def _read(name: str, stray: Stray, structure: Structure) -> Data:
    part = stray.leaves[0]
    matter, into_frame = matter_of(*stray.leaves), structure.frame.inverse().multiply(part.placement())
    solids = solids_at(matter.model, into_frame)
    is_ours = records.role_of(part.object) == records.OBSTACLE
    given = records.values(part.object) if is_ours else {}
    if is_ours and (built := imported.recall(part.object, matter.shape, into_frame)):
        blocks, moments, has_model = built["geometry"]["blocks"], built["moments"], built["has_model"]
    else:
        found = measured(name, "measure_obstacle", solids=solids)
        blocks, moments, has_model = found["blocks"], found["moments"], True
    data = {"name": name, "blocks": blocks, **given, **mass_keys(moments, given.get("mass", 0))}
    return data | model_keys(solids) if has_model else data


def as_obstacle(component: Component, structure: Structure) -> Obstacle:
    """Convert a component to an obstacle that keeps its mass, and to which distances and cables can be measured."""
    name, matter, into_frame = component.data["name"], component.matter, structure.frame.inverse()
    densities = None if matter.meshes else weigh(component.parts, records.values(component.record)).densities
    solids = solids_at(matter.model, into_frame.multiply(component.part.placement()), densities)
    found = measured(name, "measure_obstacle", solids=solids)
    pose = into_frame.multiply(component.pose())
    centre = pose.multVec(Vector(*component.data.get("cog", (0, 0, 0))))
    moments = {**(found["moments"] or {}), "centre_of_mass": [*map(tidy, centre)]}
    data = {"name": name, "blocks": found["blocks"], "equipment": True}
    if "connector" in component.data:
        data["connector"] = [*map(tidy, pose.multVec(Vector(*component.data["connector"])))]
    return Obstacle(component.part, data | mass_keys(moments, component.data["mass"]) | model_keys(solids))
