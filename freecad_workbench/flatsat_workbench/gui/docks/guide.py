"""The Steps dock, which shows which steps from a bare model to its drawings are done, with buttons for each."""

from collections.abc import Callable
from typing import Any, ClassVar

import FreeCAD
import FreeCADGui

from flatsat_workbench.common import Document, WorkbenchError, tr
from flatsat_workbench.document.progress import State, states_of
from flatsat_workbench.engine.locating import PREFERENCES, engine_command
from flatsat_workbench.gui.dialogs import files, setup
from flatsat_workbench.gui.docks.dock import dock_on_the_right, hide_dock
from flatsat_workbench.gui.qt import GOOD, QtGui, QtWidgets, button, column, label, main_window, row, shade, slim
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.watching import SessionWatcher

_CLOSED = "StepsClosed"


def _steps() -> dict[str, tuple[str, dict[str, str]]]:
    """Map each step to its title and to the button captions of its commands."""
    return {
        "engine": (tr("Engine"), {"SetUp": tr("Set up…")}),
        "start": (tr("Start"), {"New": tr("Template…"), "Import": tr("Problem file…")}),
        "panel": (tr("1. Panel"), {"Panel": tr("From selection…"), "Levels": tr("Levels")}),
        "parts": (tr("2. Parts"), {"Components": tr("From selection…"), "AddStep": tr("From STEP…")}),
        "masses": (tr("3. Masses"), {"Equipment": tr("Equipment table…")}),
        "rules": (tr("4. Rules"), {"Rules": tr("Rules…"), "Settings": tr("Weights…")}),
        "optimize": (tr("5. Optimize"), {"Check": tr("Check"), "Optimize": tr("Optimize…")}),
        "export": (
            tr("6. Export"),
            {"ExportStep": tr("STEP…"), "ExportDxf": tr("Drawings…"), "ExportReport": tr("Report…")},
        ),
    }


class Guide(QtWidgets.QDockWidget):
    _only: ClassVar["Guide | None"] = None

    @classmethod
    def open(cls) -> None:
        FreeCAD.ParamGet(PREFERENCES).SetBool(_CLOSED, False)
        if cls._only is None:
            cls._only = cls()
            dock_on_the_right(cls._only)
        cls._only.show()
        cls._only.raise_()
        cls._only.refresh()

    @classmethod
    def follow_workbench(cls, is_active: bool) -> None:
        if is_active and not FreeCAD.ParamGet(PREFERENCES).GetBool(_CLOSED):
            cls.open()
        elif cls._only:
            hide_dock(cls._only)

    @classmethod
    def step_aside(cls) -> Callable[[], object]:
        """Hide the dock to make room for a task panel on a small screen. Returns a function that shows it again."""
        if not cls._only or cls._only.isHidden():
            return lambda: None
        hide_dock(cls._only)
        return lambda: cls.follow_workbench(FreeCADGui.activeWorkbench().MenuText == "FlatSat")

    def __init__(self) -> None:
        super().__init__(tr("FlatSat steps"), main_window(), objectName="FlatSatSteps")
        self._rows = {key: _Step(key, *step) for key, step in _steps().items()}
        content = column(*self._rows.values(), None)
        content.layout().setContentsMargins(6, 4, 6, 4)
        area = QtWidgets.QScrollArea(widgetResizable=True, frameShape=QtWidgets.QFrame.Shape.NoFrame)
        area.setWidget(content)
        self.setWidget(area)
        self._is_in_front = True
        self._watcher = SessionWatcher(self.refresh)
        self.visibilityChanged.connect(self._turned)
        setup.listeners.append(self.refresh)
        files.listeners.append(self.refresh)

    def closeEvent(self, event: Any) -> None:
        FreeCAD.ParamGet(PREFERENCES).SetBool(_CLOSED, True)
        super().closeEvent(event)

    def _turned(self, is_in_front: bool) -> None:
        self._is_in_front = is_in_front
        self._watcher.ask_soon()

    def refresh(self) -> None:
        """Update the steps, unless the dock is out of sight: updating would then only slow the check after a drag."""
        if not self._is_in_front or self.isHidden():
            return
        states = _states(active_document())
        due = next((key for key, state in states.items() if not state.is_done), None)
        for key, step in self._rows.items():
            step.show_state(states.get(key), key == due)
        area = self.widget()
        area.setMinimumWidth(max(280, area.widget().minimumSizeHint().width() + 20))


def _states(document: Document) -> dict[str, State]:
    states = {}
    try:
        engine_command()
    except WorkbenchError as error:
        states["engine"] = State(False, str(error).partition("\n")[0])
    if document is None:
        text = tr("Open or make a FreeCAD model, or start from an example.")
        return states | {"start": State(False, text)} | {key: State(False, "") for key in list(_steps())[2:]}
    folder = files.export_of(document)
    done = tr("Written to {folder}", folder=folder) if folder else tr("No legal layout is exported as it is now.")
    return states | states_of(document) | {"export": State(bool(folder), done)}


class _Step(QtWidgets.QWidget):
    def __init__(self, key: str, title: str, commands: dict[str, str]) -> None:
        super().__init__(objectName=f"step_{key}")
        self._mark, self._text, heading = label(name=f"mark_{key}"), label(name=f"state_{key}"), label(title)
        heading.setStyleSheet("font-weight: bold")
        heading.setWordWrap(False)
        # A long path must not widen the dock.
        self._text.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Preferred)
        self._buttons = {name: _leading_to(name, caption) for name, caption in commands.items()}
        self._needs_document = key not in ("engine", "start")
        layout = QtWidgets.QGridLayout(self)
        layout.setContentsMargins(0, 2, 0, 2)
        layout.setVerticalSpacing(2)
        layout.setColumnMinimumWidth(0, QtGui.QFontMetrics(self.font()).height())
        layout.setColumnStretch(1, 1)
        layout.addWidget(self._mark, 0, 0)
        for number, widget in enumerate((heading, self._text, row(*self._buttons.values(), None))):
            layout.addWidget(widget, number, 1)

    def show_state(self, state: State | None, is_due: bool) -> None:
        self.setVisible(state is not None)
        if state is None:
            return
        self._mark.setText("✓" if state.is_done else "▶" if is_due else "○")
        self._mark.setStyleSheet(f"color: {shade(GOOD)}; font-weight: bold" if state.is_done else "")
        self._text.setText(state.text)
        self._text.setVisible(bool(state.text))
        for widget in self._buttons.values():
            widget.setEnabled(not self._needs_document or active_document() is not None)


def _leading_to(name: str, caption: str) -> Any:
    return slim(button(caption, f"go_{name}", lambda: FreeCADGui.runCommand(f"FlatSat_{name}", 0)))
