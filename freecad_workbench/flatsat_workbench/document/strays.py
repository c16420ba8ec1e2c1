"""The visible solids that are no panel, component or keep-out, and marking those that are not in the way."""

from collections.abc import Iterator
from contextlib import suppress

from ..common import Document, DocumentObject, WorkbenchError, tr
from . import records
from .dependencies import is_link, operands_of
from .occurrence import Occurrence, attach, container_of, is_mesh, is_plain_group, locate
from .panels import is_solid, parts_of

_CONTAINER = "App::GeoFeatureGroupExtension"
COPIES = "OptimizedLayout"  # the name of the groups that Apply makes its copies in


def stray_solids(document: Document) -> dict[Occurrence, bool]:
    """Each with whether it is ignored."""
    roles = (records.COMPONENT, records.HEAT_PIPE, records.KEEP_OUT)
    defined = [part for role in roles for part in map(locate, records.find(document, role)) if not part.element]
    panels = [part for panel in records.find(document, records.PANEL) for part in parts_of(panel)]
    search = _Search(defined, panels, [*_ignored(document)])
    roots = (obj for obj in document.Objects if not is_plain_group(obj) and not records.role_of(obj))
    leaves = (leaf for root in roots if container_of(root) is None for leaf in search.under(Occurrence(root)))
    return {leaf: search.is_ignored(leaf) for leaf in leaves}


class _Search:
    def __init__(self, defined: list[Occurrence], panels: list[Occurrence], ignored: list[Occurrence]) -> None:
        self._defined, self._panels, self._ignored = set(_members(defined)), list(_members(panels)), ignored
        self._in_use = {part.object for part in (*self._defined, *self._panels)}

    def under(self, part: Occurrence) -> Iterator[Occurrence]:
        obj = part.object
        if part in self._defined or records.role_of(obj) or not part.is_matter or self._is_used_up(obj):
            return
        of_a_panel = any(panel.contains(part) for panel in self._panels)
        if not of_a_panel and not _is_shown(part):
            return
        if part.is_broken and not self.is_ignored(part):
            message = tr("{item} is a broken link, and may be in the way. Restore, hide or delete it.", item=obj.Label)
            raise WorkbenchError(message)
        if not part.is_leaf:
            # The members of any other kind of group are found on their own.
            holds_places = is_link(obj) or obj.isDerivedFrom("App::LinkGroup") or obj.hasExtension(_CONTAINER)
            yield from (leaf for child in (part.children() if holds_places else ()) for leaf in self.under(child))
        elif is_mesh(source := part.source()[0]):  # even in a panel, which is read from its solids alone
            yield from [part] * bool(source.Mesh.CountFacets)
        elif not of_a_panel and not source.Shape.isNull() and source.Shape.countElement("Solid"):
            yield part

    def is_ignored(self, part: Occurrence) -> bool:
        return any(other.contains(part) for other in self._ignored)

    def _is_used_up(self, obj: DocumentObject) -> bool:
        users = (user for user in obj.InList if obj in operands_of(user))
        return any(user.Visibility or user in self._in_use or self._is_used_up(user) for user in users)


def _members(parts: list[Occurrence]) -> Iterator[Occurrence]:
    """A plain group is no step in the path to its members."""
    for part in parts:
        members = part.children() if is_plain_group(part.object) else [part]
        yield from (Occurrence.of(member.root, member.path) for member in members)


def _is_shown(part: Occurrence) -> bool:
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
    """With the record that says so."""
    found: dict[Occurrence, DocumentObject] = {}
    for record in records.find(document, records.IGNORED):
        with suppress(WorkbenchError):  # what has been deleted is in nobody's way
            found |= dict.fromkeys(_members([locate(record)]), record)
    return found


def set_ignored(document: Document, part: Occurrence, ignore: bool) -> None:
    """A container stands for all that is in it. Call this inside `one_undo_step`."""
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
        siblings = [s for s in stray_solids(document) if any(o.contains(s) for o in released) and not part.contains(s)]
        for record in covering | within:
            document.removeObject(record.Name)
        for sibling in siblings:
            set_ignored(document, sibling, True)
