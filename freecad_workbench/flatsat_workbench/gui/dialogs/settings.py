"""Weights, and the other settings of the whole satellite."""

from flatsat_workbench.common import Data, WorkbenchError, tr
from flatsat_workbench.document import settings
from flatsat_workbench.document.progress import applicable
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.gui.qt import QtWidgets, show_dialog
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.fields import AMOUNT, COUNT, FLAG, POSITIVE, TEXT, Field, as_text, weight_fields
from flatsat_workbench.gui.widgets.forms import Dialog, Form


def search_fields() -> list[Field]:
    return [
        Field("max_move", tr("Max move (mm)"), tip=tr("How far a part may go from where it stands."), hint=tr("any")),
        Field(
            "max_changes", tr("Max changes"), COUNT, tr("How many parts may move. The search picks them."), tr("any")
        ),
        Field("allow_tradeoffs", tr("Allow trade-offs"), FLAG, tr("Let one objective get worse for a better score.")),
    ]


def checked_weights(form: Form) -> Data:
    weights = form.values()
    if not any(weights.values()):
        raise WorkbenchError(tr("Give at least one objective a weight above zero."))
    return weights


def edit_settings(description: Data) -> None:
    document = active_document()
    project = records.find(document, records.PROJECT)
    general = Form(
        [
            Field("clearance", tr("Clearance (mm)"), tip=tr("For components that have none of their own."), hint="0"),
            Field("grid", tr("Grid (mm)"), tip=tr("Positions are rounded to this step.")),
            *search_fields(),
        ],
        records.values(project[0]) if project else {},
    )
    weights = Form(
        weight_fields(applicable(description["objectives"], document)), settings.read_table(document, "weights")
    )
    tabs = QtWidgets.QTabWidget(usesScrollButtons=False)
    tabs.addTab(weights, tr("Weights"))
    tabs.addTab(general, tr("General"))
    titles = {
        "thermal": tr("Thermal"),
        "inserts": tr("Inserts"),
        "tolerances": tr("Tolerances"),
        "stack": tr("Stack"),
        "drawing": tr("Title block"),
    }
    tables = {}
    for name, defaults in description["tables"].items():
        fields = [_table_field(name, key, defaults[key]) for key in sorted(defaults, key=lambda key: key == "sheet")]
        tables[name] = Form(fields, settings.read_table(document, name))
        tabs.addTab(tables[name], titles.get(name, name))

    def values_of(form: Form) -> Data:
        try:
            return form.values()
        except WorkbenchError:
            tabs.setCurrentWidget(form)
            raise

    def accept() -> None:
        values = {name: values_of(form) for name, form in tables.items()}
        position, pattern = (values["tolerances"][key] for key in ("position", "pattern"))
        if position and pattern and pattern > position:
            raise WorkbenchError(tr("The tolerance within a pattern is above that to the datums. Are they swapped?"))
        with one_undo_step(document, tr("Edit settings")):
            settings.write_settings(document, {"weights": checked_weights(weights), **values_of(general), **values})

    show_dialog(Dialog(tr("Weights and settings"), tabs, accept))


def _table_field(table: str, key: str, default: object) -> Field:
    labels = {
        "regions": tr("Strips along X"),
        "coverage": tr("Pipe width to cover (0.5 to 1)"),
        "min_contact": tr("Least contact (0 to 1)"),
        "margin": tr("Margin (mm)"),
        "contact": tr("Component to skin (W/m²K)"),
        "pipe_coupling": tr("Pipe to each skin (W/m²K)"),
        "uncertainty": tr("Uncertainty (K)"),
        "diameter": tr("Potted diameter (mm)"),
        "to_pipe": tr("Gap to pipes (mm)"),
        "to_edge": tr("Gap to edges (mm)"),
        "to_insert": tr("Gap to inserts (mm)"),
        "depth": tr("Depth, if not through (mm)"),
        "position": tr("Insert position, to the datums (mm)"),
        "pattern": tr("Insert position, within a pattern (mm)"),
        "flatness": tr("Flatness of datum A (mm)"),
        "general": tr("General tolerance"),
        "clearance": tr("Gap between satellites (mm)"),
        "owner": tr("Owner"),
        "number": tr("Drawing number"),
        "title": tr("Title"),
        "date": tr("Date"),
        "revision": tr("Revision"),
        "change": tr("What this revision changes"),
        "creator": tr("Creator"),
        "approver": tr("Approver"),
        "sheet": tr("Sheet template (full path)"),
    }
    tips = {
        "diameter": tr("For holes that take none of the insert types."),
        "depth": tr("For holes that take none of the insert types."),
        "position": tr("The diameter of the zone that holds each insert's axis."),
        "pattern": tr("The diameter of that zone, located from the other inserts of the same component."),
        "general": tr("For all other dimensions, such as ISO 2768-m or ±0.2."),
    }
    kind = TEXT if table == "drawing" or isinstance(default, str) else POSITIVE if default is None else AMOUNT
    hint = tr("left open") if table == "tolerances" else as_text(default)
    return Field(key, labels.get(key, key), kind, tips.get(key, ""), hint)
