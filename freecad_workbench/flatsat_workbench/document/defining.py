"""Making the user's geometry part of the problem. Call these inside `one_undo_step`."""

from typing import Any

from ..common import Data, Document, DocumentObject, WorkbenchError, tr
from ..waiting import long_work
from . import own_frame, records, settings
from .boxes import face_normal
from .components import read_component
from .matter import matter_of
from .mounting import keep_mounting, lay_flat
from .occurrence import Occurrence, attach, is_mesh, is_plain_group, locate
from .panels import frame_for, in_frame, is_solid, parts_of, satellite_frame
from .radiators import read_radiators
from .structure import Structure, read_heat_pipe, read_structure

_RIGHT_ANGLES = [0, 90, 180, 270]
_FIRST_WEIGHTS = {"inertia": 1}


def solid_or_flat(target: Occurrence) -> Occurrence:
    """The whole solid for a click on any of its faces; the whole sketch for one of its lines."""
    itself = Occurrence(target.root, target.steps)
    return target.whole_part() if is_solid(itself) else itself


def define_panel(document: Document, targets: list[Occurrence], keys: Data) -> DocumentObject:
    """One panel from a sketch, or from any number of solids."""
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
    read_structure(document, [])
    return record


def edit_panel(record: DocumentObject, keys: Data) -> None:
    """None unsets a key; `name` renames."""
    if keys.get("name"):
        records.rename(record, keys["name"])
    records.update(record, {key: value for key, value in _panel_keys(keys).items() if key != "name"})
    read_structure(record.Document, [])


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
    """A module, keep-out or radiator, on the nearest panel face unless `keys` names a side."""
    if not target.element.startswith("Face"):
        target = solid_or_flat(target)
    if role != records.KEEP_OUT and is_solid(target):
        raise WorkbenchError(tr("{item} is a solid. Select one face, or a sketch.", item=target.label))
    structure = read_structure(document, [])
    panel, side = _face_under(document, target, structure)
    if target.element and is_solid(target.whole_part()) and any(part.contains(target) for part in parts_of(panel)):
        # Pockets in the two sides may have their floors at one height.
        normal = face_normal(in_frame(target, structure.frame).Faces[0])
        side = side if normal is None else "front" if normal.z > 0 else "rear"
    record = _add(document, role, target, {"panel": panel, "side": side, **keys})
    structure = read_structure(document, [])
    if role == records.RADIATOR:
        read_radiators(record, structure)
    return record


def define_heat_pipes(document: Document, target: Occurrence, keys: Data) -> list[DocumentObject]:
    """A pipe from an edge or a solid, or one from each line of a sketch."""
    structure = read_structure(document, [])
    if not target.element.startswith("Edge"):
        target = solid_or_flat(target)
    if is_solid(target):
        pieces = _array_elements(target)
        keys = {**keys, "width": None, "height_from_solid": True}
    elif "width" not in keys:
        raise WorkbenchError(tr("{item}: a pipe drawn as a line needs a width.", item=target.label))
    elif target.element:
        pieces = [target]
    else:
        count = len(target.shape().Edges)
        pieces = [Occurrence(target.root, target.steps, f"Edge{n + 1}") for n in range(count)]
    pipes = []
    for piece in pieces:
        panel, _ = _face_under(document, piece, structure)
        pipes.append(_add(document, records.HEAT_PIPE, piece, {"panel": panel, **keys}))
        read_heat_pipe(pipes[-1], structure)
    return pipes


def define_components(document: Document, targets: list[Occurrence], keys: Data) -> list[DocumentObject]:
    """A component from each part, assembly or array element that is not one yet."""
    structure = read_structure(document, [])
    taken = {
        locate(record): record
        for role in (records.PANEL, records.PANEL_PART, records.HEAT_PIPE, records.KEEP_OUT, records.COMPONENT)
        for record in records.find(document, role)
        if getattr(record, "Panel", record) is not None
    }
    added = []
    for part in (part for target in targets for part in _array_elements(target.whole_part())):
        clash = next((o for o in taken if o.contains(part) or part.contains(o)), None)
        if clash == part:
            continue
        if clash is not None:
            raise WorkbenchError(
                tr(
                    "{item} and {other} contain one another, and cannot both be laid out.",
                    item=part.label,
                    other=records.name_of(taken[clash]),
                )
            )
        record = taken[part] = _add(document, records.COMPONENT, part, keys)
        component = read_component(record, structure, [])
        placement = component.data.get("placement", {"angle": 0})
        if component.gap is None and not any(map(keys.get, (*own_frame.KEYS, "mounting"))):
            lay_flat(component)
        if "angles" not in keys:  # the angle the engineer chose is one they allow
            records.update(record, {"angles": sorted({*_RIGHT_ANGLES, placement["angle"]})})
        if any(map(keys.get, own_frame.KEYS)):
            keep_mounting(record)
        added.append(record)
    return added


def _array_elements(target: Occurrence) -> list[Occurrence]:
    """A link array or a plain group stands for its members."""
    if target.is_array or is_plain_group(target.object):
        members = (Occurrence.of(child.root, child.path) for child in target.children())
        return [part for member in members for part in _array_elements(member)]
    return [target]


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
