"""Replacing the paths in a problem by the files' contents. A link that fails is reported and left in place."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.formats.checks.references import Data, entries
from flatsat_engine.formats.linked.inserts import holes_in_export, holes_in_model, insert_types_in
from flatsat_engine.formats.linked.panel_keys import opening_keys, solid_keys
from flatsat_engine.formats.outlines import OutlineReading, Part, read_outlines
from flatsat_engine.formats.schema.contours import vertices_of
from flatsat_engine.formats.schema.fields import Coordinate, FilePath, Length, Mass, OutlineFile
from flatsat_engine.formats.schema.problem import Protrusions, Size, TableFile
from flatsat_engine.formats.schema.structure import FrameEntry
from flatsat_engine.formats.schema.validation import if_valid
from flatsat_engine.inputs.complaints import Complaints, Place, inline, listed
from flatsat_engine.inputs.reading import locate
from flatsat_engine.model import Component, Frame, Protrusion
from flatsat_engine.model.inserts import LARGEST_BOLT_HOLE
from flatsat_engine.solids.loading import model_size

_MODEL_TOLERANCE = 0.05
_INNER_LOOPS = {"panels": "cutouts", "modules": "keep_outs", "rules": None, "radiators": None}


def resolve_links(data: Data, folder: Path, complaints: Complaints, measure_models: bool) -> None:
    """Replace links by their contents, modifying `data` and the entries of its lists in place."""
    for key, inner_key in _INNER_LOOPS.items():
        for place, item in entries(data, key):
            for listed_key in filter(None, (inner_key, "holes" if key == "panels" else None)):
                if isinstance(item.get(listed_key), list):
                    item[listed_key] = _resolved_list(item[listed_key], folder, (*place, listed_key), complaints)
            _resolve_outline(item, inner_key, folder, place, complaints)
    if link := _link(TableFile, data.get("components")):
        with complaints.gathering(("components",)):
            data["components"] = _table(link, folder, complaints, thermal=bool(data.get("radiators")))
            # With no types to name, a column called "Insert" holds something else.
            for component in data["components"] if not data.get("insert_types") else ():
                component.pop("insert", None)
    for place, item in entries(data, "components"):
        with complaints.gathering((*place, "model")):
            _resolve_model(item, folder, place, complaints, measure_models)
    if name := if_valid(FilePath, data.get("insert_types")):
        with complaints.gathering(("insert_types",)):
            data["insert_types"] = insert_types_in(name, folder)
    if name := if_valid(FilePath, data.get("drilled")):
        with complaints.gathering(("drilled",)):
            panels = [panel["name"] for _, panel in entries(data, "panels") if isinstance(panel.get("name"), str)]
            data["drilled"] = holes_in_export(locate(name, folder), panels)


def _link(kind: type, value: Any) -> Any:
    """Parse a value as a link to a file. Return None if it is not one, or has errors that the schema will report."""
    return (
        if_valid(kind, {"file": value} if isinstance(value, str) else value) if isinstance(value, str | dict) else None
    )


def _read(link: OutlineFile, folder: Path, each_solid: bool = False) -> OutlineReading:
    return read_outlines(locate(link.file, folder), link, each_solid)


def _resolved_list(outlines: list[Any], folder: Path, place: Place, complaints: Complaints) -> list[Any]:
    """Replace each link in a list of outlines by all the parts in its file, or by the part that it chooses."""
    resolved = []
    for outline in outlines:
        if not (link := _link(OutlineFile, outline)):
            resolved.append(outline)
            continue
        with complaints.gathering(place):
            reading = _read(link, folder, each_solid=True)
            numbers = [link.part] if link.part else [n for n, part in enumerate(reading.parts, 1) if not part.spare]
            parts = [reading.choose(number) for number in numbers]
            for guess in dict.fromkeys(guess for part in parts if not link.part for guess in part.guesses):
                complaints.warning(place, f"{link.file}: {guess}.")
            resolved += [vertices_of(part.outline) for part in parts]
            if any(part.cutouts for part in parts):
                complaints.warning(
                    place, f"only the outer loops in {link.file} are used; set layer if others are meant."
                )
    return resolved


def _resolve_outline(item: Data, inner_key: str | None, folder: Path, place: Place, complaints: Complaints) -> None:
    part: Part | None = None
    if link := _link(OutlineFile, item.get("outline")):
        with complaints.gathering((*place, "outline")):
            part = _read(link, folder).choose(link.part)
        if part is None:
            return
        item["outline"] = vertices_of(part.outline)
        loops = opening_keys(part, link.largest_hole)
        # A module ignores the holes that components may cover.
        for key, found in loops.items() if place[0] == "panels" else [(inner_key, loops["cutouts"])]:
            if key and isinstance(inner := item.get(key) or [], list):
                item[key] = [*inner, *found]
        if place[0] == "panels":
            _resolve_solids(item, part, locate(link.file, folder), place, complaints)
        elif part.cutouts and not inner_key:
            complaints.warning((*place, "outline"), f"the inner loops in {link.file} are not used.")
    if place[0] == "panels":
        _resolve_thickness(item, part.thickness if part else None, place, complaints)
        if item.get("density") is not None and not (part and part.plate and part.plate.moments):
            complaints.error((*place, "density"), "needs a STEP solid as the outline; give mass instead.")


def _resolve_solids(panel: Data, part: Part, model: Path, place: Place, complaints: Complaints) -> None:
    """Fill in a panel's keys from its STEP solids. Given keys are kept, except a thickness that contradicts levels."""
    if part.plate is None:
        return
    if part.plate.moments and panel.get("mass") is None and (density := if_valid(Mass, panel.get("density"))):
        panel["mass"] = density * part.plate.moments.mass
    given = if_valid(Coordinate, panel.get("thickness"))
    if given and part.thickness and abs(given - part.thickness) >= _MODEL_TOLERANCE:
        if not part.plate.shape.levels:
            return
        complaints.warning((*place, "thickness"), f"is not used: the STEP panel is {part.thickness:g} mm overall.")
    z, mass = if_valid(Coordinate, panel.get("z")) or 0.0, if_valid(Mass, panel.get("mass")) or 0.0
    if keys := solid_keys(part, model, z, mass):
        own_model = {"model_frame", "model_solid"} if panel.get("model") else set()
        panel |= {key: value for key, value in keys.items() if panel.get(key) is None and key not in own_model}
        panel["thickness"] = part.thickness


