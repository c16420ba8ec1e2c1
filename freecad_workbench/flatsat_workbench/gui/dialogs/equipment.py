"""The equipment table. Nothing reaches the document until OK, and then only what was changed."""

import html
from typing import Any

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document import equipment
from flatsat_workbench.document.components import mounting
from flatsat_workbench.document.manufacture import inserts
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.gui.dialogs.table_preview import import_table
from flatsat_workbench.gui.link import ask_engine
from flatsat_workbench.gui.qt import (
    BAD,
    Qt,
    QtGui,
    QtWidgets,
    button,
    check_state,
    choose_file,
    column,
    is_checked,
    label,
    row,
    say,
    show_dialog,
    show_message,
)
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.fields import FLAG, TEXT, Field, as_text, component_fields
from flatsat_workbench.gui.widgets.forms import Dialog, given

_MISSING = QtGui.QColor(230, 60, 60, 70)


def edit_equipment(remark: str = "") -> None:
    show_dialog(EquipmentDialog(active_document(), remark))


class EquipmentDialog(Dialog):
    def __init__(self, document: Document, remark: str = "") -> None:
        self._document = document
        self._components = equipment.list_components(document)
        if not self._components:
            raise WorkbenchError(tr("There are no components yet. Select parts and use FlatSat > Components."))
        self._fields = [Field("name", tr("Name"), TEXT, required=True), *component_fields()]
        self._stored = [*map(equipment.typed_keys, self._components)]
        self._imported: list[Data] = [{} for _ in self._components]
        self._insert_types = [each["name"] for each in inserts.read_types(document)]
        self._bases: dict[int, Any] = {}
        self._table = self._build_table()
        self._status = label(name="status")
        tools = row(
            button(tr("Import…"), "import", self._choose_import, tr("Fill the table from a spreadsheet, by name.")),
            button(tr("Export…"), "export", self._choose_export, tr("Save the table as CSV or XLSX.")),
            button(tr("Fill down"), "fill", self._fill_down, tr("Copy the top selected cell to those below it.")),
            None,
        )
        super().__init__(
            tr("Equipment"),
            column(self._table, *([label(remark, "remark")] if remark else []), self._status, tools),
            self._save,
        )
        self._mark_missing_masses()
        self._table.itemChanged.connect(lambda _: self._mark_missing_masses())
        screen = QtWidgets.QApplication.primaryScreen().availableGeometry()
        width = min(self._table.horizontalHeader().length() + 60, screen.width() - 40)
        self.resize(width, min(680, 210 + 30 * len(self._components), screen.height() - 90))

    def _build_table(self) -> Any:
        measured = [tr("Size (mm)"), tr("Holes"), tr("Carries"), tr("Base side")]
        table = QtWidgets.QTableWidget(len(self._components), len(self._fields) + len(measured), objectName="equipment")
        table.setHorizontalHeaderLabels([field.label.replace(" (", "\n(") for field in self._fields] + measured)
        table.verticalHeader().hide()
        for place, field in enumerate(self._fields):
            table.horizontalHeaderItem(place).setToolTip(field.tip)
        for number, (component, stored) in enumerate(zip(self._components, self._stored, strict=True)):
            for place, field in enumerate(self._fields):
                table.setItem(number, place, _cell(field, stored.get(field.key)))
            texts = (_size(component.box.size), _count(component.data.get("holes")), _count(component.carried))
            for place, text in enumerate(texts, start=len(self._fields)):
                table.setItem(number, place, QtWidgets.QTableWidgetItem(text))
                table.item(number, place).setFlags(Qt.ItemFlag.ItemIsEnabled)
            table.item(number, place).setToolTip(", ".join(html.escape(part.label) for part in component.parts[1:]))
            table.setCellWidget(number, table.columnCount() - 1, self._base_choice(table, number))
        tip = tr("The side that goes on the panel, by the part's own axes. Changing it clears the holes and the CoG.")
        table.horizontalHeaderItem(table.columnCount() - 1).setToolTip(tip)
        for place, logical in enumerate((len(self._fields), table.columnCount() - 2, table.columnCount() - 1), start=1):
            table.horizontalHeader().moveSection(table.horizontalHeader().visualIndex(logical), place)
        table.resizeColumnsToContents()
        table.horizontalHeader().setStretchLastSection(True)
        return table

    def _base_choice(self, table: Any, number: int) -> Any:
        component = self._components[number]
        sides, base = mounting.sides_of(component), mounting.base_of(component)
        choice = QtWidgets.QComboBox(objectName=f"base{number}")
        choice.addItems([*sides] if base else [tr("Picked"), *sides])
        choice.setCurrentText(base)
        choice.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        choice.wheelEvent = lambda event: event.ignore()  # scrolling the table must not turn parts over

        def turn(side: str) -> None:
            self._bases.pop(number, None)
            if side != base and side in sides:
                self._bases[number] = sides[side]
            box = component.matter.box_standing_on(sides[side]) if number in self._bases else component.box
            table.item(number, len(self._fields)).setText(_size(box.size))

        choice.currentTextChanged.connect(turn)
        return choice

    def _changes(self, number: int) -> Data:
        changes = dict(self._imported[number])
        for place, field in enumerate(self._fields):
            item, stored = self._table.item(number, place), self._stored[number].get(field.key)
            if field.kind == FLAG:
                if is_checked(item) != bool(stored):
                    changes[field.key] = is_checked(item)
            elif item.text() == as_text(stored):
                continue
            elif field.key == "insert":
                changes[field.key] = inserts.as_key(inserts.names_in(item.text(), self._insert_types))
            else:
                try:
                    changes[field.key] = field.parse(item.text())
                except WorkbenchError as error:
                    self._table.setCurrentItem(item)
                    raise WorkbenchError(f"{self._stored[number]['name']}: {error}") from error
        return changes

    def _save(self) -> None:
        changes = {stored["name"]: keys for n, stored in enumerate(self._stored) if (keys := self._changes(n))}
        with one_undo_step(self._document, tr("Edit equipment")):
            for number, down in self._bases.items():
                mounting.set_base(self._components[number].record, down)
            equipment.update_components(self._document, changes)

    def _mark_missing_masses(self) -> None:
        missing = 0
        self._table.blockSignals(True)
        for number, (component, stored) in enumerate(zip(self._components, self._stored, strict=True)):
            mass, density = self._table.item(number, 1), self._table.item(number, 2)
            has_material = "mass" in component.data and not {"mass", "density"} & stored.keys()
            known = bool(mass.text().strip() or density.text().strip() or has_material)
            mass.setBackground(QtGui.QBrush() if known else QtGui.QBrush(_MISSING))
            missing += not known
        self._table.blockSignals(False)
        say(self._status, tr("Without a mass or a density: {count}", count=missing) if missing else "", BAD)

    def _fill_down(self) -> None:
        tops: dict[int, Any] = {}
        for item in sorted(self._table.selectedItems(), key=lambda item: item.row()):
            top = tops.setdefault(item.column(), item)
            if item is not top and 0 < item.column() < len(self._fields):
                self._table.setItem(item.row(), item.column(), top.clone())

    def _choose_import(self) -> None:
        tables = tr("Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods)")
        choose_file(tr("Import equipment"), tables, lambda path: import_table(path, self._take_rows))

    def _take_rows(self, answer: Data) -> None:
        matched, notes = equipment.match_rows(self._components, answer["rows"])
        for number, stored in enumerate(self._stored):
            keys = dict(matched.get(stored["name"], {}))
            for place, field in enumerate(self._fields):
                if field.key in keys:
                    self._table.setItem(number, place, _cell(field, keys.pop(field.key)))
            self._imported[number] |= keys
            if "holes" in keys:
                self._table.item(number, len(self._fields) + 1).setText(_count(keys["holes"]))
        summary = tr("Matched {count} of {total} components.", count=len(matched), total=len(self._components))
        show_message("\n".join([summary, *answer["faults"], *notes]), details="\n".join(answer["skipped"]))

    def _choose_export(self) -> None:
        rows = []
        for number, component in enumerate(self._components):
            keys = given({**equipment.own_keys(component), **self._changes(number)})
            rows.append({key: value for key, value in keys.items() if key != "density"})

        def write(path: str) -> None:
            done = tr("Wrote {path}", path=path)
            ask_engine(
                tr("Writing the table…"), "write_equipment", lambda _: say(self._status, done), rows=rows, path=path
            )

        choose_file(tr("Export equipment"), tr("Tables (*.csv *.xlsx)"), write, save_as="equipment.csv")


def _cell(field: Field, value: Any) -> Any:
    if field.kind != FLAG:
        return QtWidgets.QTableWidgetItem(as_text(value))
    item = QtWidgets.QTableWidgetItem()
    item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsUserCheckable)
    item.setCheckState(check_state(value))
    return item


def _size(sides: tuple[float, ...]) -> str:
    return " × ".join(f"{side:.5g}" for side in sides)


def _count(holes: Any) -> str:
    """Return the number of holes or parts as text, or "" for none. A hole pattern given by its pitch has four holes."""
    return "4" if isinstance(holes, dict) else str(len(holes or ()) or "")
