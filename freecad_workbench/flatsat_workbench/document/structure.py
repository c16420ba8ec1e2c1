"""Everything components are placed on and round: panels, modules, keep-outs and heat pipes."""

from dataclasses import dataclass
from typing import Any

import Part
from FreeCAD import Vector

from ..common import Data, Document, DocumentObject, Outline, Shape, WorkbenchError, tr
from . import records
from .axes import X, Z, tidy
from .bodies import body_of
from .boxes import Box
from .occurrence import Occurrence, has_geometry, locate
from .outlines import flat_faces, holes_of, is_straight, outline_from, rim_of, wire_from
from .panels import SIDES, Plate, in_frame, is_solid, read_panel, satellite_frame


@dataclass(frozen=True)
class Area:
    """A module in the satellite frame."""

    data: Data
    face: Shape
    plate: Plate

    @property
    def surface_z(self) -> float:
        return self.plate.surface_z(self.data["side"])

    def distance_to(self, x: float, y: float) -> float:
        point = Vector(x, y, self.face.Vertexes[0].Z)
        if self.face.isInside(point, 1e-7, True):
            return 0.0
        return float(self.face.distToShape(Part.Vertex(point))[0])


@dataclass(frozen=True)
class Structure:
    frame: Any
    plates: dict[str, Plate]
    areas: list[Area]

    def nearest_face(self, point: Any) -> tuple[str, str]:
        """The panel and side that a point in the satellite frame belongs to."""

        def distance(face: tuple[str, str]) -> float:
            plate = self.plates[face[0]]
            above = Vector(point.x, point.y, plate.face.Vertexes[0].Z)
            aside = plate.face.distToShape(Part.Vertex(above))[0]
            return round(float(aside + abs(point.z - plate.surface_z(face[1]))), 6)

        return min(((name, side) for name in self.plates for side in SIDES), key=distance)


def read_structure(document: Document, notes: list[str]) -> Structure:
    frame = satellite_frame(document)
    panels = records.find(document, records.PANEL)
    plates = {records.name_of(panel): read_panel(panel, frame, notes) for panel in panels}
    areas = [_read_module(m, frame, plates) for m in records.find(document, records.MODULE)]
    if not areas:
        areas = [
            Area({"name": f"{name} {side}", "panel": name, "side": side}, plate.face, plate)
            for name, plate in plates.items()
            for side in SIDES
        ]
    for keep_out in records.find(document, records.KEEP_OUT):
        _add_keep_out(keep_out, frame, areas, notes)
    return Structure(frame, plates, areas)


def read_heat_pipe(record: DocumentObject, frame: Any) -> Data:
    name, source = records.name_of(record), locate(record)
    pipe = {"name": name, **linked_values(record)}
    height_from_solid = pipe.pop("height_from_solid", False)
    if is_solid(source):
        pose, box = _upright_box(source, frame)
        length, width, height = box.size
        along = X
        if width > length and record.TypeId != "Part::Box":
            length, width, along = width, length, Z.cross(X)
        start, end = (pose.multVec(along * (sign * length / 2)) for sign in (-1, 1))
        pipe["width"] = width
        if height_from_solid:
            pipe["height"] = height
    else:
        edges = in_frame(source, frame).Edges
        if len(edges) != 1 or not is_straight(edges[0]):
            raise WorkbenchError(tr("Heat pipe {item} is not one straight line.", item=name))
        start, end = (vertex.Point for vertex in edges[0].Vertexes)
        if abs(start.z - end.z) > 1e-3:
            raise WorkbenchError(tr("{item} is not flat and parallel to the panels.", item=name))
    return {**pipe, "start": _plan(start), "end": _plan(end)}


def zone_outlines(source: Occurrence, frame: Any) -> list[Outline]:
    """The outer contours of a face or sketch, or the footprint of a solid's box."""
    if not is_solid(source):
        faces = flat_faces(in_frame(source, frame), source.label)
        return [outline_from(rim_of(face)) for face in faces]
    pose, box = _upright_box(source, frame)
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    points = (Vector(x * box.size[0] / 2, y * box.size[1] / 2, 0) for x, y in corners)
    return [[_plan(pose.multVec(point)) for point in points]]


def linked_values(record: DocumentObject) -> Data:
    """A record's keys, provided that what they refer to still exists."""
    given = records.values(record)
    for key in ("panel", "module", "from", "to", "components", "others"):
        if key in given and not given[key]:
            raise WorkbenchError(
                tr(
                    "{item}: what “{key}” referred to was deleted. Edit it, or delete it too.",
                    item=record.Label,
                    key=key,
                )
            )
    return given


def _read_module(record: DocumentObject, frame: Any, plates: dict[str, Plate]) -> Area:
    data = {"name": records.name_of(record), **linked_values(record)}
    if data.get("side") not in SIDES:
        raise WorkbenchError(tr("{item}: Side must be front or rear.", item=data["name"]))
    plate = plates[data["panel"]]
    if not has_geometry(record):
        return Area(data, plate.face, plate)
    face, *others = flat_faces(in_frame(locate(record), frame), data["name"])
    if others:
        raise WorkbenchError(tr("{item} has several outer contours. Draw one for each module.", item=data["name"]))
    data["outline"] = outline_from(rim_of(face))
    holes = [outline_from(wire) for wire in holes_of(face)]
    data["keep_outs"] = [hole for hole in holes if hole not in plate.data["cutouts"]]
    return Area(data, face, plate)


def _add_keep_out(record: DocumentObject, frame: Any, areas: list[Area], notes: list[str]) -> None:
    given = linked_values(record)
    for outline in zone_outlines(locate(record), frame):
        if "module" in given:
            covered = [area for area in areas if area.data["name"] == given["module"]]
        else:
            covered = [
                area
                for area in areas
                if (area.data["panel"], area.data["side"]) == (given["panel"], given["side"])
                and area.face.common(Part.Face(wire_from(outline, area.face.Vertexes[0].Z))).Area
            ]
        if not covered:
            notes.append(tr("Keep-out {item} is in no module.", item=records.name_of(record)))
        for area in covered:
            area.data.setdefault("keep_outs", []).append(outline)


def _upright_box(source: Occurrence, frame: Any) -> tuple[Any, Box]:
    into_frame = frame.inverse().multiply(source.placement())
    box = body_of(source).box_standing_on(into_frame.Rotation.inverted().multVec(Z * -1))
    return into_frame.multiply(box.placement), box


def _plan(point: Any) -> list[float]:
    return [tidy(point.x), tidy(point.y)]
