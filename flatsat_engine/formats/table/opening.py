"""Opening a table file, and finding the sheet that lists the equipment and its header."""

from functools import partial
from pathlib import Path

from flatsat_engine.errors import InputError
from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.table.columns.header import Header, find_header, merit
from flatsat_engine.formats.table.files.delimited import read_delimited
from flatsat_engine.formats.table.sheet import Sheet
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import listed, shown, warn
from flatsat_engine.inputs.reading import read_bytes


def open_sheets(path: Path, options: TableOptions) -> list[Sheet]:
    """Return the sheet that the options name, or else all visible sheets."""
    raw = read_bytes(path, limits.TABLE_BYTES)
    if raw.startswith(b"PK\x03\x04"):
        from flatsat_engine.formats.table.files.workbooks import read_workbook

        return read_workbook(raw, str(path), options.sheet)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an Excel 97 or a password-protected workbook; save it as plain XLSX or CSV.")
    return [read_delimited(raw, str(path), options.encoding, partial(_merit_of, options))]


def choose_sheet(path: Path, sheets: list[Sheet], options: TableOptions) -> tuple[Sheet, Header | None]:
    merits = [_merit_of(options, sheet) for sheet in sheets]
    if not any(merits):
        return next(iter(sheets), Sheet([])), None
    best, *rivals = (sheet for sheet, value in zip(sheets, merits, strict=True) if value >= min(max(merits), 4))
    if rivals:
        others = listed(shown(sheet.name) for sheet in rivals)
        warn(f"{path}: read sheet {shown(best.name)}, but {others} may also list equipment; set sheet to choose.")
    return best, find_header(best, options)


def source_of(path: Path, sheet: Sheet) -> str:
    return f"{path}, sheet {shown(sheet.name)}" if sheet.name else str(path)


def _merit_of(options: TableOptions, sheet: Sheet) -> int:
    header = find_header(sheet, options)
    return 1 + merit(header, options) if header else 0
