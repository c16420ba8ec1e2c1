"""Finds held parts, whose placement the workbench must not set: FreeCAD would accept the change and undo it later."""

from collections import Counter
from collections.abc import Iterable, Set
from functools import cache

from flatsat_workbench.common import Document, DocumentObject, tr
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.parts.dependencies import everything_under, is_fastener, is_link, is_mirror, shaping
from flatsat_workbench.document.parts.moving import mover_of
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.waiting import keep_alive

_Joints = dict[DocumentObject, set[DocumentObject]]


def find_holds(document: Document, components: list[Component], fixtures: Iterable[Occurrence] = ()) -> dict[str, str]:
    """Map the name of each component that cannot be moved on its own to a phrase that says what holds it.

    `fixtures` are parts that must stay still, so a component is held if one of them would follow it.
    """
    joints, constrained = _joints(document), _constrained_by_a2plus(document)
    slots_in = cache(_slots_in)
    slots = {c.name: {slot for part in c.parts for slot in slots_in(part)} for c in components}
    members = {name: {obj for obj, _ in own} for name, own in slots.items()}
    uses = Counter(slot for own in slots.values() for slot in own)

    def objects_in(part: Occurrence) -> set[DocumentObject]:
        return {obj for obj, _ in slots_in(part)}

    def hold_on(part: Occurrence, name: str, is_carried: bool) -> str:
        mover, own = mover_of(part), objects_in(part) if is_carried else members[name]
        if mover.Document != document:
            return tr("the other document that it is in")
        if uses[mover, part.array_index] > 1:
            return tr("a link that repeats it in another component")
        if _tied_from_outside(mover, own, joints):
            return tr("an assembly joint")
        if own & constrained or _own_property(mover, "fixedPosition"):
            return tr("an A2plus constraint")
        follows_its_carrier = is_carried and mover.OutList and set(mover.OutList) <= members[name] - own
        return "" if follows_its_carrier else _driven(mover)

    holds = {}
    for component in components:
        if reason := hold_on(component.part, component.name, is_carried=False):
            holds[component.name] = reason
        for part in component.parts[1:] if not reason else ():
            if reason := hold_on(part, component.name, is_carried=True):
                holds.setdefault(
                    component.name, tr("{reason} on {item}, which it carries", reason=reason, item=part.label)
                )
    owners: dict[DocumentObject, list[str]] = {}
    for name, own in members.items():
        for obj in own:
            owners.setdefault(obj, []).append(name)
    for fixture in fixtures:
        leaders = _leaders(fixture, objects_in(fixture), owners.keys(), can_return=False)
        for name in sorted(name for obj in leaders for name in owners[obj]):
            holds.setdefault(name, tr("{item}, which follows it", item=fixture.label))
    groups = {component.name: component.parts for component in components}
    waiting = list(groups)
    while waiting:
        follower, held_before = waiting.pop(0), set(holds)
        can_return = follower not in holds
        leaders = {o for part in groups[follower] for o in _leaders(part, objects_in(part), owners.keys(), can_return)}
        for name in sorted({name for obj in leaders for name in owners[obj]} - {follower}):
            holds.setdefault(name, tr("{item}, which follows it", item=follower))
            # A mirror keeps its shape when it is moved, but a part modelled from a binder may not.
            if not is_mirror(groups[follower][0].source()[0]):
                holds.setdefault(follower, tr("{item}, from which it takes its shape", item=name))
        waiting += sorted(holds.keys() - held_before)  # a newly held link holds its source in turn
    return holds


def _leaders(
    part: Occurrence, own: set[DocumentObject], among: Set[DocumentObject], can_return: bool
) -> set[DocumentObject]:
    """Return the objects in `among` whose movement would also move or reshape this part.

    `can_return` means that the part's own placement can be corrected afterwards, so following a link does not count.
    """
    possible = (everything_under(own) - own).intersection(among)
    if not possible:
        return possible
    mover, sources = mover_of(part), {leaf.source()[0] for leaf in part.leaves()}
    by_placement = possible - sources if _driven(mover) else set()
    return by_placement | (possible & shaping(sources | (own - {mover} if can_return else own)))


def _own_property(obj: DocumentObject, name: str) -> object:
    """Read a property, but return None for a link, which also exposes the properties of its source."""
    return None if is_link(obj) else getattr(obj, name, None)


def _constrained_by_a2plus(document: Document) -> set[DocumentObject]:
    """Return the objects that A2plus constraints refer to.

    Each constraint stores the names of its two parts as text.
    """
    constraints = (obj for obj in document.Objects if hasattr(obj, "Object1") and not getattr(obj, "Suppressed", False))
    names = (getattr(constraint, end, None) for constraint in constraints for end in ("Object1", "Object2"))
    return {document.getObject(name) for name in names if name and isinstance(name, str)}


def _driven(obj: DocumentObject) -> str:
    """Return a phrase that says what controls the object's placement, or "" if nothing does."""
    paths = (path.lstrip(".") for path, _ in obj.ExpressionEngine)
    if any(path.startswith(("Placement", "LinkPlacement")) for path in paths):
        return tr("an expression")
    if obj.hasExtension("Part::AttachExtension") and obj.MapMode != "Deactivated":
        return tr("an attachment")
    if not is_link(obj) and is_fastener(obj) and obj.OutList:
        return tr("an attachment")
    names = {"Placement", "LinkPlacement"} & set(obj.PropertiesList)
    if any("ReadOnly" in obj.getPropertyStatus(name) for name in names):  # FreeCAD 1.1 also grounds parts this way
        return tr("a read-only placement")
    return ""


def _slots_in(part: Occurrence) -> set[tuple[DocumentObject, int | None]]:
    """Return every (object, array index) whose placement positions the part or something inside it."""
    slots = {(mover_of(part), part.array_index)}
    for leaf in part.leaves():
        keep_alive()
        for depth in range(len(part.steps) + 1, len(leaf.steps) + 1):
            inner = Occurrence(leaf.root, leaf.steps[:depth])
            slots.add((mover_of(inner), inner.array_index))
    return slots


def _tied_from_outside(mover: DocumentObject, members: set[DocumentObject], joints: _Joints) -> bool:
    """Whether a joint outside `mover` refers to one of `members`. Joints inside a vendor's assembly move with it."""
    return any(members & ends and joint not in _contents(mover) for joint, ends in joints.items())


def _contents(container: DocumentObject) -> set[DocumentObject]:
    members = getattr(container.getLinkedObject(True), "Group", [])
    return {*members, *(inner for member in members for inner in _contents(member))}


def _joints(document: Document) -> _Joints:
    """Map each joint of FreeCAD 1.x's Assembly workbench to the objects that it refers to."""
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
