"""The table of objectives, and the convergence plot."""

from collections.abc import Sequence
from typing import Any

from flatsat_workbench.common import Data, Document, tr
from flatsat_workbench.document.progress import applicable
from flatsat_workbench.gui.qt import BAD, GOOD, Qt, QtCore, QtGui, QtWidgets, as_int, label, shade

_MANY_ROWS, _SMALL_PRINT = 9, 0.88  # a longer table is set smaller, to fit a laptop's screen
_PADDING = 12  # pixels of padding in a cell


def verdict(result: Data) -> tuple[str, str]:
    """Return a sentence on whether the layout is legal, and the colour to show it in."""
    if result["feasible"]:
        count = len(result.get("waived", ()))
        texts = tr("The layout is legal."), tr("The layout is legal with 1 waiver.")
        return texts[count] if count < 2 else tr("The layout is legal with {count} waivers.", count=count), GOOD
    return tr("The layout is illegal. Violations: {count}", count=len(result["violations"])), BAD


def worst_margin(result: Data) -> tuple[str, float] | None:
    """The component that is nearest its temperature limit, and its margin in K."""
    margins = result.get("temperatures", {}).get("margins")
    return min(margins.items(), key=lambda item: item[1]) if margins else None


class ObjectiveTable(QtWidgets.QTableWidget):
    def __init__(self, objectives: list[Data], document: Document) -> None:
        super().__init__(objectName="objectives", showGrid=False, alternatingRowColors=True, wordWrap=True)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._document = document
        self._objectives = self._all = objectives
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setMinimumSectionSize(1)
        self.setEditTriggers(QtWidgets.QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QtWidgets.QAbstractItemView.SelectionMode.NoSelection)

    def show_values(self, result: Data) -> None:
        self._show_only(result)
        if result["mass"] is None:  # some component has no placement
            self._objectives = [each for each in self._objectives if each["name"] != "inertia"]
        rows = [[_title(o), f"{result['objectives'][o['name']]:.5g}"] for o in self._objectives]
        self._fill([tr("Objective"), tr("Value")], rows)

    def show_change(self, before: Data, after: Data) -> None:
        """Show the objectives before and after.

        The "before" values are left out if some parts were on no panel then, because such parts add nothing to the
        objectives.
        """
        self._show_only(after)
        complete = len(before["placements"]) == len(after["placements"])
        values = [
            (_title(o), before["objectives"][o["name"]], after["objectives"][o["name"]]) for o in self._objectives
        ]
        rows = [
            [title, f"{old:.4g}", f"{new:.4g}", f"{round(new / old - 1, 2) + 0.0:+.0%}" if old and new != old else ""]
            if complete
            else [title, "–", f"{new:.4g}", ""]
            for title, old, new in [*values, (tr("Score"), before["score"], after["score"])]
        ]
        if now := worst_margin(after):
            was = worst_margin(before) if complete else None
            old, change = (f"{was[1]:.1f}", f"{now[1] - was[1]:+.1f}") if was else ("–", "")
            rows.insert(-1, [tr("Worst margin (K)"), old, f"{now[1]:.1f}", change])
        self._fill([tr("Objective"), tr("Before"), tr("After"), "Δ"], rows)

    def _show_only(self, result: Data) -> None:
        self._objectives = [
            each for each in applicable(self._all, self._document) if each["name"] in result["objectives"]
        ]

    def _fill(self, headings: list[str], rows: list[list[str]]) -> None:
        points = QtWidgets.QApplication.font().pointSizeF() * (_SMALL_PRINT if len(rows) > _MANY_ROWS else 1)
        self.setStyleSheet(f"font-size: {points:.1f}pt")
        self.setColumnCount(len(headings))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(headings)
        for number, texts in enumerate(rows):
            for place, text in enumerate(texts):
                item = QtWidgets.QTableWidgetItem(text)
                if place:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                elif number < len(self._objectives):
                    item.setToolTip(tr(self._objectives[number]["meaning"]))
                self.setItem(number, place, item)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QtWidgets.QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QtWidgets.QHeaderView.ResizeMode.Stretch)
        self._fit_rows()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def _fit_rows(self) -> None:
        """Set the row heights so that a name that is too long for its column can wrap."""
        metrics, room = self.fontMetrics(), max(self.columnWidth(0) - _PADDING, 40)
        for number in range(self.rowCount()):
            text = item.text() if (item := self.item(number, 0)) else ""
            wrapped = metrics.boundingRect(QtCore.QRect(0, 0, room, 0), as_int(Qt.TextFlag.TextWordWrap), text)
            self.setRowHeight(number, wrapped.height() + 4)
        heading = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(heading + self.verticalHeader().length() + 2 * self.frameWidth())


