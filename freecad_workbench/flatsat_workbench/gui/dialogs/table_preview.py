"""The preview of an ambiguous table, in which the user chooses the meaning and the unit of each column."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flatsat_workbench.common import Data, WorkbenchError, tr
from flatsat_workbench.gui.link import EngineLink, ask_engine, show_error
from flatsat_workbench.gui.qt import BAD, GOOD, QtGui, QtWidgets, column, label, row, say, shade, show_dialog, text_list
from flatsat_workbench.gui.widgets.forms import Dialog, given

_CHOICES = 2
"""The number of grid rows above the file's data: one for each column's meaning, and one for its unit."""
_WIDEST_COLUMN = 190
_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "gb18030", "cp950", "cp932", "cp949", "mac_roman")
_ORDERS = ("L x W x H", "W x H x D", "H x W x L", "L x H x W")
_ADVICE = re.compile(r"[;,] (?:or )?(?:set|choose one|rename one, or|give it by|if it is that of one|put the true)\b.*")
"""Matches the engine's advice on editing a problem file. It is removed, because the dialog's lists do that job."""
_FAULTY, _UNREAD = QtGui.QColor(230, 60, 60, 70), QtGui.QColor(140, 140, 140)


def import_table(path: str, then: Callable[[Data], object]) -> None:
    """Read a table and pass the engine's answer to `then`. If there are errors or warnings, show the preview first."""

    def look(answer: Data) -> None:
        if answer["errors"] or answer["faults"] or answer["warnings"]:
            show_dialog(TablePreview(path, answer, then))
        else:
            then(answer)

    ask_engine(tr("Reading the table…"), "read_equipment", look, path=path)


