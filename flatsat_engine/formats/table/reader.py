"""A table file as components, and the rows that were left out."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.formats import limits
from flatsat_engine.formats.complaints import listed, refuse, shown, warn
from flatsat_engine.formats.reading import read_bytes
from flatsat_engine.formats.schema import TableOptions
from flatsat_engine.formats.table.columns import Column, ColumnChooser
from flatsat_engine.formats.table.delimited import read_delimited
from flatsat_engine.formats.table.header import Header, find_header, merit
from flatsat_engine.formats.table.headings import DIMENSIONS, SIDES, understand
from flatsat_engine.formats.table.numbers import Notation, decimal_marks
from flatsat_engine.formats.table.rows import RowReader
from flatsat_engine.formats.table.sheet import Sheet, folded, is_blank, text_of
from flatsat_engine.formats.table.values import mentions_a_total, names_a_total

_LISTS = ("angles", "holes", "cog", "connector", "access")


@dataclass(frozen=True)
class SkippedRow:
    """`row` counts from 1. A `faulty` row is equipment that could not be read; the others are sections and totals."""

    row: int
    name: str
    reason: str
    faulty: bool = False

    def __str__(self) -> str:
        return f"row {self.row}{f' {shown(self.name)}' if self.name else ''}: {self.reason}"


@dataclass
class Table:
    """`components` are in the problem file's format. `unread` holds the headings of the other columns."""

    source: str
    columns: dict[str, Column]
    unread: list[str]
    components: list[dict[str, Any]] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)

    def refuse_faulty(self) -> None:
        refuse([f"{self.source}: {row}" for row in self.skipped if row.faulty])


def read_table(
    path: Path, options: TableOptions | None = None, *, partial: bool = False, thermal: bool = True
) -> Table:
    """With `partial` only names are needed, and each component holds only the keys whose cells are filled.

    Without `thermal`, columns of temperature limits, contact and emissivity are left unread.
    """
    options = options or TableOptions()
    sheet, header = _choose_sheet(path, options)
    source = f"{path}, sheet {shown(sheet.name)}" if sheet.name else str(path)
    columns = ColumnChooser(sheet, header, options, source).choose(partial, thermal)
    used = {index for column in columns.values() for index in (column.index, column.unit_column)}
    table = Table(source, columns, [text for index, text in enumerate(header.texts) if text and index not in used])
    _read_rows(table, sheet, header, _row_reader(sheet, header, columns, options, path.parent), partial)
    return table


def _choose_sheet(path: Path, options: TableOptions) -> tuple[Sheet, Header]:
    def merit_of(sheet: Sheet) -> int:
        header = find_header(sheet, options)
        return 1 + merit(header, options) if header else 0

    raw = read_bytes(path, limits.TABLE_BYTES)
    if raw.startswith(b"PK\x03\x04"):
        from flatsat_engine.formats.table.workbooks import read_workbook

        sheets = read_workbook(raw, str(path), options.sheet)
    elif raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an Excel 97 or a password-protected workbook; save it as plain XLSX or CSV.")
    else:
        sheets = [read_delimited(raw, str(path), options.encoding, merit_of)]
    merits = [merit_of(sheet) for sheet in sheets]
    if not any(merits):
        raise InputError(
            f"{path}: no row has headings such as name, length, width, height and mass; add them, "
            'or name the columns, as in columns = { name = "A", size = "C", mass = "D" }.'
        )
    best, *rivals = (sheet for sheet, value in zip(sheets, merits, strict=True) if value >= min(max(merits), 4))
    if rivals:
        others = listed(shown(sheet.name) for sheet in rivals)
        warn(f"{path}: read sheet {shown(best.name)}, but {others} may also list equipment; set sheet to choose.")
    header = find_header(best, options)
    assert header is not None
    return best, header


def _row_reader(
    sheet: Sheet, header: Header, columns: dict[str, Column], options: TableOptions, folder: Path
) -> RowReader:
    # In lists a comma may part the items, so they prove nothing about the decimal mark.
    numeric = [c.index for key, c in columns.items() if key in DIMENSIONS and key not in _LISTS]
    seen = decimal_marks(sheet.cell(row, i) for row in range(header.last_row + 1, len(sheet.rows)) for i in numeric)
    return RowReader(sheet, columns, Notation(options.decimal, seen, sheet.delimiter == ","), folder)


