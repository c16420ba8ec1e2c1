"""Making the user's geometry part of the problem. Call these inside `one_undo_step`."""

from typing import Any

from FreeCAD import Placement, Rotation

from flatsat_workbench.common import Data, Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document import settings
from flatsat_workbench.document.carried import carrying
from flatsat_workbench.document.carried.contacts import Body
from flatsat_workbench.document.components import own_frame
from flatsat_workbench.document.components.cargo import Cargo
from flatsat_workbench.document.components.measured import read_component
from flatsat_workbench.document.components.mounting import anchor, lay_flat
from flatsat_workbench.document.components.seats import remember_seat
from flatsat_workbench.document.geometry.axes import Z
from flatsat_workbench.document.geometry.boxes import face_normal
from flatsat_workbench.document.manufacture import construction, datums
from flatsat_workbench.document.parts.matter import matter_of
from flatsat_workbench.document.parts.occurrence import Occurrence, attach, is_mesh, is_plain_group, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import Structure, linked_values, read_structure
from flatsat_workbench.document.structure.panels import (
    THERMAL_KEYS,
    frame_for,
    in_frame,
    is_solid,
    parts_of,
    satellite_frame,
)
from flatsat_workbench.document.structure.pipes import FOLLOWS_CHAIN, chain_through, default_height, read_heat_pipe
from flatsat_workbench.document.structure.radiators import read_radiators
from flatsat_workbench.document.structure.strays import is_shown, stray_solids
from flatsat_workbench.engine.session import session
from flatsat_workbench.waiting import long_work

_RIGHT_ANGLES = [0, 90, 180, 270]
_FIRST_WEIGHTS = {"inertia": 1}


def solid_or_flat(target: Occurrence) -> Occurrence:
    """Widen a selection: a face of a solid becomes the whole solid, and a line of a sketch the whole sketch."""
    itself = Occurrence(target.root, target.steps)
    return target.whole_part() if is_solid(itself) else itself


def define_panel(document: Document, targets: list[Occurrence], keys: Data) -> DocumentObject:
    """Define one panel from a sketch, or from any number of solids."""
    if not targets:
        raise WorkbenchError(tr("A panel needs a solid or a sketch."))
    target, *others = dict.fromkeys(map(solid_or_flat, targets))
    for part in (target, *others):
        if is_mesh(part.source()[0]):
            raise WorkbenchError(tr("{item} is a mesh. A panel is a solid or a sketch.", item=part.label))
        if others and not is_solid(part):
            raise WorkbenchError(tr("{item} is not a solid, so it cannot be a layer of a panel.", item=part.label))
    is_first = not records.find(document, records.PANEL)
    with long_work(tr("Measuring {item}…", item=target.label)):
        frame = frame_for(target, others, targets[0]) if is_first else satellite_frame(document)
    record = _add(document, records.PANEL, target, _panel_keys(keys))
    for other in others:
        _add(document, records.PANEL_PART, other, {"panel": record})
    relative = target.placement().inverse().multiply(frame)
    records.set_internal(record, "SatelliteFrame", "Placement", relative)
    if not settings.read_table(document, "weights"):
        settings.write_settings(document, {"weights": _FIRST_WEIGHTS})
    _mark_levels_off(record, keys)
    _check_manufacture(record, keys)
    return record


def edit_panel(record: DocumentObject, keys: Data) -> None:
    """Edit a panel's keys. A value of None unsets a key, and `name` renames the panel."""
    if keys.get("name"):
        records.rename(record, keys["name"])
    records.update(record, {key: value for key, value in _panel_keys(keys).items() if key != "name"})
    _mark_levels_off(record, keys)
    _check_manufacture(record, keys)


def _check_manufacture(record: DocumentObject, keys: Data) -> None:
    """Refuse new datums, or a construction, that the panel cannot have. Mark the features that the datums are on."""
    is_affected = "construction" in records.values(record) and keys.keys() & {"construction", *THERMAL_KEYS}
    if not is_affected and "datums" not in keys:
        return
    plate = read_structure(record.Document, []).plates[records.name_of(record)]
    if is_affected or keys["datums"]:
        construction.require_buildable(plate, keys.get("datums"))
    if "datums" in keys:
        datums.mark(record, plate.data)


def _mark_levels_off(record: DocumentObject, keys: Data) -> None:
    """Store a mark for each level that is turned off, so that it can be found again after the panel changes.

    The panel is read in any case, which validates its other keys.
    """
    if "levels_off" in keys:
        records.remember(record, "LevelMarks", {})
    plate = read_structure(record.Document, []).plates[records.name_of(record)]
    if "levels_off" in keys:
        marks = {
            f"{side} {then:g}": plate.mark_of(side, now) for side, then, now in plate.levels_off if now is not None
        }
        records.remember(record, "LevelMarks", marks)


