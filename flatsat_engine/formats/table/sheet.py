"""A grid of cells, whatever file it came from."""

import re
import unicodedata
from dataclasses import dataclass, field

from flatsat_engine.errors import InputError
from flatsat_engine.inputs import limits

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_BLANKS = re.compile(r"[-–—/]*|n/a|n\.a\.|无", re.IGNORECASE)


@dataclass(frozen=True)
class Unreadable:
    """A cell that would be misread as blank or as a number. `fault` completes the sentence 'cell B2 ...'."""

    fault: str


Cell = str | float | Unreadable


class CellError(Exception):
    """What is wrong with a cell and how to fix it, worded as the rest of a sentence that starts with the cell."""


@dataclass
class Sheet:
    """A grid of cells, indexed from 0. `delimiter` is empty for a workbook. `struck` cells are struck through."""

    rows: list[list[Cell]]
    name: str = ""
    delimiter: str = ""
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if 0 <= row < len(self.rows) else []
        return cells[column] if column < len(cells) else ""


def text_of(cell: Cell) -> str:
    """Return the cell's text, trimmed and with plain spaces. It is empty for a cell that cannot be read."""
    if isinstance(cell, str):
        return " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split()) if cell else ""
    return "" if isinstance(cell, Unreadable) else f"{cell:.15g}"


def folded(cell: Cell) -> str:
    """Return the cell's text for comparisons: case-folded, with full-width and other compatibility forms normalized."""
    return unicodedata.normalize("NFKC", text_of(cell)).casefold()


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_BLANKS.fullmatch(text_of(cell)))


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def check_extent(source: str, rows: int, cells: int) -> None:
    if rows > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
        raise InputError(
            f"{source}: has more than the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells; "
            "copy the equipment list alone into a new file."
        )
