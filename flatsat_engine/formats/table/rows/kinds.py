"""Distinguishing equipment rows from headings, notes and totals."""

from functools import cached_property

from flatsat_engine.errors import InputError
from flatsat_engine.formats.table.cells.total_names import is_total_of, mentions_a_total, names_a_total, words_of
from flatsat_engine.formats.table.columns.header import Header
from flatsat_engine.formats.table.columns.headings import DIMENSIONS, SIZE_PARTS, understand
from flatsat_engine.formats.table.columns.mapping import Columns
from flatsat_engine.formats.table.rows.component import RowReader
from flatsat_engine.formats.table.rows.totals import Budget
from flatsat_engine.formats.table.sheet import Sheet, folded, is_blank, text_of

TOTAL, SECTION, STRUCK = "a total", "a section heading or a note", "struck out"


def misaligned(sheet: Sheet, header: Header, row: int, usual_width: int) -> list[str]:
    """Return the errors of a text row whose cells are shifted by a delimiter in a value, or by a stray quote."""
    cells, width = sheet.rows[row], len(header.texts)
    if not sheet.delimiter:
        return []
    if len(cells) > width and (len(cells) > usual_width or not all(map(is_blank, cells[width:]))):
        return [
            f"has {len(cells)} cells under {width} headings; put quotes round values that hold '{sheet.delimiter}'."
        ]
    if any("\n" in str(cell) and str(cell).count(sheet.delimiter) >= max(width - 1, 3) for cell in cells):
        return ["has a quotation mark that runs on into the next rows; remove or close it."]
    return []


class RowKinds:
    """Classifies the rows of a table. `budget` holds the rows that have been read so far."""

    def __init__(self, columns: Columns, reader: RowReader, budget: Budget, partial: bool) -> None:
        self.columns, self.reader, self.budget, self.partial = columns, reader, budget, partial
        self.sheet = columns.sheet

    def not_equipment(self, row: int, is_last: bool) -> str | None:
        """Return why the row is not equipment, or None if it is equipment."""
        sheet, header, read = self.sheet, self.columns.header, self.columns.read
        cells = {key: sheet.cell(row, column.index) for key, column in read.items()}
        filled = {key for key, cell in cells.items() if not is_blank(cell)}
        texts = [text_of(cell) for cell in sheet.rows[row] if not is_blank(cell)]
        if all(folded(cells[key]) == folded(sheet.cell(header.row, column.index)) for key, column in read.items()):
            return "the header again"
        if sum(understand(folded(cell)).key is not None for key, cell in cells.items() if key in DIMENSIONS) >= 2:
            if all(folded(cells[key]) == folded(sheet.cell(header.last_row, read[key].index)) for key in filled):
                return "the header again"
            raise InputError(
                f"{self.columns.source}: row {row + 1} is a header unlike the first; give all rows one set of columns."
            )
        if not filled:
            return "nothing in the columns that are read"
        if (row, read["name"].index) in sheet.struck:
            return STRUCK
        sized = {"size", "model", *SIZE_PARTS}
        if self._is_total(row, text_of(cells["name"]), texts, bool(sized & cells.keys()) and not sized & filled):
            return TOTAL
        if len(texts) == 1 and (filled == {"name"} or not any(letter.isdigit() for letter in texts[0])):
            return None if len(cells) == 1 else SECTION
        if is_last and filled <= {"mass", "power", "qty"} and len(texts) == len(filled):
            return TOTAL
        return "no values" if self.partial and filled == {"name"} and len(cells) > 1 else None

    def _is_total(self, row: int, name: str, texts: list[str], lacks_size: bool) -> bool:
        if not name or names_a_total(name):
            return any(map(mentions_a_total, texts))
        if not (lacks_size and mentions_a_total(name)):
            return False
        return is_total_of(name, self._group_words) or self.budget.adds_up(self.reader.figures(row), row)

    @cached_property
    def _group_words(self) -> set[str]:
        """The words in the title, in section headings, and in the columns before the name."""
        name, words = self.columns.read["name"].index, set()
        for cells in self.sheet.rows:
            filled = [cell for cell in cells if cell != ""]
            for text in map(text_of, filled if len(filled) == 1 else cells[:name]):
                words |= set() if mentions_a_total(text) else words_of(text)
        return words
