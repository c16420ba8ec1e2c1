"""The base class of docks that follow the model. Unlike a task panel, a dock lets the user drag parts."""

from contextlib import ExitStack
from typing import Any, ClassVar, TypeVar

from flatsat_workbench.common import Document
from flatsat_workbench.engine.session import session
from flatsat_workbench.gui.overlay import Overlay
from flatsat_workbench.gui.qt import Qt, QtCore, QtWidgets, main_window
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.watching import Watcher

_Kind = TypeVar("_Kind", bound="Dock")


def dock_on_the_right(dock: Any) -> None:
    """Dock on the right, as a tab beside any dock that is there. A small screen has no room to stack them."""
    window, right = main_window(), Qt.DockWidgetArea.RightDockWidgetArea
    docks = (
        other for other in window.findChildren(QtWidgets.QDockWidget) if other is not dock and not other.isHidden()
    )
    there = [other for other in docks if window.dockWidgetArea(other) == right and not other.isFloating()]
    window.addDockWidget(right, dock)
    if there:
        window.tabifyDockWidget(there[0], dock)
        QtCore.QTimer.singleShot(0, dock.raise_)


def hide_dock(dock: Any) -> None:
    """Hide a dock without passing its focus on, which could bring another document or an editor to the front."""
    focused = QtWidgets.QApplication.focusWidget()
    if focused is not None and dock.isAncestorOf(focused):
        focused.clearFocus()
    dock.hide()


def show_task_view(form: Any) -> None:
    """Raise the task view. From FreeCAD 1.0 on it is a separate dock, which may be a tab behind the workbench's."""
    while form is not None and not isinstance(form, QtWidgets.QDockWidget):
        form = form.parentWidget()
    if form is not None:
        form.raise_()


def scroll_into_view(widget: Any) -> None:
    """Scroll to the widget once Qt has laid it out.

    On a small screen, FreeCAD 1.1 gives a task panel less than 300 pixels.
    """
    area = widget.parentWidget()
    while area is not None and not isinstance(area, QtWidgets.QScrollArea):
        area = area.parentWidget()
    if area is not None:
        timer = QtCore.QTimer(widget, singleShot=True, interval=50)  # deleted together with the widget
        timer.timeout.connect(lambda: area.ensureWidgetVisible(widget, 0, 2))
        timer.start()


class Dock(QtWidgets.QDockWidget):
    """A dock with a 3D overlay. Only one is open at a time, since all of them draw over the same view."""

    _current: ClassVar["Dock | None"] = None

    @classmethod
    def open(cls: type[_Kind], *arguments: Any) -> _Kind:
        dock = Dock._current
        if not isinstance(dock, cls) or dock._document != active_document():
            Dock.close_current()
            dock = Dock._current = cls(active_document(), *arguments)
            dock_on_the_right(dock)
        dock.show()
        dock.raise_()
        dock.refresh()
        return dock

    @staticmethod
    def close_current() -> None:
        if Dock._current is not None:
            Dock._current._end()

    def __init__(self, document: Document, title: str, name: str) -> None:
        super().__init__(title, main_window(), objectName=name)
        self._document = document
        self._overlay = Overlay(document, name)
        self._watcher = Watcher(document, self.refresh, lambda: self._end(document_is_closing=True))
        self._on_closing = ExitStack()
        self._on_closing.enter_context(session())  # keep the engine running, to measure a dragged obstacle quickly

    def fill(self, content: Any) -> None:
        content.layout().setContentsMargins(6, 6, 6, 6)
        area = QtWidgets.QScrollArea(widgetResizable=True, frameShape=QtWidgets.QFrame.Shape.NoFrame)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setWidget(content)
        area.setMinimumWidth(max(300, content.minimumSizeHint().width() + 20))
        self.setWidget(area)

    def refresh(self) -> None:
        raise NotImplementedError

    def closeEvent(self, event: Any) -> None:
        self._end()

    def _end(self, document_is_closing: bool = False) -> None:
        self._watcher.stop()
        self._on_closing.close()
        self._overlay.remove(document_is_closing)
        Dock._current = None
        hide_dock(self)
        self.deleteLater()
