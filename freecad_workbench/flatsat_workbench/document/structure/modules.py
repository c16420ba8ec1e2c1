"""Reads the panels, modules and keep-outs on and around which components are placed."""

from dataclasses import dataclass, field
from typing import Any

import Part
from FreeCAD import Vector

from flatsat_workbench.common import Data, Document, DocumentObject, Outline, Shape, WorkbenchError, tr
from flatsat_workbench.document.geometry.axes import Z, tidy
from flatsat_workbench.document.geometry.boxes import Box
from flatsat_workbench.document.geometry.measuring import measured
from flatsat_workbench.document.geometry.outlines import flat_faces, holes_of, outline_from, rim_of, wire_from
from flatsat_workbench.document.parts.matter import matter_of
from flatsat_workbench.document.parts.occurrence import Occurrence, has_geometry, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.panels import (
    SAME_LEVEL,
    SIDES,
    Plate,
    in_frame,
    is_solid,
    read_panel,
    satellite_frame,
)
from flatsat_workbench.engine.session import session

_PANEL_GEOMETRY = ("name", "outline", "cutouts", "holes", "thickness", "z", "levels")


@dataclass(frozen=True)
class Area:
    """A module in the satellite frame. If the user's `module` covers several levels, each level is one `Area`."""

    data: Data
    face: Shape
    plate: Plate
    module: str = ""
    keep_out_names: dict[int, str] = field(default_factory=dict)  # by their numbers, from 1

    @property
    def surface_z(self) -> float:
        return self.plate.surface_z(self.data["side"], self.data.get("offset", 0.0))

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
    lost_levels: list[str]  # a message for each turned-off level that no longer exists; any of them blocks a layout

    def nearest_face(self, point: Any) -> tuple[str, str]:
        """The panel and side that a point in the satellite frame belongs to."""

        def distance(face: tuple[str, str]) -> float:
            plate = self.plates[face[0]]
            above = Vector(point.x, point.y, plate.face.Vertexes[0].Z)
            aside = plate.face.distToShape(Part.Vertex(above))[0]
            heights = [plate.surface_z(face[1], offset) for offset in (0.0, *plate.offsets(face[1]))]
            return round(float(aside + min(abs(point.z - z) for z in heights)), 6)

        return min(((name, side) for name in self.plates for side in SIDES), key=distance)


@session()
def read_structure(document: Document, notes: list[str]) -> Structure:
    frame = satellite_frame(document)
    panels = records.find(document, records.PANEL)
    plates = {records.name_of(panel): read_panel(panel, frame, notes) for panel in panels}
    areas = [_read_module(m, frame, plates) for m in records.find(document, records.MODULE)]
    lost_levels = []
    if not areas:
        areas = [
            Area({"name": f"{name} {side}", "panel": name, "side": side}, plate.face, plate)
            for name, plate in plates.items()
            for side in SIDES
            if plate.offsets(side)
        ]
    for name, plate in plates.items():
        for side, offset in ((side, offset) for side, offset, now in plate.levels_off if now is None):
            how = tr("Choose its levels again under FlatSat > Levels and obstacles.")
            lost_levels.append(
                tr(
                    "{item} no longer has the {side} level at {offset:g} mm that was turned off. {how}",
                    item=name,
                    side=side,
                    offset=offset,
                    how=how,
                )
            )
    areas = [each for area in areas for each in _on_levels(area)]
    for keep_out in records.find(document, records.KEEP_OUT):
        _add_keep_out(keep_out, frame, areas, notes)
    return Structure(frame, plates, areas, lost_levels)


def _on_levels(area: Area) -> list[Area]:
    """Split an area into one for each level that it covers, leaving out the levels that are turned off."""
    data, plate = area.data, area.plate
    family = [data]
    if "offset" not in data and plate.data.get("levels"):
        panel = {key: value for key, value in plate.data.items() if key in _PANEL_GEOMETRY}
        first, *others = measured(data["name"], "split_module", panel=panel, module=data)["levels"]
        family = [data | first, *(data | other | {"tags": [*data.get("tags", []), data["name"]]} for other in others)]
    return [
        Area(each, area.face, plate, data["name"])
        for each in family
        if not plate.is_off(each["side"], each.get("offset", 0.0))
    ]


def zone_outlines(source: Occurrence, frame: Any) -> list[Outline]:
    """The outer contours of a face or sketch, or the footprint of a solid's box."""
    if not is_solid(source):
        faces = flat_faces(in_frame(source, frame), source.label)
        return [outline_from(rim_of(face)) for face in faces]
    pose, box = upright_box(source, frame)
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    points = (Vector(x * box.size[0] / 2, y * box.size[1] / 2, 0) for x, y in corners)
    return [[in_plan(pose.multVec(point)) for point in points]]


def linked_values(record: DocumentObject) -> Data:
    """Return a record's keys, and raise if an object that they refer to was deleted."""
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
    for key, names in records.recall(record, "Members").items():
        if key in given and len(given[key]) < len(names):
            lost = ", ".join(name for name in names if name not in given[key])
            how = tr("Undo that; or open the rule under FlatSat > Rules, and choose its components again.")
            raise WorkbenchError(
                tr("Rule {item} named {lost}, which was deleted. {how}", item=record.Label, lost=lost, how=how)
            )
    return given


def _read_module(record: DocumentObject, frame: Any, plates: dict[str, Plate]) -> Area:
    data = {"name": records.name_of(record), **linked_values(record)}
    if data.get("side") not in SIDES:
        raise WorkbenchError(tr("{item}: Side must be front or rear.", item=data["name"]))
    plate = plates[data["panel"]]
    if not has_geometry(record):
        return Area(data, plate.face, plate)
    source = locate(record)
    face, *others = flat_faces(in_frame(source, frame), data["name"])
    if others:
        raise WorkbenchError(tr("{item} has several outer contours. Draw one for each module.", item=data["name"]))
    data["outline"] = outline_from(rim_of(face))
    if not any(part.contains(source) for part in plate.parts):
        data["keep_outs"] = [outline_from(wire) for wire in holes_of(face)]
        return Area(data, face, plate)
    # A face of the panel itself selects its level, whose geometry already has the holes and ribs.
    for offset in plate.offsets(data["side"]) if plate.data.get("levels") else ():
        if abs(plate.surface_z(data["side"], offset) - face.Vertexes[0].Z) < SAME_LEVEL:
            data["offset"] = offset
    return Area(data, face, plate)


def _add_keep_out(record: DocumentObject, frame: Any, areas: list[Area], notes: list[str]) -> None:
    given = linked_values(record)
    for outline in zone_outlines(locate(record), frame):
        if "module" in given:
            covered = [area for area in areas if area.module == given["module"]]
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
            area.data["keep_outs"] = [*area.data.get("keep_outs", []), outline]
            area.keep_out_names[len(area.data["keep_outs"])] = records.name_of(record)


def upright_box(source: Occurrence, frame: Any) -> tuple[Any, Box]:
    into_frame = frame.inverse().multiply(source.placement())
    box = matter_of(source).box_standing_on(into_frame.Rotation.inverted().multVec(Z * -1))
    return into_frame.multiply(box.placement), box


def in_plan(point: Any) -> list[float]:
    return [tidy(point.x), tidy(point.y)]
