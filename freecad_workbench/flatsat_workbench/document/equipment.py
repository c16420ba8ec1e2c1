"""The equipment table: what is typed in for each component, beside what is measured."""

import re
import unicodedata
from collections.abc import Collection

from flatsat_workbench.common import Data, Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document import settings
from flatsat_workbench.document.components import own_frame
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.components.mounting import anchor, anchor_all, component_of, keep_mounting
from flatsat_workbench.document.manufacture import inserts
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.reading import read_components
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import read_structure

_MEASURED = ("size", "placement", "model")  # a table may have these keys, but they are always read from the model
_INSTANCE = r"(?:[ _:.#-]*[<(]?(\d+)[>)]?)?"  # as FreeCAD, A2plus and STEP files number a part's instances


def list_components(document: Document) -> list[Component]:
    """Read the components, even if some have no mass yet."""
    return read_components(document, read_structure(document, []))


def typed_keys(component: Component) -> Data:
    """Return the component's name and the keys that the user entered, in the current frame of its box."""
    given = records.values(component.record)
    anchors = own_frame.anchors_of(component.record)
    return (
        {"name": component.name} | given | own_frame.restated(component.name, given, anchors, component.box.placement)
    )


def own_keys(component: Component) -> Data:
    """Return the keys for an exported table, which may be imported again.

    They leave out the mass of carried parts and the values that are measured on every reading.
    """
    keys = {key: value for key, value in component.data.items() if key not in ("gap", "protrusions", "grip", "misfits")}
    if component.carried:
        typed = typed_keys(component)
        keys |= {"mass": typed.get("mass"), "cog": typed.get("cog"), "holes": typed.get("holes")}
    return keys


def update_components(document: Document, changes: dict[str, Data]) -> None:
    """Set the keys of each named component. A value of None unsets a key, and `name` renames the component."""
    known = records.by_name(document, records.COMPONENT)
    inserts.require_known(document, changes)
    for name, keys in changes.items():
        record = known.get(name) or records.named(document, records.COMPONENT, name)
        if measured := [key for key in keys if key in ("size", "placement")]:
            raise WorkbenchError(tr("{item}: {key} is read from the part. Edit the part.", item=name, key=measured[0]))
        if any(map(keys.get, own_frame.KEYS)) and "OwnFrames" not in record.PropertiesList:
            anchor_all(component_of(record))
        records.update(record, {key: value for key, value in keys.items() if key != "name"})
        anchor(record, keys)
        if "fixed" in keys and "PinnedSince" in record.PropertiesList:
            record.PinnedSince = ""
        if keys.get("name", name) != name:
            records.rename(record, keys["name"])
    names = [records.name_of(record) for record in known.values()]
    if not all(names) or len(set(names)) < len(names):
        raise WorkbenchError(tr("Each component needs a name of its own."))


def store_relation(
    document: Document, role: str, keys: Data, zone: Occurrence | None = None, record: DocumentObject = None
) -> DocumentObject:
    """Add a rule or a connection, or replace the keys of `record`."""
    owners = [records.named(document, records.COMPONENT, name) for name in keys.get("components", ()) if "axis" in keys]
    anchors = {owner.Name: keep_mounting(owner).placement for owner in owners}
    if record is None:
        record = settings.add_relation(document, role, keys, zone)
    else:
        if all(records.values(record).get(key) == keys.get(key) for key in ("axis", "origin")):
            anchors |= own_frame.anchors_of(record)
        else:
            records.remember(record, "Tops", {})
        settings.edit_relation(record, keys, zone)
    own_frame.set_anchors(record, anchors)
    return record


def match_rows(components: list[Component], rows: list[Data]) -> tuple[dict[str, Data], list[str]]:
    """Match a spreadsheet's rows to components by name.

    Returns each component's keys, and notes on what did not match.
    """
    exact = {component.data["name"]: component for component in components}
    loose: dict[str, list[Component]] = {}
    for name, component in exact.items():
        loose.setdefault(_loosely(name), []).append(component)
    matched, notes, instances = {}, [], _instances(exact, rows)
    for row in rows:
        wanted = instances.get(row["name"]) or row["name"]
        candidates = [exact[wanted]] if wanted in exact else loose.get(_loosely(wanted), [])
        if len(candidates) != 1 or candidates[0].data["name"] in matched:
            notes.append(tr("Row “{item}” matches no single component, and was left out.", item=row["name"]))
            continue
        name, size = candidates[0].data["name"], candidates[0].box.size
        matched[name] = {key: value for key, value in row.items() if key not in ("name", *_MEASURED)}
        for key in _follows_the_part(candidates[0], row):
            del matched[name][key]
        if any(abs(a - b) > 0.5 for a, b in zip(sorted(row.get("size", size)), sorted(size), strict=True)):
            notes.append(tr("{item} has another size in the file. The part's own size is kept.", item=name))
    if missing := [name for name in exact if name not in matched]:
        notes.append(tr("Not in the file: {items}.", items=", ".join(missing)))
    return matched, notes


def _follows_the_part(component: Component, row: Data) -> list[str]:
    """The keys in which a row only repeats what is measured, as an exported table does. They must stay measured."""
    measured = (key for key in ("mass", "cog") if key in row and key not in records.values(component.record))
    return [key for key in measured if row[key] == component.data.get(key)]


def _instances(components: Collection[str], rows: list[Data]) -> dict[str, str]:
    """Map the names of expanded rows to the names of components.

    The engine expands a row with a quantity into "Wheel 1", "Wheel 2" and so on. These are matched in order to "Wheel",
    "Wheel001" and so on.
    """
    named = {_loosely(row["name"]) for row in rows}
    families: dict[str, list[str]] = {}
    for row in rows:
        stem, _, number = row["name"].rpartition(" ")
        if number == str(len(families.get(stem, ())) + 1):
            families.setdefault(stem, []).append(row["name"])
    found: dict[str, str] = {}
    for stem, members in families.items():
        # Skip any component that has a row under its own name.
        own, taken = {*map(_loosely, members)}, {_loosely(name) for name in components}
        suffixes = ((re.fullmatch(re.escape(_loosely(stem)) + _INSTANCE, _loosely(name)), name) for name in components)
        free = sorted((int(match[1] or 0), name) for match, name in suffixes if match and _loosely(name) not in named)
        waiting = [member for member in members if _loosely(member) in own - taken]
        found |= zip(waiting, (name for _, name in free), strict=False) if len(members) > 1 else ()
    return found


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
