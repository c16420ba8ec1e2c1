"""Problem files to the model and back."""

import json
import os
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import tomli_w

from flatsat_engine.errors import InputError
from flatsat_engine.files import write_file
from flatsat_engine.formats.complaints import Complaints
from flatsat_engine.formats.contours import check_detail, outline_from, vertices_of
from flatsat_engine.formats.fields import FORMAT
from flatsat_engine.formats.geometry_checks import check_geometry, check_whole, holes_of, outlines_in
from flatsat_engine.formats.linked_files import resolve_links
from flatsat_engine.formats.reading import locate
from flatsat_engine.formats.references import check_references
from flatsat_engine.formats.schema import ProblemFile
from flatsat_engine.formats.validation import refuse_newer, validate
from flatsat_engine.model import (
    Component,
    Connection,
    Drawing,
    HeatPipe,
    Hole,
    Inserts,
    Module,
    Outline,
    Panel,
    Placement,
    Problem,
    Rule,
    Thermal,
)
from flatsat_engine.model.registry import RULES

_RENAMED = {"source": "from", "target": "to"}
_LISTS = ("panels", "modules", "heat_pipes", "components", "connections", "rules")


def problem_from_data(data: Any, source: str, folder: Path, *, measure_models: bool = True) -> Problem:
    """Raises one InputError with every fault. `source` names the data in messages; paths start from `folder`.

    Without `measure_models`, a model is opened only where its component has no size.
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
    problem = _problem(parsed, folder)
    check_whole(problem, complaints)
    return problem


def _build(kind: type, entry: Any, folder: Path, **given: Any) -> Any:
    """A model dataclass from the entry's fields of the same names."""
    values = {field.name: _value(field.name, getattr(entry, field.name), folder) for field in fields(kind)}
    return kind(**values | given)


def _value(key: str, value: Any, folder: Path) -> Any:
    if value is None:
        return None
    match key:
        case "outline":
            return outline_from(value)
        case "cutouts" | "keep_outs":
            return tuple(map(outline_from, value))
        case "holes":
            return holes_of(value)
        case "angles" if value == "any":
            return None
        case "model" | "sheet":
            return locate(value, folder)
        case "placement" | "thermal" | "inserts" | "drawing":
            kinds = {"placement": Placement, "thermal": Thermal, "inserts": Inserts, "drawing": Drawing}
            return _build(kinds[key], value, folder)
    return tuple(value) if isinstance(value, list) else value


def _problem(parsed: ProblemFile, folder: Path) -> Problem:
    outlines = {panel.name: panel.outline for panel in parsed.panels}
    for module in parsed.modules:
        module.outline = module.outline or outlines[module.panel]
    kinds = (Panel, Module, HeatPipe, Component, Connection, Rule)
    lists = {
        key: tuple(_build(kind, entry, folder) for entry in getattr(parsed, key))
        for key, kind in zip(_LISTS, kinds, strict=True)
    }
    return _build(Problem, parsed, folder, **lists)


def problem_to_data(problem: Problem, folder: Path | None = None) -> dict[str, Any]:
    """Resolved, and valid as TOML and JSON. Paths are relative to `folder` where they can be."""
    data = {"format": FORMAT, **_data(problem, folder)}
    return {key: data[key] for key in ProblemFile.model_fields if key in data}


def _data(value: Any, folder: Path | None) -> Any:
    match value:
        case Outline():
            return vertices_of(value)
        case Hole():
            return [value.x, value.y, value.diameter]
        case Path():
            return path_text(value, folder)
        case tuple() | list():
            return [_data(item, folder) for item in value]
    if not is_dataclass(value):
        return dict(value) if hasattr(value, "keys") else value
    keys = [field.name for field in fields(value)]
    if isinstance(value, Rule):
        keys = ["kind", *RULES[value.kind].required, *RULES[value.kind].optional]
    data = {_RENAMED.get(key, key): _data(getattr(value, key), folder) for key in keys}
    if isinstance(value, Component):
        data["angles"] = data["angles"] or "any"
        data["cog"] = data["cog"] if any(value.cog) else None
    return {key: item for key, item in data.items() if item not in (None, "", [], {})}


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
    write_file(path, writers[path.suffix.lower()](problem_to_data(problem, path.parent)))
