"""A component's base: which face it is, and the bolt holes in it."""

from collections.abc import Collection

import Part

from flatsat_workbench.common import Data, Document, DocumentObject, Shape, WorkbenchError, tr
from flatsat_workbench.document.components import own_frame
from flatsat_workbench.document.components.bolt_holes import holes_in_base
from flatsat_workbench.document.components.cargo import Cargo
from flatsat_workbench.document.components.measured import Component, read_component
from flatsat_workbench.document.components.seats import forget_seat
from flatsat_workbench.document.geometry.axes import Z, axes_of
from flatsat_workbench.document.geometry.boxes import Box, face_normal
from flatsat_workbench.document.parts.occurrence import Occurrence, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import read_structure

_IN_BASE = 0.01  # mm
_BOARD = 1 / 3  # a part is a board if its thickness is at most this fraction of its other sides


def components_at(document: Document, targets: list[Occurrence]) -> list[DocumentObject]:
    """Return the component records that a selection of parts, faces, containers or records refers to."""
    found, cargo = [], Cargo(document)
    for record in records.find(document, records.COMPONENT):
        parts = [locate(record), *(each.part for each in cargo.of(record) if not each.rider)]
        if any(t.object == record or any(p.contains(t) or t.contains(p) for p in parts) for t in targets):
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
    """Make the side that faces `down` the component's base. `down` is in the part's own coordinates."""
    before = component_of(record)
    anchor_all(before)
    records.update(record, {"mounting": list(down)})
    if down.dot(_down(before)) < 1 - 1e-9:
        # The holes and the centre of gravity were measured from the old base.
        records.update(record, {"holes": None, "cog": None})
        forget_seat(record)
        component_of(record)  # raises if an access zone would now be on the top


def sides_of(component: Component) -> dict[str, Shape]:
    """Map the name of each side of the box, such as "+X" for the nearest axis of the part, to its outward direction."""
    axes = dict(zip("XYZ", axes_of(component.matter.box.placement.Rotation), strict=True))
    return {sign + name: axes[name] * way for name in "ZYX" for sign, way in (("−", -1), ("+", 1))}


def base_of(component: Component) -> str:
    """Return the key of `sides_of` that is the base, or "" if the user picked a slanting face."""
    return next((name for name, way in sides_of(component).items() if way.dot(_down(component)) > 1 - 1e-6), "")


def lay_flat(component: Component) -> None:
    """If the part is a board that was modelled upright, rest it on the broad side that has the most flat area."""
    length, width, height = component.box.size
    if min(length, width) > _BOARD * min(max(length, width), height):
        return
    matter, centre = component.matter, component.box.placement.Base
    across = axes_of(component.box.placement.Rotation)[width < length]

    def contact(down: Shape) -> float:
        level = centre.dot(down) + min(length, width) / 2
        flat = (face for face in matter.shape.Faces if face.Vertexes and isinstance(face.Surface, Part.Plane))
        return round(sum(f.Area for f in flat if all(v.Point.dot(down) > level - _IN_BASE for v in f.Vertexes)), 3)

    records.set_internal(component.record, "RestsOn", "Vector", max((across * -1, across), key=contact))


def anchor(record: DocumentObject, keys: Data) -> None:
    """Anchor newly set own-frame keys to the part, so that they stay in place on it if its box changes."""
    if given := [key for key in own_frame.KEYS if keys.get(key)]:
        own_frame.set_anchors(record, dict.fromkeys(given, keep_mounting(record, without=given).placement))


def keep_mounting(record: DocumentObject, without: Collection[str] = ()) -> Box:
    """Store the current base as the mounting side, because values are about to be measured from it.

    Drops the anchors of the keys in `without`, and returns the component's box.
    """
    own_frame.drop_anchors(record, without)
    component = component_of(record)
    if "mounting" not in records.values(record):
        records.update(record, {"mounting": list(_down(component))})
    return component.box


def anchor_all(component: Component) -> None:
    """Anchor every own-frame value that has no anchor yet, as in a document from an earlier release.

    Call this before changing the component's box.
    """
    record, given, box = component.record, records.values(component.record), component.box.placement
    loose = [key for key in own_frame.KEYS if key in given and key not in own_frame.anchors_of(record)]
    if loose and not component.carried:
        records.update(
            record,
            {key: component.data[key] for key in loose if key != "holes" or not component.data.get("protrusions")},
        )
    own_frame.set_anchors(record, dict.fromkeys(loose, box))
    for rule in cones_of(record):
        own_frame.set_anchors(rule, {record.Name: own_frame.anchors_of(rule).get(record.Name, box)})
        if "origin" not in records.values(rule):
            records.remember(rule, "Tops", {record.Name: component.box.size[2]} | records.recall(rule, "Tops"))


def cones_of(record: DocumentObject) -> list[DocumentObject]:
    rules = records.find(record.Document, records.RULE)
    return [rule for rule in rules if "axis" in records.values(rule) and record in getattr(rule, "Components", ())]


def take_hole_pattern(record: DocumentObject, largest: float) -> list[list[float]]:
    """Store the round holes in the part's base as its `holes`. They are measured again whenever the part changes."""
    records.remember(record, "TakenHoles", {})
    component = component_of(record)
    if not (holes := holes_in_base(component.matter, component.box, largest)):
        raise WorkbenchError(
            tr(
                "{item} has no round hole of up to {size:g} mm in its base. "
                "If that is the wrong side, pick its mounting face first.",
                item=component.name,
                size=largest,
            )
        )
    records.update(record, {"holes": holes})
    anchor(record, {"holes": holes})
    records.remember(record, "TakenHoles", {"largest": largest, "holes": holes})
    return holes


def component_of(record: DocumentObject) -> Component:
    return read_component(record, read_structure(record.Document, []), Cargo(record.Document))


def _down(component: Component) -> Shape:
    return component.box.placement.Rotation.multVec(Z * -1)
