"""Reading a table file as components, and listing the rows that were left out."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.table.cells.numbers import Notation, decimal_marks
from flatsat_engine.formats.table.columns.headings import DIMENSIONS
from flatsat_engine.formats.table.columns.mapping import Column, Columns
from flatsat_engine.formats.table.opening import choose_sheet, open_sheets, source_of
from flatsat_engine.formats.table.rows.component import RowReader
from flatsat_engine.formats.table.rows.kinds import SECTION, TOTAL, RowKinds, misaligned
from flatsat_engine.formats.table.rows.quantities import Quantities
from flatsat_engine.formats.table.rows.totals import Budget, Line, Total
from flatsat_engine.formats.table.sheet import is_blank, text_of
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import listed, refuse, shown, warn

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


def read_table(
    path: Path, options: TableOptions | None = None, *, partial: bool = False, thermal: bool = True
) -> Table:
    """Read the components in a table file.

    With `partial`, only names are required, and each component holds only the keys whose cells are filled. Without
    `thermal`, the columns of temperature limits, contact and emissivity are not read.
    """
    options = options or TableOptions()
    sheet, header = choose_sheet(path, open_sheets(path, options), options)
    if header is None:
        raise InputError(
            f"{path}: no row has headings such as name, length, width, height and mass; add them, "
            'or name the columns, as in columns = { name = "A", size = "C", mass = "D" }.'
        )
    return table_of(Columns(sheet, header, options, source_of(path, sheet), partial, thermal), path.parent, partial)


def table_of(columns: Columns, folder: Path, partial: bool) -> Table:
    refuse([f"{columns.source}: {error}" for error in columns.errors])
    used = {index for column in columns.read.values() for index in (column.index, column.unit_column)}
    unread = [text for index, text in enumerate(columns.header.texts) if text and index not in used]
    table, reader = Table(columns.source, columns.read, unread), _row_reader(columns, folder)
    budget = _read_rows(table, columns, reader, partial)
    _add_components(table, budget.lines, Quantities(columns, reader, budget).line_totals())
    table.skipped.sort(key=lambda row: row.row)
    whole = [line for line in budget.lines if not line.faults]
    if "power" in table.columns and not partial and (names := [n.name for n in whole if "power" not in n.component]):
        warn(f"{table.source}: the power of {listed(names)} is blank, and was read as 0 W.")
    if hidden := [line.name for line in whole if line.row in columns.sheet.hidden_rows]:
        warn(f"{table.source}: the hidden rows of {listed(hidden)} were read too; delete those that are not wanted.")
    return table


def _row_reader(columns: Columns, folder: Path) -> RowReader:
    sheet = columns.sheet
    # In a list a comma may separate the items, so lists say nothing about the decimal mark.
    numeric = [c.index for key, c in columns.read.items() if key in DIMENSIONS and key not in _LISTS]
    body = range(columns.header.last_row + 1, len(sheet.rows))
    seen = decimal_marks(sheet.cell(row, index) for row in body for index in numeric)
    return RowReader(sheet, columns.read, Notation(columns.options.decimal, seen, sheet.delimiter == ","), folder)


def _read_rows(table: Table, columns: Columns, reader: RowReader, partial: bool) -> Budget:
    sheet, header, budget, guesses = columns.sheet, columns.header, Budget(), []
    body = [row for row in range(header.last_row + 1, len(sheet.rows)) if any(c != "" for c in sheet.rows[row])]
    body = [row for row in body if not all(map(is_blank, sheet.rows[row]))]
    usual_width = Counter(len(sheet.rows[row]) for row in body).most_common(1)[0][0] if body else 0
    kinds = RowKinds(columns, reader, budget, partial)
    for row in body:
        name = text_of(sheet.cell(row, table.columns["name"].index))
        faults = misaligned(sheet, header, row, usual_width)
        if not faults and (reason := kinds.not_equipment(row, row == body[-1])):
            table.skipped.append(SkippedRow(row + 1, name, reason))
            if reason == TOTAL:
                budget.totals.append(Total(row, " ".join(map(text_of, sheet.rows[row])), reader.figures(row)))
            if reason == SECTION:
                budget.breaks.append(row)
            continue
        component, quantity = reader.read(row, whole=not partial)
        if quantity == 0 and not faults:
            table.skipped.append(SkippedRow(row + 1, name, "a quantity of 0"))
            continue
        budget.lines.append(Line(row, name, component, quantity, faults or reader.faults))
        guesses += [] if budget.lines[-1].faults else reader.guesses
    if guesses:
        warn(
            f"{table.source}: read {listed(guesses, 5)}, judging by the decimal mark of other cells; "
            "set decimal to confirm."
        )
    return budget


def _add_components(table: Table, lines: list[Line], line_totals: list[str]) -> None:
    rows_by_name: dict[str, int] = {}
    for line in lines:
        component = line.component
        names = [] if line.faults else [f"{component['name']} {number + 1}" for number in range(line.quantity)]
        names = [component["name"]] if len(names) == 1 else names
        if taken := [name for name in names if name in rows_by_name]:
            line.faults = [
                f"duplicate name {shown(taken[0])}, as in row {rows_by_name[taken[0]]}; rename one, or use qty."
            ]
        if line.faults:
            table.skipped.append(SkippedRow(line.row + 1, line.name, " ".join(line.faults), faulty=True))
            continue
        rows_by_name |= dict.fromkeys(names, line.row + 1)
        shares = {key: component[key] / line.quantity for key in line_totals if key in component}
        table.components += [component | shares | {"name": name} for name in names]
        if len(table.components) > limits.COMPONENTS:
            raise InputError(
                f"{table.source}: lists more than the limit of {limits.COMPONENTS:,} components; split it."
            )
