"""A new revision of a component's part, put where the old one stands. Call `replace_part` inside `one_undo_step`."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import Part
from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench.common import DocumentObject
from flatsat_workbench.document.components.bolt_holes import LARGEST_BOLT_HOLE, holes_in_base
from flatsat_workbench.document.components.cargo import Cargo
from flatsat_workbench.document.components.mounting import anchor_all, component_of
from flatsat_workbench.document.components.seats import forget_seat
from flatsat_workbench.document.editing.copies import hide
from flatsat_workbench.document.editing.step_parts import new_feature
from flatsat_workbench.document.geometry.axes import Z, axes_of
from flatsat_workbench.document.geometry.boxes import Box
from flatsat_workbench.document.parts.matter import Matter, matter_of
from flatsat_workbench.document.parts.occurrence import ORIGINAL, Occurrence, attach, attached
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.strays import set_ignored

_SAME_HOLE = 0.05  # mm
_SAME_FRAME = 0.5  # Two revisions are taken to share an origin if their boxes overlap by at least this fraction.


def replace_part(record: DocumentObject, path: str) -> DocumentObject:
    """Replace the component's part, hide the old one and return the new one.

    The component keeps its record, and with it its keys, rules and cables.
    """
    document, old = record.Document, component_of(record)
    anchor_all(old)
    down = old.box.placement.Rotation.multVec(Z * -1)
    part = new_feature(document, Path(path))
    step = _alignment(matter_of(old.part), matter_of(Occurrence(part)), down)
    # Move the shape within the part's coordinates, so that the old part's anchors remain valid for the new one.
    part.Shape = Part.makeCompound([part.Shape.transformed(step.toMatrix())])
    part.Placement = old.part.placement()
    cargo = Cargo(document)
    for user in (record, *(each.entry for each in cargo.all if each.rider == record)):
        attach(user, Occurrence(part))
        if original := attached(user, ORIGINAL):
            set_ignored(document, original, True)
            setattr(user, ORIGINAL, None)
    hide(old.part, document)
    if old.part.object != record:
        set_ignored(document, old.part, True)
    records.update(record, {"mounting": list(down)})
    forget_seat(record)
    component_of(record)  # raises if the revision has lost its holes
    return part


def _alignment(old: Matter, new: Matter, down: Any) -> Any:
    """Return the transform from the new part's coordinates to the old part's.

    It aligns the bolt holes if possible, and otherwise the bases.
    """
    target = old.box_standing_on(down)
    holes = holes_in_base(old, target, LARGEST_BOLT_HOLE)
    in_place = new.box.standing_on(down)
    choices = [_onto(box, target, holes, new) for box in _stances(new.box)]
    if in_place:
        found = [_seen_from(target, in_place, hole) for hole in holes_in_base(new, in_place, LARGEST_BOLT_HOLE)]
        matches = _matches(holes, found, Vector())
        if _shared(target, in_place) >= _SAME_FRAME and matches >= max(count for count, _, _ in choices):
            sunk = _base(in_place).dot(down) - _base(target).dot(down)
            return Placement(down * -sunk, Rotation())
    return min(choices, key=lambda choice: (-choice[0], round(choice[1], 3), choice[2].Rotation.Angle))[2]


def _stances(box: Box) -> Iterator[Box]:
    """Yield the box in each of its 24 axis-aligned orientations."""
    for down in (axis * way for axis in axes_of(box.placement.Rotation) for way in (1, -1)):
        standing = box.standing_on(down)
        assert standing
        length, width, height = standing.size
        for quarter in range(4):
            turned = standing.placement.multiply(Placement(Vector(), Rotation(Z, 90 * quarter)))
            yield Box(turned, (width, length, height) if quarter % 2 else standing.size)


def _onto(box: Box, target: Box, holes: list[list[float]], new: Matter) -> tuple[int, float, Any]:
    """Fit one orientation of the new box onto the old box, `target`.

    Returns the number of old holes that are matched, the distance between the two sizes, and the transform.
    """
    found = holes_in_base(new, box, LARGEST_BOLT_HOLE) if len(holes) > 1 else []
    shifts = [Vector(), *(Vector(a[0] - b[0], a[1] - b[1], 0) for a in holes[:3] for b in found)]
    shift = max(shifts, key=lambda shift: (_matches(holes, found, shift), -shift.Length))
    lift = Z * ((box.size[2] - target.size[2]) / 2)
    step = target.placement.multiply(Placement(shift + lift, Rotation())).multiply(box.placement.inverse())
    return _matches(holes, found, shift), math.dist(box.size, target.size), step


def _matches(old: list[list[float]], new: list[list[float]], shift: Any) -> int:
    """Count the old holes that coincide with a new one after `shift`.

    A single match is no evidence, and counts as 0.
    """
    count = sum(any(math.dist(a[:2], (b[0] + shift.x, b[1] + shift.y)) < _SAME_HOLE for b in new) for a in old)
    return count if count > 1 else 0


def _seen_from(target: Box, box: Box, hole: list[float]) -> list[float]:
    return [*target.placement.inverse().multiply(box.placement).multVec(Vector(hole[0], hole[1], 0))]


def _base(box: Box) -> Any:
    return box.placement.multVec(Z * (-box.size[2] / 2))


def _shared(first: Box, second: Box) -> float:
    return float(first.shape.common(second.shape).Volume / max(first.volume, second.volume, 1e-9))
