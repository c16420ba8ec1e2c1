"""The commands that turn the selection into panels, modules, keep-outs, radiators, heat pipes and components."""

from collections.abc import Callable

import FreeCADGui

from flatsat_workbench.common import CancelledError, Data, Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document import settings
from flatsat_workbench.document.components import mounting
from flatsat_workbench.document.components.bolt_holes import LARGEST_BOLT_HOLE
from flatsat_workbench.document.editing import accepting, defining, replacing, step_parts
from flatsat_workbench.document.parts.occurrence import Occurrence, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.document.structure.panels import is_solid
from flatsat_workbench.document.structure.pipes import add_bond
from flatsat_workbench.engine.session import session
from flatsat_workbench.gui.dialogs.equipment import edit_equipment
from flatsat_workbench.gui.dialogs.thermal import complete_thermal_model
from flatsat_workbench.gui.docks.carried import CarriedDock
from flatsat_workbench.gui.docks.levels import LevelsDock
from flatsat_workbench.gui.qt import (
    choose_file,
    choose_files,
    column,
    label,
    reporting,
    show_dialog,
    show_message,
    show_status,
)
from flatsat_workbench.gui.selection import active_document, require_selection, select
from flatsat_workbench.gui.widgets.fields import CELSIUS, CHOICE, FLAG, POSITIVE, TEXT, WORDS, Field
from flatsat_workbench.gui.widgets.forms import Dialog, Form, given

_Define = Callable[[Document, Occurrence, Data], object]
_EDITORS = {records.HEAT_PIPE: (defining.heat_pipe_keys, defining.edit_heat_pipe)}  # where not every key is a property


def define_panel() -> None:
    targets = require_selection(tr("a plate, or a closed sketch"))
    fields = [
        Field("mass", tr("Mass (kg)"), tip=tr("Of the bare panel, with what is embedded in it.")),
        Field("density", tr("or density (kg/m³)"), POSITIVE),
        Field("largest_hole", tr("Largest hole to cover (mm)"), tip=tr("Wider openings are cut-outs."), hint="13"),
    ]
    if not all(map(_is_solid, targets)):
        tip = tr("The sketch is the front face, and the panel lies behind it.")
        fields.insert(0, Field("thickness", tr("Thickness (mm)"), POSITIVE, tip, required=True))
    elif len({defining.solid_or_flat(target) for target in targets}) > 1:
        tip = tr("Otherwise they are one panel, as the layers of a sandwich are.")
        fields.append(Field("apart", tr("Each solid is a panel of its own"), FLAG, tip))

    def define(document: Document, target: Occurrence, keys: Data) -> None:
        if not records.find(document, records.PROJECT):
            _propose(document, accepting.USUAL_CLEARANCE)
        if keys.pop("apart", not all(map(_is_solid, targets))):
            defining.define_panel(document, [target], keys)
        elif target is targets[0]:
            defining.define_panel(document, targets, keys)

    _ask(tr("Panel"), records.PANEL, targets, fields, define).accepted.connect(reporting(LevelsDock.open))


def define_module() -> None:
    fields = [
        _side_field(),
        Field("tags", tr("Tags"), WORDS, tr("Words that components can ask for, such as internal.")),
        Field("max_height", tr("Max height (mm)"), POSITIVE, hint=tr("no limit")),
    ]
    _ask_area(tr("Module"), records.MODULE, require_selection(tr("a face, or a closed sketch")), fields)


def define_keep_out() -> None:
    targets = require_selection(tr("a face, a closed sketch or a solid"))
    _ask_area(tr("Keep-out"), records.KEEP_OUT, targets, [_side_field()])


def define_radiator() -> None:
    targets, document = require_selection(tr("a face, or a closed sketch")), active_document()
    sink_tip = tr("What it sees. At 550 km: about −25 facing the Earth, and −79 facing away.")
    fields = [
        _side_field(),
        Field("sink", tr("Sink (°C)"), CELSIUS, sink_tip, required=True),
        Field("emissivity", tr("Emissivity"), tip=tr("Of the bare skin. Silvered Teflon has 0.78."), hint="0"),
        Field("conductance", tr("Conductance (W/m²K)"), tip=tr("For a cold plate or a bolted interface."), hint="0"),
    ]

    def define(document: Document, target: Occurrence, keys: Data) -> None:
        if keys.get("emissivity", 0) > 1 or not (keys.get("emissivity") or keys.get("conductance")):
            raise WorkbenchError(tr("Give an emissivity between 0 and 1, or a conductance."))
        defining.define_area(document, records.RADIATOR, target, keys)

    dialog = _ask(tr("Radiator"), records.RADIATOR, targets, fields, define, {"sink": -25, "emissivity": 0.78})
    dialog.accepted.connect(reporting(lambda: complete_thermal_model(document)))


