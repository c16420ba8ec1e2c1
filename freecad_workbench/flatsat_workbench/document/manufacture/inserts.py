"""The insert types, and the components that name them."""

import re
from collections.abc import Collection, Mapping

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.storage import records
from flatsat_workbench.engine.session import ask


def read_types(document: Document) -> list[Data]:
    stored = [records.values(each).get("insert_types", []) for each in records.find(document, records.PROJECT)]
    return _checked(stored[0]) if stored and isinstance(stored[0], str) else list(stored[0] if stored else ())


def set_types(document: Document, types: list[Data] | str, renamed: Mapping[str, str]) -> None:
    """Replace the types. Components follow `renamed`, from old names to new ones. A type in use cannot be removed."""
    types = _checked(types) if types else []
    known, lost = {each["name"] for each in types}, dict[str, list[str]]()
    for component, record in records.by_name(document, records.COMPONENT).items():
        before = named_in(records.values(record))
        names = [renamed.get(name, name) for name in before]
        for name in (name for name in names if name not in known):
            lost.setdefault(name, []).append(component)
        if names != before:
            records.update(record, {"insert": as_key(names)})
    for name, users in lost.items():
        how = tr("Keep it, or first change their Insert in the equipment table.")
        items = ", ".join([*users[:6], "…"] if len(users) > 6 else users)
        raise WorkbenchError(tr("Insert type “{name}” is used by: {items}. {how}", name=name, items=items, how=how))
    records.update(records.project(document), {"insert_types": types or None})


def require_known(document: Document, components: Mapping[str, Data]) -> None:
    """Raise if the keys of one of these components name a type that does not exist."""
    wanted = [(component, name) for component, keys in components.items() for name in named_in(keys)]
    known = [each["name"] for each in read_types(document)] if wanted else []
    for component, name in (pair for pair in wanted if pair[1] not in known):
        how = tr("Add it under FlatSat > Insert types.")
        if known:
            how = tr(
                "Use one of {names}, or add it under FlatSat > Insert types.",
                names=", ".join(f"“{each}”" for each in known),
            )
        raise WorkbenchError(tr("{item}: there is no insert type “{name}”. {how}", item=component, name=name, how=how))


def named_in(keys: Data) -> list[str]:
    names = keys.get("insert") or []
    return [names] if isinstance(names, str) else list(names)


def as_key(names: list[str]) -> str | list[str] | None:
    """Return a component's `insert` as a problem file has it."""
    return names[0] if len(names) == 1 else names or None


def names_in(text: str, known: Collection[str]) -> list[str]:
    """Split typed text at its commas, except at those within the name of a type."""
    whole = [re.escape(name) for name in sorted(known, key=len, reverse=True)]
    found = re.findall(rf"\s*({'|'.join([*whole, '[^,]+'])})\s*(?:,|$)", text)
    return [name.strip() for name in found if name.strip()]


def _checked(types: list[Data] | str) -> list[Data]:
    answer = ask(tr("Checking the insert types…"), "read_insert_types", insert_types=types)
    return list(answer["insert_types"])
