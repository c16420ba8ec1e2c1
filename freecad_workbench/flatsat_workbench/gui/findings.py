"""What is wrong with a layout, and apart from that, what is only worth knowing."""

from typing import Any

from ..common import tr
from .qt import BAD, QtCore, QtGui, QtWidgets, label, say, shade, text_list

_MOST_LINES = 6


class Findings(QtWidgets.QWidget):
    """Each list is there only while it has lines."""

    def __init__(self, notes_name: str) -> None:
        super().__init__()
        self.violations, self.notes, self._heading = text_list("violations"), text_list(notes_name), label()
        self.violations.setMinimumHeight(5 * self.fontMetrics().height())
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.violations, self._heading, self.notes):
            layout.addWidget(widget, int(widget is self.violations))
        self.hide()

    def show_lines(self, violations: list[str], notes: list[str]) -> None:
        self.violations.clear()
        self.notes.clear()
        mark = _mark()
        for text in violations:
            QtWidgets.QListWidgetItem(mark, text, self.violations)
        self.notes.addItems(notes)
        self.violations.setVisible(bool(violations))
        self.notes.setVisible(bool(notes))
        say(self._heading, tr("Notes") if notes else "")
        self.setHidden(not (violations or notes))
        self._fit_notes()

    def resizeEvent(self, event: Any) -> None:
        self._fit_notes()

    def _fit_notes(self) -> None:
        self.notes.doItemsLayout()
        needed = sum(self.notes.visualItemRect(self.notes.item(row)).height() for row in range(self.notes.count()))
        frame = 2 * self.notes.frameWidth() + 4
        self.notes.setFixedHeight(min(needed, _MOST_LINES * self.fontMetrics().height()) + frame)


def _mark() -> Any:
    picture = QtGui.QPixmap(16, 16)
    picture.fill(QtGui.QColor(0, 0, 0, 0))
    painter = QtGui.QPainter(picture)
    painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
    painter.setPen(QtGui.QPen(QtGui.QColor(shade(BAD)), 2.5))
    for start, end in ((3, 13), (13, 3)):
        painter.drawLine(QtCore.QPoint(start, 3), QtCore.QPoint(end, 13))
    painter.end()
    return QtGui.QIcon(picture)
