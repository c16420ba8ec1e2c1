"""The base of the Optimize and study task panels: a preview that leaves the document alone, then Apply or Discard."""

from collections.abc import Callable
from typing import Any

import FreeCADGui

from flatsat_workbench.common import Data, WorkbenchError, tr
from flatsat_workbench.document import equipment, settings
from flatsat_workbench.document.editing import write_back
from flatsat_workbench.document.reading import HeldError, Reading, read_document
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.engine.session import session
from flatsat_workbench.gui.docks.dock import Dock, scroll_into_view, show_task_view
from flatsat_workbench.gui.docks.guide import Guide
from flatsat_workbench.gui.link import EngineLink, show_error
from flatsat_workbench.gui.overlay import Colour, Overlay, free_space, ghost_box, seen_through, solid_box
from flatsat_workbench.gui.qt import BAD, Buttons, QtCore, QtWidgets, as_int, button, column, label, reporting, say
from flatsat_workbench.gui.selection import active_document, select
from flatsat_workbench.gui.watching import Watcher
from flatsat_workbench.gui.widgets.figures import ObjectiveTable, verdict
from flatsat_workbench.gui.widgets.findings import Findings
from flatsat_workbench.waiting import long_work

_LEGAL: Colour = (0.25, 0.68, 0.42)
_ILLEGAL: Colour = (0.92, 0.45, 0.2)
_MOST_NAMED = 13


