"""What is measured in a component's own frame, and so must follow when another side becomes its base."""

from typing import Any

from FreeCAD import Vector

from ..common import Data, DocumentObject, WorkbenchError, tr
from . import records, settings
from .axes import X, Y
from .components import Component

KEYS = ("cog", "holes", "connector", "access")
SIDES = {"+x": X, "-x": X * -1, "+y": Y, "-y": Y * -1}


def as_list(vector: Any) -> list[float]:
    return [round(value, 6) + 0.0 for value in vector]


def side_towards(direction: Any) -> str | None:
    """None for the top or the base."""
    side = max(SIDES, key=lambda side: SIDES[side].dot(direction))
    return side if SIDES[side].dot(direction) >= abs(direction.z) else None


def carry_over(old: Component, new: Component) -> None:
    """Keep the connector, the access zones and the fields of view where they are on the part."""
    change, given, name = new.box.placement.inverse().multiply(old.box.placement), old.data, old.data["name"]
    sides = {side: side_towards(change.Rotation.multVec(SIDES[side])) for side in given.get("access", {})}
    if lost := [side for side, becomes in sides.items() if becomes is None]:
        text = tr(
            "The {side} access zone of {item} would be on its top or its base. Remove it in the equipment table first.",
            side=lost[0],
            item=name,
        )
        raise WorkbenchError(text)
    connector = as_list(change.multVec(Vector(*given["connector"]))) if "connector" in given else None
    access = {becomes: given["access"][side] for side, becomes in sides.items()}
    records.update(new.record, {"connector": connector, "access": access or None})
    for record in records.find(new.record.Document, records.RULE):
        if "axis" in (rule := records.values(record)) and name in rule.get("components", ()):
            origin = Vector(*rule.get("origin", (0, 0, old.box.size[2] / 2)))
            axis = change.Rotation.multVec(Vector(*rule["axis"]))
            _restate(record, rule, name, {"axis": as_list(axis), "origin": as_list(change.multVec(origin))})


def _restate(record: DocumentObject, rule: Data, name: str, vectors: Data) -> None:
    """For one component alone. The others keep the rule as it was."""
    if others := [other for other in rule["components"] if other != name]:
        settings.edit_relation(record, rule | {"components": others})
        settings.add_relation(record.Document, records.RULE, rule | vectors | {"components": [name]})
    else:
        records.update(record, vectors)
