"""A problem's items as document objects with plain properties, which need no addon to load.

Each key of the problem format is one property (`max_move` is `MaxMove`), and a key that is not
set has none. A record is either its own geometry, or points to the user's (see `occurrence`).
"""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import FreeCAD

from flatsat_workbench.common import Data, Document, DocumentObject, WorkbenchError, tr

PROJECT, TABLE, PANEL, MODULE, KEEP_OUT = "project", "table", "panel", "module", "keep-out"
HEAT_PIPE, COMPONENT, CONNECTION, RULE = "heat pipe", "component", "connection", "rule"
PANEL_PART, OBSTACLE, IGNORED = "panel part", "obstacle", "ignored solid"
RADIATOR, CARRIED, WAIVER, BOND = "radiator", "carried part", "waiver", "pipe bond"
NO_GEOMETRY = "App::FeaturePython"

_FOLDER, _GROUP = "folder", "App::DocumentObjectGroup"
_RECORD_TYPES = (NO_GEOMETRY, _GROUP, "Part::Feature", "Part::Box")
_PLAIN, _JSON, _INTERNAL = "FlatSat", "FlatSat JSON", "FlatSat internal"
_UNITS = "Lengths in mm, mass in kg, power in W, angles in degrees, density in kg/m³, temperature in °C"


@contextmanager
def one_undo_step(document: Document, title: str) -> Iterator[None]:
    """Make the changes in the block one undo step, or none of them if it raises."""
    document.UndoMode = 1  # undo is off without a window, and aborting would then do nothing
    document.openTransaction(title)
    try:
        waiting = touched(document)
        yield
        recompute_after(document, touched(document) - waiting)
    except BaseException:
        document.abortTransaction()
        raise
    document.commitTransaction()


def recompute_after(document: Document, changed: Collection[DocumentObject]) -> None:
    """Recompute only the changed objects and their dependents, since the user's other features may take minutes."""
    found, waiting = set(changed), list(changed)
    while waiting:
        users = {user for user in waiting.pop().InList if user.Document == document} - found
        found |= users
        waiting += users
    if found:
        document.recompute(list(found))


def touched(document: Document) -> set[DocumentObject]:
    return {obj for obj in document.Objects if "Touched" in obj.State}


def role_of(obj: DocumentObject) -> str | None:
    # A link shows the properties of its source, but is not that record.
    return getattr(obj, "FlatSatRole", None) if obj.TypeId in _RECORD_TYPES else None


def find(document: Document, role: str) -> list[DocumentObject]:
    """The records of one role, oldest first."""
    # Search only the groups for these two roles, because they are looked up for every new record.
    candidates = document.findObjects(_GROUP) if role in (PROJECT, _FOLDER) else document.Objects
    return sorted((obj for obj in candidates if role_of(obj) == role), key=lambda o: o.ID)


def by_name(document: Document, role: str) -> dict[str, DocumentObject]:
    return {name_of(record): record for record in find(document, role)}


def named(document: Document, role: str, name: str) -> DocumentObject:
    record = by_name(document, role).get(name)
    if record is None:
        raise WorkbenchError(tr("There is no {role} called “{name}”.", role=role, name=name))
    return record


def project(document: Document) -> DocumentObject:
    """The group that holds every record and the top-level settings; made on first use."""
    existing = find(document, PROJECT)
    if existing:
        return existing[0]
    return _new(document, PROJECT, document.Label, _GROUP, "FlatSat")


def create(document: Document, role: str, name: str, kind: str = NO_GEOMETRY) -> DocumentObject:
    folder = _folder(document, role)
    record = _new(document, role, name, kind, _label(role, name, kind))
    folder.addObject(record)
    return record


def unused_name(taken: Collection[str], wanted: str) -> str:
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted} {number}"
    return name


def name_of(record: DocumentObject) -> str:
    """Return the item's name.

    FreeCAD alters labels to keep them unique, so the label counts only if the user edited it.
    """
    if record.Label == record.GivenLabel:
        return str(record.ItemName)
    return str(record.Label).removesuffix(f" ({record.FlatSatRole})")


