"""The active document and what is selected in it."""

from collections.abc import Iterable

import FreeCAD
import FreeCADGui

from flatsat_workbench.common import Document, WorkbenchError, tr
from flatsat_workbench.document.parts.occurrence import Occurrence


def active_document() -> Document:
    return FreeCAD.ActiveDocument


def selected() -> list[Occurrence]:
    # Unresolved, so that a part inside a link is the one that was clicked and not its source.
    picks = FreeCADGui.Selection.getSelectionEx("", 0)
    return [Occurrence.of(pick.Object, name) for pick in picks for name in pick.SubElementNames or [""]]


def require_selection(what: str) -> list[Occurrence]:
    targets = selected()
    if not targets:
        raise WorkbenchError(tr("First select {what}, in the tree or the 3D view.", what=what))
    return targets


def select(parts: Iterable[Occurrence]) -> None:
    FreeCADGui.Selection.clearSelection()
    for part in parts:
        FreeCADGui.Selection.addSelection(part.root.Document.Name, part.root.Name, part.path + part.element)
