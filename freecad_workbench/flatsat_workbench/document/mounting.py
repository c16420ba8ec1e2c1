"""A component's base: which face it is, and the bolt holes in it."""

import Part

from ..common import Document, DocumentObject, Shape, WorkbenchError, tr
from . import own_frame, records
from .axes import Z
from .boxes import face_normal
from .components import Component, read_component
from .matter import matter_of
from .occurrence import Occurrence, locate
from .outlines import holes_of
from .structure import read_structure

LARGEST_BOLT_HOLE = 13.0  # mm; a wider opening is for a lens or a cable
_IN_BASE = 0.01  # mm


def components_at(document: Document, targets: list[Occurrence]) -> list[DocumentObject]:
    """The components that a selection of parts, faces, containers or records means."""
    found = []
    for record in records.find(document, records.COMPONENT):
        part = locate(record)
        if any(t.object == record or part.contains(t) or t.contains(part) for t in targets):
            found.append(record)
    if not found:
        raise WorkbenchError(tr("Select one or more components first."))
    return found


def set_mounting_face(document: Document, face: Occurrence) -> None:
    record = components_at(document, [face])[0]
    normal = face_normal(face.shape().Faces[0]) if face.element.startswith("Face") else None
    if normal is None:
        raise WorkbenchError(tr("Select the flat face by which the component is mounted."))
    down = locate(record).placement().Rotation.inverted().multVec(normal)
    before = component_of(record)
    records.update(record, {"mounting": list(down)})
    if down.dot(_down(before)) < 1 - 1e-9:
        # Both were measured from the old base.
        records.update(record, {"holes": None, "cog": None})
        own_frame.carry_over(before, component_of(record))


def keep_mounting(record: DocumentObject) -> None:
    """Settle which side is the base, once something is measured from it."""
    if "mounting" not in records.values(record):
        records.update(record, {"mounting": list(_down(component_of(record)))})


def take_hole_pattern(record: DocumentObject, largest: float) -> list[list[float]]:
    """Store the round holes in the part's base as its `holes`."""
    component = component_of(record)
    shape = matter_of(component.part).shape.transformed(component.box.placement.inverse().toMatrix())
    base = -component.box.size[2] / 2
    faces = (face for face in shape.Faces if abs(face.BoundBox.ZMax - base) < _IN_BASE)
    circles = (_circle(wire) for face in faces for wire in holes_of(face))
    holes = sorted(circle for circle in circles if circle and circle[2] <= largest)
    if not holes:
        raise WorkbenchError(
            tr(
                "{item} has no round hole of up to {size:g} mm in its base. "
                "If that is the wrong side, pick its mounting face first.",
                item=component.data["name"],
                size=largest,
            )
        )
    keep_mounting(record)
    records.update(record, {"holes": holes})
    return holes


def component_of(record: DocumentObject) -> Component:
    return read_component(record, read_structure(record.Document, []), [])


def _down(component: Component) -> Shape:
    return component.box.placement.Rotation.multVec(Z * -1)


def _circle(wire: Shape) -> list[float] | None:
    """[x, y, diameter], if all of the wire is one circle: STEP files split it in two."""
    curves = [edge.Curve for edge in wire.Edges]
    if not all(isinstance(curve, Part.Circle) for curve in curves):
        return None
    centre, radius = curves[0].Center, curves[0].Radius
    if any(c.Center.distanceToPoint(centre) + abs(c.Radius - radius) > 1e-4 for c in curves):
        return None
    return [round(value, 6) + 0.0 for value in (centre.x, centre.y, 2 * radius)]
