"""Keeps values given in a component's own frame at the same place on the part when the part's box changes.

Each such value has an anchor: the placement of the box, in the part's coordinates, when the value was given.
"""

from collections.abc import Iterable
from typing import Any

from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench.common import Data, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document.geometry.axes import X, Y, as_list, same_place
from flatsat_workbench.document.geometry.model_files import frame_keys, placement_of
from flatsat_workbench.document.storage import records

KEYS = ("cog", "holes", "connector", "access")
SIDES = {"+x": X, "-x": X * -1, "+y": Y, "-y": Y * -1}


def side_towards(direction: Any) -> str | None:
    """Return the name of the side that faces `direction`, or None if that is the top or the base."""
    side = max(SIDES, key=lambda side: SIDES[side].dot(direction))
    return side if SIDES[side].dot(direction) >= abs(direction.z) else None


def anchors_of(record: DocumentObject) -> dict[str, Any]:
    """Return the record's anchors: by problem key for a component, and by component record name for a rule."""
    return {key: placement_of(frame) for key, frame in records.recall(record, "OwnFrames").items()}


def set_anchors(record: DocumentObject, anchors: dict[str, Any]) -> None:
    kept = records.recall(record, "OwnFrames") | {key: frame_keys(anchor) for key, anchor in anchors.items()}
    records.remember(record, "OwnFrames", kept)


def drop_anchors(record: DocumentObject, keys: Iterable[str]) -> None:
    if keys:
        records.remember(
            record, "OwnFrames", {k: v for k, v in records.recall(record, "OwnFrames").items() if k not in keys}
        )


def restated(name: str, given: Data, anchors: dict[str, Any], box: Any) -> Data:
    """Convert to the box's current frame each value whose anchor differs from it, and return only those values."""
    changes = {key: box.inverse().multiply(anchor) for key, anchor in anchors.items() if key in given}
    return {
        key: changed(name, key, given[key], change)
        for key, change in changes.items()
        if not same_place(change, Placement(), 1e-6)
    }


def changed(name: str, key: str, value: Any, change: Any) -> Any:
    """Return the value of one key after the change of frame `change`."""
    if key == "holes":
        return [[*as_list(change.multVec(Vector(x, y, 0)))[:2], size] for x, y, size in listed_holes(value)]
    if key != "access":
        return as_list(change.multVec(Vector(*value)))
    sides = {side: side_towards(change.Rotation.multVec(SIDES[side])) for side in value}
    if lost := [side for side, becomes in sides.items() if becomes is None]:
        text = tr(
            "The {side} access zone of {item} would be on its top or its base. Remove it in the equipment table first.",
            side=lost[0],
            item=name,
        )
        raise WorkbenchError(text)
    return {becomes: value[side] for side, becomes in sides.items()}


def cone_in(rule: Data, change: Any, height: float) -> Data:
    """Return a cone's axis and origin after a change of frame.

    The default origin is the top of a box of this height.
    """
    origin = Vector(*rule.get("origin", (0, 0, height / 2)))
    return {"axis": as_list(change.Rotation.multVec(Vector(*rule["axis"]))), "origin": as_list(change.multVec(origin))}


def listed_holes(holes: Any) -> list[list[float]]:
    if not isinstance(holes, dict):
        return [list(hole) for hole in holes or ()]
    x, y = (pitch / 2 for pitch in holes["pitch"])
    return [[a, b, holes["diameter"]] for a, b in ((-x, -y), (x, -y), (x, y), (-x, y))]


def shift_between(stored: Iterable[list[float]], present: list[list[float]]) -> Any:
    """Return the translation in plan that takes the stored hole pattern to the present one, or None if none does."""
    stored = sorted(stored)
    if len(stored) != len(present) or len(present) < 2:
        return None
    pairs = list(zip(stored, present, strict=True))
    shifts = [Vector(new[0] - old[0], new[1] - old[1], 0) for old, new in pairs]
    # An earlier release stored the width of a hole's mouth, which may be more than its diameter.
    is_alike = all(new[2] < old[2] + 1e-4 for old, new in pairs)
    is_rigid = is_alike and all(shift.distanceToPoint(shifts[0]) < 1e-4 for shift in shifts)
    return Placement(shifts[0], Rotation()) if is_rigid else None