def define_heat_pipes() -> None:
    targets = require_selection(tr("edges, a sketch of lines and arcs, or solids"))
    fields = [Field("capacity", tr("Capacity (W)"), POSITIVE, hint=tr("no limit"))]
    transport_tip = tr("It needs a radiator. An ammonia pipe of Ø12 mm takes about 140.")
    fields += [
        Field("max_transport", tr("Max transport (W·m)"), POSITIVE, transport_tip, tr("no limit")),
        Field("coupling", tr("To each skin (W/m²K)"), POSITIVE, hint=tr("as in Thermal model")),
    ]
    fields.insert(0, Field("part_number", tr("Part number"), TEXT))
    has_lines = any(target.element.startswith("Edge") or not _is_solid(target) for target in targets)
    # The user's own solid gives its height. An imported pipe's box is resized to the height that is typed.
    if has_lines or (records.role_of(first := targets[0].object) and first.TypeId == "Part::Box"):
        tip = tr("Centred on the panel's mid-plane.")
        fields.insert(0, Field("height", tr("Height (mm)"), POSITIVE, tip, tr("fills the core")))
    if has_lines:
        fields.insert(0, Field("width", tr("Width (mm)"), POSITIVE, required=True))
    _ask(tr("Heat pipe"), records.HEAT_PIPE, targets, fields, defining.define_heat_pipes)


def bond_heat_pipes() -> None:
    document = active_document()
    names = tuple(records.by_name(document, records.HEAT_PIPE))
    if len(names) < 2:
        raise WorkbenchError(tr("A bond joins two heat pipes. Define them first, with FlatSat > Heat pipe."))
    tip = tr("Of the whole joint. Leave it empty to remove the bond between these two.")
    fields = [
        Field("first", tr("Pipe"), CHOICE, options=names),
        Field("second", tr("is bonded to"), CHOICE, options=names),
        Field("conductance", tr("Conductance (W/K)"), POSITIVE, tip, tr("no bond")),
    ]
    form = Form(fields, {"second": names[1]})

    def bond() -> None:
        with one_undo_step(document, tr("Bond heat pipes")):
            add_bond(document, **form.values())

    show_dialog(Dialog(tr("Bond heat pipes"), form, bond))


def define_components() -> None:
    document, targets = active_document(), require_selection(tr("parts or assemblies"))
    with session(), one_undo_step(document, tr("Define components")):
        if not defining.define_components(document, targets, {}):
            raise WorkbenchError(tr("Everything selected is part of the satellite already."))
        remark = _propose_from_the_model(document)
    select([])
    if records.find(document, records.CARRIED):
        CarriedDock.open()
    edit_equipment(remark)


def _propose(document: Document, clearance: float) -> None:
    settings.write_settings(document, {"clearance": clearance})
    records.set_internal(records.project(document), "ProposedClearance", "Float", clearance)


def _propose_from_the_model(document: Document) -> str:
    """Set the clearance from the model's gaps, unless the user has chosen one. Returns a remark for the user, or ""."""
    project = records.project(document)
    if getattr(project, "ProposedClearance", None) != records.values(project).get("clearance", 0):
        return ""
    try:
        _propose(document, clearance := accepting.proposed_clearance(document))
    except CancelledError:
        raise
    except WorkbenchError:  # Check will say what is wrong
        return ""
    text = tr("The clearance starts at {clearance:g} mm, the narrowest gap in the model.", clearance=clearance)
    return text if clearance < accepting.USUAL_CLEARANCE else ""


