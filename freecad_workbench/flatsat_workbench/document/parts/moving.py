"""Writing one part's placement, wherever in the tree it is."""

from typing import Any

from flatsat_workbench.common import DocumentObject
from flatsat_workbench.document.parts.occurrence import Occurrence


def mover_of(part: Occurrence) -> DocumentObject:
    """The object that holds the part's placement."""
    if part.parent is not None and part.array_index is not None:
        return part.parent.object.getLinkedObject(True)
    return part.object


def move_part(part: Occurrence, step: Any) -> None:
    """Move the part by the transform `step`, which is in global coordinates."""
    mover = mover_of(part)
    if part.parent is not None:
        container = part.parent.placement()
        step = container.inverse().multiply(step).multiply(container)
    if part.array_index is None:
        mover.Placement = step.multiply(mover.Placement)
    else:
        placements = list(mover.PlacementList)
        placements[part.array_index] = step.multiply(placements[part.array_index])
        mover.PlacementList = placements
