"""The dialog that treats an earlier export's holes as drilled already."""

from collections import Counter

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.manufacture import drilled
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.gui.qt import BAD, button, choose_folder, column, label, row, say, show_dialog
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.forms import Dialog


def edit_drilled_holes() -> None:
    show_dialog(_DrilledDialog(active_document()))


class _DrilledDialog(Dialog):
    def __init__(self, document: Document) -> None:
        self._document, self._count = document, label(name="count")
        self._new: list[Data] | None = None
        note = tr(
            "Once the panel is drilled, read the holes from the export that it was made from. Check and Optimize then "
            "keep new inserts clear of them. They are saved in this document."
        )
        tools = row(
            button(tr("Read from an export…"), "read", lambda: choose_folder(tr("Earlier export"), self._read)),
            button(tr("Clear"), "clear", lambda: self._take([])),
            None,
        )
        super().__init__(tr("Drilled holes"), column(label(note), self._count, None, tools), self._save)
        try:
            self._describe(drilled.read_holes(document))
        except WorkbenchError as error:
            say(self._count, str(error), BAD)
        self.resize(480, 180)

    def _read(self, folder: str) -> None:
        self._take(drilled.holes_exported_to(self._document, folder))

    def _take(self, holes: list[Data]) -> None:
        self._new = holes
        self._describe(holes)

    def _describe(self, holes: list[Data]) -> None:
        faces = Counter(f"{hole['panel']} {hole['side']}" for hole in holes)
        each = ", ".join(tr("{count} in {face}", count=count, face=face) for face, count in faces.items())
        text = tr("Drilled holes: {count} ({each})", count=len(holes), each=each)
        say(self._count, text if holes else tr("No holes are treated as drilled."))

    def _save(self) -> None:
        if self._new is not None:
            with one_undo_step(self._document, tr("Set drilled holes")):
                drilled.set_holes(self._document, self._new)
