"""Checking each row's quantity, and whether its mass and power are per component or for the whole row."""

import re
import statistics
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from flatsat_engine.errors import InputError
from flatsat_engine.formats.table.cells.total_names import heads_totals, words_of
from flatsat_engine.formats.table.columns.mapping import Columns
from flatsat_engine.formats.table.rows.component import RowReader
from flatsat_engine.formats.table.rows.totals import SUMMED, Budget, Count, Line, agrees, as_listed, once
from flatsat_engine.formats.table.sheet import CellError, folded, is_blank
from flatsat_engine.inputs.complaints import listed, shown, warn

_OF_ONE = {"unit", "each", "per", "single", "einzel", "unitaire", "unitario"}
_NO_COUNTS = {
    *("trl", "id", "item", "pos", "index", "line", "row", "rev", "revision", "version", "issue", "page", "priority"),
    *("cost", "price", "year", "years", "voltage", "current", "margin", "temp", "temperature", "pins", "volume"),
    *("mass", "weight", "power", "panel", "level", "zone", "class", "group", "category", "slot", "bay"),
}
_USUAL_COUNT = 20
_TOTAL_TOLERANCE = 1.5
"""A row's total may include a contingency, so it may differ from value × quantity by less than this factor."""
_COUNT_IN_A_NAME = re.compile(
    r"^[2-9]\d? ?[x×] (?!\d)|(?<!\d)[ (][x×] ?[2-9]\d?\)?$|\([2-9]\d? ?([x×]|pcs|off|units)\)$"
)


class Quantities:
    def __init__(self, columns: Columns, reader: RowReader, budget: Budget) -> None:
        self.columns, self.reader, self.budget = columns, reader, budget
        self.lines = [line for line in budget.lines if not line.faults]
        self.suspects = {} if "qty" in columns.read else dict(self._possible_counts())

    def line_totals(self) -> list[str]:
        """Return the keys whose cells give a row's total rather than the value per component.

        Totals that do not add up cause an error or a warning.
        """
        keys = [key for key in SUMMED if key in self.columns.read and self._is_line_total(key)]
        for key in (key for key in SUMMED if key in self.columns.read):
            if key not in keys:
                self._check_total_columns(key)
            self._check_total_rows(key, once if key in keys else as_listed)
        for column in self.suspects:
            warn(f"{self.columns.source}: {self._qty_advice(column)}")
        counted = [line.name for line in self.lines if _COUNT_IN_A_NAME.search(folded(line.name))]
        if counted and "qty" not in self.columns.read:
            warn(f"{self.columns.source}: {listed(map(shown, counted))} was read as one component; add a qty column.")
        return keys

    def _is_line_total(self, key: str) -> bool:
        columns, column = self.columns, self.columns.read[key]
        if columns.options.line_totals is not None:
            return key in columns.options.line_totals
        if heads_totals(column.heading) or words_of(column.heading) & _OF_ONE:
            return heads_totals(column.heading)
        if not (totals := self.budget.unexplained(key, as_listed)) or self.budget.unexplained(key, once):
            return False
        warn(
            f"{columns.source}: the total in row {totals[0].row + 1} is the sum of {columns.named(column.index)} "
            f"without the quantities, so each {key} was shared among its row's components; "
            "if it is that of one component, "
            "set line_totals = []."
        )
        return True

    def _check_total_rows(self, key: str, count: Count) -> None:
        if not (totals := self.budget.unexplained(key, count)):
            return
        total, unit = totals[0], SUMMED[key]
        found = (
            f"{self.columns.source}: {self.budget.sum_for(total, key, count):.6g} {unit} was read, but the table's own "
            f"total in row {total.row + 1} is {total.figures[key]:.6g}"
        )
        for column, counts in self.suspects.items():
            if not self.budget.unexplained(key, lambda line, counts=counts: counts.get(line.row, 1)):  # type: ignore[misc]
                raise InputError(f"{found}. {self._qty_advice(column)}")
        warn(f"{found}; check the quantities, the units and the rows that were left out.")

    def _check_total_columns(self, key: str) -> None:
        """Compare each row with its own total, where an unread column gives one."""
        columns = self.columns
        for column in columns.totals_of(key):
            ratios = {line.row: ratio for line in self.lines if (ratio := self._ratio(line, key, column))}
            off = [row for row, ratio in ratios.items() if not 1 / _TOTAL_TOLERANCE < ratio < _TOTAL_TOLERANCE]
            if not off:
                continue
            found = (
                f"{columns.source}: in row {listed((str(row + 1) for row in off), 6)}, {columns.named(column)} is not "
                f"the {key} times the quantity"
            )
            for suspect, counts in self.suspects.items():
                if all(
                    1 / _TOTAL_TOLERANCE < ratio / counts.get(row, 1) < _TOTAL_TOLERANCE
                    for row, ratio in ratios.items()
                ):
                    raise InputError(f"{found}. {self._qty_advice(suspect, column)}")
            advice = f"correct the quantities, or set {columns.ignoring(column)}."
            if "qty" not in columns.read and all(agrees(ratio, round(ratio)) for ratio in ratios.values()):
                raise InputError(f"{found}; add a qty column, or set {columns.ignoring(column)}.")
            warn(f"{found}; {advice}")

    def _ratio(self, line: Line, key: str, column: int) -> float | None:
        with suppress(CellError):
            if read := (line.component.get(key) or 0.0) * line.quantity:
                return self.reader.figure_in(line.row, self.columns.like(key, column), key) / read
        return None

    def _possible_counts(self) -> Iterator[tuple[int, dict[int, int]]]:
        """Yield each unread column of small whole numbers that is not a running number, with its value in each row."""
        for column in self.columns.free:
            heading = self.columns.header.heading(column)
            if (
                heading.unit in ("", "pcs")
                and not {*heading.words} & {*_NO_COUNTS, "%"}
                and not _has_unit(heading.bracketed)
            ):
                cells = {line.row: self.reader.sheet.cell(line.row, column) for line in self.lines}
                texts = {row: folded(cell) for row, cell in cells.items() if not is_blank(cell)}
                found = {
                    row: re.fullmatch(r"[x×]? ?(\d{1,3})(?:[.,]0+)? ?(?:[x×]|pcs|off)?", t) for row, t in texts.items()
                }
                counts = {row: int(match[1]) for row, match in found.items() if match}
                values = list(counts.values())
                is_count = values and len(values) >= 0.8 * len(texts) and max(values) > 1 and not _is_running(values)
                if is_count and statistics.median(values) <= _USUAL_COUNT:
                    yield column, counts

    def _qty_advice(self, column: int, *total_columns: int) -> str:
        return (
            f"{self.columns.named(column)} may be the qty, but is not read; set {self.columns.taking('qty', column)} "
            f"to read it, or {self.columns.ignoring(column, *total_columns)}."
        )


def _has_unit(bracketed: tuple[str, ...]) -> bool:
    return any(len(word) <= 3 and word not in ("fm", "pcs", "no") for word in bracketed)


def _is_running(values: list[int]) -> bool:
    steps = [after - before for before, after in pairwise(values)]
    return bool(steps) and min(steps) > 0 and (max(steps) == 1 or len(steps) > 4)
