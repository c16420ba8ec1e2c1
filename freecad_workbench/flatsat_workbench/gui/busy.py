"""Redraws the window during long work, blocks edits, and after a moment shows a dialog with a Cancel button."""

from typing import Any

from flatsat_workbench import waiting
from flatsat_workbench.common import CancelledError, tr
from flatsat_workbench.gui.qt import Qt, QtCore, QtWidgets, front_window

_QUIETLY = 1.0  # seconds before the dialog appears
_Events = QtCore.QEventLoop.ProcessEventsFlag
_shown: list[Any] = []


def install() -> None:
    waiting.use_window(_give_a_turn, _finish)


def _give_a_turn(title: str, seconds: float) -> None:
    if not _shown and seconds > _QUIETLY:
        dialog = QtWidgets.QProgressDialog(title, tr("Cancel"), 0, 0, front_window(), Qt.WindowType.Dialog)
        dialog.findChild(QtWidgets.QLabel).setTextFormat(Qt.TextFormat.PlainText)
        dialog.setWindowTitle(tr("FlatSat Layout"))
        dialog.setObjectName("FlatSatBusy")
        dialog.setMinimumWidth(320)
        dialog.setModal(True)
        dialog.show()
        _shown.append(dialog)
    # Hold back clicks and key presses until a modal dialog protects the model.
    QtWidgets.QApplication.processEvents(_Events.AllEvents if _shown else _Events.ExcludeUserInputEvents)
    for dialog in _shown:
        dialog.setLabelText(title)
        if dialog.wasCanceled():
            raise CancelledError(tr("Cancelled. Nothing was changed."))


def _finish() -> None:
    while _shown:
        dialog = _shown.pop()
        dialog.hide()
        dialog.deleteLater()
