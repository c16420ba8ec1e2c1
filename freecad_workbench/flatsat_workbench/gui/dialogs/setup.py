"""Setting up the engine with one button."""

import os
import queue
import threading
from collections.abc import Callable
from typing import Any

import FreeCAD

from flatsat_workbench.common import WorkbenchError, tr
from flatsat_workbench.engine.addon import environments_folder, has_engine_source, proven_environment
from flatsat_workbench.engine.locating import PREFERENCES, PYTHON_PREFERENCE, EngineNotFoundError, refuse_snap
from flatsat_workbench.engine.pythons import Python, find_python
from flatsat_workbench.engine.setting_up import DOWNLOAD_GB, INSTALLED_GB, Outcome, Progress, Setup
from flatsat_workbench.gui.qt import (
    BAD,
    GOOD,
    QtCore,
    QtWidgets,
    button,
    choose_file,
    front_window,
    label,
    row,
    say,
    show_dialog,
)

listeners: list[Callable[[], object]] = []
"""Called when there is a new engine."""


def set_up_engine(reason: str = "") -> None:
    refuse_snap()
    if not has_engine_source():
        raise EngineNotFoundError(reason or tr("This copy of the workbench came with its engine."))
    if not isinstance(QtWidgets.QApplication.activeModalWidget(), SetupDialog):
        show_dialog(SetupDialog(reason))


class SetupDialog(QtWidgets.QDialog):
    def __init__(self, reason: str) -> None:
        super().__init__(front_window(), windowTitle=tr("Set up the FlatSat engine"))
        self._found: queue.Queue[Python | WorkbenchError] = queue.Queue()
        self._python: Python | None = None
        self._setup: Setup | None = None
        explanation = tr(
            "Set-up downloads about {download} GB of open-source libraries from the Python Package Index, among them "
            "CadQuery, SciPy and Numba. It takes a few minutes and {installed} GB, in {folder}. "
            "FreeCAD and your Python are left as they are.",
            download=DOWNLOAD_GB,
            installed=INSTALLED_GB,
            folder=environments_folder(),
        )
        self._reason, self._which, self._status = label(name="reason"), label(name="python"), label(name="status")
        say(self._reason, reason)
        self._bar = QtWidgets.QProgressBar(objectName="progress", maximum=1000, textVisible=False)
        self._log = QtWidgets.QPlainTextEdit(objectName="log", readOnly=True, maximumBlockCount=2000)
        self._start = button(tr("Update") if proven_environment() else tr("Set up"), "start", self._begin)
        self._other = button(tr("Another Python…"), "other", lambda: choose_file(tr("Python"), "*", self._look))
        self._close = button(tr("Close"), "close", self.reject)
        self._start.setDefault(True)
        layout = QtWidgets.QVBoxLayout(self)
        for widget in (
            self._reason,
            label(explanation, "explanation"),
            self._which,
            self._status,
            self._bar,
            self._log,
        ):
            layout.addWidget(widget, int(widget is self._log))
        layout.addWidget(row(self._other, None, self._start, self._close))
        self._timer = QtCore.QTimer(self, interval=100)
        self._timer.timeout.connect(self._poll)
        self._timer.start()
        self.resize(640, 440)
        self._look("")

    def reject(self) -> None:
        """Cancel a running set-up, and keep the dialog open to show the outcome.

        Close the dialog if none is running.
        """
        if self._setup:
            self._setup.cancel()
        else:
            self._timer.stop()
            super().reject()

    def _look(self, chosen: str) -> None:
        def look(found: Any) -> None:
            try:
                found.put(find_python(chosen))
            except WorkbenchError as error:
                found.put(error)

        self._python, self._found = None, queue.Queue()
        say(self._which, tr("Looking for Python…"))
        self._show_running(False)
        threading.Thread(target=look, args=(self._found,), daemon=True).start()

    def _begin(self) -> None:
        assert self._python
        self._log.clear()
        self._setup = Setup(self._python)
        self._show_running(True)

    def _poll(self) -> None:
        if not self._found.empty():
            self._take_python(self._found.get())
        while self._setup and not self._setup.events.empty():
            event = self._setup.events.get()
            if isinstance(event, Progress):
                self._bar.setValue(round(1000 * event.fraction))
                say(self._status, f"{event.step}…")
                self._log.appendPlainText(event.line or f"{event.step}…")
            else:
                self._finish(event)

    def _take_python(self, found: Python | WorkbenchError) -> None:
        if isinstance(found, Python):
            self._python = found
            say(self._which, tr("It is built from Python {version}, at {path}.", **vars(found)))
        else:
            headline, _, faults = str(found).partition("\n")
            say(self._which, headline, BAD)
            self._log.setPlainText(faults)
        self._show_running(False)

    def _finish(self, outcome: Outcome) -> None:
        self._setup = None
        self._show_running(False)
        if outcome.error:
            why = outcome.error.partition("\n")[0]
            say(self._status, tr("{why} The engine was not set up, and nothing else was changed.", why=why), BAD)
            self._log.appendPlainText(f"\n{outcome.error}")
            return
        FreeCAD.ParamGet(PREFERENCES).SetString(PYTHON_PREFERENCE, "")
        for widget in (self._reason, self._start, self._other):
            widget.hide()
        overruled = tr("To use it, start FreeCAD without FLATSAT_PYTHON.") if os.environ.get("FLATSAT_PYTHON") else ""
        say(
            self._status,
            tr("The engine is ready: it optimized and exported a trial satellite. {how}", how=overruled),
            GOOD,
        )
        for listener in listeners:
            listener()

    def _show_running(self, running: bool) -> None:
        self._start.setEnabled(not running and self._python is not None)
        self._other.setEnabled(not running)
        self._close.setText(tr("Cancel") if running else tr("Close"))
        self._bar.setVisible(running)