class ProposalPanel:
    def __init__(self, description: Data) -> None:
        if FreeCADGui.Control.activeDialog():
            raise WorkbenchError(tr("Close the open task panel first."))
        self.document = active_document()
        self._releases_held = False
        self.reading = self._first_reading()
        self.link = EngineLink(lambda error: show_error(error, self._abandon))
        self.result: Data | None = None
        self._warnings: list[str] = []
        self.chosen_settings: Data = {}  # this run's settings, which are stored in the document only on Apply
        self.chosen_pins: dict[str, Data] = {}

        self.status, self.progress = label(name="status"), QtWidgets.QProgressBar(maximum=1000, textVisible=False)
        self.table, self.findings = ObjectiveTable(description["objectives"], self.document), Findings("remarks")
        self.findings.violations.setMaximumHeight(110)
        self.stop_button = button(tr("Stop"), "stop", self.link.stop, tr("End the search and keep what it has found."))
        self.starters: list[Any] = []
        self.mode = QtWidgets.QComboBox(objectName="mode")
        self.mode.addItems([tr("Move my parts"), tr("Make copies")])
        self.mode.setToolTip(tr("Copies take the place of your parts, which are hidden. Held parts can move only so."))
        self.mode.setCurrentIndex(self._releases_held)
        self.mode.currentIndexChanged.connect(lambda _: reporting(self._mode_changed)())
        self._buttons: Any = None

    def _first_reading(self) -> Reading:
        try:
            reading = read_document(self.document)
            if len(reading.held) < 2 or any(not c.data.get("fixed") for c in reading.components.values()):
                return reading
        except HeldError:
            pass
        self._releases_held = True  # no part can move, so only copies can be laid out
        return read_document(self.document, released=True)

    def _mode_changed(self) -> None:
        if not self.link.busy and self.result is None:
            self.follow_mode()

    def follow_mode(self) -> None:
        """Read the model again if the user switched between moving parts and making copies.

        Held parts can be copied.
        """
        wanted = self.mode.currentIndex() == 1
        if wanted != self._releases_held:
            self.reading, self._releases_held = read_document(self.document, wanted), wanted
            self._drop_result()
            self.on_model_edited()

    def show(self, title: str, *widgets: Any) -> None:
        Dock.close_current()
        select([])  # a highlight would hide the preview's colours
        self._bring_back_steps = Guide.step_aside()
        self._overlay = Overlay(self.document, "FlatSatPreview")
        self._watcher = Watcher(self.document, self.require_unchanged, self._document_closing)
        self.form = column(*widgets)
        self.form.setWindowTitle(title)
        self.table.hide()
        self._remark([], self.reading.notes)
        FreeCADGui.Control.showDialog(self)
        self._set_running(False)
        show_task_view(self.form)

    def start(self, operation: str, on_answer: Callable[[Data], None], **arguments: Any) -> None:
        def finish(answer: Data) -> None:
            self.link.close()
            self._set_running(False)
            self._warnings = answer["warnings"]
            on_answer(answer)

        self._drop_result()
        self._set_running(True)
        say(self.status, tr("Starting the engine…"))
        self.link.request(operation, finish, self.on_progress, **arguments)

    def on_progress(self, progress: Data) -> None:
        self.progress.setValue(round(1000 * progress["fraction"]))
        say(self.status, progress["message"] or tr("Searching…"))

    def propose(self, before: Data, answer: Data) -> None:
        result = self.result = answer["result"]
        self._overlay.draw("spaces", (free_space(space, self.reading.structure.frame) for space in answer["spaces"]))
        self.table.show_change(before, result)
        self.table.show()
        text, colour = verdict(result)
        moved = self.preview(result["placements"], result["feasible"])
        say(self.status, tr("{verdict} Parts moved: {count}", verdict=text, count=len(moved)), colour)
        named = [tr("Moved: {names}", names=", ".join(moved))] if 0 < len(moved) <= _MOST_NAMED else []
        rear = {area.data["name"] for area in self.reading.structure.areas if area.data["side"] == "rear"}
        if named and (
            behind := [p["name"] for p in result["placements"] if p["name"] in moved and p["module"] in rear]
        ):
            named.append(tr("Of these, on the rear: {names}", names=", ".join(behind)))
        self._remark(result["obstacles"], [*named, *self._warnings, *self.reading.notes])
        self._offer_apply(True)
        scroll_into_view(self.table)

    def preview(self, placements: list[Data], legal: bool) -> list[str]:
        """Show the parts that would move as boxes, with ghosts where they stand. Returns their names."""
        moves = [(self.reading.components[p["name"]], p) for p in write_back.moves_in(self.reading, placements)]
        colour = _LEGAL if legal else _ILLEGAL
        self._overlay.hide(part for component, _ in moves for part in component.parts)
        self._overlay.draw("proposed", (solid_box(self.reading.pose_for(p), c.box.size, colour) for c, p in moves))
        poses = ((self.reading.pose_for(placement), component) for component, placement in moves)
        behind = (seen_through(pose, c.box.size, colour) for pose, c in poses if self._overlay.faces_away(pose))
        self._overlay.draw("through", behind)
        self._overlay.draw("ghosts", (ghost_box(component.pose(), component.box.size) for component, _ in moves))
        return [component.name for component, _ in moves]

    # FreeCAD's task panel interface.

    def getStandardButtons(self) -> Any:
        return as_int(Buttons.Ok | Buttons.Cancel)

    def modifyStandardButtons(self, box: Any) -> None:
        """Relabel OK and Cancel as Apply and Discard, because those buttons are visible on any screen."""
        self._buttons = box
        for role, name, text in ((Buttons.Ok, "apply", tr("Apply")), (Buttons.Cancel, "discard", tr("Discard"))):
            box.button(role).setObjectName(name)
            box.button(role).setText(text)
        box.button(Buttons.Ok).setToolTip(tr("One undo step."))

    def accept(self) -> bool:
        reporting(self._apply_result)()
        return False  # the panel closes itself once the layout is applied

    def isAllowedAlterDocument(self) -> bool:
        return True

    isAllowedAlterSelection = isAllowedAlterView = isAllowedAlterDocument

    def reject(self) -> bool:
        self._release()
        FreeCADGui.Control.closeDialog()
        return True

    def _apply_result(self) -> None:
        with session(), long_work(tr("Applying the layout…")):
            if not self.require_unchanged() or self.result is None:
                return
            self._overlay.hide([])
            self._write(self.result)
        self.reject()

    def _write(self, result: Data) -> None:
        with one_undo_step(self.document, tr("Apply layout")):
            settings.write_settings(self.document, self.chosen_settings)
            equipment.update_components(self.document, self.chosen_pins)
            copies = self.mode.currentIndex() == 1
            write_back.apply_result(write_back.reading_for(self.document, result, copies), result, copies)

    def require_unchanged(self) -> bool:
        try:
            reading = read_document(self.document, self._releases_held)
        except WorkbenchError as error:
            self._abandon(str(error))
            return False
        unchanged = reading.problem == self.reading.problem
        self.reading = reading
        if not unchanged:
            self.on_model_edited()
        return unchanged

    def on_model_edited(self) -> None:
        if self.link.busy or self.result is not None:
            self._abandon(tr("The model was edited, so this run no longer fits it. Nothing was applied. Run again."))

    def _abandon(self, reason: str) -> None:
        self.link.close()
        self._drop_result()
        self._set_running(False)
        say(self.status, reason, BAD)

    def _drop_result(self) -> None:
        self.result = None
        self.preview([], legal=True)
        self._overlay.draw("spaces", [])
        self.table.hide()
        self._remark([], self.reading.notes)

    def _remark(self, faults: list[str], notes: list[str]) -> None:
        if self.reading.held:
            notes = [*notes, tr("To move the held parts too, choose to make copies, and then run.")]
        self.findings.show_lines(faults, notes, self.reading, self.result)

    def _offer_apply(self, offered: bool) -> None:
        if self._buttons:
            self._buttons.button(Buttons.Ok).setEnabled(offered)

    def _set_running(self, running: bool) -> None:
        for starter in self.starters:
            starter.setEnabled(not running)
        self.stop_button.setEnabled(running)
        self.progress.setValue(0)
        self.progress.setVisible(running)
        self._offer_apply(False)

    def _document_closing(self) -> None:
        self._release(document_is_closing=True)
        QtCore.QTimer.singleShot(0, FreeCADGui.Control.closeDialog)

    def _release(self, document_is_closing: bool = False) -> None:
        self._buttons = None
        self._watcher.stop()
        self.link.close()
        self._overlay.remove(document_is_closing)
        QtCore.QTimer.singleShot(0, self._bring_back_steps)
