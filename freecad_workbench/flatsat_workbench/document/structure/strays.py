"""Finds strays, the visible solids that have no role in the problem, and lets the user mark them as ignored."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from FreeCAD import Placement

from flatsat_workbench.common import Document, DocumentObject, Shape, WorkbenchError, tr
from flatsat_workbench.document.parts.bounds import detached, quick_bounds
from flatsat_workbench.document.parts.dependencies import is_boolean, is_link, operands_of
from flatsat_workbench.document.parts.occurrence import (
    ORIGINAL,
    Occurrence,
    attach,
    attached,
    container_of,
    is_mesh,
    is_plain_group,
    locate,
)
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.panels import is_solid, parts_of

_CONTAINER = "App::GeoFeatureGroupExtension"
_UNNAMED = re.compile(r"(?i)(body|solid|part(__feature)?|compound|shape|fusion|cut|box|cube|cylinder)[ _]?\d*")
COPIES = "OptimizedLayout"  # the name of the groups that Apply makes its copies in


class BrokenLinkError(WorkbenchError):
    def __init__(self, message: str, link: Occurrence) -> None:
        super().__init__(message)
        self.link = link


@dataclass(frozen=True)
class Stray:
    """A part as the tree names it, and the visible solids or meshes in it."""

    part: Occurrence
    leaves: tuple[Occurrence, ...]
    is_ignored: bool
    members: tuple["Stray", ...] = ()  # set for a container whose members can be moved one by one


def stray_solids(document: Document, with_broken_links: bool = True) -> list[Stray]:
    """Return the strays. A container counts as one stray if it holds only strays and they are next to each other.

    A visible broken link raises `BrokenLinkError`, unless `with_broken_links` is false.
    """
    search = _Search(document, with_broken_links)
    roots = (obj for obj in document.Objects if not is_plain_group(obj) and not records.role_of(obj))
    return [stray for root in roots if container_of(root) is None for stray in search.under(Occurrence(root))]


class _Search:
    def __init__(self, document: Document, with_broken_links: bool) -> None:
        self._with_broken_links = with_broken_links

        def parts(*roles: str) -> list[Occurrence]:
            found = (locate(record) for role in roles for record in records.find(document, role))
            return [*_members([part for part in found if not part.element])]

        moving = [*records.find(document, records.COMPONENT), *records.find(document, records.CARRIED)]
        others = [part for record in moving for slot in ("Source", ORIGINAL) if (part := attached(record, slot))]
        panels = [part for panel in records.find(document, records.PANEL) for part in parts_of(panel)]
        solids, zones = [*parts(records.COMPONENT, records.HEAT_PIPE), *others], parts(records.KEEP_OUT)
        self._defined, self._panels, self._ignored = {*solids, *zones}, [*_members(panels)], [*_ignored(document)]
        self._in_use = {part.object for part in (*self._defined, *self._panels)}
        # A keep-out or an ignored envelope may be made from a part, but does not take its place.
        self._no_matter = {part.object for part in (*zones, *self._ignored)}
        taken = (*self._defined, *self._panels, *self._ignored)
        self._mixed = {Occurrence(part.root, part.steps[:depth]) for part in taken for depth in range(len(part.steps))}

    def under(self, part: Occurrence) -> list[Stray]:
        obj = part.object
        if part in self._defined or records.role_of(obj) or not part.is_matter or self._is_used_up(obj):
            return []
        of_a_panel = any(panel.contains(part) for panel in self._panels)
        if not of_a_panel and not is_shown(part):
            return []
        is_ignored = any(other.contains(part) for other in self._ignored)
        if part.is_broken:
            if is_ignored or not self._with_broken_links:
                return []
            message = tr("{item} is a broken link, and may be in the way. Restore, hide or delete it.", item=obj.Label)
            raise BrokenLinkError(message, part)
        if not part.is_leaf:
            # The members of any other kind of group are found on their own.
            holds_places = is_link(obj) or obj.isDerivedFrom("App::LinkGroup") or obj.hasExtension(_CONTAINER)
            found = [stray for child in (part.children() if holds_places else ()) for stray in self.under(child)]
            return found if of_a_panel or part in self._mixed else _as_one(part, found, is_ignored)
        if is_mesh(source := part.source()[0]):  # even in a panel, which is read from its solids alone
            has_bulk = bool(source.Mesh.CountFacets)
        else:
            has_bulk = not of_a_panel and _has_bulk(source.Shape)
        return [Stray(part, (part,), is_ignored)] if has_bulk else []

    def _is_used_up(self, obj: DocumentObject) -> bool:
        users = (user for user in obj.InList if obj in operands_of(user))
        if obj.Visibility:
            users = (user for user in users if is_boolean(user) or user not in self._no_matter)
        return any(user.Visibility or user in self._in_use or self._is_used_up(user) for user in users)


def _has_bulk(shape: Shape) -> bool:
    """Whether the shape has a solid, or surfaces that are not coplanar, as in an imported part that was not sewn."""
    if shape.isNull() or shape.countElement("Solid"):
        return not shape.isNull()
    bounds = shape.BoundBox
    return shape.countElement("Face") > 3 and min(bounds.XLength, bounds.YLength, bounds.ZLength) > 1e-3


def _as_one(container: Occurrence, found: list[Stray], is_ignored: bool) -> list[Stray]:
    leaves = tuple(leaf for stray in found for leaf in stray.leaves)
    if not found or container.is_array or any(is_mesh(leaf.source()[0]) for leaf in leaves):
        return found
    if is_link(container.object):
        return [Stray(container, leaves, is_ignored)]
    if len(found) == 1 and not _UNNAMED.fullmatch(found[0].part.label):
        return found
    if detached([quick_bounds(stray.leaves, Placement()) for stray in found]):
        return found
    return [Stray(container, leaves, is_ignored, tuple(found))]


def _members(parts: list[Occurrence]) -> Iterator[Occurrence]:
    """Replace each plain group by its members, whose paths do not include the group."""
    for part in parts:
        members = part.children() if is_plain_group(part.object) else [part]
        yield from (Occurrence.of(member.root, member.path) for member in members)


def is_shown(part: Occurrence) -> bool:
    parent = part.parent
    in_parent = parent.object.isElementVisible(part.steps[-1]) if parent else -1
    if in_parent == 0 or (in_parent < 0 and part.array_index is None and not part.object.Visibility):
        return False
    group = part.object.getParentGroup()
    while is_plain_group(group):
        if group.Name.startswith(COPIES):
            return False
        group = group.getParentGroup()
    return True


def _ignored(document: Document) -> dict[Occurrence, DocumentObject]:
    """Map each ignored part to the record that marks it as ignored."""
    found: dict[Occurrence, DocumentObject] = {}
    for record in records.find(document, records.IGNORED):
        with suppress(WorkbenchError):  # skip parts that were deleted
            found |= dict.fromkeys(_members([locate(record)]), record)
    return found


def set_ignored(document: Document, part: Occurrence, ignore: bool) -> None:
    """Mark a part, or all parts in a container, as ignored or not. Call this inside `one_undo_step`."""
    part, marks = part.whole_part(), _ignored(document)
    covering = {record for other, record in marks.items() if other.contains(part)}
    if ignore and not covering:
        if not is_solid(part) and not is_mesh(part.source()[0]):
            raise WorkbenchError(tr("{item} is not a solid, so it is in nobody's way.", item=part.label))
        attach(records.create(document, records.IGNORED, part.label), part)
    elif not ignore:
        parts = list(_members([part]))
        within = {record for other, record in marks.items() if any(each.contains(other) for each in parts)}
        released = [other for other, record in marks.items() if record in covering]
        leaves = (leaf for stray in stray_solids(document) for leaf in stray.leaves)
        siblings = [leaf for leaf in leaves if any(o.contains(leaf) for o in released) and not part.contains(leaf)]
        for record in covering | within:
            document.removeObject(record.Name)
        for sibling in siblings:
            set_ignored(document, sibling, True)
