"""One appearance of an object in the model.

An object inside a linked container appears many times, and `getGlobalPlacement` knows only one
of them. A path from the top of the tree says which is meant.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import Part

from flatsat_workbench.common import DocumentObject, Shape, WorkbenchError, tr
from flatsat_workbench.document.geometry import elements
from flatsat_workbench.document.geometry.axes import rigid_part
from flatsat_workbench.document.parts.dependencies import is_link, is_reference, operands_of
from flatsat_workbench.document.storage import records

ORIGINAL = "Original"  # the property that links to the original part once a record points to a copy
_OBJECT, _MATRIX = 1, 4  # what `getSubObject` is asked to return
_NOT_MATTER = ("Part::Datum", "Part::Part2DObject", "App::Origin", "App::OriginFeature", "App::DatumElement")


@dataclass(frozen=True)
class Occurrence:
    root: DocumentObject
    steps: tuple[str, ...] = ()
    element: str = ""  # such as Face6

    @classmethod
    def of(cls, obj: DocumentObject, subname: str = "") -> "Occurrence":
        """Make an occurrence from an object, or from a selection's object and sub-element name."""
        *names, element = subname.split(".")
        steps = list(takewhile(lambda name: not name.startswith(";"), names))
        while steps and is_plain_group(obj):
            obj = obj.getSubObject(steps.pop(0) + ".", _OBJECT)
        while (parent := container_of(obj)) is not None:
            is_array = getattr(parent, "ElementCount", 0)
            steps.insert(0, str(parent.ElementList.index(obj)) if is_array else obj.Name)
            obj = parent
        found = cls(obj)
        for number, step in enumerate(steps, start=1):
            deeper = found.child(step)
            if number == len(steps) or not is_plain_group(deeper.object):
                found = deeper
        return cls(found.root, found.steps, element)

    @property
    def path(self) -> str:
        return "".join(f"{step}." for step in self.steps)

    @property
    def object(self) -> DocumentObject:
        return self.root.getSubObject(self.path, _OBJECT) if self.steps else self.root

    @property
    def parent(self) -> "Occurrence | None":
        return Occurrence(self.root, self.steps[:-1]) if self.steps else None

    @property
    def array_index(self) -> int | None:
        """The index in a link array that keeps no object for each element, or None for any other part."""
        parent = self.parent
        if parent and parent.is_array and not parent.object.getLinkedObject(True).ElementList:
            return int(self.steps[-1])
        return None

    @property
    def is_array(self) -> bool:
        return bool(getattr(self.object, "ElementCount", 0))

    @property
    def is_leaf(self) -> bool:
        source = self.object.getLinkedObject(True)
        has_geometry = source.isDerivedFrom("Part::Feature") or is_mesh(source)
        return has_geometry and not self.is_array

    @property
    def is_matter(self) -> bool:
        """Whether the object is physical. Datums, sketches and binders are not."""
        source = self.object.getLinkedObject(True)
        return not is_reference(source) and not _is_a(source, *_NOT_MATTER)

    @property
    def is_broken(self) -> bool:
        return is_link(self.object) and not self.is_array and is_link(self.object.getLinkedObject(True))

    @property
    def label(self) -> str:
        parent = self.parent
        if parent and parent.is_array:
            return f"{parent.object.Label} {int(self.steps[-1]) + 1}"
        return str(self.object.Label)

    def child(self, step: str) -> "Occurrence":
        elements = [obj.Name for obj in self.object.ElementList] if self.is_array else []
        step = str(elements.index(step)) if step in elements else step
        return Occurrence(self.root, (*self.steps, step))

    def children(self) -> list["Occurrence"]:
        """Return the children, with plain groups expanded.

        A container also lists the members of its groups, so duplicates are removed.
        """
        found = []
        for child in (self.child(name.rstrip(".")) for name in self.object.getSubObjects()):
            if child.object is None:
                if is_link(self.object):
                    raise broken_link(self)
                continue
            if is_plain_group(child.object):
                found += [Occurrence.of(member.root, member.path) for member in child.children()]
            else:
                found.append(child)
        return list(dict.fromkeys(found))

    def contains(self, other: "Occurrence") -> bool:
        return self.root == other.root and other.steps[: len(self.steps)] == self.steps

    def whole_part(self) -> "Occurrence":
        """Return the part that a selected face or feature belongs to."""
        prefixes = (Occurrence(self.root, self.steps[:n]) for n in range(len(self.steps) + 1))
        return next((p for p in prefixes if p.is_leaf), Occurrence(self.root, self.steps))

    def matrix(self) -> Any:
        return self.root.getSubObject(self.path, _MATRIX)

    def source(self) -> tuple[DocumentObject, Any]:
        """The object that holds the geometry, and the matrix from its coordinates to global."""
        return self.object.getLinkedObject(True, self.matrix(), False)  # type: ignore[no-any-return]

    def placement(self) -> Any:
        """Return the transform from the part's own coordinates to global ones, without any scale."""
        return rigid_part(self.matrix() if self.is_array else self.source()[1])

    def shape(self) -> Shape:
        """The face, edge or whole shape, in global coordinates."""
        return Part.getShape(self.root, self.path + self.element, needSubElement=True)

    def leaves(self) -> Iterator["Occurrence"]:
        """Yield every physical shape and mesh in the part, including hidden ones."""
        if self.is_broken:
            raise broken_link(self)
        if self.is_leaf:
            # A binder that was picked on its own is meant as a part.
            yield from () if _is_a(self.source()[0], *_NOT_MATTER) else (self,)
            return
        children = self.children()
        # The container also lists the operands of a boolean, but only the result is a real part.
        used_up = {operand for child in children for operand in operands_of(child.object)}
        for child in children:
            if child.is_matter and child.object not in used_up:
                yield from child.leaves()


