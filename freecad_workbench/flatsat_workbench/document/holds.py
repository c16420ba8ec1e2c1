"""Parts whose placement is not ours to set: FreeCAD would take the write and undo it later."""

from collections import Counter

from ..common import Document, DocumentObject, tr
from .components import Unit
from .occurrence import Occurrence

_Joints = dict[DocumentObject, set[DocumentObject]]


def mover_of(part: Occurrence) -> DocumentObject:
    """The object that holds the part's placement."""
    if part.parent is not None and part.array_index is not None:
        return part.parent.object.getLinkedObject(True)
    return part.object


def find_holds(document: Document, units: list[Unit]) -> dict[str, str]:
    """What holds each component that cannot be moved on its own."""
    joints = _joints(document)
    slots = {unit.data["name"]: _slots_in(unit.part) for unit in units}
    uses = Counter(slot for own in slots.values() for slot in own)
    holds = {}
    for unit in units:
        mover = mover_of(unit.part)
        if mover.Document != document:
            reason = tr("the other document that it is in")
        elif uses[mover, unit.part.array_index] > 1:
            reason = tr("a link that repeats it in another component")
        elif _tied_from_outside(mover, {obj for obj, _ in slots[unit.data["name"]]}, joints):
            reason = tr("an assembly joint")
        else:
            reason = _driven(mover)
        if reason:
            holds[unit.data["name"]] = reason
    for follower in [unit for unit in units if _driven(mover_of(unit.part))]:
        leaders = set(mover_of(follower.part).OutListRecursive)
        leaders -= {leaf.source()[0] for leaf in follower.part.leaves()}
        for unit in units:
            if unit is not follower and mover_of(unit.part) in leaders:
                reason = tr("{item}, which follows it", item=follower.data["name"])
                holds.setdefault(unit.data["name"], reason)
    return holds


def _driven(obj: DocumentObject) -> str:
    paths = (path.lstrip(".") for path, _ in obj.ExpressionEngine)
    if any(path.startswith(("Placement", "LinkPlacement")) for path in paths):
        return tr("an expression")
    if obj.hasExtension("Part::AttachExtension") and obj.MapMode != "Deactivated":
        return tr("an attachment")
    names = {"Placement", "LinkPlacement"} & set(obj.PropertiesList)
    if any("ReadOnly" in obj.getPropertyStatus(name) for name in names):  # also how 1.1 grounds a part
        return tr("a read-only placement")
    return ""


def _slots_in(part: Occurrence) -> set[tuple[DocumentObject, int | None]]:
    """Every placement that decides where some of the part is, from its own downwards."""
    slots = {(mover_of(part), part.array_index)}
    for leaf in part.leaves():
        for depth in range(len(part.steps) + 1, len(leaf.steps) + 1):
            inner = Occurrence(leaf.root, leaf.steps[:depth])
            slots.add((mover_of(inner), inner.array_index))
    return slots


def _tied_from_outside(mover: DocumentObject, members: set[DocumentObject], joints: _Joints) -> bool:
    """The joints inside a vendor's assembly move with it."""
    return any(members & ends and joint not in mover.OutListRecursive for joint, ends in joints.items())


def _joints(document: Document) -> _Joints:
    """The joints of FreeCAD 1.x's Assembly workbench, and what each refers to."""
    found: _Joints = {}
    for joint in document.Objects:
        if getattr(joint, "Suppressed", False) or not getattr(joint, "Activated", True):
            continue
        if hasattr(joint, "ObjectToGround"):
            found[joint] = {joint.ObjectToGround}
        for name in ("Reference1", "Reference2") if hasattr(joint, "JointType") else ():
            # 1.0 refers to the assembly and a path in it; later versions to the part itself.
            owner, paths = getattr(joint, name, None) or (None, [])
            ends = (obj for path in paths for obj in owner.getSubObjectList(path)) if owner else ()
            found.setdefault(joint, set()).update([owner, *ends])
    return found
