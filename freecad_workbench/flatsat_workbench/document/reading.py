"""A whole problem, read from a document's geometry and records."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from ..common import Data, Document, DocumentObject, WorkbenchError, tr
from . import records
from .components import Unit, pose_at, read_unit
from .holds import find_holds
from .occurrence import has_geometry, locate
from .structure import Structure, linked_values, read_heat_pipe, read_structure, zone_outlines

FORMAT = 1


@dataclass(frozen=True)
class Reading:
    document: Document
    problem: Data
    notes: list[str]  # what the user should know about how the model was read
    structure: Structure
    units: dict[str, Unit]
    held: dict[str, str]  # the components that cannot be moved, and why

    def pose_for(self, placement: Data) -> Any:
        """The global pose of a component's box at one of a result's placements."""
        area = next(a for a in self.structure.areas if a.data["name"] == placement["module"])
        height = self.units[placement["name"]].box.size[2]
        pose = pose_at(placement, area.data["side"], area.surface_z, height)
        return self.structure.frame.multiply(pose)


def read_units(document: Document, structure: Structure, notes: list[str]) -> list[Unit]:
    return [read_unit(r, structure, notes) for r in records.find(document, records.COMPONENT)]


def read_document(document: Document) -> Reading:
    """Read the model as it stands. The document is not changed."""
    notes: list[str] = []
    structure = read_structure(document, notes)
    units = read_units(document, structure, notes)
    _require_complete(units)
    held = find_holds(document, units)
    _fix_held(units, held, notes)
    project = records.project(document)
    tables = records.by_name(document, records.TABLE)
    problem = {
        "format": FORMAT,
        "name": records.name_of(project),
        **records.values(project),
        **{name: records.values(table) for name, table in tables.items()},
        "panels": [plate.data for plate in structure.plates.values()],
        "modules": [area.data for area in structure.areas],
        "heat_pipes": [read_heat_pipe(pipe, structure.frame) for pipe in records.find(document, records.HEAT_PIPE)],
        "components": [unit.data for unit in units],
        "connections": [linked_values(c) for c in records.find(document, records.CONNECTION)],
        "rules": [_read_rule(r, structure.frame) for r in records.find(document, records.RULE)],
    }
    return Reading(document, problem, notes, structure, {unit.data["name"]: unit for unit in units}, held)


def _require_complete(units: list[Unit]) -> None:
    if not units:
        raise WorkbenchError(tr("There are no components yet. Select parts and use FlatSat > Components."))
    twice = [name for name, count in Counter(u.data["name"] for u in units).items() if count > 1]
    if twice:
        raise WorkbenchError(tr("Two components are called {item}. Rename one.", item=twice[0]))
    missing = [unit.data["name"] for unit in units if "mass" not in unit.data]
    if missing:
        raise WorkbenchError(
            tr(
                "No mass for: {items}. In the equipment table, type a mass, or a density for a closed solid.",
                items=", ".join(missing),
            )
        )


def _fix_held(units: list[Unit], holds: dict[str, str], notes: list[str]) -> None:
    for data in (unit.data for unit in units):
        name, reason = data["name"], holds.get(data["name"])
        if "placement" not in data:
            if reason or data.get("fixed"):
                raise WorkbenchError(
                    tr(
                        "{item} is held by {reason}, but does not stand on a panel. Release it, or put it there.",
                        item=name,
                        reason=reason or tr("a pin"),
                    )
                )
            notes.append(tr("{item} is not on a panel yet.", item=name))
        elif reason:
            data["fixed"] = True
            notes.append(tr("{item} stays fixed: it is held by {reason}.", item=name, reason=reason))


def _read_rule(record: DocumentObject, frame: Any) -> Data:
    rule = linked_values(record)
    if has_geometry(record):
        rule["outline"], *others = zone_outlines(locate(record), frame)
        if others:
            raise WorkbenchError(tr("{item} needs a zone with one contour.", item=record.Label))
    return rule