def _title(objective: Data) -> str:
    return f"{tr(objective['label'])} ({objective['unit']})"


class Legend(QtWidgets.QWidget):
    """A colour bar with figures under it."""

    def __init__(self) -> None:
        super().__init__(objectName="legend")
        self._bar, self._figures = label(), [label(name=name) for name in ("low", "middle", "high")]
        self._bar.setFixedHeight(14)
        layout, sides = QtWidgets.QGridLayout(self), Qt.AlignmentFlag
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        layout.addWidget(self._bar, 0, 0, 1, 3)
        for place, side in enumerate((sides.AlignLeft, sides.AlignHCenter, sides.AlignRight)):
            self._figures[place].setAlignment(side)
            layout.addWidget(self._figures[place], 1, place)
            layout.setColumnStretch(place, 1)

    def show_scale(self, colours: Sequence[Sequence[float]], low: float, high: float, unit: str) -> None:
        stops = (
            f"stop:{n / (len(colours) - 1)} rgb{tuple(round(255 * c) for c in rgb)}" for n, rgb in enumerate(colours)
        )
        self._bar.setStyleSheet(f"background: qlineargradient(x1:0, x2:1, {', '.join(stops)})")
        for figure, value in zip(self._figures, (low, (low + high) / 2, high), strict=True):
            figure.setText(f"{value:.4g} {unit}")
        self.show()


class ConvergencePlot(QtWidgets.QWidget):
    """The best legal score against time."""

    def __init__(self) -> None:
        super().__init__(objectName="convergence")
        self.setFixedHeight(110)
        self.points: list[tuple[float, float]] = []

    def restart(self) -> None:
        self.points = []
        self.update()

    def add(self, seconds: float, score: float) -> None:
        self.points.append((seconds, score))
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter = QtGui.QPainter(self)
        line = self.fontMetrics().height()
        area = QtCore.QRectF(self.rect()).adjusted(3 * line, 2, -2, -line - 2)
        painter.fillRect(area, self.palette().base())
        painter.setPen(self.palette().mid().color())
        painter.drawRect(area)
        painter.setPen(self.palette().text().color())
        self._write(painter, tr("Best legal score"), area.center().x(), area.bottom() + line, 0.5)
        if self.points:
            self._draw_curve(painter, area, line)
        painter.end()

    def _draw_curve(self, painter: Any, area: Any, line: int) -> None:
        scores = [score for _, score in self.points]
        low, high = min(scores), max(max(scores), min(scores) + 0.001)
        duration = max(1.0, self.points[-1][0])
        self._write(painter, f"{high:.3f}", area.left() - 4, area.top() + 0.8 * line, 1)
        self._write(painter, f"{low:.3f}", area.left() - 4, area.bottom(), 1)
        self._write(painter, "0", area.left(), area.bottom() + line, 0)
        self._write(painter, f"{duration:.0f} s", area.right(), area.bottom() + line, 1)
        area = area.adjusted(2, 5, -2, -5)
        curve = [
            QtCore.QPointF(
                area.left() + area.width() * x / duration, area.top() + area.height() * (high - y) / (high - low)
            )
            for x, y in self.points
        ]
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        painter.setPen(QtGui.QPen(QtGui.QColor(shade(GOOD)), 2))
        painter.drawPolyline(QtGui.QPolygonF(curve))

    def _write(self, painter: Any, text: str, x: float, baseline: float, anchor: float) -> None:
        painter.drawText(QtCore.QPointF(x - anchor * self.fontMetrics().horizontalAdvance(text), baseline), text)
