"""What each component carries. It is a dock, so that parts can be selected in the model while it is open."""

from typing import Any

from flatsat_workbench.common import Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document.carried import carrying
from flatsat_workbench.document.components.cargo import Cargo
from flatsat_workbench.document.parts.occurrence import Occurrence, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.gui.docks.dock import Dock
from flatsat_workbench.gui.qt import BAD, QtWidgets, button, column, label, row, say, slim
from flatsat_workbench.gui.selection import require_selection, select


class CarriedDock(Dock):
    def __init__(self, document: Document) -> None:
        super().__init__(document, tr("FlatSat carried parts"), "FlatSatCarried")
        self._status, self._tree = label(name="status"), QtWidgets.QTreeWidget(objectName="carried", headerHidden=True)
        self._tree.setSizePolicy(QtWidgets.QSizePolicy.Policy.Expanding, QtWidgets.QSizePolicy.Policy.Ignored)
        self._tree.setMinimumHeight(5 * self.fontMetrics().height())
        self._entries: list[tuple[DocumentObject, list[Occurrence]]] = []
        self._tree.itemClicked.connect(lambda item, _: self._point_out(item))
        self._carrier = QtWidgets.QComboBox(objectName="carrier")
        self._carrier.setSizeAdjustPolicy(QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        add_tip = tr("The parts that are selected in the model will move with this component.")
        release_tip = tr("The selected parts will stay where they are.")
        find_tip = tr("Look at this component's contacts again. Parts that you added stay.")
        along_tip = tr("After you moved a component by hand, put what it carries back on it.")
        self.fill(
            column(
                self._status,
                self._tree,
                row(slim(button(tr("Add the selection to"), "add", self._add, add_tip)), self._carrier),
                row(
                    slim(button(tr("Release"), "release", self._release, release_tip)),
                    slim(button(tr("Find again"), "find", self._find, find_tip)),
                    slim(button(tr("Bring along"), "along", self._bring_along, along_tip)),
                ),
            )
        )

    def refresh(self) -> None:
        chosen = self._carrier.currentText()
        self._tree.clear()
        self._carrier.clear()
        try:
            cargo = Cargo(self._document)
        except WorkbenchError as error:
            say(self._status, str(error), BAD)
            return
        carriers = (r for r in records.find(self._document, records.COMPONENT) if not cargo.carrier_of(r))
        self._entries = [(record, [each.part for each in cargo.of(record)]) for record in carriers]
        for record, parts in self._entries:
            name, since = records.name_of(record), getattr(record, "PinnedSince", "")
            text = tr("{item}: carries {count}", item=name, count=len(parts)) if parts else name
            branch = QtWidgets.QTreeWidgetItem(self._tree, [tr("{text}; pinned", text=text) if since else text])
            branch.setToolTip(0, tr("It was pinned, since {reason}.", reason=since) if since else "")
            branch.addChildren([QtWidgets.QTreeWidgetItem([part.label]) for part in parts])
            self._carrier.addItem(name)
        self._tree.expandAll()
        self._carrier.setCurrentText(chosen)
        say(self._status, tr("These parts move with their components. Click one to select it in the model."))

    def _point_out(self, item: Any) -> None:
        branch = item.parent() or item
        self._carrier.setCurrentIndex(number := self._tree.indexOfTopLevelItem(branch))
        record, parts = self._entries[number]
        select([locate(record), *parts] if branch is item else [parts[branch.indexOfChild(item)]])

    def _chosen(self) -> DocumentObject:
        return records.named(self._document, records.COMPONENT, self._carrier.currentText())

    def _add(self) -> None:
        parts = require_selection(tr("the parts to be carried"))
        with one_undo_step(self._document, tr("Carry parts")):
            carrying.carry(self._chosen(), parts)

    def _release(self) -> None:
        parts = require_selection(tr("the parts to be released"))
        with one_undo_step(self._document, tr("Release parts")):
            carrying.release(self._document, parts)

    def _find(self) -> None:
        with one_undo_step(self._document, tr("Carry parts")):
            carrying.find_again(self._chosen())

    def _bring_along(self) -> None:
        with one_undo_step(self._document, tr("Bring parts along")):
            carrying.bring_along(self._document)
