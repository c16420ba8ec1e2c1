"""Checks that a component still fits the parts that it carries, and finds parts on it that it does not carry."""

from pathlib import Path

from flatsat_workbench.common import Data, tr
from flatsat_workbench.document.carried.contacts import TOUCHING, Body, Panels, contact_between, gap_between
from flatsat_workbench.document.components.cargo import Carried
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.components.seats import SEATED, SLOPPY
from flatsat_workbench.document.parts.bounds import are_near
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import Structure
from flatsat_workbench.document.structure.strays import Stray

_MORE = 0.5  # mm³; two parts clash if their shared volume has grown by more than this


def note_fits(component: Component, structure: Structure) -> None:
    """Record how the component's part and its riders now touch each carried part.

    Existing overlaps, such as those of threads, are accepted from then on.
    """
    noted = {
        key: {
            "model": _name_of(body),
            "contacts": {n: c for n, c in _contacts(body, component, structure).items() if c["is_near"]},
        }
        for key, body in _main_bodies(component, structure).items()
    }
    records.remember(component.record, "Fits", noted if component.carried else {})


def misfits(component: Component, structure: Structure) -> list[str]:
    """Return messages on loose nuts, and on carried parts that a revised part now cuts into or no longer touches."""
    found, noted = [], records.recall(component.record, "Fits")
    labels = {each.entry.Name: each.part.label for each in component.carried}
    for key, body in _main_bodies(component, structure).items() if noted and labels else ():
        if key not in noted or noted[key]["model"] == _name_of(body):
            continue
        for entry, now in _contacts(body, component, structure).items():
            then, names = noted[key]["contacts"].get(entry, {}), {"item": body.part.label, "part": labels[entry]}
            if now["shared"] > then.get("shared", 0) + _MORE:
                found.append(tr("{item} has changed, and cuts into {part}, which moves with it", **names))
            elif then and not now["is_near"]:
                found.append(tr("{item} has changed, and no longer touches {part}, which moves with it", **names))
    seat, how = component.seat, tr("Move the carried part, or release it")
    found = [f"{sentence}. {how}" for sentence in found]
    if seat and component.has_loose_nuts and (seat.gap > SLOPPY or seat.gap < -SEATED):
        text = tr(
            "The nuts of {item} do not fit the thickness of the panel. Seat it and its nuts by hand",
            item=component.name,
        )
        found.append(text)
    return found


def _main_bodies(component: Component, structure: Structure) -> dict[str, Body]:
    riders = {each.entry.Name: each.part for each in component.carried if each.rider}
    return {key: Body(part, structure.frame) for key, part in ({"": component.part} | riders).items()}


def _name_of(body: Body) -> str:
    return Path(body.matter.model).stem


def _contacts(body: Body, component: Component, structure: Structure) -> dict[str, Data]:
    def contact(each: Carried) -> Data:
        gap, shared = contact_between(body, Body(each.part, structure.frame))
        return {"is_near": gap < SLOPPY, "shared": round(shared, 3)}

    return {each.entry.Name: contact(each) for each in component.carried if each.part != body.part}


def key_of(part: Occurrence) -> str:
    return f"{part.root.Name}.{part.path}"


def find_uncarried(components: list[Component], strays: list[Stray], structure: Structure) -> dict[str, str]:
    """Map each component's name to the label of a part that would be left behind if the component moved.

    Examples are a part that was added on top of it later, and screws that share a compound with another component's
    screws. Parts that the user released are skipped.
    """
    bodies, panels = [Body(s.part, structure.frame, s.leaves) for s in strays], Panels(structure)
    found: dict[str, str] = {}
    for component in components if bodies else ():
        own, released = Body(component.part, structure.frame), records.recall(component.record, "Released")
        for body in (
            body for body in bodies if are_near(own.bounds, body.bounds) and key_of(body.part) not in released
        ):
            if (
                body.is_over(own)
                and gap_between(own, body) <= TOUCHING
                and (body.is_all_hardware or not panels.are_touched_by(body))
            ):
                found.setdefault(component.name, body.part.label)
    return found