def _read_rows(table: Table, sheet: Sheet, header: Header, reader: RowReader, partial: bool) -> None:
    body = [row for row in range(header.last_row + 1, len(sheet.rows)) if any(c != "" for c in sheet.rows[row])]
    body = [row for row in body if not all(map(is_blank, sheet.rows[row]))]
    usual_width = Counter(len(sheet.rows[row]) for row in body).most_common(1)[0][0] if body else 0
    rows_by_name: dict[str, int] = {}
    guesses, unpowered, hidden = [], [], []
    for row in body:
        name = text_of(sheet.cell(row, table.columns["name"].index))
        faults = _misaligned(sheet, header, row, usual_width)
        if not faults and (reason := _not_equipment(table, sheet, header, row, row == body[-1], partial)):
            table.skipped.append(SkippedRow(row + 1, name, reason))
            continue
        component, quantity = reader.read(row, whole=not partial)
        if quantity == 0 and not faults:
            table.skipped.append(SkippedRow(row + 1, name, "a quantity of 0"))
            continue
        faults = faults or reader.faults
        names = [] if faults else [f"{component['name']} {number + 1}" for number in range(quantity)]
        names = [component["name"]] if len(names) == 1 else names
        if taken := [name for name in names if name in rows_by_name]:
            faults = [f"duplicate name {shown(taken[0])}, as in row {rows_by_name[taken[0]]}; rename one, or use qty."]
        if faults:
            table.skipped.append(SkippedRow(row + 1, name, " ".join(faults), faulty=True))
            continue
        rows_by_name |= dict.fromkeys(names, row + 1)
        table.components += [component | {"name": name} for name in names]
        if len(table.components) > limits.COMPONENTS:
            raise InputError(
                f"{table.source}: lists more than the limit of {limits.COMPONENTS:,} components; split it."
            )
        guesses += reader.guesses
        unpowered += [name] if "power" in table.columns and "power" not in component and not partial else []
        hidden += [name] if row in sheet.hidden_rows else []
    if guesses:
        warn(f"{table.source}: read {listed(guesses, 5)}, by the decimal mark of other cells; set decimal to confirm.")
    if unpowered:
        warn(f"{table.source}: the power of {listed(unpowered)} is blank, and was read as 0 W.")
    if hidden:
        warn(f"{table.source}: the hidden rows of {listed(hidden)} were read too; delete those that are not wanted.")


def _misaligned(sheet: Sheet, header: Header, row: int, usual_width: int) -> list[str]:
    """In a text table, a delimiter inside a value shifts the cells after it, and a stray quote swallows rows."""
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


def _not_equipment(table: Table, sheet: Sheet, header: Header, row: int, is_last: bool, partial: bool) -> str | None:
    cells = {key: sheet.cell(row, column.index) for key, column in table.columns.items()}
    filled = {key for key, cell in cells.items() if not is_blank(cell)}
    texts = [text_of(cell) for cell in sheet.rows[row] if not is_blank(cell)]
    if all(folded(cells[key]) == folded(sheet.cell(header.row, column.index)) for key, column in table.columns.items()):
        return "the header again"
    if sum(understand(folded(cell)).key is not None for key, cell in cells.items() if key in DIMENSIONS) >= 2:
        if all(folded(cells[key]) == folded(sheet.cell(header.last_row, table.columns[key].index)) for key in filled):
            return "the header again"
        raise InputError(
            f"{table.source}: row {row + 1} is a header unlike the first; give all rows one set of columns."
        )
    if not filled:
        return "nothing in the columns that are read"
    sized = {"size", "model", *SIDES}
    lacks_size = bool(sized & cells.keys()) and not sized & filled
    name = text_of(cells["name"])
    if names_a_total(name) or ((lacks_size or not name) and any(map(mentions_a_total, [name] if name else texts))):
        return "a total"
    if len(texts) == 1 and (filled == {"name"} or not any(letter.isdigit() for letter in texts[0])):
        return None if len(cells) == 1 else "a section heading or a note"
    if is_last and filled <= {"mass", "power", "qty"} and len(texts) == len(filled):
        return "a total"
    return "no values" if partial and filled == {"name"} and len(cells) > 1 else None