def replace_part() -> None:
    document = active_document()
    record, *others = mounting.components_at(document, require_selection(tr("the component to be replaced")))
    if others:
        raise WorkbenchError(tr("Select one component only."))

    def replace(path: str) -> None:
        with session(), one_undo_step(document, tr("Replace part")):
            part = replacing.replace_part(record, path)
        text = tr(
            "{item} is now {part}. The old part is hidden. Check its mass.",
            item=records.name_of(record),
            part=part.Label,
        )
        show_message(text)

    choose_file(tr("Replace part"), tr("STEP files (*.step *.stp *.STEP *.STP)"), replace)


def add_step_parts() -> None:
    document = active_document()
    if not records.find(document, records.PANEL):
        raise WorkbenchError(tr("There is no panel yet. Select a plate or a sketch and use FlatSat > Panel."))

    def add(paths: list[str]) -> None:
        with one_undo_step(document, tr("Add parts")):
            step_parts.add_step_parts(document, paths)
        FreeCADGui.SendMsgToActiveView("ViewFit")
        edit_equipment()

    choose_files(tr("Add parts"), tr("STEP files (*.step *.stp *.STEP *.STP)"), add)


def set_mounting_faces() -> None:
    document, faces = active_document(), require_selection(tr("the flat face by which a component is mounted"))
    with one_undo_step(document, tr("Set mounting face")):
        for face in faces:
            mounting.set_mounting_face(document, face)
    show_message(tr("The component will be placed with this face on the panel."))


def take_hole_patterns() -> None:
    document = active_document()
    components = mounting.components_at(document, require_selection(tr("one or more components")))
    field = Field("largest", tr("Largest bolt hole (mm)"), POSITIVE, tr("Wider openings are left out."), required=True)
    form = Form([field], {"largest": LARGEST_BOLT_HOLE})

    def take() -> None:
        with one_undo_step(document, tr("Take hole pattern")):
            found = {records.name_of(c): mounting.take_hole_pattern(c, form.values()["largest"]) for c in components}
        lines = (tr("Holes in {item}: {count}", item=name, count=len(holes)) for name, holes in found.items())
        dialog.accept()
        show_message("\n".join(lines))

    dialog = Dialog(tr("Hole pattern from the base"), form, take)
    show_dialog(dialog)


def toggle_pins() -> None:
    document = active_document()
    components = mounting.components_at(document, require_selection(tr("one or more components")))
    pin = not all(records.values(record).get("fixed") for record in components)
    with one_undo_step(document, tr("Pin") if pin else tr("Unpin")):
        for record in components:
            records.update(record, {"fixed": pin})
    names = ", ".join(map(records.name_of, components))
    show_status(tr("Pinned: {items}", items=names) if pin else tr("Unpinned: {items}", items=names))


def _is_solid(target: Occurrence) -> bool:
    return is_solid(locate(target.object) if records.role_of(target.object) else defining.solid_or_flat(target))


def _side_field() -> Field:
    return Field("side", tr("Face"), CHOICE, tr("Front is the panel's +Z."), options=(tr("nearest"), "front", "rear"))


def _ask_area(title: str, role: str, targets: list[Occurrence], fields: list[Field]) -> None:
    _ask(
        title, role, targets, fields, lambda document, target, keys: defining.define_area(document, role, target, keys)
    )


def _ask(
    title: str, role: str, targets: list[Occurrence], fields: list[Field], define: _Define, usual: Data | None = None
) -> Dialog:
    """Show a dialog that defines each target, or that edits the selected record if it already has this role."""
    document = active_document()
    existing: DocumentObject = targets[0].object if records.role_of(targets[0].object) == role else None
    read, edit = _EDITORS.get(role, (records.values, records.update))
    values = {"name": records.name_of(existing), **read(existing)} if existing else usual or {}
    if existing or len(targets) == 1:
        fields = [Field("name", tr("Name"), TEXT, hint=targets[0].label), *fields]
    form = Form(fields, values)

    def accept() -> None:
        keys = form.values()
        if keys.get("side") == tr("nearest"):
            del keys["side"]
        with one_undo_step(document, title):
            if existing:
                records.rename(existing, keys.pop("name") or values["name"])
                edit(existing, keys)
                return
            for target in targets:
                define(document, target, given(keys))

    subjects = ", ".join(f"{target.label} {target.element}".strip() for target in targets[:6])
    source = label(tr("From: {items}", items=subjects + (", …" if len(targets) > 6 else "")))
    dialog = Dialog(title, form if existing else column(source, form), accept)
    show_dialog(dialog)
    return dialog
