"""The violations that the user has accepted, kept in the document."""

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.storage import records


def read_waivers(document: Document, names: set[str]) -> list[Data]:
    """Read the waivers, except those that refer to an item that no longer exists.

    `names` are the names of the current components and obstacles.
    """
    found = []
    for record in records.find(document, records.WAIVER):
        waiver = records.values(record)
        if "reason" not in waiver:
            raise WorkbenchError(tr("Waiver {item} has no reason. Type one, or delete the waiver.", item=record.Label))
        if names.issuperset(waiver.get("components", ())) and waiver.get("components") != []:
            found.append(waiver)
    return found


def add_waivers(document: Document, waivers: list[Data]) -> None:
    """Store the waivers, replacing earlier ones for the same violations.

    Components are stored as links, so renaming one loses nothing.
    """
    withdraw(document, waivers)
    known = records.by_name(document, records.COMPONENT)
    for waiver in waivers:
        names = waiver.get("components", [])
        title = ", ".join(filter(None, [*names[:2], waiver.get("subject")]))
        record = records.create(document, records.WAIVER, f"{waiver['kind']}: {title}" if title else waiver["kind"])
        links = [known[name] for name in names] if known.keys() >= set(names) else names
        records.update(record, waiver | {"components": links or None})


def withdraw(document: Document, violations: list[Data]) -> None:
    """Remove the waivers of these violations."""
    chosen = {*map(_identity, violations)}
    for record in records.find(document, records.WAIVER):
        if _identity(records.values(record)) in chosen:
            document.removeObject(record.Name)


def withdraw_lapsed(document: Document, moved: set[str], standing: list[Data]) -> None:
    """Remove the waivers that name a moved component, unless their violations are listed in `standing`."""
    kept, present = {*map(_identity, standing)}, map(records.values, records.find(document, records.WAIVER))
    withdraw(document, [each for each in present if moved & _identity(each)[1] and _identity(each) not in kept])


def _identity(about: Data) -> tuple[str, frozenset[str], str]:
    return about.get("kind", ""), frozenset(about.get("components", ())), about.get("subject", "")
