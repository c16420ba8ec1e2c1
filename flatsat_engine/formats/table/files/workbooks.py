"""XLSX and ODS workbooks as sheets."""

import io
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from flatsat_engine.errors import InputError
from flatsat_engine.formats.table.files.survey import Survey
from flatsat_engine.formats.table.files.survey_ods import OdsSurveyor
from flatsat_engine.formats.table.files.survey_xlsx import XlsxSurveyor
from flatsat_engine.formats.table.sheet import Cell, Sheet, Unreadable
from flatsat_engine.inputs.complaints import shown, suggestion

_DATE = Unreadable("holds a date or a time; format the cell as a number or as text, and type it again")


def read_workbook(raw: bytes, source: str, chosen: str | None) -> list[Sheet]:
    """Return the chosen sheet, or else every visible sheet."""
    try:
        archive = ZipFile(io.BytesIO(raw))
        surveys = (OdsSurveyor if "content.xml" in archive.namelist() else XlsxSurveyor)(archive, source).survey()
        if not surveys:
            raise ValueError("it has no sheet")
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        return [
            _sheet(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False), surveys[name])
            for name in _names(book, source, chosen)
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A Rust panic in calamine does not derive from Exception.
        raise InputError(f"{source}: is a damaged workbook ({error}); save it again as XLSX, ODS or CSV.") from error


def _names(book: CalamineWorkbook, source: str, chosen: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if chosen is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    if found := [name for name in names if name.strip().casefold() == chosen.strip().casefold()]:
        return [chosen] if chosen in found else found[:1]
    raise InputError(f"{source}: has no sheet {shown(chosen)}; {suggestion(chosen, names)}")


def _sheet(name: str, values: list[list[Any]], survey: Survey) -> Sheet:
    rows = [[_cell(value) for value in row] for row in values]
    for (row, column), suffix in survey.suffixes.items():
        if row < len(rows) and column < len(rows[row]) and isinstance(number := rows[row][column], float):
            # The exponent keeps the number from being read as one with a thousands separator.
            rows[row][column] = f"{number:.16e} {suffix}"
    for (row, column), mark in survey.unreadable.items():
        if row < survey.height and column < survey.width:
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = mark
    return Sheet(rows, name, hidden_rows=survey.hidden_rows, struck=survey.struck)


def _cell(value: Any) -> Cell:
    if isinstance(value, str | bool):
        return str(value)
    return float(value) if isinstance(value, int | float) else _DATE
