"""Problem files to the model and back."""

import json
import os
from dataclasses import fields, is_dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from flatsat_engine.errors import InputError
from flatsat_engine.files import write_file
from flatsat_engine.formats.checks.geometry import check_geometry, check_whole, holes_of, outlines_in
from flatsat_engine.formats.checks.heat import check_heat
from flatsat_engine.formats.checks.levels import on_levels
from flatsat_engine.formats.checks.manufacture import check_manufacture
from flatsat_engine.formats.checks.pipes import check_pipes
from flatsat_engine.formats.checks.references import check_references
from flatsat_engine.formats.linked.model_files import with_feet, with_material, with_models_in, with_soles
from flatsat_engine.formats.linked.resolving import resolve_links
from flatsat_engine.formats.schema.contours import check_detail, outline_from, vertices_of
from flatsat_engine.formats.schema.fields import FORMAT, celsius_to_data
from flatsat_engine.formats.schema.problem import ProblemFile
from flatsat_engine.formats.schema.validation import refuse_newer, validate
from flatsat_engine.inputs.complaints import Complaints
from flatsat_engine.inputs.reading import locate
from flatsat_engine.model import (
    Block,
    Bond,
    Component,
    Connection,
    Construction,
    Datums,
    Drawing,
    DrilledHole,
    Frame,
    HeatPipe,
    Hole,
    Inserts,
    InsertType,
    Level,
    Module,
    Obstacle,
    Outline,
    Panel,
    PartState,
    Patch,
    Placement,
    Problem,
    Protrusion,
    Radiator,
    Rectangle,
    Rule,
    Sandwich,
    Slope,
    Stack,
    Thermal,
    Tolerances,
    Waiver,
)
from flatsat_engine.model.registry import RULES

_RENAMED = {"source": "from", "target": "to"}
_LISTS = {
    "panels": Panel,
    "modules": Module,
    "heat_pipes": HeatPipe,
    "radiators": Radiator,
    "obstacles": Obstacle,
    "components": Component,
    "connections": Connection,
    "rules": Rule,
    "waivers": Waiver,
    "insert_types": InsertType,
    "drilled": DrilledHole,
}
_TABLES = {
    "placement": Placement,
    "thermal": Thermal,
    "inserts": Inserts,
    "stack": Stack,
    "sandwich": Sandwich,
    "drawing": Drawing,
    "construction": Construction,
    "datums": Datums,
    "tolerances": Tolerances,
    "model_frame": Frame,
    "document_frame": Frame,
}
_INNER_LISTS = {
    "levels": Level,
    "floors": Patch,
    "walls": Patch,
    "blocks": Block,
    "material": Block,
    "undrillable": Block,
    "slopes": Slope,
    "sole": Patch,
    "bonds": Bond,
    "feet": Rectangle,
    "protrusions": Protrusion,
    "parts": PartState,
}
_OMITTED_DEFAULTS = {"standoff": 0.0, "channel": True, "equipment": False, "stack": {"clearance": 0.0}} | dict.fromkeys(
    ("emissivity", "conductance", "uncertainty", "gap", "level"), 0.0
)
"""Keys that are omitted when they have these values, so that problems that do not use them are saved unchanged."""


def problem_from_data(data: Any, source: str, folder: Path, *, measure_models: bool = True) -> Problem:
    """Validate the data and build a problem, or raise one InputError that lists every fault.

    `source` names the data in messages, and paths are relative to `folder`. Without `measure_models`, a model is opened
    only if its component has no size.
    """
    refuse_newer(data, source)
    data = data | {
        key: [dict(item) if isinstance(item, dict) else item for item in data[key]]
        for key in _LISTS
        if isinstance(data.get(key), list)
    }
    complaints = Complaints(source, data)
    resolve_links(data, folder, complaints, measure_models)
    check_detail(outlines_in(data), source)
    parsed = validate(ProblemFile, data, complaints)
    check_references(data, complaints)
    check_geometry(data, complaints)
    complaints.finish()
    assert parsed is not None
    without_offset = {module.name for module in parsed.modules if module.offset is None}
    as_written = _problem(parsed, folder)
    problem = on_levels(as_written, without_offset, complaints)
    check_whole(as_written, problem, complaints)
    problem = with_material(with_feet(with_soles(problem)))
    check_pipes(problem, complaints)
    check_heat(problem, complaints)
    check_manufacture(problem, complaints)
    complaints.finish()
    return problem


