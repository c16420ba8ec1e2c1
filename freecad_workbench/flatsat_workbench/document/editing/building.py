"""A document built from a problem: plates, faces and boxes that the user can edit."""

from collections.abc import Iterator
from typing import Any

import FreeCAD
import Part
from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench.common import Data, Document, DocumentObject, Outline, Shape
from flatsat_workbench.document import settings
from flatsat_workbench.document.components import own_frame
from flatsat_workbench.document.components.measured import pose_at
from flatsat_workbench.document.components.seats import remember_seat
from flatsat_workbench.document.geometry.axes import X, Z, rotation_from
from flatsat_workbench.document.geometry.boxes import Box
from flatsat_workbench.document.geometry.model_files import read_model
from flatsat_workbench.document.geometry.outlines import face_from, wire_along, wire_from
from flatsat_workbench.document.manufacture import datums, drilled
from flatsat_workbench.document.storage import imported, records, waivers
from flatsat_workbench.document.storage.appearance import apply_appearance
from flatsat_workbench.document.structure.panels import THERMAL_KEYS, surface_z
from flatsat_workbench.document.structure.pipes import add_bond, default_height

_LISTS = ("panels", "modules", "heat_pipes", "radiators", "obstacles", "components", "connections", "rules", "waivers")
_PARKING_GAP = 50.0  # mm between the components that have no placement yet


def new_document(problem: Data, placements: list[Data]) -> Document:
    """Build a document from a problem that the engine has resolved, with its components at `placements`."""
    document = FreeCAD.newDocument("FlatSat")
    document.Label = problem["name"]
    try:
        _build(document, problem, placements)
    except BaseException:
        FreeCAD.closeDocument(document.Name)
        raise
    return document


def _build(document: Document, problem: Data, placements: list[Data]) -> None:
    project = records.project(document)
    records.rename(project, problem["name"], project.Label)
    panels = {panel["name"]: panel for panel in problem["panels"]}
    plates = {name: _add_panel(document, panel) for name, panel in panels.items()}
    faces = {}
    for module in problem["modules"]:
        z = surface_z(panels[module["panel"]], module["side"], module.get("offset", 0))
        faces[module["name"]] = (module["side"], z)
        _add_module(document, module, plates[module["panel"]], z)
    for pipe in problem.get("heat_pipes", []):
        _add_heat_pipe(document, pipe, plates[pipe["panel"]], panels[pipe["panel"]])
    for pipe in problem.get("heat_pipes", []):
        for bond in pipe.get("bonds", []):
            add_bond(document, pipe["name"], bond["pipe"], bond["conductance"])
    for number, radiator in enumerate(problem.get("radiators", []), start=1):
        name, z = radiator.get("name", f"Radiator {number}"), surface_z(panels[radiator["panel"]], radiator["side"])
        record = _add_contour(document, records.RADIATOR, name, radiator.get("outline"), z)
        records.update(record, _without(radiator, "name", "outline") | {"panel": plates[radiator["panel"]]})
    for obstacle in problem.get("obstacles", []):
        _add_obstacle(document, obstacle)
    moved = {placement["name"]: placement for placement in placements}
    parking = _parking(list(plates.values()), [c["size"] for c in problem["components"] if c["name"] not in moved])
    aimed = {name for rule in problem.get("rules", []) if "axis" in rule for name in rule["components"]}
    for component in problem["components"]:
        placement = moved.get(component["name"])
        is_home = placement and _without(placement, "name") == component.get("placement")
        gap = component.get("gap", 0) if is_home else 0
        pose = pose_at(placement, *faces[placement["module"]], component, gap) if placement else next(parking)
        _add_component(document, component, placement, pose, component["name"] in aimed)
    for connection in problem.get("connections", []):
        settings.add_relation(document, records.CONNECTION, connection)
    for rule in problem.get("rules", []):
        _add_rule(document, rule, surface_z(problem["panels"][0], "front"))
    waivers.add_waivers(document, problem.get("waivers", []))
    settings.write_settings(document, _without(problem, "format", "name", "drilled", *_LISTS))
    drilled.set_holes(document, problem.get("drilled", []))
    document.recompute()
    apply_appearance(document)


def _add_panel(document: Document, panel: Data) -> DocumentObject:
    record, model = records.create(document, records.PANEL, panel["name"], "Part::Feature"), read_model(panel)
    record.Shape = _plate(panel) if model is None else model
    imported.remember(record, panel, has_model=model is not None)
    records.set_internal(record, "SatelliteFrame", "Placement", Placement())
    keys = {key: panel.get(key) for key in (*THERMAL_KEYS, "construction", "datums")}
    records.update(record, {"mass": panel.get("mass", 0), **keys})
    datums.mark(record, panel)
    return record


def _plate(panel: Data) -> Shape:
    levels = [(surface_z(panel, level["side"], level["offset"]), level) for level in panel.get("levels", ())]
    heights = [surface_z(panel, "rear"), surface_z(panel, "front"), *(z for z, _ in levels)]
    ends = {"rear": min(heights), "front": max(heights)}
    blank = _prism(panel, ends["rear"], ends["front"])
    sunk = [(z, level) for z, level in levels if abs(ends[level["side"]] - z) > 1e-6]
    spaces = [_prism(floor, z, ends[level["side"]]) for z, level in sunk for floor in level["floors"]]
    return blank.cut(spaces) if spaces else blank


