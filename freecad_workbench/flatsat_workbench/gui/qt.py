"""Imports Qt 5 or 6, whichever FreeCAD provides, and makes widgets that never interpret the user's text as HTML."""

from collections.abc import Callable, Iterable
from functools import cache, wraps
from pathlib import Path
from typing import Any

import FreeCADGui
from PySide import QtCore, QtGui

try:
    from PySide import QtWidgets
except ImportError:  # FreeCAD 0.20 keeps the widgets in QtGui
    QtWidgets = QtGui

from flatsat_workbench.common import WorkbenchError, tr

__all__ = ["QtCore", "QtGui", "QtWidgets"]

Qt = QtCore.Qt
Buttons = QtWidgets.QDialogButtonBox.StandardButton
ICONS = Path(__file__).parent.parent / "icons"
GOOD, BAD = "good", "bad"
_SHADES = {GOOD: ("#17753f", "#5fd38d"), BAD: ("#c42525", "#ff8a80")}  # on a light theme, and on a dark one
remedies: dict[type[WorkbenchError], Callable[[Any], object]] = {}


# PySide invalidates a widget's children once their parent's wrapper is garbage-collected, so keep the wrappers.
main_window = cache(FreeCADGui.getMainWindow)
_kept_wrappers: set[Any] = set()


def front_window() -> Any:
    """The parent for a new dialog."""
    window = QtWidgets.QApplication.activeModalWidget() or main_window()
    _kept_wrappers.add(window)
    return window


def is_dark_theme() -> bool:
    """Whether the theme is dark.

    This tests a label's text colour, since FreeCAD's themes are style sheets and leave the application's palette alone.
    """
    probe = QtWidgets.QLabel(main_window())
    probe.ensurePolished()
    lightness = probe.palette().color(probe.foregroundRole()).lightness()
    probe.deleteLater()
    return bool(lightness > 128)


def shade(meaning: str) -> str:
    return _SHADES[meaning][is_dark_theme()]


def label(text: str = "", name: str = "") -> Any:
    widget = QtWidgets.QLabel(objectName=name, wordWrap=True)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    return widget


def say(widget: Any, text: str, colour: str | None = None) -> None:
    widget.setText(text)
    widget.setStyleSheet(f"color: {shade(colour)}; font-weight: bold" if colour else "")
    widget.setVisible(bool(text))


def button(text: str, name: str, action: Callable[[], object], tip: str = "") -> Any:
    widget = QtWidgets.QPushButton(text, objectName=name, toolTip=tip, autoDefault=False)
    widget.clicked.connect(lambda *_: reporting(action)())
    return widget


def slim(widget: Any) -> Any:
    """Let a button be as narrow as its text, whatever minimum width the theme sets."""
    width = widget.fontMetrics().horizontalAdvance(widget.text())
    widget.setStyleSheet(f"QPushButton {{ min-width: {width}px; padding: 3px 7px; margin: 1px }}")
    return widget


def row(*widgets: Any) -> Any:
    return _fill(QtWidgets.QHBoxLayout, widgets)


def column(*widgets: Any) -> Any:
    return _fill(QtWidgets.QVBoxLayout, widgets)


def _fill(kind: Any, widgets: Iterable[Any]) -> Any:
    """Return a widget that holds `widgets` in a layout of this kind. None stands for empty space that stretches."""
    box = QtWidgets.QWidget()
    layout = kind(box)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return box


def text_list(name: str) -> Any:
    widget = QtWidgets.QListWidget(objectName=name, wordWrap=True, alternatingRowColors=True)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    widget.setTextElideMode(Qt.TextElideMode.ElideNone)
    return widget


def as_int(flags: Any) -> int:
    """Convert Qt flags to an integer. `int` alone rejects PySide 6's enums."""
    return int(getattr(flags, "value", flags))


def check_state(checked: object) -> Any:
    return Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked


def is_checked(item: Any) -> bool:
    return bool(item.checkState() == Qt.CheckState.Checked)


def show_dialog(dialog: Any) -> None:
    """Show a modal dialog without a nested event loop, during which the caller's document could be closed."""
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setModal(True)
    dialog.show()


def show_message(text: str, is_problem: bool = False, details: str = "") -> None:
    box = QtWidgets.QMessageBox(front_window())
    box.setWindowTitle(tr("FlatSat Layout"))
    box.setIcon(QtWidgets.QMessageBox.Icon.Warning if is_problem else QtWidgets.QMessageBox.Icon.Information)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    lines = text.splitlines()
    box.setText("\n".join(lines[:15]))  # more would push the button off the screen
    box.setDetailedText("\n".join([*lines[15:], details]).strip())
    show_dialog(box)


def report(error: WorkbenchError) -> None:
    """Run the remedy that is registered for this type of error, or else show the error in a message box."""
    remedies.get(type(error), lambda _: show_message(str(error), is_problem=True))(error)


def reporting(action: Callable[..., object]) -> Callable[..., None]:
    """Wrap a command or slot so that a `WorkbenchError` is shown to the user. FreeCAD itself would only log it."""

    @wraps(action)
    def run(*arguments: Any) -> None:
        QtWidgets.QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)  # measuring an assembly takes seconds
        try:
            action(*arguments)
        except WorkbenchError as error:
            report(error)
        finally:
            QtWidgets.QApplication.restoreOverrideCursor()

    return run


def choose_file(title: str, filters: str, on_chosen: Callable[[str], object], save_as: str = "") -> None:
    dialog = _file_dialog(title, lambda paths: on_chosen(paths[0]))
    dialog.setNameFilter(filters)
    if save_as:
        dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(save_as).suffix.lstrip("."))
        dialog.selectFile(save_as)
    else:
        dialog.setFileMode(QtWidgets.QFileDialog.FileMode.ExistingFile)
    show_dialog(dialog)


def choose_files(title: str, filters: str, on_chosen: Callable[[list[str]], object]) -> None:
    dialog = _file_dialog(title, on_chosen)
    dialog.setNameFilter(filters)
    dialog.setFileMode(QtWidgets.QFileDialog.FileMode.ExistingFiles)
    show_dialog(dialog)


def choose_folder(title: str, on_chosen: Callable[[str], object]) -> None:
    dialog = _file_dialog(title, lambda paths: on_chosen(paths[0]))
    dialog.setFileMode(QtWidgets.QFileDialog.FileMode.Directory)
    dialog.setOption(QtWidgets.QFileDialog.Option.ShowDirsOnly)
    show_dialog(dialog)


def _file_dialog(title: str, on_chosen: Callable[[list[str]], object]) -> Any:
    dialog = QtWidgets.QFileDialog(front_window(), title)

    def accepted() -> None:
        # Defer the action. Long work processes events, and Qt 6 would then delete the dialog while it is still handling
        # the Return key.
        paths = dialog.selectedFiles()
        QtCore.QTimer.singleShot(0, lambda: reporting(on_chosen)(paths))

    dialog.accepted.connect(accepted)
    return dialog


def show_status(text: str) -> None:
    main_window().statusBar().showMessage(text, 8000)
