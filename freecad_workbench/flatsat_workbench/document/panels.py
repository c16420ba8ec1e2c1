"""Panels read from solids and sketches, and the satellite frame that the first one sets."""

import json
import math
from dataclasses import dataclass
from typing import Any

from FreeCAD import Placement, Rotation, Vector

from ..common import Data, Document, DocumentObject, Shape, WorkbenchError, tr
from . import records
from .axes import X, Y, Z, axes_of, parallel, rotation_from, same_place, tidy
from .bodies import body_of, mass_properties
from .boxes import face_normal, tight_box
from .occurrence import Occurrence, locate
from .outlines import faces_of, flat_faces, holes_of, outline_from, rim_of

SIDES = {"front": 1, "rear": -1}


@dataclass(frozen=True)
class Plate:
    """A panel in the satellite frame."""

    data: Data
    face: Shape

    def surface_z(self, side: str) -> float:
        return surface_z(self.data, side)


def surface_z(panel: Data, side: str) -> float:
    return float(panel.get("z", 0) + SIDES[side] * panel["thickness"] / 2)


def satellite_frame(document: Document) -> Any:
    """From satellite to global coordinates. It rides on the first panel, wherever that goes."""
    panels = records.find(document, records.PANEL)
    if not panels:
        raise WorkbenchError(tr("There is no panel yet. Select a plate or a sketch and use FlatSat > Panel."))
    return locate(panels[0]).placement().multiply(panels[0].SatelliteFrame)


def frame_for(panel: Occurrence) -> Any:
    """A satellite frame with X along this panel's long side and Z through it."""
    own = panel.placement()
    shape = body_of(panel).shape if is_solid(panel) else in_frame(panel, own)
    flat = [face for face in faces_of(shape, panel.label) if face_normal(face) is not None]
    if not flat:
        raise WorkbenchError(tr("{item} has no flat face.", item=panel.label))
    face = max(flat, key=lambda face: face.Area)
    normal = face_normal(face)
    up = normal * (1 if max(normal, key=abs) > 0 else -1)
    # A prism has side faces, from which a turn baked into the outline can be told.
    box = tight_box(face.copy().extrude(up), [], up)
    length, width, _ = box.size
    x, y, _ = axes_of(box.placement.Rotation)
    rotation = own.Rotation.multiply(rotation_from(up, x if length >= width else y))
    if same_place(Placement(Vector(), rotation), Placement()):
        return Placement()  # already lying as a satellite does: keep the coordinates on screen
    corner = X * max(length, width) + Y * min(length, width) + Z
    centre = own.multVec(box.placement.Base)
    return Placement(centre - rotation.multVec(corner) / 2, Rotation(rotation))


def is_solid(target: Occurrence) -> bool:
    if target.element:
        return False
    return not target.is_leaf or bool(target.shape().Solids)


def in_frame(target: Occurrence, frame: Any) -> Shape:
    shape = target.shape()
    if shape.isNull():
        raise WorkbenchError(tr("{item} is not a solid, face, edge or sketch.", item=target.label))
    return shape.copy().transformed(frame.inverse().toMatrix())


def read_panel(record: DocumentObject, frame: Any, notes: list[str]) -> Plate:
    name, given, source = records.name_of(record), records.values(record), locate(record)
    if is_solid(source):
        into_frame = frame.inverse().multiply(source.placement())
        solid = body_of(source).shape.transformed(into_frame.toMatrix())
        face, top, thickness = _plate_of(solid, name, notes)
        mass = mass_properties(source, given)[0]
    else:
        face, *others = flat_faces(in_frame(source, frame), name)
        if others or "thickness" not in given:
            raise WorkbenchError(tr("{item}: a flat panel needs one outer contour and a thickness.", item=name))
        top, thickness = face.Vertexes[0].Z, given["thickness"]
        from_density = given["density"] * face.Area * thickness * 1e-9 if "density" in given else None
        mass = given.get("mass", from_density)
    if mass is None:
        notes.append(tr("Panel {item} has no mass, so it adds nothing to inertia.", item=name))
    data = {
        "name": name,
        "outline": outline_from(rim_of(face)),
        "cutouts": [outline_from(wire) for wire in holes_of(face)],
        "thickness": tidy(thickness),
        "z": tidy(top - thickness / 2),
        "mass": mass or 0,
    }
    stored = json.loads(getattr(record, "Contours", "{}"))
    if stored and math.dist(stored.pop("fingerprint"), _fingerprint(face)) < 1e-6:
        data |= stored
    return Plate(data, face)


def remember_contours(record: DocumentObject, panel: Data, face: Shape) -> None:
    """In a solid, a cut-out that crosses the rim becomes part of it. While the face is unchanged, we know better."""
    contours = {"outline": panel["outline"], "cutouts": panel.get("cutouts", []), "fingerprint": _fingerprint(face)}
    records.set_internal(record, "Contours", "String", json.dumps(contours))


def _fingerprint(face: Shape) -> list[float]:
    return [math.sqrt(face.Area), face.Length, face.CenterOfMass.x, face.CenterOfMass.y]


def _plate_of(solid: Shape, name: str, notes: list[str]) -> tuple[Shape, float, float]:
    """A solid plate's largest face, the height of its front, and its thickness."""
    if len(solid.Solids) == 1 and sum(_faces_along(face, Z) for face in solid.Faces) > 1:
        solid = solid.Solids[0].removeSplitter()  # a fusion leaves one side in several pieces
    fronts, rears = ([f for f in solid.Faces if _faces_along(f, way)] for way in (Z, Z * -1))
    if not fronts or not rears:
        raise WorkbenchError(tr("{item} is not a plate parallel to the first panel.", item=name))
    # Of a sandwich's equal faces, the outermost count.
    front = max(fronts, key=lambda face: (round(face.Area, 3), face.Vertexes[0].Z))
    rear = max(rears, key=lambda face: (round(face.Area, 3), -face.Vertexes[0].Z))
    top, bottom = front.Vertexes[0].Z, rear.Vertexes[0].Z
    face = rear if rear.Area > front.Area * (1 + 1e-9) else front
    bounds = solid.optimalBoundingBox()
    if abs(front.Area - rear.Area) > 1e-6 * face.Area or bounds.ZLength > top - bottom + 1e-3:
        notes.append(
            tr(
                "Panel {item} has pockets, ribs or bosses, which are not read. Cover them with keep-outs.",
                item=name,
            )
        )
    return face, top, top - bottom


def _faces_along(face: Shape, direction: Any) -> bool:
    normal = face_normal(face)
    return normal is not None and parallel(normal, direction) and normal.dot(direction) > 0