def _panel_keys(keys: Data) -> Data:
    size = keys.get("largest_hole")
    if size is not None and not (isinstance(size, int | float) and size >= 0):
        raise WorkbenchError(tr("The largest hole is a size in mm, of zero or more."))
    if keys.get("levels_off") is None:
        return keys
    try:
        levels = [[{"front": "front", "rear": "rear"}[side], float(offset)] for side, offset in keys["levels_off"]]
    except (KeyError, TypeError, ValueError) as error:
        raise WorkbenchError(tr("Give each level as its side and its offset, such as front and -17.")) from error
    return keys | {"levels_off": levels or None}


def define_area(document: Document, role: str, target: Occurrence, keys: Data) -> DocumentObject:
    """Define a module, keep-out or radiator on the nearest panel face, unless `keys` names a side."""
    if not target.element.startswith("Face"):
        target = solid_or_flat(target)
    if role != records.KEEP_OUT and is_solid(target):
        raise WorkbenchError(tr("{item} is a solid. Select one face, or a sketch.", item=target.label))
    structure = read_structure(document, [])
    panel, side = _face_under(document, target, structure)
    if target.element and is_solid(target.whole_part()) and any(part.contains(target) for part in parts_of(panel)):
        # Go by the face's normal, because pockets in opposite sides may have their floors at the same height.
        normal = face_normal(in_frame(target, structure.frame).Faces[0])
        side = side if normal is None else "front" if normal.z > 0 else "rear"
    record = _add(document, role, target, {"panel": panel, "side": side, **keys})
    structure = read_structure(document, [])
    if role == records.RADIATOR:
        read_radiators(record, structure)
    return record


def define_heat_pipes(document: Document, target: Occurrence, keys: Data) -> list[DocumentObject]:
    """Define a pipe from an edge or a solid, or one pipe from each chain of connected lines and arcs in a sketch."""
    structure = read_structure(document, [])
    if not target.element.startswith("Edge"):
        target = solid_or_flat(target)
    if is_solid(target):
        pieces = _array_elements(target)
        keys = {**keys, "width": None, "height": None, "height_from_solid": True}
    elif "width" not in keys:
        raise WorkbenchError(tr("{item}: a pipe drawn as a line needs a width.", item=target.label))
    elif target.element:
        pieces = [target]
    else:
        edges = target.shape().Edges
        firsts = sorted({min(chain_through(edges, number)) for number in range(len(edges))})
        pieces = [Occurrence(target.root, target.steps, f"Edge{n + 1}") for n in firsts]
    pipes = []
    for piece in pieces:
        panel, _ = _face_under(document, piece, structure)
        pipes.append(_add(document, records.HEAT_PIPE, piece, {"panel": panel, **keys}))
        if piece.element and not target.element:
            records.set_internal(pipes[-1], FOLLOWS_CHAIN, "Bool", True)
        read_heat_pipe(pipes[-1], structure)
    return pipes


def heat_pipe_keys(record: DocumentObject) -> Data:
    """Return the keys that the user gave a pipe. The height of an imported straight pipe is that of its box."""
    given = records.values(record)
    has_height = given.pop("height_from_solid", False) and record.TypeId == "Part::Box"
    return given | ({"height": record.Height.Value} if has_height else {})


def edit_heat_pipe(record: DocumentObject, keys: Data) -> None:
    """Edit a pipe's keys. A value of None unsets a key, and `name` renames the pipe."""
    keys, name = dict(keys), records.name_of(record)
    if (new_name := keys.pop("name", None) or name) != name:
        if new_name in records.by_name(record.Document, records.HEAT_PIPE):
            raise WorkbenchError(tr("Each heat pipe needs a name of its own."))
        records.rename(record, new_name)
    if (height := keys.get("height")) is not None and not (isinstance(height, int | float) and height > 0):
        raise WorkbenchError(tr("A pipe's height is a size in mm, above zero."))
    if record.TypeId == "Part::Box" and "height" in keys:
        _resize_pipe(record, keys.pop("height"))
    if is_solid(locate(record)) and (measured := [key for key in ("width", "height") if keys.get(key)]):
        raise WorkbenchError(tr("{item}: {key} is read from the part. Edit the part.", item=name, key=measured[0]))
    records.update(record, keys)


def _resize_pipe(box: DocumentObject, height: float | None) -> None:
    """Give an imported pipe's box this height, about its middle. With None, it fills the core."""
    records.update(box, {"height_from_solid": height is not None})
    height = height or default_height(read_structure(box.Document, []).plates[linked_values(box)["panel"]].data)
    box.Placement = box.Placement.multiply(Placement(Z * ((box.Height.Value - height) / 2), Rotation()))
    box.Height = height


