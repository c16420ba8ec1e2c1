"""How the panels conduct, and how components and pipes are joined to them."""

from flatsat_workbench.common import Data, Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document import settings
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.document.structure.panels import THERMAL_KEYS
from flatsat_workbench.gui.qt import QtWidgets, column, label, show_dialog
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.fields import POSITIVE, Field
from flatsat_workbench.gui.widgets.forms import Dialog, Form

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
    tabs = QtWidgets.QTabWidget()
    for page in pages:
        tabs.addTab(page.widget, records.name_of(page.panel).replace("&", "&&"))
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
        self._sandwich = Form(layers, given.get("sandwich", _USUAL_SANDWICH))
        self._solid = Form(solid, {"conductivity": given.get("conductivity", 167)})
        self._kind, forms = QtWidgets.QComboBox(objectName="construction"), QtWidgets.QStackedWidget()
        for text, form in ((tr("Sandwich"), self._sandwich), (tr("Solid plate"), self._solid)):
            self._kind.addItem(text)
            forms.addWidget(form)
        self._kind.currentIndexChanged.connect(forms.setCurrentIndex)
        self._kind.setCurrentIndex(int("conductivity" in given))
        self.widget = column(self._kind, forms)
        self.widget.layout().setContentsMargins(6, 6, 6, 0)

    def keys(self) -> Data:
        chosen = self._solid.values() if self._kind.currentIndex() else {"sandwich": self._sandwich.values()}
        return dict.fromkeys(THERMAL_KEYS) | chosen
