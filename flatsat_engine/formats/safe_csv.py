"""Writing CSV files that a spreadsheet decodes correctly and never runs as formulas."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from flatsat_engine.files import write_file

Row = Sequence[str | float | None]
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def could_run(text: str) -> bool:
    return text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA_STARTS)


def csv_text(header: Row, rows: Iterable[Row]) -> str:
    """Return CSV text. Text that could run as a formula gets a leading apostrophe, and None becomes a blank cell."""
    text = io.StringIO()
    # All text is quoted, so that a spreadsheet that splits at semicolons starts no new cell inside a name.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows([_cell(cell) for cell in row] for row in (header, *rows))
    return text.getvalue()


def _cell(value: str | float | None) -> str | float | None:
    if isinstance(value, str):
        return f"'{value}" if could_run(value) else value
    return float(value) if isinstance(value, float) else value


def write_csv(path: Path, header: Row, rows: Iterable[Row]) -> None:
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    write_file(path, csv_text(header, rows).encode("utf-8-sig"))