def _prism(patch: Data, start: float, end: float) -> Shape:
    solids = [face.extrude(Z * (end - start)) for face in face_from(patch, start).Faces]
    return solids[0] if len(solids) == 1 else Part.makeCompound(solids)


def _add_obstacle(document: Document, obstacle: Data) -> None:
    record, model = records.create(document, records.OBSTACLE, obstacle["name"], "Part::Feature"), read_model(obstacle)
    blocks = (_prism(block, block["bottom"], block["top"]) for block in obstacle["blocks"])
    record.Shape = Part.makeCompound(list(blocks)) if model is None else model
    imported.remember(record, obstacle, has_model=model is not None)
    records.update(record, {key: obstacle.get(key) or None for key in ("mass", "equipment", "connector")})


def _add_module(document: Document, module: Data, panel: DocumentObject, z: float) -> None:
    record = _add_contour(document, records.MODULE, module["name"], module.get("outline"), z)
    records.update(record, _without(module, "name", "outline", "keep_outs") | {"panel": panel})
    for number, outline in enumerate(module.get("keep_outs", []), start=1):
        name = f"{module['name']} keep-out {number}"
        keep_out = _add_contour(document, records.KEEP_OUT, name, outline, z)
        records.update(keep_out, {"module": record})


def _add_contour(document: Document, role: str, name: str, outline: Outline | None, z: float) -> DocumentObject:
    if outline is None:
        return records.create(document, role, name)
    record = records.create(document, role, name, "Part::Feature")
    record.Shape = wire_from(outline, z)
    return record


def _add_heat_pipe(document: Document, pipe: Data, plate: DocumentObject, panel: Data) -> None:
    if "path" in pipe:
        record = records.create(document, records.HEAT_PIPE, pipe["name"], "Part::Feature")
        record.Shape = wire_along(pipe["path"], panel.get("z", 0))
        records.update(record, _without(pipe, "name", "path", "bonds") | {"panel": plate})
        return
    start, end = (Vector(x, y, panel.get("z", 0)) for x, y in (pipe["start"], pipe["end"]))
    height = pipe.get("height") or default_height(panel)
    pose = Placement((start + end) / 2, rotation_from(Z, end - start))
    size = [start.distanceToPoint(end), pipe["width"], height]
    record = _add_box(document, records.HEAT_PIPE, pipe["name"], size, pose)
    keys = _without(pipe, "name", "start", "end", "width", "height", "bonds")
    records.update(record, keys | {"panel": plate, "height_from_solid": bool(pipe.get("height"))})


def _add_component(document: Document, component: Data, placement: Data | None, pose: Any, is_aimed: bool) -> None:
    keys = _without(component, "name", "size", "placement", "gap")
    # From now on `size` is read from the shape, so use the model only if it came from a document: no other model is
    # sure to fill its `size` exactly.
    if (
        "model_frame" in component
        and component.get("model", "").endswith(".brep")
        and (model := read_model(component)) is not None
    ):
        record = records.create(document, records.COMPONENT, component["name"], "Part::Feature")
        record.Shape, record.Placement = model, pose
        keys = _without(keys, "model", "model_frame", "feet", "sole", "protrusions", "grip")
    else:
        record = _add_box(document, records.COMPONENT, component["name"], component["size"], pose)
    if is_aimed or any(map(component.get, (*own_frame.KEYS, "model", "feet", "sole"))):
        keys["mounting"] = [0, 0, -1]  # those keys and a cone depend on which side is the base
    records.update(record, keys)
    if placement:
        has_model_below = "protrusions" in component.keys() - keys.keys()
        remember_seat(
            record,
            placement,
            Box(record.Placement.inverse().multiply(pose), tuple(component["size"])),
            not has_model_below,
        )


def _add_box(document: Document, role: str, name: str, size: list[float], centre: Any) -> DocumentObject:
    record = records.create(document, role, name, "Part::Box")
    record.Length, record.Width, record.Height = size
    record.Placement = centre.multiply(Placement(Vector(*size) / -2, Rotation()))
    return record


def _add_rule(document: Document, rule: Data, z: float) -> None:
    if "outline" not in rule:
        settings.add_relation(document, records.RULE, rule)
        return
    keys = _without(rule, "outline")
    record = settings.add_relation(document, records.RULE, keys, kind="Part::Feature")
    record.Shape = wire_from(rule["outline"], z)


def _parking(plates: list[DocumentObject], sizes: list[list[float]]) -> Iterator[Any]:
    """Yield poses in rows beside the panels, for the components that have no placement."""
    bounds = Part.makeCompound([plate.Shape for plate in plates]).BoundBox
    corner = Vector(bounds.XMin, bounds.YMin - _PARKING_GAP, bounds.ZMax)
    row_depth = 0.0
    for length, width, height in sizes:
        if corner.x > bounds.XMax:
            corner = Vector(bounds.XMin, corner.y - row_depth - _PARKING_GAP, corner.z)
        yield Placement(corner + Vector(length, -width, height) / 2, Rotation())
        corner = corner + X * (length + _PARKING_GAP)
        row_depth = max(row_depth, width)


def _without(data: Data, *keys: str) -> Data:
    return {key: value for key, value in data.items() if key not in keys}