def rename(record: DocumentObject, name: str, label: str | None = None) -> None:
    record.Label = label or _label(record.FlatSatRole, name, record.TypeId)
    set_internal(record, "ItemName", "String", name)
    set_internal(record, "GivenLabel", "String", record.Label)


def set_internal(record: DocumentObject, name: str, kind: str, value: Any) -> None:
    if name not in record.PropertiesList:
        record.addProperty(f"App::Property{kind}", name, _INTERNAL, "", 0, False, True)
    setattr(record, name, value)


def recall(record: DocumentObject, name: str) -> Data:
    """Return the data that `remember` stored under this name, or {}."""
    return dict(_decode(record, name)) if name in record.PropertiesList else {}


def remember(record: DocumentObject, name: str, data: Data) -> None:
    if data or name in record.PropertiesList:
        set_internal(record, name, "String", json.dumps(data))


def values(record: DocumentObject) -> Data:
    """The keys that are set, with links as the names of their records."""
    found = {}
    for name in record.PropertiesList:
        group = record.getGroupOfProperty(name)
        if group in (_PLAIN, _JSON):
            key = re.sub("(?<!^)(?=[A-Z])", "_", name).lower()
            found[key] = _decode(record, name) if group == _JSON else _plain(getattr(record, name))
    # Clearing a text in the property editor unsets it.
    return {key: value for key, value in found.items() if value != ""}


def update(record: DocumentObject, changes: Data) -> None:
    """Set keys; None unsets one."""
    for key, value in changes.items():
        name = key.title().replace("_", "")
        kind = _property_type(value)
        group = _PLAIN if kind else _JSON
        type_id = f"App::Property{kind or 'String'}"
        if name in record.PropertiesList:
            present = (record.getTypeIdOfProperty(name), record.getGroupOfProperty(name))
            if value is None or present != (type_id, group):
                record.removeProperty(name)
        if value is None:
            continue
        if name not in record.PropertiesList:
            record.addProperty(type_id, name, group, _UNITS)
        setattr(record, name, value if kind else json.dumps(value, ensure_ascii=False))


def _new(document: Document, role: str, name: str, kind: str, label: str) -> DocumentObject:
    record = document.addObject(kind, "FlatSat" + re.sub(r"\W", "", role.title()))
    set_internal(record, "FlatSatRole", "String", role)
    rename(record, name, label)
    return record


def _label(role: str, name: str, kind: str) -> str:
    shares_a_name_with_a_part = kind == NO_GEOMETRY and role not in (TABLE, RULE, CONNECTION, WAIVER, BOND)
    return f"{name} ({role})" if shares_a_name_with_a_part else name


def _folder(document: Document, role: str) -> DocumentObject:
    for folder in find(document, _FOLDER):
        if folder.ItemName == role:
            return folder
    parent = project(document)
    label = "Settings" if role == TABLE else f"{role.capitalize()}s"
    folder = _new(document, _FOLDER, role, _GROUP, label)
    parent.addObject(folder)
    return folder


def _property_type(value: Any) -> str | None:
    if isinstance(value, list):
        kinds = {_property_type(item) for item in value}
        lists = {"Float": "FloatList", "String": "StringList", "LinkHidden": "LinkListHidden"}
        return lists.get(kinds.pop() or "") if len(kinds) == 1 else None
    scalars = (
        (bool, "Bool"),
        ((int, float), "Float"),
        (str, "String"),
        (FreeCAD.DocumentObject, "LinkHidden"),
    )
    return next((kind for types, kind in scalars if isinstance(value, types)), None)


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return name_of(value) if isinstance(value, FreeCAD.DocumentObject) else value


def _decode(record: DocumentObject, name: str) -> Any:
    try:
        return json.loads(getattr(record, name))
    except ValueError as error:
        message = tr("{item}: {key} is not valid JSON.", item=record.Label, key=name)
        raise WorkbenchError(message) from error
