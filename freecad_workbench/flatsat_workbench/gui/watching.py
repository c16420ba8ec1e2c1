"""Observers that report when the model is edited or its document is closed."""

from collections.abc import Callable

import FreeCAD

from flatsat_workbench.common import Document, DocumentObject
from flatsat_workbench.gui.qt import QtCore
from flatsat_workbench.waiting import is_working

_DEBOUNCE_MS = 150  # a drag or a recompute sends a burst of changes


class Watcher:
    """FreeCAD calls the `slot` methods. Edits in any document count, since parts may be linked from another."""

    def __init__(self, document: Document, on_edit: Callable[[], object], on_close: Callable[[], object]) -> None:
        self._name, self._on_close = document and document.Name, on_close
        self._timer = QtCore.QTimer(singleShot=True, interval=_DEBOUNCE_MS)
        self._timer.timeout.connect(lambda: self._edited() if is_working() else on_edit())
        self._stopped = False
        FreeCAD.addDocumentObserver(self)

    def stop(self) -> None:
        if not self._stopped:
            self._stopped = True
            self._timer.stop()
            # Defer the removal, because FreeCAD may be in the middle of calling this observer.
            QtCore.QTimer.singleShot(0, lambda: FreeCAD.removeDocumentObserver(self))

    def slotChangedObject(self, obj: DocumentObject, name: str) -> None:
        self._edited()  # hiding counts as an edit, because only visible solids are obstacles

    slotRemoveDynamicProperty = slotChangedObject

    def slotDeletedObject(self, obj: DocumentObject) -> None:
        self._edited()

    def slotUndoDocument(self, document: Document) -> None:
        self._edited()

    slotRedoDocument = slotUndoDocument

    def slotDeletedDocument(self, document: Document) -> None:
        if document.Name == self._name and not self._stopped:
            self._on_close()

    def _edited(self) -> None:
        if not self._stopped:
            self._timer.start()


class SessionWatcher(Watcher):
    """Watches whichever document is active, for as long as FreeCAD runs."""

    def __init__(self, on_change: Callable[[], object]) -> None:
        super().__init__(None, on_change, on_change)

    def ask_soon(self, *_: object) -> None:
        self._edited()

    def slotDeletedDocument(self, document: Document) -> None:
        self.ask_soon()

    slotActivateDocument = slotCreatedObject = slotAppendDynamicProperty = ask_soon
