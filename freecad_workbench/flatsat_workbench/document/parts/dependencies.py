"""What FreeCAD's features are made of, and what they merely refer to."""

from collections.abc import Iterable, Iterator
from typing import Any

import FreeCAD
import Part

from flatsat_workbench.common import DocumentObject

_REFERENCES = ("PartDesign::ShapeBinder", "PartDesign::SubShapeBinder", "Part::SubShapeBinder")
_OPERANDS = ("Base", "Tool", "Tools", "Shapes", "Links", "Objects", "Faces", "Sections", "Source", "baseObject")
_TOOLS = ("Tool", "Tools")
_BOOLEANS = ("Part::Boolean", "Part::MultiFuse", "Part::MultiCommon")
_MOST = 0.8  # a feature replaces an operand if it covers this fraction of the operand's bounding box


def is_reference(obj: DocumentObject) -> bool:
    """Whether the object is a binder, which shows another's shape to model from.

    Draft's face binder is recognized by its properties.
    """
    return any(map(obj.isDerivedFrom, _REFERENCES)) or {"Faces", "Extrusion"} <= set(obj.PropertiesList)


def is_link(obj: DocumentObject) -> bool:
    return bool(obj.isDerivedFrom("App::Link") or obj.isDerivedFrom("App::LinkElement"))


def is_boolean(obj: DocumentObject) -> bool:
    return any(map(obj.isDerivedFrom, _BOOLEANS))


def is_mirror(obj: DocumentObject) -> bool:
    return bool(obj.isDerivedFrom("Part::Mirroring"))


def copied_from(obj: DocumentObject) -> list[DocumentObject]:
    """The originals of a mirror or a clone, which stay parts in their own right."""
    if is_mirror(obj):
        return linked(obj, "Source")
    if obj.isDerivedFrom("PartDesign::Body"):
        return copied_from(obj.Tip) if obj.Tip else []
    if obj.isDerivedFrom("PartDesign::FeatureBase"):
        return linked(obj, "BaseFeature")
    return linked(obj, "Objects") if "Scale" in obj.PropertiesList else []


def operands_of(obj: DocumentObject) -> list[DocumentObject]:
    """Return the objects that a boolean, fillet, compound or array replaces. A view or a section replaces nothing."""
    if not obj.isDerivedFrom("Part::Feature") or is_reference(obj) or copied_from(obj):
        return []
    if obj.isDerivedFrom("PartDesign::Body"):
        return [base for base in linked(obj, "BaseFeature") if not base.Visibility]
    # FreeCAD's window hides every operand, and a script hides none. So a visible tool among hidden operands was shown
    # on purpose, and is a real part, such as an insert.
    operands, tools = linked(obj, *_OPERANDS), tools_of(obj)
    shown_again = [tool for tool in tools if tool.Visibility and not all(o.Visibility for o in operands)]
    return [each for each in operands if each not in shown_again and _stands_in_for(obj, each, each in tools)]


def _stands_in_for(obj: DocumentObject, operand: DocumentObject, is_tool: bool) -> bool:
    made = obj.Shape
    given: Any = Part.getShape(operand)
    if given.isNull() or not given.countElement("Solid"):
        return True
    if made.isNull() or not made.countElement("Solid") or is_fastener(obj):
        return False
    if is_tool or not operand.Visibility or is_boolean(obj):
        return True
    # For any other feature only the geometry can tell: the result must occupy the operand's place.
    ours, theirs = made.BoundBox, given.BoundBox
    return bool(ours.intersect(theirs) and _volume(ours.intersected(theirs)) >= _MOST * _volume(theirs))


def _volume(bounds: Any) -> float:
    return float(bounds.XLength * bounds.YLength * bounds.ZLength)


def is_fastener(obj: DocumentObject) -> bool:
    """Whether the object comes from the Fasteners workbench. Such an object sits on a hole of its base object."""
    names = {name.lower() for name in obj.PropertiesList}
    return {"baseobject", "diameter"} <= names


def tools_of(obj: DocumentObject) -> list[DocumentObject]:
    """Return the operands that only remove material."""
    return [] if obj.isDerivedFrom("Part::Fuse") else linked(obj, *_TOOLS)


def linked(obj: DocumentObject, *names: str) -> list[DocumentObject]:
    """Return the objects that the named properties link to, or that any property links to if no name is given."""
    present = obj.PropertiesList
    wanted = (name for name in names or present if name in present and "Link" in obj.getTypeIdOfProperty(name))
    return [found for name in wanted for found in _objects_in(obj.getPropertyByName(name))]


def _objects_in(value: object) -> Iterator[DocumentObject]:
    if isinstance(value, FreeCAD.DocumentObject):
        yield value
    for item in value if isinstance(value, list | tuple) else ():
        yield from _objects_in(item)


def everything_under(objects: Iterable[DocumentObject]) -> set[DocumentObject]:
    """Return all objects that these depend on. FreeCAD's own list fails on the cycles that assembly joints make."""
    found: set[DocumentObject] = set()
    waiting = list(objects)
    while waiting:
        new = set(waiting.pop().OutList) - found
        found |= new
        waiting += new
    return found


def shaping(objects: Iterable[DocumentObject]) -> set[DocumentObject]:
    """Return the objects whose placements affect the shapes of `objects`."""
    seen, found = set(objects), set()
    waiting = list(seen)
    while waiting:
        obj = waiting.pop()
        inputs = set(linked(obj, "LinkedObject") if is_link(obj) else linked(obj))
        inputs &= set(obj.OutList)  # a feature's hidden link to its own body is not an input
        found |= inputs - set(_placed_anew(obj))
        waiting += inputs - seen
        seen |= inputs
    return found


def _placed_anew(obj: DocumentObject) -> list[DocumentObject]:
    """The original of a link or a plain clone, whose placement is replaced by the copy's own."""
    if is_link(obj):
        return [] if obj.LinkTransform else linked(obj, "LinkedObject")
    originals = [] if is_mirror(obj) else copied_from(obj)
    return originals if len(originals) == 1 else []
