"""The commands that turn a selected face of a component into its connector or a field of view."""

from flatsat_workbench.common import tr
from flatsat_workbench.document.editing import picked_faces
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.gui.docks.check import CheckDock
from flatsat_workbench.gui.link import with_description
from flatsat_workbench.gui.qt import column, label, reporting, show_dialog
from flatsat_workbench.gui.selection import active_document, require_selection
from flatsat_workbench.gui.widgets.fields import POSITIVE, Field, as_text
from flatsat_workbench.gui.widgets.forms import Dialog, Form

_USUAL_ACCESS = 60  # mm: a D-sub plug with its backshell and the bend of its cable


def set_connectors() -> None:
    document = active_document()
    faces = [picked_faces.pick(document, face) for face in require_selection(tr("the face that has the connectors"))]
    faces = list({face.name: face for face in faces}.values())
    tip = tr("How deep a space to keep free for plugs and tools. 0 or empty: none.")
    beside = [face for face in faces if face.side]
    depth = beside[0].component.data.get("access", {}).get(beside[0].side, _USUAL_ACCESS) if beside else None
    form = Form([Field("access", tr("Access depth (mm)"), tip=tip, hint="0")] if beside else [], {"access": depth})
    lines = [
        tr("{item}: cables end at its {side} side.", item=face.name, side=face.side)
        if face.side
        else tr("{item}: cables end on its top or base, where no access zone is kept.", item=face.name)
        for face in faces
    ]

    def accept() -> None:
        access = form.values().get("access") or 0
        with one_undo_step(document, tr("Set connector")):
            for face in faces:
                picked_faces.set_connector(document, face, access if face.side else None)

    _show(Dialog(tr("Connector"), column(label(_shortened(lines)), form), accept))


def add_fields_of_view() -> None:
    document = active_document()
    faces = [picked_faces.pick(document, face) for face in require_selection(tr("the face that looks out"))]
    tip = tr("From the axis to the side of the cone.")
    form = Form([Field("half_angle", tr("Half angle (°)"), POSITIVE, tip, required=True)], {})
    lines = [
        tr(
            "{item} looks along {axis} of its own frame.",
            item=f.name,
            axis=as_text([round(v, 3) + 0.0 for v in f.normal]),
        )
        for f in faces
    ]
    note = tr("The cone starts at the centre of the face. To change it later, use Rules.")

    def accept() -> None:
        with one_undo_step(document, tr("Add field of view")):
            for face in faces:
                picked_faces.add_field_of_view(document, face, form.values()["half_angle"])

    _show(Dialog(tr("Field of view"), column(label(_shortened(lines)), label(note), form), accept))


def _shortened(lines: list[str]) -> str:
    return "\n".join([*lines[:6], "…"] if len(lines) > 6 else lines)


def _show(dialog: Dialog) -> None:
    """Show the dialog. Once it is accepted, open the Check dock, which draws what was added."""
    dialog.accepted.connect(reporting(lambda: with_description(CheckDock.open)))
    show_dialog(dialog)
