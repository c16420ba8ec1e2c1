"""Copies that take the place of the user's parts, for a model whose own parts cannot be moved."""

from typing import Any

from FreeCAD import Vector

from flatsat_workbench.common import Document, DocumentObject, tr
from flatsat_workbench.document.parts.matter import matter_of
from flatsat_workbench.document.parts.occurrence import ORIGINAL, Occurrence, attach, attached, is_mesh
from flatsat_workbench.document.reading import Reading
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.strays import COPIES
from flatsat_workbench.waiting import keep_alive


def replace_by_copies(reading: Reading, targets: dict[str, Any]) -> None:
    """Put a copy of each part at its target, and point the component's records to the copies.

    The originals are hidden, and keep their placements and joints.
    """
    document = reading.document
    waiting = records.touched(document)
    group = document.addObject("App::DocumentObjectGroup", COPIES)
    group.Label = tr("Optimized layout")
    for name, component in reading.components.items():
        step = targets[name].multiply(component.pose().inverse())
        users = [(component.part, name, [component.record])]
        users += [
            (each.part, records.name_of(each.entry), [each.entry, *filter(None, [each.rider])])
            for each in component.carried
        ]
        for part, label, entries in users:
            keep_alive()
            copy = _copy_of(document, part)
            copy.Label, copy.Placement = tr("{item} (optimized)", item=label), step.multiply(part.placement())
            group.addObject(copy)
            for record in entries:
                if attached(record, ORIGINAL) is None:
                    attach(record, part, ORIGINAL)
                attach(record, Occurrence(copy))
            hide(part, document)
    # Links need no recompute, and hiding a part must not trigger its assembly's solver.
    for obj in records.touched(document) - waiting:
        obj.purgeTouched()


def _copy_of(document: Document, part: Occurrence) -> DocumentObject:
    """Copy a mesh, or link to any other part.

    A link is cheap to draw, keeps the colours and materials of its source, and follows its revisions.
    """
    source, matrix = part.source()
    if is_mesh(source):
        copy = document.addObject("Mesh::Feature", "Optimized")
        copy.Mesh = matter_of(part).meshes[0]
        return copy
    copy, stretch = document.addObject("App::Link", "Optimized"), part.placement().inverse().toMatrix().multiply(matrix)
    copy.LinkedObject = source
    if (scale := Vector(stretch.A11, stretch.A22, stretch.A33)).distanceToPoint(Vector(1, 1, 1)) > 1e-9:
        copy.ScaleVector = scale
    return copy


def hide(part: Occurrence, document: Document) -> None:
    """Hide the part, unless it is shown through a link: that would change another document or other instances."""
    parent = part.parent
    if parent and parent.is_array:
        parent.object.setElementVisible(part.steps[-1], False)
    elif part.object.Document == document and part == Occurrence.of(part.object):
        part.object.Visibility = False
