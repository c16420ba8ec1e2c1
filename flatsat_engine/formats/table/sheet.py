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
    """A cell that a plain reading would take for blank or for a number. `fault` continues 'cell B2 ...'."""

    fault: str


Cell = str | float | Unreadable


class CellError(Exception):
    """What is wrong with a cell and the way out, as the rest of a sentence that starts with the cell."""


@dataclass
class Sheet:
    """`delimiter` is empty for a workbook. Rows and columns count from 0. `struck` cells are struck through."""

    rows: list[list[Cell]]
    name: str = ""
    delimiter: str = ""
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if 0 <= row < len(self.rows) else []
        return cells[column] if column < len(cells) else ""


def text_of(cell: Cell) -> str:
    """Trimmed, with plain spaces; empty for a cell that cannot be read."""
    if isinstance(cell, str):
        return " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split()) if cell else ""
    return "" if isinstance(cell, Unreadable) else f"{cell:.15g}"


def folded(cell: Cell) -> str:
    """For comparing: in lower case, with full-width and other compatibility forms made plain."""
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
            f"{source}: spans more than the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells; "
            "copy the equipment list alone into a new file."
        )
