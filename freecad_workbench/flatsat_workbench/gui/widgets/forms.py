"""Forms built from fields, and the dialog that holds them."""

from collections.abc import Callable
from typing import Any

from flatsat_workbench.common import Data, WorkbenchError, tr
from flatsat_workbench.gui.qt import BAD, Buttons, QtWidgets, check_state, front_window, is_checked, label, row, say
from flatsat_workbench.gui.widgets.fields import CHOICE, CHOICES, FLAG, Field, as_text


class Form(QtWidgets.QWidget):
    def __init__(self, fields: list[Field], values: Data) -> None:
        super().__init__()
        self._editors = {field: _editor(field, values.get(field.key)) for field in fields}
        layout = QtWidgets.QFormLayout(self)
        for field, editor in self._editors.items():
            editor.setObjectName(field.key)
            editor.setToolTip(field.tip)
            if field.kind == FLAG:
                layout.addRow(editor)
            else:
                layout.addRow(field.label, editor)

    def editor(self, key: str) -> Any:
        return next(editor for field, editor in self._editors.items() if field.key == key)

    def add_beside(self, key: str, widget: Any) -> None:
        editor, layout = self.editor(key), self.layout()
        number, role = layout.getWidgetPosition(editor)
        layout.removeWidget(editor)
        layout.setWidget(number, role, row(editor, widget))

    def values(self) -> Data:
        """Every key, with None for what was left empty."""
        return {field.key: _value(field, editor) for field, editor in self._editors.items()}


class Dialog(QtWidgets.QDialog):
    """A dialog whose OK button runs `on_accept`.

    If that raises, the dialog shows the error and keeps what was typed.
    """

    def __init__(self, title: str, content: Any, on_accept: Callable[[], object]) -> None:
        super().__init__(front_window())
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self._on_accept = on_accept
        self._error = label(name="error")
        self._error.hide()
        buttons = QtWidgets.QDialogButtonBox(Buttons.Ok | Buttons.Cancel)
        buttons.accepted.connect(self._try_to_accept)
        buttons.rejected.connect(self.reject)
        layout = QtWidgets.QVBoxLayout(self)
        for widget in (content, self._error, buttons):
            layout.addWidget(widget)

    def _try_to_accept(self) -> None:
        try:
            self._on_accept()
        except WorkbenchError as error:
            say(self._error, str(error), BAD)
            self.resize(self.width(), max(self.height(), self.layout().totalHeightForWidth(self.width())))
        else:
            self.accept()


def given(values: Data) -> Data:
    return {key: value for key, value in values.items() if value is not None}


def tick_list(names: tuple[str, ...], ticked: list[str]) -> Any:
    editor = QtWidgets.QListWidget()
    for name in names:
        QtWidgets.QListWidgetItem(name, editor).setCheckState(check_state(name in ticked))
    return editor


def ticked(editor: Any) -> list[str]:
    return [item.text() for item in map(editor.item, range(editor.count())) if is_checked(item)]


def _editor(field: Field, value: Any) -> Any:
    if field.kind == FLAG:
        return QtWidgets.QCheckBox(field.label, checked=bool(value))
    if field.kind == CHOICES:
        return tick_list(field.options, value or [])
    if field.kind == CHOICE:
        editor = QtWidgets.QComboBox()
        editor.addItems(list(field.options))
        editor.setCurrentIndex(field.options.index(value) if value in field.options else 0)
        return editor
    return QtWidgets.QLineEdit(as_text(value), placeholderText=field.hint)


def _value(field: Field, editor: Any) -> Any:
    if field.kind == FLAG:
        return editor.isChecked()
    if field.kind not in (CHOICE, CHOICES):
        return field.parse(editor.text())
    chosen = ticked(editor) if field.kind == CHOICES else editor.currentText()
    if field.required and not chosen:
        raise WorkbenchError(tr("{field} is needed.", field=field.label))
    return chosen or None
