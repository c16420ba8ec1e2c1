"""A component's base: which face it is, and the bolt holes in it."""

import Part

from ..common import Document, DocumentObject, Shape, WorkbenchError, tr
from . import own_frame, records
from .axes import Z, axes_of
from .boxes import face_normal
from .components import Component, read_component
from .matter import matter_of
from .occurrence import Occurrence, locate
from .outlines import holes_of
from .structure import read_structure

LARGEST_BOLT_HOLE = 13.0  # mm; a wider opening is for a lens or a cable
_IN_BASE = 0.01  # mm
_BOARD = 1 / 3  # its thickness is at most this share of its other sides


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
    set_base(record, locate(record).placement().Rotation.inverted().multVec(normal))


def set_base(record: DocumentObject, down: Shape) -> None:
    """`down` is in the part's own coordinates."""
    before = component_of(record)
    records.update(record, {"mounting": list(down)})
    if down.dot(_down(before)) < 1 - 1e-9:
        # Both were measured from the old base.
        records.update(record, {"holes": None, "cog": None})
        own_frame.carry_over(before, component_of(record))


def sides_of(component: Component) -> dict[str, Shape]:
    """The outward direction of each side of its box, by the name of the nearest of the part's own axes."""
    axes = dict(zip("XYZ", axes_of(matter_of(component.part).box.placement.Rotation), strict=True))
    return {sign + name: axes[name] * way for name in "ZYX" for sign, way in (("−", -1), ("+", 1))}


def base_of(component: Component) -> str:
    """One of `sides_of`; empty for a slanting face that was picked."""
    return next((name for name, way in sides_of(component).items() if way.dot(_down(component)) > 1 - 1e-6), "")


def lay_flat(component: Component) -> None:
    """A board that was drawn upright rests on a broad side: the one with more flat face."""
    length, width, height = component.box.size
    if min(length, width) > _BOARD * min(max(length, width), height):
        return
    matter, centre = matter_of(component.part), component.box.placement.Base
    across = axes_of(component.box.placement.Rotation)[width < length]

    def contact(down: Shape) -> float:
        level = centre.dot(down) + min(length, width) / 2
        flat = (face for face in matter.shape.Faces if face.Vertexes and isinstance(face.Surface, Part.Plane))
        return round(sum(f.Area for f in flat if all(v.Point.dot(down) > level - _IN_BASE for v in f.Vertexes)), 3)

    records.set_internal(component.record, "RestsOn", "Vector", max((across * -1, across), key=contact))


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
