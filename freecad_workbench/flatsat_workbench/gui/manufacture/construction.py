"""What each panel is made of."""

from flatsat_workbench.common import Data, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document.editing import defining
from flatsat_workbench.document.manufacture.construction import (
    SANDWICH,
    SOLID,
    built_as,
    conducts_as,
    with_construction,
)
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.engine.session import session
from flatsat_workbench.gui.dialogs.thermal import complete_thermal_model
from flatsat_workbench.gui.qt import column, label, reporting, show_dialog
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.fields import NUMBER, POSITIVE, TEXT, Field
from flatsat_workbench.gui.widgets.forms import Dialog, Form, given
from flatsat_workbench.gui.widgets.panel_kind import PanelKind, panel_tabs


def edit_construction() -> None:
    document = active_document()
    pages = {name: _Page(panel) for name, panel in records.by_name(document, records.PANEL).items()}
    if not pages:
        raise WorkbenchError(tr("There is no panel yet. Select a plate or a sketch and use FlatSat > Panel."))

    def accept() -> None:
        with session(), one_undo_step(document, tr("Edit construction")):
            for page in pages.values():
                if changes := page.changes():
                    defining.edit_panel(page.panel, changes)

    def restore_thermal_model() -> None:
        if any(page.clears_thermal_model for page in pages.values()) and records.find(document, records.RADIATOR):
            complete_thermal_model(document)

    note = label(tr("The drawings print these entries, and mark those that you leave empty as open."))
    dialog = Dialog(
        tr("Construction"), column(note, panel_tabs((n, p.choice.widget) for n, p in pages.items())), accept
    )
    dialog.accepted.connect(reporting(restore_thermal_model))
    dialog.setMinimumWidth(520)
    show_dialog(dialog)


class _Page:
    def __init__(self, panel: DocumentObject) -> None:
        self.panel, self._given = panel, records.values(panel)
        self._stored = self._given.get("construction", {})
        self._forms = {kind: Form(fields, self._stored) for kind, fields in _fields().items()}
        if "sandwich" in self._given:
            skin = self._forms[SANDWICH].editor("skin")
            skin.clear()
            skin.setPlaceholderText(tr("{skin:g}, as in Thermal model", skin=self._given["sandwich"]["skin"]))
            skin.setEnabled(False)
        warnings = {
            SANDWICH: {SOLID: tr("Thermal model has this panel as a sandwich. OK clears that, to be entered again.")},
            SOLID: {
                SANDWICH: tr("Thermal model has this panel as a solid plate. OK clears that, to be entered again.")
            },
        }
        self._kind = conducts_as(self._given) or built_as(self._given) or SANDWICH
        said = warnings.get(conducts_as(self._given) or "", {})
        self.choice = PanelKind(self._forms[SANDWICH], self._forms[SOLID], self._kind, said)
        self._shown = self._forms[self._kind].values()

    @property
    def clears_thermal_model(self) -> bool:
        return conducts_as(self._given) not in (None, self.choice.kind)

    def changes(self) -> Data:
        kind = self.choice.kind
        entries = self._forms[kind].values()
        if (kind, entries) == (self._kind, self._shown):
            return {}
        # A problem file may give a solid panel keys that its form does not show.
        kept = self._stored if built_as(self._given) in (None, kind) and kind == self._kind else {}
        return with_construction(self._given, kind, given(kept | entries))


def _fields() -> dict[str, list[Field]]:
    finish = Field("finish", tr("Finish"), TEXT, tr("The surface treatment or coating."))
    ribbon_tip = tr("The core's L direction, from the satellite's X, anticlockwise as seen from the front.")
    return {
        SANDWICH: [
            Field("skin", tr("Each skin (mm)"), POSITIVE, tr("The thickness of one skin.")),
            Field("skin_material", tr("Skin material"), TEXT, tr("Such as AA 2024-T81.")),
            Field("core", tr("Core"), TEXT, tr("Its material or designation, such as 3/16-5056-.0007P.")),
            Field("ribbon", tr("Ribbon direction (°)"), NUMBER, ribbon_tip),
            Field("adhesive", tr("Adhesive"), TEXT, tr("Between the skins and the core.")),
            Field("edge_closure", tr("Edge closure"), TEXT, tr("Such as perforated tape.")),
            Field("potting_compound", tr("Potting compound"), TEXT, tr("In which the inserts are potted.")),
            finish,
        ],
        SOLID: [Field("material", tr("Material"), TEXT, tr("Such as AA 7075-T7351.")), finish],
    }
