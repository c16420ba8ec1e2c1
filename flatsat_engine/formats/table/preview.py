"""A preview of how a table would be read, with its errors, for the dialog in which the user assigns columns."""

from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.table.columns.header import Header, find_header
from flatsat_engine.formats.table.columns.headings import DIMENSIONS, KEYS
from flatsat_engine.formats.table.columns.mapping import Columns
from flatsat_engine.formats.table.opening import choose_sheet, open_sheets, source_of
from flatsat_engine.formats.table.reader import table_of
from flatsat_engine.formats.table.sheet import Sheet, column_letters, text_of
from flatsat_engine.formats.units import choices, usual_spelling

_ROWS, _COLUMNS, _LETTERS = 300, 60, 80
"""The most rows, columns and characters per cell that are shown."""


def preview_table(path: Path, options: TableOptions) -> dict[str, Any]:
    """Return the table's cells and how they are read. Only the name column is required.

    `errors` concern the whole table, and leave `rows` empty. `faults` concern single rows.
    """
    units = {key: choices(DIMENSIONS[key]).split(", ") if key in DIMENSIONS and key != "qty" else [] for key in KEYS}
    shown: dict[str, Any] = {"keys": units, "sheets": [], "sheet": "", "header_row": 0, "columns": [], "cells": []}
    outcome: dict[str, Any] = {"rows": [], "errors": [], "faults": [], "skipped": [], "left_out": {}}
    try:
        sheets = open_sheets(path, options.model_copy(update={"sheet": None}))
        sheet, header = choose_sheet(path, [s for s in sheets if s.name == options.sheet] or sheets, options)
        header = header or _first_row(sheet, options)
        columns = Columns(sheet, header, options, source_of(path, sheet), partial=True, thermal=True)
        shown |= {"sheets": [s.name for s in sheets if s.name], "sheet": sheet.name, "header_row": header.row + 1}
        shown |= _grid(columns)
        table = table_of(columns, path.parent, partial=True)
    except InputError as error:
        return shown | outcome | {"errors": list(error.messages)}
    faults, skipped = ([str(row) for row in table.skipped if row.faulty == faulty] for faulty in (True, False))
    left_out = {str(row.row): {"reason": row.reason, "faulty": row.faulty} for row in table.skipped}
    return shown | outcome | {"rows": table.components, "faults": faults, "skipped": skipped, "left_out": left_out}


def _first_row(sheet: Sheet, options: TableOptions) -> Header:
    first = next((number for number, cells in enumerate(sheet.rows, 1) if sum(cell != "" for cell in cells) > 1), 0)
    return find_header(sheet, options.model_copy(update={"header_row": first})) or Header(-1, -1, [])


def _grid(columns: Columns) -> dict[str, Any]:
    sheet, header = columns.sheet, columns.header
    keys = {column.index: key for key, column in columns.read.items()}
    units = {column.index: usual_spelling(column.unit) for column in columns.read.values()}
    unit_columns = {column.unit_column for column in columns.read.values()}
    count = min(len(header.texts), max([_COLUMNS, *(index + 1 for index in keys)]))
    return {
        "last_header_row": header.last_row + 1,
        "columns": [
            {"letters": column_letters(index), "key": keys.get(index, ""), "unit": units.get(index, "")}
            | {"holds_units": index in unit_columns}
            for index in range(count)
        ],
        "cells": [
            [text_of(sheet.cell(row, index))[:_LETTERS] for index in range(count)]
            for row in range(min(len(sheet.rows), _ROWS))
        ],
    }
