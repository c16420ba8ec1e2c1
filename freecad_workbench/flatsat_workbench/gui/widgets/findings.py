"""The lists of a layout's violations, waivers and notes."""

from typing import Any

from flatsat_workbench.common import Data, tr
from flatsat_workbench.document.reading import Reading
from flatsat_workbench.gui.qt import BAD, Qt, QtCore, QtGui, QtWidgets, label, say, shade, text_list

_MOST_LINES = 6
_FEW = 3  # this many violations or fewer are listed without headings


class Findings(QtWidgets.QWidget):
    """The three lists, each hidden while it is empty.

    The `extras` widgets go between the violations and the waivers.
    """

    def __init__(self, notes_name: str, *extras: Any) -> None:
        super().__init__()
        self.violations, self.waivers, self.notes = text_list("violations"), text_list("waivers"), text_list(notes_name)
        self._headings = {self.waivers: label(), self.notes: label()}
        self._shown: dict[Any, list[Data | None]] = {self.violations: [], self.waivers: []}
        self.violations.setMinimumHeight(5 * self.fontMetrics().height())
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.violations, *extras, *(each for pair in self._headings.items() for each in pair[::-1])):
            layout.addWidget(widget, int(widget is self.violations))
        self.hide()

    def show_lines(
        self, faults: list[str], notes: list[str], reading: Reading | None = None, result: Data | None = None
    ) -> None:
        """Fill the lists. The messages in `faults` are listed above the result's violations."""
        for view in (self.violations, self.waivers, self.notes):
            view.clear()
        self._shown = {self.violations: [], self.waivers: []}
        for text in faults:
            self._add(self.violations, QtWidgets.QListWidgetItem(_mark(), text), None)
        waived = result.get("waived", []) if result else []
        if reading and result:
            self._add_violations(reading, result["violations"])
            for text, each in zip(reading.messages_of(waived), waived, strict=True):
                text = tr("{violation}. Reason: {reason}", violation=text, reason=each["reason"])
                self._add(self.waivers, QtWidgets.QListWidgetItem(f"• {text}"), each)
        self.notes.addItems(notes)
        for view in (self.violations, self.waivers, self.notes):
            view.setVisible(bool(view.count()))
        say(self._headings[self.waivers], tr("Waivers") if waived else "")
        say(self._headings[self.notes], tr("Notes") if notes else "")
        self.setHidden(not (self.violations.count() or waived or notes))
        self._fit_notes()

    def at(self, item: Any) -> Data | None:
        """The violation on this line, if there is one."""
        return self._shown[item.listWidget()][item.listWidget().row(item)]

    def _add_violations(self, reading: Reading, violations: list[Data]) -> None:
        groups: dict[str, list[Data]] = {}
        clashes = {_parties(violation): violation for violation in violations if violation["kind"] == "clash"}
        for violation in violations:
            cause = _cause(clashes.get(_parties(violation), violation))
            groups.setdefault(cause if len(violations) > _FEW else "", []).append(violation)
        mark = _mark()
        for cause, members in groups.items():
            if cause:
                heading, font = QtWidgets.QListWidgetItem(f"{cause} ({len(members)})"), self.font()
                font.setBold(True)
                heading.setFont(font)
                heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self._add(self.violations, heading, None)
            for text, violation in zip(reading.messages_of(members), members, strict=True):
                self._add(self.violations, QtWidgets.QListWidgetItem(mark, text), violation)

    def _add(self, view: Any, item: Any, violation: Data | None) -> None:
        view.addItem(item)
        self._shown[view].append(violation)

    def resizeEvent(self, event: Any) -> None:
        self._fit_notes()

    def _fit_notes(self) -> None:
        for view in self._headings:
            view.doItemsLayout()
            needed = sum(view.visualItemRect(view.item(row)).height() for row in range(view.count()))
            view.setFixedHeight(min(needed, _MOST_LINES * self.fontMetrics().height()) + 2 * view.frameWidth() + 4)


def _parties(violation: Data) -> frozenset[str]:
    return frozenset(filter(None, (*violation["components"], violation["subject"])))


def _cause(violation: Data) -> str:
    kind, subject = violation["kind"], violation["subject"]
    causes = {
        "unplaced": tr("Not on a panel"),
        "clash": tr("Solids that cut into each other"),
        "clearance": tr("Too near each other"),
        "obstacle": tr("Too near {item}", item=subject),
        "wall": tr("Too near an edge or a wall, or over it"),
        "support": tr("Too little material under it"),
        "collision": tr("In the way of another panel"),
        "access": tr("Blocked access zones"),
        "protrusion": tr("Screws and parts below a seat"),
        "fastener": tr("Screws and parts below a seat"),
        "misfit": tr("Carried parts that no longer fit"),
        "temperature": tr("Temperature limits"),
    }
    return tr("Inserts") if kind.startswith("insert") else causes.get(kind) or kind.replace("_", " ").capitalize()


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
