"""Writing components as a CSV or XLSX table that reads back unchanged."""

import json
import re
from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.files import replacing
from flatsat_engine.formats.problem import path_text
from flatsat_engine.formats.safe_csv import Row, write_csv
from flatsat_engine.formats.table.cells.sides import SIDES
from flatsat_engine.formats.table.cells.values import needs_apostrophe
from flatsat_engine.formats.table.columns.headings import DIMENSIONS, POINTS, THERMAL_KEYS

_KEYS = ("name", *SIDES, "mass", "power", "clearance", "angles", "modules", "fixed", "max_move")
_KEYS_IF_USED = (
    "module",
    "x",
    "y",
    "angle",
    *POINTS["cog"],
    *POINTS["connector"],
    "access",
    "holes",
    "insert",
    "model",
    *THERMAL_KEYS,
)
_UNITS = {
    "length": " (mm)",
    "mass": " (kg)",
    "power": " (W)",
    "angle": " (deg)",
    "temperature": " (°C)",
    "conductance": " (W/m2K)",
}


def write_table(components: list[dict[str, Any]], path: Path) -> None:
    """Write complete or partial `components` in the problem file's format. Paths are relative to the table's folder."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a table is written as CSV or XLSX; end the name in .csv or .xlsx.")
    records = [_record(component, path.parent) for component in components]
    keys = [*_KEYS, *(key for key in _KEYS_IF_USED if any(key in record for record in records))]
    header = [key + _UNITS.get(DIMENSIONS.get(key, ""), "") for key in keys]
    rows: list[Row] = [[record.get(key) for key in keys] for record in records]
    (write_csv if path.suffix.lower() == ".csv" else _write_xlsx)(path, header, rows)


def _text(text: str) -> str:
    return f"'{text}" if needs_apostrophe(text) else text


def _figure(number: float) -> str:
    text = repr(float(number)).removesuffix(".0")
    # Three decimals could be taken for a group of thousands.
    return f"{text}0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text


def _record(component: dict[str, Any], folder: Path) -> dict[str, Any]:
    record = {key: value for key, value in component.items() if value not in (None, [], {}, "")}
    record |= record.pop("placement", {})
    record |= dict(zip(SIDES, record.pop("size", ()), strict=False))
    for key, axes in POINTS.items():
        record |= dict(zip(axes, record.pop(key, ()), strict=False))
    if "model" in record:
        record["model"] = path_text(folder / record["model"], folder)
    record |= {key: _text(record[key]) for key in ("name", "module", "model") if key in record}
    if "fixed" in record:
        record["fixed"] = "yes" if record["fixed"] else "no"
    # Brackets keep a spreadsheet from running a list that starts with a minus sign.
    if isinstance(angles := record.get("angles"), list):
        text = "; ".join(map(_figure, angles))
        record["angles"] = f"[{text}]" if text.startswith("-") else text
    for key in record.keys() & {"modules", "insert"}:
        names = [record[key]] if isinstance(record[key], str) else record[key]
        awkward = any(needs_apostrophe(name) or re.search(r"[;|,\[]", name) for name in names)
        record[key] = json.dumps(names, ensure_ascii=False) if awkward else "; ".join(names)
    if access := record.get("access"):
        record["access"] = f"[{'; '.join(f'{side} {_figure(depth)}' for side, depth in access.items())}]"
    if isinstance(holes := record.get("holes"), dict):
        record["holes"] = f"{'x'.join(map(_figure, holes['pitch']))} Ø{_figure(holes['diameter'])}"
    elif holes:
        record["holes"] = f"[{'; '.join(' '.join(map(_figure, hole)) for hole in holes)}]"
    return record


def _write_xlsx(path: Path, header: Row, rows: list[Row]) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils.exceptions import IllegalCharacterError

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "Equipment", "B2"
    try:
        for row in (header, *rows):
            sheet.append(list(row))
    except IllegalCharacterError as error:
        raise InputError(f"{path}: a name holds a control character, which XLSX cannot store; rename it.") from error
    for column in sheet.columns:
        column[0].font = Font(bold=True)
        widest = max(len(str(cell.value or "")) for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = min(widest + 2, 45)
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"
            elif isinstance(cell.value, float):
                # openpyxl would keep 16 digits, one short of what a float needs.
                cell.value, cell.data_type = repr(float(cell.value)), "n"
    with replacing(path) as scratch:
        book.save(scratch)
