"""The equipment table: what is typed in for each component, beside what is measured."""

import unicodedata

from ..common import Data, Document, DocumentObject, WorkbenchError, tr
from . import own_frame, records, settings
from .components import Component
from .mounting import keep_mounting
from .occurrence import Occurrence
from .reading import read_components
from .structure import read_structure

_MEASURED = ("size", "placement", "model")  # a table may hold these, but the model has the last word


def list_components(document: Document) -> list[Component]:
    """The components, even while some still lack a mass."""
    return read_components(document, read_structure(document, []), [])


def update_components(document: Document, changes: dict[str, Data]) -> None:
    """Set the keys of each named component. None unsets one, and `name` renames."""
    known = records.by_name(document, records.COMPONENT)
    for name, keys in changes.items():
        record = known.get(name) or records.named(document, records.COMPONENT, name)
        if measured := [key for key in keys if key in ("size", "placement")]:
            raise WorkbenchError(tr("{item}: {key} is read from the part. Edit the part.", item=name, key=measured[0]))
        if any(map(keys.get, own_frame.KEYS)):
            keep_mounting(record)
        records.update(record, {key: value for key, value in keys.items() if key != "name"})
        if keys.get("name", name) != name:
            records.rename(record, keys["name"])
    names = [records.name_of(record) for record in known.values()]
    if not all(names) or len(set(names)) < len(names):
        raise WorkbenchError(tr("Each component needs a name of its own."))


def store_relation(
    document: Document, role: str, keys: Data, zone: Occurrence | None = None, record: DocumentObject = None
) -> DocumentObject:
    """Add a rule or a connection, or replace the keys of `record`."""
    for name in keys.get("components", ()) if "axis" in keys else ():
        keep_mounting(records.named(document, records.COMPONENT, name))
    if record is None:
        return settings.add_relation(document, role, keys, zone)
    settings.edit_relation(record, keys, zone)
    return record


def match_rows(components: list[Component], rows: list[Data]) -> tuple[dict[str, Data], list[str]]:
    """The keys that a spreadsheet's rows give each component, and notes on what did not match."""
    exact = {component.data["name"]: component for component in components}
    loose: dict[str, list[Component]] = {}
    for name, component in exact.items():
        loose.setdefault(_loosely(name), []).append(component)
    matched, notes = {}, []
    for row in rows:
        candidates = [exact[row["name"]]] if row["name"] in exact else loose.get(_loosely(row["name"]), [])
        if len(candidates) != 1 or candidates[0].data["name"] in matched:
            notes.append(tr("Row “{item}” matches no single component, and was left out.", item=row["name"]))
            continue
        name, size = candidates[0].data["name"], candidates[0].box.size
        matched[name] = {key: value for key, value in row.items() if key not in ("name", *_MEASURED)}
        if any(abs(a - b) > 0.5 for a, b in zip(sorted(row.get("size", size)), sorted(size), strict=True)):
            notes.append(tr("{item} has another size in the file. The part's own size is kept.", item=name))
    if missing := [name for name in exact if name not in matched]:
        notes.append(tr("Not in the file: {items}.", items=", ".join(missing)))
    return matched, notes


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