def build(kind: type, entry: Any, folder: Path, **given: Any) -> Any:
    """Build a model dataclass from the entry's fields of the same names."""
    values = {field.name: _value(kind, field.name, getattr(entry, field.name), folder) for field in fields(kind)}
    return kind(**{key: value for key, value in values.items() if value is not None or key == "angles"} | given)


def _value(kind: type, key: str, value: Any, folder: Path) -> Any:
    if value is None:
        return None
    match key:
        case "outline" | "path":
            return outline_from(value)
        case "edges" | "holes" if kind is Datums:
            return tuple(map(tuple, value))
        case "material" if kind is Construction:
            return value
        case "insert" if kind is Component and isinstance(value, str):
            return (value,)
        case "holes" if kind is Component:
            return holes_of(value)
        case "cutouts" | "keep_outs" | "holes":
            return tuple(map(outline_from, value))
        case "access":
            return tuple((side, depth) for side, depth in value.model_dump(by_alias=True).items() if depth)
        case "inertia":
            return tuple(map(tuple, value))
        case "angles" if value == "any":
            return None
        case "model" | "sheet":
            return locate(value, folder)
    if key in _TABLES:
        return build(_TABLES[key], value, folder)
    if key in _INNER_LISTS:
        return tuple(build(_INNER_LISTS[key], entry, folder) for entry in value)
    return tuple(value) if isinstance(value, list) else value


def _problem(parsed: ProblemFile, folder: Path) -> Problem:
    outlines = {panel.name: panel.outline for panel in parsed.panels}
    for module in parsed.modules:
        module.outline = module.outline or outlines[module.panel]
    for pipe in parsed.heat_pipes:
        if path := pipe.path:
            pipe.start, pipe.end = path[0][:2], path[-1][:2]
            pipe.path = path if len(path) > 2 or any(path[0][2:]) else None
    lists = {key: tuple(build(kind, entry, folder) for entry in getattr(parsed, key)) for key, kind in _LISTS.items()}
    lists["panels"] = tuple(map(_interned, lists["panels"]))
    return build(Problem, parsed, folder, **lists)


@lru_cache(maxsize=128)
def _interned(panel: Panel) -> Panel:
    """Return the first equal panel that was seen.

    A live check reads the same panel repeatedly, and caches match an identical object far faster than an equal one.
    """
    return panel


def problem_to_data(problem: Problem, folder: Path | None = None) -> dict[str, Any]:
    """Return the problem as data for TOML or JSON, with links resolved. Paths are relative to `folder` if possible."""
    data = {"format": FORMAT, **to_data(problem, folder)}
    for module in data.get("modules", ()):
        if not problem.panel[module["panel"]].levels and not module["offset"]:
            del module["offset"]
    return {key: data[key] for key in ProblemFile.model_fields if key in data}


def to_data(value: Any, folder: Path | None = None) -> Any:
    match value:
        case Outline():
            return vertices_of(value)
        case Hole():
            return [value.x, value.y, value.diameter]
        case Path():
            return path_text(value, folder)
        case tuple() | list():
            return [to_data(item, folder) for item in value]
    if not is_dataclass(value):
        return dict(value) if hasattr(value, "keys") else value
    keys = [field.name for field in fields(value)]
    if isinstance(value, Rule):
        keys = ["kind", *(key.name for key in RULES[value.kind].keys)]
    data = {_RENAMED.get(key, key): to_data(getattr(value, key), folder) for key in keys}
    if isinstance(value, HeatPipe) and value.path:
        del data["start"], data["end"]
    if isinstance(value, Component):
        data["insert"] = data["insert"][0] if len(data["insert"]) == 1 else data["insert"]
        data["angles"] = data["angles"] or "any"
        data |= {key: None for key in ("cog", "connector") if not any(data[key])} | {"access": dict(value.access)}
    data |= {key: celsius_to_data(data[key]) for key in ("sink", "max_temperature") if data.get(key) is not None}
    return {key: item for key, item in data.items() if item not in (None, "", [], {}, _OMITTED_DEFAULTS.get(key))}


def path_text(path: Path, folder: Path | None) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve()) if folder else path.resolve()).as_posix()
    except ValueError:  # On another Windows drive.
        return path.resolve().as_posix()


def json_text(data: Any) -> str:
    return json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def write_problem(problem: Problem, path: Path) -> None:
    writers: dict[str, Any] = {".toml": tomli_w.dumps, ".json": json_text}
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: a problem is written as TOML or JSON; end the name in .toml or .json.")
    problem = with_models_in(path.parent, problem)
    write_file(path, writers[path.suffix.lower()](problem_to_data(problem, path.parent)))
