"""How the panels conduct, and how components and pipes are joined to them."""

from flatsat_workbench.common import Data, Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document import settings
from flatsat_workbench.document.manufacture.construction import (
    SANDWICH,
    SOLID,
    built_as,
    conducts_as,
    with_thermal_keys,
)
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.document.structure.panels import THERMAL_KEYS
from flatsat_workbench.gui.qt import column, label, show_dialog
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.fields import POSITIVE, Field
from flatsat_workbench.gui.widgets.forms import Dialog, Form
from flatsat_workbench.gui.widgets.panel_kind import PanelKind, panel_tabs

_USUAL_SANDWICH = {"skin": 0.5, "skin_conductivity": 167, "core_conductivity": 2.3}
_USUAL_JOINTS = {"contact": 300, "pipe_coupling": 1200, "uncertainty": 10}


def complete_thermal_model(document: Document) -> None:
    """Open the thermal model dialog if a radiator's panel has no conductivity or the contact conductance is missing."""
    panels = {records.name_of(panel): records.values(panel) for panel in records.find(document, records.PANEL)}
    conducts = all(any(map(panels.get(name, {}).get, THERMAL_KEYS)) for name in _cooled(document))
    if not conducts or "contact" not in settings.read_table(document, "thermal"):
        edit_thermal_model()


def edit_thermal_model() -> None:
    document = active_document()
    cooled, thermal = _cooled(document), settings.read_table(document, "thermal")
    if not cooled:
        raise WorkbenchError(tr("There is no radiator yet. Select a face or a sketch and use FlatSat > Radiator."))
    pages = [_PanelPage(panel) for name, panel in records.by_name(document, records.PANEL).items() if name in cooled]
    tabs = panel_tabs((records.name_of(page.panel), page.widget) for page in pages)
    contact_tip = tr("Dry: 20 to 130. With a filler: 150 to 480.")
    uncertainty_tip = tr("Held against each limit. 15 in phase A, 10 in phase B.")
    fields = [
        Field("contact", tr("Component to skin (W/m²K)"), POSITIVE, contact_tip, required=True),
        Field("pipe_coupling", tr("Pipe to each skin (W/m²K)"), POSITIVE),
        Field("uncertainty", tr("Uncertainty (K)"), tip=uncertainty_tip, hint="0"),
    ]
    joints = Form(fields, thermal if "contact" in thermal else _USUAL_JOINTS | thermal)
    note = label(tr("The values first offered are illustrative: use your own. Point at one for its usual range."))

    def accept() -> None:
        with one_undo_step(document, tr("Edit thermal model")):
            for page in pages:
                records.update(page.panel, page.keys())
            settings.write_settings(document, {"thermal": joints.values()})

    show_dialog(Dialog(tr("Thermal model"), column(note, tabs, joints), accept))


def _cooled(document: Document) -> set[str]:
    return {records.values(radiator).get("panel", "") for radiator in records.find(document, records.RADIATOR)}


class _PanelPage:
    def __init__(self, panel: DocumentObject) -> None:
        self.panel, given = panel, records.values(panel)
        metal, honeycomb = tr("Aluminium has about 167."), tr("Aluminium honeycomb has about 2.3.")
        layers = [
            Field("skin", tr("Each skin (mm)"), POSITIVE, tr("Usually 0.4 to 1.2."), required=True),
            Field("skin_conductivity", tr("Skin (W/mK)"), POSITIVE, metal, required=True),
            Field("core_conductivity", tr("Through the core (W/mK)"), POSITIVE, honeycomb, required=True),
        ]
        solid = [Field("conductivity", tr("Conductivity (W/mK)"), POSITIVE, metal, required=True)]
        skin = {key: value for key, value in given.get("construction", {}).items() if key == "skin"}
        self._sandwich = Form(layers, given.get("sandwich", _USUAL_SANDWICH | skin))
        self._solid = Form(solid, {"conductivity": given.get("conductivity", 167)})
        warnings = {
            SANDWICH: {SOLID: tr("Construction has this panel as a sandwich. OK clears its skins and core there.")},
            SOLID: {SANDWICH: tr("Construction has this panel as a solid plate. OK clears its material there.")},
        }
        kind = conducts_as(given) or built_as(given) or SANDWICH
        self._choice = PanelKind(self._sandwich, self._solid, kind, warnings.get(built_as(given) or "", {}))
        self.widget = self._choice.widget

    def keys(self) -> Data:
        chosen = self._solid.values() if self._choice.kind == SOLID else {"sandwich": self._sandwich.values()}
        return with_thermal_keys(records.values(self.panel), chosen)
