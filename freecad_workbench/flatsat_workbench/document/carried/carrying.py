"""Changing what components carry. Call these inside `one_undo_step`."""

from FreeCAD import Placement

from flatsat_workbench.common import Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document.carried.attachments import find_attachments
from flatsat_workbench.document.carried.fits import key_of, note_fits
from flatsat_workbench.document.components.cargo import Cargo, Carried, add_entry, note_place
from flatsat_workbench.document.components.measured import Component, read_component
from flatsat_workbench.document.components.mounting import anchor_all, component_of
from flatsat_workbench.document.components.seats import forget_seat
from flatsat_workbench.document.geometry.axes import same_place
from flatsat_workbench.document.parts.bounds import detached, quick_bounds
from flatsat_workbench.document.parts.moving import move_part
from flatsat_workbench.document.parts.occurrence import Occurrence, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import Structure, read_structure
from flatsat_workbench.document.structure.panels import parts_of
from flatsat_workbench.document.structure.strays import stray_solids


class LeftBehindError(WorkbenchError):
    """A component was moved by hand without the parts that it carries."""


def find_again(record: DocumentObject) -> None:
    anchor_all(component_of(record))
    find_carried(record.Document, [record], read_structure(record.Document, []))


def find_carried(document: Document, components: list[DocumentObject], structure: Structure) -> None:
    """Detect again what these components carry, and pin any that is fastened to something that cannot move with it."""
    cargo = Cargo(document)
    # An earlier component may carry one of these parts as a bracket. That component must be searched again too.
    parts = [*map(locate, components)]
    losers = [each.entry.Component for each in cargo.all if any(_overlap(each.part, part) for part in parts)]
    components = list(dict.fromkeys([*components, *losers]))
    found = [each for record in components for each in cargo.of(record) if each.was_found]
    components = list(dict.fromkeys([*components, *(each.rider for each in found if each.rider)]))
    for each in found:
        document.removeObject(each.entry.Name)
    for record in components:
        forget_seat(record)
    cargo = Cargo(document)
    free = (record for record in records.find(document, records.COMPONENT) if not cargo.carrier_of(record))
    read = [read_component(record, structure, cargo) for record in free]
    new, old = ([c for c in read if (c.record in components) == is_new] for is_new in (True, False))
    loose = [stray for stray in stray_solids(document, with_broken_links=False) if not stray.is_ignored]
    attachments = find_attachments(new, old, loose, structure)
    by_name = records.by_name(document, records.COMPONENT)
    for name, carried in attachments.carried.items():
        for part in carried:
            add_entry(by_name[name], part, was_found=True)
    cargo, was_seated = Cargo(document), {component.name for component in new if component.seat}
    for name in (name for name, carried in attachments.carried.items() if carried):
        note_fits(component := read_component(by_name[name], structure, cargo), structure)
        if component.seat is None and name in was_seated:
            attachments.pinned.setdefault(name, tr("what it carries leaves it no seat on the panel"))
    for name, reason in attachments.pinned.items():
        if "fixed" not in records.values(by_name[name]):
            records.update(by_name[name], {"fixed": True})
            records.set_internal(by_name[name], "PinnedSince", "String", reason)


def carry(record: DocumentObject, parts: list[Occurrence]) -> None:
    """Make the component carry these parts.

    A part that is itself a component becomes a rider, and the parts that it carried pass to the new carrier.
    """
    document = record.Document
    record = Cargo(document).carrier_of(record) or record
    anchor_all(component_of(record))
    own = locate(record)
    fixed = [part for panel in records.find(document, records.PANEL) for part in parts_of(panel)]
    components = {locate(other): other for other in records.find(document, records.COMPONENT)}
    for part in parts:
        part = next((whole for whole in components if whole.contains(part)), part.whole_part())
        if part == own:
            continue
        if any(_overlap(part, other) for other in fixed) or any(part.contains(o) and part != o for o in components):
            text = tr("{item} cannot be carried: it is a panel, or holds a panel or a component.", item=part.label)
            raise WorkbenchError(text)
        if not quick_bounds([part], Placement()).isValid():
            raise WorkbenchError(tr("{item} has no solid or mesh in it.", item=part.label))
        cargo = Cargo(document)
        if any(each.part.contains(part) and each.part != part for each in cargo.all):
            raise WorkbenchError(tr("{item} is inside a part that is carried. Release that first.", item=part.label))
        handed_over = cargo.of(components.get(part))
        for each in (*handed_over, *(each for each in cargo.all if part.contains(each.part))):
            document.removeObject(each.entry.Name)
        for each_part in (part, *(each.part for each in handed_over)):
            add_entry(record, each_part, was_found=False)
    forget_seat(record)
    note_fits(component_of(record), read_structure(document, []))


def release(document: Document, parts: list[Occurrence]) -> None:
    """Stop carrying these parts. They become obstacles, or independent components if they were riders."""
    chosen = [each for each in Cargo(document).all if any(_overlap(each.part, part) for part in parts)]
    if not chosen:
        raise WorkbenchError(tr("No component carries {item}.", item=parts[0].label if parts else "–"))
    for each in chosen:
        forget_seat(carrier := each.entry.Component)
        records.remember(carrier, "Released", records.recall(carrier, "Released") | {key_of(each.part): True})
        document.removeObject(each.entry.Name)


def left_behind(component: Component) -> list[Carried]:
    """Return the carried parts that did not follow the component's last move and are no longer next to it."""
    strayed = [each for each in component.carried if not _has_followed(each, component.part)]
    if not strayed:
        return []
    apart = detached([quick_bounds([part], Placement()) for part in component.parts])
    return [each for index in apart if (each := component.carried[index - 1]) in strayed]


def require_together(component: Component) -> None:
    if lost := left_behind(component):
        how = tr("Use FlatSat > Parts > Carried parts, to bring it along or to release it.")
        text = tr(
            "{item} has moved away from {part}, which it carries. {how}",
            item=component.name,
            part=lost[0].part.label,
            how=how,
        )
        raise LeftBehindError(text)


def bring_along(document: Document) -> int:
    """Put each carried part back where it was on its carrier. Returns how many were moved."""
    strayed = [each for each in Cargo(document).all if not _has_followed(each, locate(each.entry.Component))]
    for each in strayed:
        carrier = locate(each.entry.Component)
        move_part(each.part, each.placement_on(carrier).multiply(each.part.placement().inverse()))
        note_place(each.entry, carrier, each.part)
    return len(strayed)


def _has_followed(carried: Carried, carrier: Occurrence) -> bool:
    return same_place(carried.placement_on(carrier), carried.part.placement())


def _overlap(first: Occurrence, second: Occurrence) -> bool:
    return first.contains(second) or second.contains(first)
