"""Non-blocking requests to the engine, for the window: a request returns at once, and its answer comes by callback."""

from collections import deque
from collections.abc import Callable
from typing import Any

from flatsat_workbench.common import Data, WorkbenchError, tr
from flatsat_workbench.engine.client import Engine
from flatsat_workbench.engine.locating import EngineNotFoundError
from flatsat_workbench.gui.qt import Qt, QtCore, QtWidgets, front_window, report, reporting, show_dialog
from flatsat_workbench.waiting import is_working

_POLL_MS = 30
_Callback = Callable[[Data], object]
_description: Data = {}


class EngineLink:
    """Starts the engine on the first request. After an error, or `close`, the next request starts another."""

    def __init__(self, on_error: Callable[[WorkbenchError], object], python: str = "") -> None:
        self._on_error, self._python = on_error, python
        self._engine: Engine | None = None
        self._waiting: deque[tuple[_Callback, _Callback | None]] = deque()
        self._timer = QtCore.QTimer(interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def request(
        self, operation: str, on_answer: _Callback, on_progress: _Callback | None = None, **arguments: Any
    ) -> None:
        try:
            self._engine = self._engine or Engine(self._python)
        except WorkbenchError as error:
            self._on_error(error)
            return
        self._engine.send(operation, **arguments)
        self._waiting.append((on_answer, on_progress))
        self._timer.start()

    def stop(self) -> None:
        if self._engine:
            self._engine.stop()

    def close(self) -> None:
        self._timer.stop()
        self._waiting.clear()
        if self._engine:
            self._engine.close()
            self._engine = None

    def _poll(self) -> None:
        if is_working():
            return
        try:
            while self._engine and self._waiting and (event := self._engine.receive()):
                if event["event"] == "answer":
                    self._waiting.popleft()[0](event)
                elif on_progress := self._waiting[0][1]:
                    on_progress(event)
        except WorkbenchError as error:
            self.close()
            self._on_error(error)
        if not self._waiting:
            self._timer.stop()


def show_error(error: WorkbenchError, elsewhere: Callable[[str], object] | None = None) -> None:
    """Show the error in a dialog, or pass it to `elsewhere` if that is given. A missing engine always gets a dialog."""
    if elsewhere is None or isinstance(error, EngineNotFoundError):
        report(error)
    if elsewhere is not None:
        elsewhere(str(error).split("\n\n")[0])


def ask_engine(title: str, operation: str, on_answer: _Callback, **arguments: Any) -> None:
    """Send one request, and show a progress dialog that can cancel it."""
    dialog = QtWidgets.QProgressDialog(title, tr("Cancel"), 0, 0, front_window(), Qt.WindowType.Dialog)
    dialog.setWindowTitle(tr("FlatSat Layout"))

    def finish(then: Callable[[Any], object], outcome: object) -> None:
        link.close()
        dialog.close()
        reporting(then)(outcome)

    link = EngineLink(lambda error: finish(show_error, error))
    dialog.canceled.connect(lambda: link.close())
    show_dialog(dialog)
    link.request(operation, lambda answer: finish(on_answer, answer), **arguments)


def with_description(then: _Callback) -> None:
    """Call `then` with the engine's objectives, rule kinds and templates, which are asked for once."""

    def keep(answer: Data) -> None:
        _description.update(answer)
        then(_description)

    if _description:
        then(_description)
    else:
        ask_engine(tr("Starting the engine…"), "describe", keep)
