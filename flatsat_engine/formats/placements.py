"""Placements as a table for spreadsheets."""

from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.formats.safe_csv import Row, write_csv
from flatsat_engine.model.pose import place

_HEADER = ("name", "module", "panel", "side", "x (mm)", "y (mm)", "z (mm)", "angle (deg)")


def write_placements_csv(result: Result, path: Path) -> None:
    """Write one row for each placed component. x, y and z are the centre of its box."""
    rows: list[Row] = [
        (box.name, box.module.name, *box.module.face, *box.centre.tolist(), box.placement.angle)
        for box in place(result.problem, result.layout)
    ]
    write_csv(path, _HEADER, rows)
