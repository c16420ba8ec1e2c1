"""The command that makes two selected edges or holes a panel's datums."""

from flatsat_workbench.common import Data, WorkbenchError, tr
from flatsat_workbench.document.editing import defining
from flatsat_workbench.document.manufacture import datums
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.document.structure.modules import Structure, read_structure
from flatsat_workbench.document.structure.panels import SIDES, Plate
from flatsat_workbench.gui.docks.levels import front_arrow
from flatsat_workbench.gui.manufacture.marks import datum_marks
from flatsat_workbench.gui.overlay import Overlay
from flatsat_workbench.gui.qt import column, label, show_dialog
from flatsat_workbench.gui.selection import active_document, selected
from flatsat_workbench.gui.widgets.fields import CHOICE, Field
from flatsat_workbench.gui.widgets.forms import Dialog, Form


def edit_datums() -> None:
    document, targets = active_document(), selected()
    structure = read_structure(document, [])
    plate = _plate_at(targets, structure)
    # One click on a face only chooses the panel.
    picks = [target for target in targets if target.element and (len(targets) > 1 or "Face" not in target.element)]
    offered, remark = _offered(plate, datums.picked(plate, structure.frame, picks) if picks else {})
    faces = (tr("Default: the face with more flat area"), *SIDES)
    fields = [
        Field("face", tr("Datum A"), CHOICE, tr("Front is the panel's +Z."), options=faces),
        Field("features", tr("Datums B and C"), CHOICE, options=tuple(offered)),
    ]
    form = Form(fields, {"face": records.values(plate.record).get("datums", {}).get("face")})

    def chosen() -> Data:
        values = form.values()
        return ({"face": values["face"]} if values["face"] in SIDES else {}) | offered[values["features"]]

    def accept() -> None:
        with one_undo_step(document, tr("Set datums")):
            defining.edit_panel(plate.record, {"datums": chosen() or None})

    def draw() -> None:
        overlay.draw("chosen", [front_arrow(plate, structure.frame), *datum_marks(plate, chosen(), structure.frame)])

    dialog = Dialog(tr("Datums of {item}", item=plate.data["name"]), column(label(remark, "remark"), form), accept)
    overlay = Overlay(document, "FlatSatDatums")
    form.editor("features").currentIndexChanged.connect(lambda _: draw())
    dialog.finished.connect(lambda _: overlay.remove())
    dialog.setMinimumWidth(520)
    draw()
    show_dialog(dialog)


def _plate_at(targets: list[Occurrence], structure: Structure) -> Plate:
    plates = list(structure.plates.values())
    for target in targets:
        for plate in plates:
            if target.object == plate.record or any(part.contains(target) for part in plate.parts):
                return plate
    if len(plates) > 1:
        raise WorkbenchError(tr("First select a panel, or two of its straight edges or round holes."))
    return plates[0]


def _offered(plate: Plate, picked: Data) -> tuple[dict[str, Data], str]:
    """Return the choices for B and C by their captions, the likeliest first, and a remark to show above them."""
    remark = tr("To choose B and C, select two straight edges or two round holes of the panel before this command.")
    try:
        present = datums.read_datums(plate, [])
    except WorkbenchError:
        present, remark = {}, tr("An edit of the panel removed or changed a datum. {how}", how=remark)
    offered = {}
    for which, each in ((tr("Selected"), picked), (tr("Present"), present)):
        kind, points = datums.features_in(each)
        if points:
            places = dict(zip("bc", map(datums.as_place, points), strict=True))
            text = tr("edges at {b} and {c}", **places) if kind == "edges" else tr("holes at {b} and {c}", **places)
            offered[f"{which}: {text}"] = {kind: points}
    if picked:
        remark = tr("B is what you selected first. The shop's files are measured from B and C.")
    return offered | {tr("Default: chosen from the outline"): {}}, remark
