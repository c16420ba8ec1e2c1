"""Accepts a design as built: waives its violations and proposes a clearance. Call `accept` inside `one_undo_step`."""

import math

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.parts.bounds import are_near, quick_bounds
from flatsat_workbench.document.reading import Reading, read_document
from flatsat_workbench.document.storage import records, waivers
from flatsat_workbench.engine.session import ask, session

USUAL_CLEARANCE = 10.0  # mm
_STEP = 0.5  # mm; a narrower gap is a contact or a modelling error


@session()
def accept(document: Document, reason: str, violations: list[Data] | None = None) -> int:
    """Waive these violations, or all of them if None. Returns the number of waivers added.

    A component that is over a panel but not seated on it has no placement to waive, so it is pinned instead.
    """
    if not isinstance(reason, str) or not reason.strip():
        raise WorkbenchError(tr("Give a reason. It is printed in the report and on the drawings."))
    reading = read_document(document)
    chosen = {name for each in violations or () if each["kind"] == "unplaced" for name in each["components"]}
    unplaced = [c for c in reading.components.values() if "placement" not in c.data]
    if aloft := [c for c in unplaced if c.name in chosen or (violations is None and _is_at_a_panel(c.name, reading))]:
        for component in aloft:
            records.update(component.record, {"fixed": True})
        reading = read_document(document)
    arguments = {"problem": reading.problem, "reason": " ".join(reason.split()), "violations": violations}
    found = ask(tr("Checking the model…"), "accept", **arguments)["waivers"]
    waivers.add_waivers(document, found)
    return len(found)


def _is_at_a_panel(name: str, reading: Reading) -> bool:
    """Whether the component overlaps a panel in plan. A component beside the panels has not been laid out yet."""
    bounds = quick_bounds(reading.components[name].parts, reading.structure.frame)
    bounds.ZMin, bounds.ZMax = -1e9, 1e9
    return any(are_near(bounds, plate.face.BoundBox) for plate in reading.structure.plates.values())


@session()
def proposed_clearance(document: Document) -> float:
    """Return the narrowest gap from a component to another, an obstacle or an edge.

    The gap is rounded down to `_STEP`, and is at most `USUAL_CLEARANCE`.
    """
    problem = read_document(document, is_strict=False).problem | {"clearance": USUAL_CLEARANCE}
    gaps = ask(tr("Measuring the gaps…"), "measure_gaps", problem=problem)["gaps"]
    narrowest = min((gap for gap in gaps if gap > _STEP - 1e-6), default=USUAL_CLEARANCE)
    return _STEP * math.floor(narrowest / _STEP + 1e-6)
