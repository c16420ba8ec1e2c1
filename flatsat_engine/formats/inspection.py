"""Describing the contents of a table or a CAD file as plain data, for `flatsat inspect`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.formats.checks.geometry import doubts_of_units
from flatsat_engine.formats.linked.panel_keys import level_keys, opening_keys
from flatsat_engine.formats.outlines import read_outlines
from flatsat_engine.formats.schema.contours import vertices_of
from flatsat_engine.formats.schema.fields import OutlineOptions
from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.schema.validation import validate
from flatsat_engine.formats.table import read_table
from flatsat_engine.formats.table.sheet import column_letters
from flatsat_engine.inputs.complaints import Complaints, warn
from flatsat_engine.inputs.reading import OUTLINE_SUFFIXES, STEP_SUFFIXES
from flatsat_engine.solids.loading import load_shape, model_size


def inspect_file(path: Path, options: dict[str, Any]) -> dict[str, Any]:
    """Return what is read from the file. `options` are the keys that a problem file gives beside the file's name."""
    if path.suffix.lower() in (".toml", ".json", ".fcstd"):
        raise InputError(f"{path}: is not a table, a DXF or a STEP file; use 'flatsat check' on it.")
    complaints = Complaints(f"{path}: options", options)
    schema = OutlineOptions if path.suffix.lower() in OUTLINE_SUFFIXES else TableOptions
    parsed = validate(schema, options, complaints)
    complaints.finish()
    if isinstance(parsed, TableOptions):
        return _table(path, parsed)
    assert isinstance(parsed, OutlineOptions)
    if path.suffix.lower() not in STEP_SUFFIXES:
        return _outline(path, parsed)
    shape = load_shape(path)

    from flatsat_engine.solids.shapes import solids_of, volume_properties

    volumes = [volume_properties(solid).Mass() for solid in solids_of(shape)]
    model = {"size": model_size(path), "volume": sum(volumes), "solids": len(volumes)}
    try:
        return model | _outline(path, parsed)
    except InputError as error:
        # A part that has no plate outline is still a valid model.
        warn(str(error))
        return model


def _table(path: Path, options: TableOptions) -> dict[str, Any]:
    table = read_table(path, options)
    for doubt in doubts_of_units([(c["name"], c["size"], c["mass"]) for c in table.components if "size" in c]):
        warn(f"{table.source}: {doubt}")
    return {
        "columns": {
            key: {"column": column_letters(column.index), "heading": column.heading}
            for key, column in sorted(table.columns.items(), key=lambda item: item[1].index)
        },
        "unread": table.unread,
        "components": table.components,
        "skipped": [asdict(row) for row in table.skipped],
    }


def _outline(path: Path, options: OutlineOptions) -> dict[str, Any]:
    reading = read_outlines(path, options)
    part = reading.choose(options.part)
    left, bottom, right, top = part.bounds
    data = {
        "parts": len(reading.parts),
        "choices": [str(each) for each in reading.parts],
        "extent": [right - left, top - bottom],
        "corner": [left, bottom],
        "area": part.outline.area,
        "net_area": part.net_area,
        "thickness": part.thickness,
        "z": part.z,
        "outline": vertices_of(part.outline),
        **opening_keys(part, options.largest_hole),
        "levels": [*map(level_keys, part.plate.shape.levels)] if part.plate else None,
    }
    if reading.layers:
        data |= {"units": reading.unit, "layers": dict(reading.layers)}
    return {key: value for key, value in data.items() if value is not None}