def define_components(document: Document, targets: list[Occurrence], keys: Data) -> list[DocumentObject]:
    """Make a component of each part, assembly or array element that is not one yet, and find what it carries.

    A screw or spacer among the targets becomes a carried part. It becomes a component only if `keys` has a mass or a
    power, or if no component carries it.
    """
    with session(), long_work(tr("Finding what each part carries…")):
        structure = read_structure(document, [])
        parts = _new_parts(document, targets)
        is_typed = "mass" in keys or "power" in keys
        hardware = [] if is_typed else [part for part in parts if Body(part, structure.frame).is_hardware]
        added = _add_components(document, [part for part in parts if part not in hardware], keys, structure)
        carried = [each.part for each in Cargo(document).all]
        left_over = [part for part in hardware if not any(other.contains(part) for other in carried)]
        return added + _add_components(document, left_over, keys, structure)


def _new_parts(document: Document, targets: list[Occurrence]) -> list[Occurrence]:
    taken = {
        locate(record): records.name_of(record)
        for role in (records.PANEL, records.PANEL_PART, records.HEAT_PIPE, records.KEEP_OUT, records.COMPONENT)
        for record in records.find(document, role)
        if getattr(record, "Panel", record) is not None
    }
    panels = [part for panel in records.find(document, records.PANEL) for part in parts_of(panel)]
    parts = []
    for part in (part for target in targets for part in _parts_in(target.whole_part(), panels, len(targets) > 1)):
        clash = next((o for o in taken if o.contains(part) or part.contains(o)), None)
        if clash == part:
            continue
        if clash is not None:
            text = tr(
                "{item} and {other} contain one another, and cannot both be laid out.",
                item=part.label,
                other=taken[clash],
            )
            raise WorkbenchError(text)
        taken[part] = part.label
        parts.append(part)
    return parts


def _parts_in(target: Occurrence, panels: list[Occurrence], is_one_of_many: bool) -> list[Occurrence]:
    """Return the parts that a target refers to.

    For an assembly that contains a panel, they are its other visible parts.
    """
    if not any(target.contains(panel) and target != panel for panel in panels):
        is_nothing = is_one_of_many and target.is_broken and not is_shown(target)
        return [] if is_nothing else _array_elements(target)
    strays = stray_solids(target.root.Document)
    return [stray.part for stray in strays if target.contains(stray.part) and not stray.is_ignored] or [target]


def _add_components(
    document: Document, parts: list[Occurrence], keys: Data, structure: Structure
) -> list[DocumentObject]:
    added = [_add(document, records.COMPONENT, part, keys) for part in parts]
    if added:
        carrying.find_carried(document, added, structure)
    cargo = Cargo(document)
    for record in added:
        component = read_component(record, structure, cargo)
        if component.seat is None and not any(map(keys.get, (*own_frame.KEYS, "mounting"))):
            if not cargo.carrier_of(record) and not component.carried and not component.data.get("fixed"):
                lay_flat(component)
        elif component.seat:
            remember_seat(record, component.seat.placement, component.box, not component.seat.depth)
        if "angles" not in keys:  # also allow the angle at which the part was modelled
            angle = component.data.get("placement", {}).get("angle", 0)
            records.update(record, {"angles": sorted({*_RIGHT_ANGLES, angle})})
        anchor(record, keys)
    return added


def _array_elements(target: Occurrence) -> list[Occurrence]:
    """Expand a link array or a plain group into its members. Any other target is returned alone in a list."""
    if target.is_array or is_plain_group(target.object):
        members = (Occurrence.of(child.root, child.path) for child in target.children() if not _is_joint(child))
        return [part for member in members for part in _array_elements(member)]
    return [target]


def _is_joint(part: Occurrence) -> bool:
    return any(hasattr(part.object, name) for name in ("JointType", "ObjectToGround"))


def _add(document: Document, role: str, target: Occurrence, keys: Data) -> DocumentObject:
    for record in records.find(document, role) if role != records.COMPONENT else ():
        if locate(record) == target and records.values(record).get("side") == keys.get("side"):
            raise WorkbenchError(
                tr(
                    "{item} is a {role} already. To edit it, select it in the FlatSat group.",
                    item=target.label,
                    role=role,
                )
            )
    name = records.unused_name(records.by_name(document, role), keys.get("name") or target.label)
    record = records.create(document, role, name)
    attach(record, target)
    records.update(record, {key: value for key, value in keys.items() if key != "name"})
    return record


def _face_under(document: Document, target: Occurrence, structure: Structure) -> tuple[DocumentObject, str]:
    panel, side = structure.nearest_face(_centre(target, structure.frame))
    return records.named(document, records.PANEL, panel), side


def _centre(target: Occurrence, frame: Any) -> Any:
    if is_solid(target):
        centre = target.placement().multVec(matter_of(target).box.placement.Base)
        return frame.inverse().multVec(centre)
    return in_frame(target, frame).BoundBox.Center
