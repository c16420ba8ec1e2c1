"""Fast, approximate bounding boxes of parts, for telling which of them may touch."""

from collections.abc import Iterable
from typing import Any

import Part
from FreeCAD import BoundBox, Placement

from flatsat_workbench.document.parts.occurrence import Occurrence, is_mesh

_PADDING = 1.0  # mm: the quick box of a shape that has been displayed is a little too small


def quick_bounds(parts: Iterable[Occurrence], frame: Any) -> Any:
    """Return a bounding box of all the parts, in the given frame."""
    bounds, into_frame = BoundBox(), frame.inverse().toMatrix()
    for source, matrix in (leaf.source() for part in parts for leaf in part.leaves()):
        geometry = source.Mesh.copy() if is_mesh(source) else Part.Shape(source.Shape)
        if is_mesh(source) or (not geometry.isNull() and geometry.countElement("Face")):
            geometry.Placement = Placement()
            bounds.add(geometry.BoundBox.transformed(into_frame.multiply(matrix)))
    return bounds


def are_near(first: Any, second: Any) -> bool:
    grown = BoundBox(first)
    grown.enlarge(_PADDING)
    return bool(grown.intersect(second))


def detached(boxes: list[Any]) -> list[int]:
    """Return the indices of the boxes that are not connected to the first by a chain of nearby boxes."""
    left, reached = set(range(1, len(boxes))), [0]
    while reached and left:
        box = boxes[reached.pop()]
        found = [index for index in left if are_near(box, boxes[index])]
        left.difference_update(found)
        reached += found
    return sorted(left)