class TablePreview(Dialog):
    def __init__(self, path: str, answer: Data, then: Callable[[Data], object]) -> None:
        self._path, self._answer, self._assigned, self._units = path, answer, False, dict[int, str]()
        self._link = EngineLink(show_error)
        self._sheet = _choice("sheet", {name: name for name in answer["sheets"]}, answer["sheet"])
        self._header = QtWidgets.QSpinBox(objectName="header_row", maximum=9999, specialValueText=tr("none"))
        self._header.setKeyboardTracking(False)
        self._header_row: int | None = None
        automatic = {tr("Automatic"): None}
        self._settings = {
            "encoding": _choice("encoding", automatic | {name: name for name in _ENCODINGS}),
            "decimal": _choice("decimal", automatic | {"1.5": ".", "1,5": ","}),
            "order": _choice("order", automatic | {order.replace("x", "×"): order for order in _ORDERS}),
            "line_totals": _choice("line_totals", automatic | {tr("Of one"): "", tr("Of the row"): "mass power"}),
        }
        self._grid = QtWidgets.QTableWidget(objectName="preview")
        self._grid.setEditTriggers(QtWidgets.QAbstractItemView.EditTrigger.NoEditTriggers)
        self._doubts, self._status = text_list("doubts"), label(name="status")
        self._doubts.setFixedHeight(96)
        source = (tr("Sheet"), self._sheet) if answer["sheets"] else (tr("Encoding"), self._settings["encoding"])
        captions = {"decimal": tr("Decimals"), "order": tr("Sizes"), "line_totals": tr("Mass and power")}
        pairs = [source, (tr("Heading row"), self._header), *((captions[key], self._settings[key]) for key in captions)]
        top = row(*(column(QtWidgets.QLabel(caption), editor) for caption, editor in pairs), None)
        title = tr("Import {name}", name=Path(path).name)
        super().__init__(title, column(top, self._grid, self._doubts, self._status), self._check)
        self.accepted.connect(lambda: then(self._answer))
        self.finished.connect(lambda *_: self._link.close())
        self._sheet.currentIndexChanged.connect(lambda *_: self._start_again(None))
        self._header.valueChanged.connect(lambda *_: self._start_again(self._header.value()))
        for editor in self._settings.values():
            editor.currentIndexChanged.connect(lambda *_: self._read())
        self._show(answer)
        self.resize(900, 600)

    def _check(self) -> None:
        if self._link.busy:
            raise WorkbenchError(tr("The table is still being read. Press OK again in a moment."))
        if not self._answer["rows"]:
            raise WorkbenchError(tr("No row can be read yet. Say what the columns are."))

    def _start_again(self, header_row: int | None) -> None:
        self._header_row, self._assigned, self._units = header_row, False, {}
        self._read()

    def _assign(self, place: int) -> None:
        """Give this column its chosen key, and clear that key from any other column."""
        key, self._assigned = self._key(place), True
        self._units.pop(place, None)
        for other in range(self._grid.columnCount()):
            if other != place and self._key(other) == key:
                _select(self._grid.cellWidget(0, other), None)
        self._read()

    def _set_unit(self, place: int) -> None:
        self._units[place], self._assigned = self._grid.cellWidget(1, place).currentData(), True
        self._read()

    def _key(self, place: int) -> str | None:
        return self._grid.cellWidget(0, place).currentData()  # type: ignore[no-any-return]

    def _read(self) -> None:
        options = {key: editor.currentData() for key, editor in self._settings.items()}
        options |= {"sheet": self._sheet.currentData(), "header_row": self._header_row}
        if options["line_totals"] is not None:
            options["line_totals"] = options["line_totals"].split()
        if self._assigned:
            columns = self._answer["columns"]
            references = ["{0}:{0}".format(each["letters"]) for each in columns]
            keys = [self._key(place) for place in range(len(columns))]
            options["header_row"] = self._header.value()
            options["columns"] = {key: where for key, where in zip(keys, references, strict=True) if key}
            options["ignore"] = [references[n] for n, key in enumerate(keys) if not (key or columns[n]["holds_units"])]
            options["units"] = {keys[place]: unit for place, unit in self._units.items() if unit and keys[place]}
        self._link.request("read_equipment", self._take, path=self._path, options=given(options))

    def _take(self, answer: Data) -> None:
        if not self._link.busy:
            self._show(answer)

    def _show(self, answer: Data) -> None:
        self._answer = answer
        say(self._error, "")
        self._header.blockSignals(True)
        self._header.setValue(answer["header_row"])
        self._header.blockSignals(False)
        self._show_cells(answer)
        for place, shown in enumerate(answer["columns"]):
            self._show_choices(place, shown)
        self._grid.resizeColumnsToContents()
        for place in range(self._grid.columnCount()):
            self._grid.setColumnWidth(place, min(self._grid.columnWidth(place), _WIDEST_COLUMN))
        self._doubts.clear()
        for message in (*answer["errors"], *answer["faults"], *answer["warnings"]):
            text = re.sub(rf"^{re.escape(str(Path(self._path)))}(, sheet '.*?')?: ", "", _ADVICE.sub(".", message))
            item = QtWidgets.QListWidgetItem(text[:1].upper() + text[1:], self._doubts)
            if message not in answer["warnings"]:
                item.setForeground(QtGui.QColor(shade(BAD)))
        self._doubts.setVisible(self._doubts.count() > 0)
        rows = answer["rows"]
        mass, power = (f"{sum(each.get(key, 0) for each in rows):.6g}" for key in ("mass", "power"))
        text = tr("Components: {count}, with {mass} kg and {power} W in all.", count=len(rows), mass=mass, power=power)
        say(self._status, text if rows else tr("Nothing can be read yet."), GOOD if rows else BAD)

    def _show_cells(self, answer: Data) -> None:
        grid, cells = self._grid, answer["cells"]
        grid.setRowCount(_CHOICES + len(cells))
        grid.setColumnCount(len(answer["columns"]))
        grid.setHorizontalHeaderLabels([each["letters"] for each in answer["columns"]])
        grid.setVerticalHeaderLabels([tr("Use as"), tr("Unit"), *(str(n + 1) for n in range(len(cells)))])
        for number, texts in enumerate(cells, 1):
            left_out = answer["left_out"].get(str(number))
            for place, text in enumerate(texts):
                item = QtWidgets.QTableWidgetItem(text)
                if answer["header_row"] <= number <= answer["last_header_row"]:
                    font = item.font()
                    font.setBold(True)
                    item.setFont(font)
                elif left_out and left_out["faulty"]:
                    item.setBackground(_FAULTY)
                elif left_out or number < answer["header_row"] or not answer["columns"][place]["key"]:
                    item.setForeground(_UNREAD)
                grid.setItem(_CHOICES + number - 1, place, item)

    def _show_choices(self, place: int, shown: Data) -> None:
        keys = {_caption(key): key for key in self._answer["keys"]}
        use = _choice(f"use{place}", {tr("Not read"): None} | keys, shown["key"] or None)
        use.currentIndexChanged.connect(lambda *_: self._assign(place))
        units = self._answer["keys"].get(shown["key"], [])
        unit = _choice(
            f"unit{place}",
            {tr("{unit} by default", unit=units[0]) if units else "": None} | {u: u for u in units},
            shown["unit"],
        )
        unit.setEnabled(bool(units))
        unit.currentIndexChanged.connect(lambda *_: self._set_unit(place))
        self._grid.setCellWidget(0, place, use)
        self._grid.setCellWidget(1, place, unit)


def _caption(key: str) -> str:
    words = {"qty": tr("Quantity"), "size": tr("Size, in one cell")}
    return words.get(key) or key.replace("_plus_", " +").replace("_minus_", " −").replace("_", " ").capitalize()


def _choice(name: str, options: Data, chosen: Any = None) -> Any:
    editor = QtWidgets.QComboBox(objectName=name, maxVisibleItems=20)
    for text, value in options.items():
        editor.addItem(text, value)
    _select(editor, chosen)
    return editor


def _select(editor: Any, value: Any) -> None:
    editor.blockSignals(True)
    editor.setCurrentIndex(next((n for n in range(editor.count()) if editor.itemData(n) == value), 0))
    editor.blockSignals(False)