def broken_link(link: Occurrence) -> WorkbenchError:
    how = tr("Restore the file or the object that it links to, or delete it.")
    return WorkbenchError(tr("{item} is a broken link. {how}", item=link.object.Label, how=how))


def _is_a(obj: DocumentObject, *kinds: str) -> bool:
    return any(map(obj.isDerivedFrom, kinds))


def is_mesh(obj: DocumentObject) -> bool:
    return bool(obj.isDerivedFrom("Mesh::Feature"))


def attach(record: DocumentObject, target: Occurrence, slot: str = "Source") -> None:
    """Point a record to the user's geometry, which is left untouched."""
    anchor = target
    while anchor.parent and (anchor.array_index is not None or anchor.object.Document != record.Document):
        anchor = anchor.parent
    below = Occurrence(anchor.object, target.steps[len(anchor.steps) :])
    records.set_internal(record, slot, "LinkHidden", anchor.object)
    records.set_internal(record, f"{slot}Above", "String", f"{anchor.root.Name}.{anchor.path}")
    records.set_internal(record, f"{slot}Below", "String", below.path + target.element)
    if target.element:
        records.remember(record, "SourceMark", elements.mark_of(target.source()[0], target.element))


def has_geometry(record: DocumentObject) -> bool:
    return record.TypeId != records.NO_GEOMETRY or "Source" in record.PropertiesList


def locate(record: DocumentObject) -> Occurrence:
    """Return the current occurrence of a record's geometry, even if it has been dragged to another container.

    If the copy that Apply made of a part has been deleted, the original is returned.
    """
    if "Source" not in record.PropertiesList:
        return Occurrence.of(record)
    if (found := attached(record) or attached(record, ORIGINAL)) is None:
        message = tr("{item}: its geometry was deleted. Undo that, or delete it too.", item=record.Label)
        raise WorkbenchError(message)
    if not found.element or not (mark := records.recall(record, "SourceMark")):
        return found
    if (element := elements.follow(found.source()[0], found.element, mark)) is None:
        how = tr("Undo the edit; or delete this entry, and define it again from the new one.")
        text = tr(
            "{item}: an edit of {part} removed or split its face or edge. {how}",
            item=record.Label,
            part=found.label,
            how=how,
        )
        raise WorkbenchError(text)
    return replace(found, element=element)


def attached(record: DocumentObject, slot: str = "Source") -> Occurrence | None:
    """Return the occurrence that the property `slot` points to, or None if it is empty or its object was deleted."""
    if (source := getattr(record, slot, None)) is None:
        return None
    root_name, _, path = getattr(record, f"{slot}Above").partition(".")
    root = record.Document.getObject(root_name)
    if root is None or root.getSubObject(path, _OBJECT) != source:
        root, path = source, ""
    found = Occurrence.of(root, path + getattr(record, f"{slot}Below"))
    return found if found.object is not None else None


def is_plain_group(obj: DocumentObject) -> bool:
    return obj is not None and bool(obj.isDerivedFrom("App::DocumentObjectGroup"))


def container_of(obj: DocumentObject) -> DocumentObject:
    for user in obj.InList:
        owns_elements = user.isDerivedFrom("App::LinkGroup") or obj.TypeId == "App::LinkElement"
        if owns_elements and obj in getattr(user, "ElementList", ()):
            return user
    return obj.getParentGeoFeatureGroup()
