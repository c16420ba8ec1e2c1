"""Weights and the other settings, rules and connections: the records that hold no part."""

from flatsat_workbench.common import Data, Document, DocumentObject
from flatsat_workbench.document.parts.occurrence import Occurrence, attach
from flatsat_workbench.document.storage import records

_COMPONENT_KEYS = ("components", "others", "from", "to")


def read_table(document: Document, name: str) -> Data:
    table = records.by_name(document, records.TABLE).get(name)
    return {} if table is None else records.values(table)


def write_settings(document: Document, settings: Data) -> None:
    """Set top-level keys of the problem. A table, such as `weights`, is updated key by key."""
    for key, value in settings.items():
        if not isinstance(value, dict):
            records.update(records.project(document), {key: value})
            continue
        table = records.by_name(document, records.TABLE).get(key)
        if table is None and any(entry is not None for entry in value.values()):
            table = records.create(document, records.TABLE, key)
        if table is not None:
            records.update(table, value)


def add_relation(
    document: Document,
    role: str,
    keys: Data,
    zone: Occurrence | None = None,
    kind: str = records.NO_GEOMETRY,
) -> DocumentObject:
    """Add a rule or a connection."""
    record = records.create(document, role, role, kind)
    edit_relation(record, keys, zone)
    return record


def edit_relation(record: DocumentObject, keys: Data, zone: Occurrence | None = None) -> None:
    """Replace the keys of a rule or connection. Components are stored as links, so renaming one breaks nothing."""
    document = record.Document
    known = records.by_name(document, records.OBSTACLE) | records.by_name(document, records.COMPONENT)

    def link(name: str) -> DocumentObject:
        return known.get(name) or records.named(document, records.COMPONENT, name)

    changes = dict.fromkeys(records.values(record)) | keys
    for key in _COMPONENT_KEYS:
        names = keys.get(key)
        if names is not None:
            changes[key] = link(names) if isinstance(names, str) else [*map(link, names)] or None
    records.update(record, changes)
    # Keep the names too, because FreeCAD silently drops a deleted object from a list of links.
    records.remember(record, "Members", {key: list(keys[key]) for key in ("components", "others") if keys.get(key)})
    if zone is not None:
        attach(record, zone)
    records.rename(record, keys.get("kind") or f"{keys['from']} – {keys['to']}")
