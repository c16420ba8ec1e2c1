"""The parts that each component carries: its screws, spacers and brackets, and the boards stacked on it.

A carried part that is a component itself is a rider. It keeps its own mass and power, and moves with its carrier.
"""

from dataclasses import dataclass
from typing import Any

from FreeCAD import Vector

from flatsat_workbench.common import Data, Document, DocumentObject
from flatsat_workbench.document.geometry.model_files import frame_keys, placement_of
from flatsat_workbench.document.parts.matter import matter_of, weigh
from flatsat_workbench.document.parts.occurrence import ORIGINAL, Occurrence, attach, attached, locate
from flatsat_workbench.document.storage import records


@dataclass(frozen=True)
class Carried:
    entry: DocumentObject  # the record that links the part to its carrier
    part: Occurrence
    rider: DocumentObject = None  # the part's own component record, if it is a rider

    @property
    def was_found(self) -> bool:
        """True if the contact search found the part, and False if the user added it."""
        return bool(getattr(self.entry, "WasFound", False))

    def placement_on(self, carrier: Occurrence) -> Any:
        """Return the placement that the part would have if it had followed every move of its carrier."""
        return carrier.placement().multiply(placement_of(records.recall(self.entry, "OnCarrier")))


class Cargo:
    """An index of the carried parts in a document. It is a snapshot, and does not follow later edits."""

    def __init__(self, document: Document) -> None:
        self._of: dict[DocumentObject, list[Carried]] = {}
        self._carriers: dict[DocumentObject, DocumentObject] = {}
        entries = records.find(document, records.CARRIED)
        components = {locate(r): r for r in records.find(document, records.COMPONENT)} if entries else {}
        for entry in entries:
            part, carrier = attached(entry) or attached(entry, ORIGINAL), getattr(entry, "Component", None)
            if part is not None and carrier is not None:  # skip entries whose part or carrier was deleted
                self._of.setdefault(carrier, []).append(Carried(entry, part, components.get(part)))
                if part in components:
                    self._carriers[components[part]] = carrier

    def of(self, component: DocumentObject) -> list[Carried]:
        return self._of.get(component, [])

    def carrier_of(self, component: DocumentObject) -> DocumentObject:
        """Return the record of the component that carries this one, or None if it is not a rider."""
        return self._carriers.get(component)

    @property
    def all(self) -> list[Carried]:
        return [each for carried in self._of.values() for each in carried]


def add_entry(carrier: DocumentObject, part: Occurrence, was_found: bool) -> None:
    entry = records.create(carrier.Document, records.CARRIED, part.label)
    attach(entry, part)
    records.update(entry, {"component": carrier})
    records.set_internal(entry, "WasFound", "Bool", was_found)
    note_place(entry, locate(carrier), part)


def note_place(entry: DocumentObject, carrier: Occurrence, part: Occurrence) -> None:
    records.remember(entry, "OnCarrier", frame_keys(carrier.placement().inverse().multiply(part.placement())))


def weigh_together(part: Occurrence, given: Data, carried: list[Carried], centre: Any) -> tuple[float | None, Any]:
    """Return the mass of a part with all that it carries, and their centre of gravity in the part's coordinates.

    `centre` is the centre of gravity that the user entered, or None. A carried part without a material is taken to be
    included in a mass that the user entered. If no mass was entered, it gets the density of its carrier.
    """
    own, into_part = weigh([part], given), part.placement().inverse()
    if own.mass is None or not carried:
        return own.mass, own.centre if centre is None else centre
    masses, volumes = [], []
    for each in carried:
        weight = weigh([each.part], records.values(each.rider) if each.rider else {})
        at = into_part.multiply(each.part.placement()).multVec(weight.centre)
        if weight.mass is None:
            volumes.append((matter_of(each.part).volume, at))
        else:
            masses.append((weight.mass, at))
    own_volume = matter_of(part).volume
    if (centre is not None and "mass" in given) or not own_volume:
        masses.append((own.mass, own.centre if centre is None else centre))
    else:
        volumes.append((own_volume, own.centre if centre is None else centre))
        density = own.mass / (sum(volume for volume, _ in volumes) if "mass" in given else own_volume)
        masses += [(density * volume, at) for volume, at in volumes]
    total = sum(mass for mass, _ in masses)
    return round(total, 12), sum((at * mass for mass, at in masses), Vector()) / total if total else own.centre