def _resolve_thickness(panel: Data, measured: float | None, place: Place, complaints: Complaints) -> None:
    given = panel.get("thickness")
    if given is None and measured is None:
        complaints.error((*place, "thickness"), "is missing; add it.")
    elif given is None:
        panel["thickness"] = measured
    elif (
        measured
        and isinstance(given, int | float)
        and not measured - _MODEL_TOLERANCE < given < measured + _MODEL_TOLERANCE
    ):
        complaints.warning((*place, "thickness"), f"is used as given, but the STEP plate is {measured:g} mm thick.")


def _table(link: TableFile, folder: Path, complaints: Complaints, thermal: bool) -> list[Data]:
    from flatsat_engine.formats.table import read_table

    table = read_table(locate(link.file, folder), link, thermal=thermal)
    harmless = defaultdict(list)
    for row in table.skipped:
        if not row.faulty:
            harmless[row.reason].append(f"{row.row} '{row.name}'" if row.name else str(row.row))
        elif link.skip_incomplete:
            complaints.warning(("components",), f"{table.source}: skipped {row}")
    for reason, rows in harmless.items():
        complaints.warning(("components",), f"{table.source}: skipped as {reason}: row {listed(rows, 100)}.")
    if not link.skip_incomplete and (faults := [f"{table.source}: {row}" for row in table.skipped if row.faulty]):
        options = link.model_dump(exclude_defaults=True, exclude={"file"}) | {"skip_incomplete": True}
        raise InputError(
            *faults, f"correct these rows, or leave them out with {inline({'file': link.file} | options)}."
        )
    if not table.components:
        raise InputError(f"{table.source}: no row under the header holds a complete component; add one.")
    return table.components


def _resolve_model(component: Data, folder: Path, place: Place, complaints: Complaints, measure: bool) -> None:
    has_size, takes_holes = component.get("size") is not None, component.get("holes") == "model"
    if takes_holes and component.get("model") is None:
        complaints.error((*place, "holes"), "is 'model', but the component has no model; add one, or list its holes.")
    if not has_size and component.get("model") is None:
        complaints.error((*place, "size"), "is missing; add [length, width, height], or a model to measure.")
    if not (name := if_valid(FilePath, component.get("model"))) or (has_size and not measure and not takes_holes):
        return
    given = if_valid(FrameEntry, component.get("model_frame"))
    frame = given and Frame(*map(tuple, (given.origin, given.x_axis, given.z_axis)))
    below = tuple(Protrusion(**vars(each)) for each in if_valid(Protrusions, component.get("protrusions")) or ())
    measured = model_size(model := locate(name, folder), frame, max((each.depth for each in below), default=0.0))
    if not has_size:
        component["size"] = measured
    elif (size := if_valid(Size, component["size"])) and any(
        side < true_side - _MODEL_TOLERANCE for side, true_side in zip(size, measured, strict=True)
    ):
        sides = " × ".join(f"{side:g}" for side in measured)
        complaints.warning(
            (*place, "size"),
            f"is smaller than its model, which is {sides} mm, so the real part may collide; enlarge or remove it.",
        )
    if takes_holes and (size := if_valid(Size, component["size"])):
        bare = Component("", tuple(size), 0.0, model=model, model_frame=frame, protrusions=below)
        component["holes"] = holes_in_model(bare, if_valid(Length, component.get("largest_hole")) or LARGEST_BOLT_HOLE)
