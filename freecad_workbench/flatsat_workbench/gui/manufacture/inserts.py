"""The table of insert types. Nothing reaches the document until OK."""

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.manufacture import inserts
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.gui.qt import Qt, QtWidgets, button, column, label, row, show_dialog
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.fields import POSITIVE, TEXT, Field, as_text
from flatsat_workbench.gui.widgets.forms import Dialog, given

_STORED_NAME = Qt.ItemDataRole.UserRole  # a row's name in the document, by which a renamed type is recognised


def edit_insert_types(description: Data) -> None:
    show_dialog(_TypesDialog(active_document(), description["insert_types"]))


class _TypesDialog(Dialog):
    def __init__(self, document: Document, illustrative: list[Data]) -> None:
        self._document, self._illustrative, self._fields = document, illustrative, _fields()
        self._table = QtWidgets.QTableWidget(0, len(self._fields), objectName="insert_types")
        self._table.setHorizontalHeaderLabels([field.label for field in self._fields])
        for place, field in enumerate(self._fields):
            self._table.horizontalHeaderItem(place).setToolTip(field.tip)
        self._table.horizontalHeader().setSectionResizeMode(1, QtWidgets.QHeaderView.ResizeMode.Stretch)
        for stored in inserts.read_types(document):
            self._append(stored, stored["name"])
        tip = tr("Add blind inserts for M3 to M6. Replace their figures by your supplier's.")
        tools = row(
            button(tr("Add"), "add", self._add),
            button(tr("Remove"), "remove", self._remove),
            None,
            button(tr("Add the illustrative set"), "illustrative", self._add_illustrative, tip),
        )
        note = tr(
            "Each hole takes the first type whose bolt it is a clearance hole for, unless its component names an "
            "Insert in the equipment table. A type with no depth goes through the panel."
        )
        super().__init__(tr("Insert types"), column(label(note), self._table, tools), self._save)
        self.resize(880, 400)

    def _append(self, keys: Data, stored_name: str = "") -> None:
        number = self._table.rowCount()
        self._table.insertRow(number)
        for place, field in enumerate(self._fields):
            self._table.setItem(number, place, QtWidgets.QTableWidgetItem(as_text(keys.get(field.key))))
        self._table.item(number, 0).setData(_STORED_NAME, stored_name)

    def _add(self) -> None:
        self._append({})
        self._table.setCurrentCell(self._table.rowCount() - 1, 0)
        self._table.setFocus()

    def _remove(self) -> None:
        if not (numbers := {item.row() for item in self._table.selectedItems()}):
            raise WorkbenchError(tr("Choose an entry in the list first."))
        for number in sorted(numbers, reverse=True):
            self._table.removeRow(number)

    def _add_illustrative(self) -> None:
        taken = {self._table.item(number, 0).text().strip() for number in range(self._table.rowCount())}
        for keys in (keys for keys in self._illustrative if keys["name"] not in taken):
            self._append(keys)

    def _keys(self, number: int) -> Data:
        """Return the keys in a row, or {} if it is empty."""
        items, keys = [self._table.item(number, place) for place in range(len(self._fields))], {}
        if not any(item.text().strip() for item in items):
            return {}
        for field, item in zip(self._fields, items, strict=True):
            try:
                keys[field.key] = field.parse(item.text())
            except WorkbenchError as error:
                self._table.setCurrentItem(item)
                raise WorkbenchError(tr("Row {number}: {error}", number=number + 1, error=error)) from error
        return given(keys)

    def _save(self) -> None:
        rows = {number: keys for number in range(self._table.rowCount()) if (keys := self._keys(number))}
        renamed = {self._table.item(number, 0).data(_STORED_NAME): keys["name"] for number, keys in rows.items()}
        with one_undo_step(self._document, tr("Edit insert types")):
            inserts.set_types(self._document, list(rows.values()), renamed)


def _fields() -> list[Field]:
    return [
        Field("name", tr("Name"), TEXT, tr("Components that name this type follow if you rename it."), required=True),
        Field("part_number", tr("Part number"), TEXT),
        Field("thread", tr("Thread"), TEXT, tr("Such as M4, #10-32 or 1/4-28.")),
        Field("bolt", tr("Bolt (mm)"), POSITIVE, tr("The bolt's nominal diameter. Empty: that of the thread.")),
        Field("bore", tr("Bore (mm)"), POSITIVE, tr("The diameter that is drilled."), required=True),
        Field("potting", tr("Potting (mm)"), POSITIVE, tr("The diameter from which gaps are held. Empty: the bore.")),
        Field("depth", tr("Depth (mm)"), POSITIVE, tr("Of the bore. Empty: through the panel.")),
    ]
