"""Finding a picked face, edge or level again after an edit. FreeCAD numbers faces and edges anew each time."""

import math
from collections.abc import Sequence

import Part
from FreeCAD import Placement, Vector

from flatsat_workbench.common import Data, DocumentObject, Shape
from flatsat_workbench.document.geometry.axes import any_across, as_list, rotation_from
from flatsat_workbench.document.geometry.boxes import face_normal

_SAME = 1e-3  # mm
_ALIKE = 0.7  # the least intersection / union of two rectangles that are alike
_WITHIN = 0.5  # the least intersection / smaller area when one rectangle is within the other


def mark_of(source: DocumentObject, element: str) -> Data:
    """Return a mark: the measurements that identify a face or edge, in the object's own coordinates.

    The mark is empty if the element does not exist.
    """
    elements, number = _elements(source, element), _number(element)
    return _mark(elements[number - 1]) | {"count": len(elements)} if 0 < number <= len(elements) else {}


def follow(source: DocumentObject, element: str, mark: Data) -> str | None:
    """Return the current name of the element that had this mark, or None if it cannot be identified uniquely."""
    now = mark_of(source, element)
    if now and _is_same(now, mark):
        return element
    marks = [*map(_mark, _elements(source, element))]
    found = next((index for index, other in enumerate(marks) if _is_same(other, mark)), None)
    if found is None and "normal" in mark:
        found = match([other if _faces_alike(other, mark) else None for other in marks], mark)
    if found is not None:
        return f"{element[:4]}{found + 1}"
    # With as many elements as before, the edit changed only dimensions.
    is_resized = now.get("count") == mark["count"] and (
        "normal" not in mark or (_faces_alike(now, mark) and _overlaps(now, mark)[1] >= _WITHIN)
    )
    return element if is_resized else None


def match(candidates: Sequence[Data | None], mark: Data) -> int | None:
    """Return the index of the flat area that matches the mark despite small changes, or None.

    The mark and each candidate have a `height` and a `rectangle`.
    """
    scored = [(index, each, *_overlaps(each, mark)) for index, each in enumerate(candidates) if each]
    alike = [
        (abs(each["height"] - mark["height"]), -share, index) for index, each, share, _ in scored if share >= _ALIKE
    ]
    level = [
        index for index, each, _, part in scored if part >= _WITHIN and abs(each["height"] - mark["height"]) < _SAME
    ]
    if alike and (len(level) < 2 or min(alike)[1] < -0.99):
        return min(alike)[2]
    return level[0] if len(level) == 1 else None


def _elements(source: DocumentObject, element: str) -> list[Shape]:
    shape = Part.Shape(Part.getShape(source))
    if shape.isNull():
        return []
    shape.Placement = Placement()
    return list(shape.Faces if element.startswith("Face") else shape.Edges)


def _number(element: str) -> int:
    return int(element[4:]) if element[:4] in ("Face", "Edge") and element[4:].isdigit() else 0


def _mark(element: Shape) -> Data:
    is_face = element.ShapeType == "Face"
    mark: Data = {"figures": [math.sqrt(abs(element.Area)) if is_face else element.Length]}
    if mark["figures"][0] > _SAME:
        mark["figures"] += [*element.CenterOfMass]
    if is_face and (normal := face_normal(element)) is not None:
        normal = Vector(*as_list(normal))
        flat = element.transformed(Placement(Vector(), rotation_from(normal, any_across(normal)).inverted()).toMatrix())
        bounds = flat.BoundBox
        rectangle = [bounds.XMin, bounds.YMin, bounds.XMax, bounds.YMax]
        mark |= {"normal": as_list(normal), "height": bounds.Center.z, "rectangle": rectangle}
    return mark


def _is_same(first: Data, second: Data) -> bool:
    ours, theirs = ([*mark["figures"], *mark.get("normal", ())] for mark in (first, second))
    return len(ours) == len(theirs) and math.dist(ours, theirs) < _SAME


def _faces_alike(first: Data, second: Data) -> bool:
    return "normal" in first and math.dist(first["normal"], second["normal"]) < _SAME


def _overlaps(first: Data, second: Data) -> tuple[float, float]:
    """Return the area that two marks' rectangles share, as a fraction of their union and of the smaller rectangle."""
    a, b = first["rectangle"], second["rectangle"]
    shared = math.prod(max(min(a[axis + 2], b[axis + 2]) - max(a[axis], b[axis]), 0.0) for axis in (0, 1))
    areas = [(right - left) * (top - bottom) for left, bottom, right, top in (a, b)]
    return (shared / (sum(areas) - shared), shared / min(areas)) if shared else (0.0, 0.0)
