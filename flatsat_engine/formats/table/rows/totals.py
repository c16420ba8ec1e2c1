"""Comparing the rows with the table's own totals, which reveals a missed quantity or a column of line totals."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from flatsat_engine.formats.table.cells.total_names import is_plain_sum

SUMMED = {"mass": "kg", "power": "W"}
_SHARE = 0.02
"""The fraction by which a sum of rounded values may differ from the stated total."""


@dataclass
class Line:
    """A row of equipment. A value in `component` is None if its cell could not be read."""

    row: int
    name: str
    component: dict[str, Any]
    quantity: int
    faults: list[str]


@dataclass
class Total:
    row: int
    name: str
    figures: Mapping[str, float]


Count = Callable[[Line], float]


def as_listed(line: Line) -> float:
    return line.quantity


def once(_: Line) -> float:
    return 1


def agrees(found: float, given: float) -> bool:
    """Whether two values agree, allowing for rounding to the digits that `given` shows."""
    last_digit = 10.0 ** min(int(Decimal(f"{given:.6g}").as_tuple().exponent), 0)
    return abs(found - given) <= max(_SHARE * abs(given), min(last_digit / 2, 0.1 * abs(given)))


@dataclass
class Budget:
    """The equipment rows and total rows of a table. `breaks` holds the rows of section headings."""

    lines: list[Line] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)

    def adds_up(self, figures: Mapping[str, float], row: int) -> bool:
        """Whether the figures in this row are the sums of several equipment rows."""
        groups = [group for group in self._row_groups(row) if len(group) > 1]
        return bool(figures) and any(
            all(agrees(_sum(group, key, count), figure) for key, figure in figures.items())
            for group in groups
            for count in (as_listed, once)
        )

    def checked(self, key: str) -> list[Total]:
        """Return the totals of this key that can be compared with the equipment rows."""
        if not self.lines or any(line.component.get(key, 0.0) is None for line in self.lines):
            return []
        return [total for total in self.totals[:200] if total.figures.get(key) and is_plain_sum(total.name)]

    def unexplained(self, key: str, count: Count) -> list[Total]:
        return [
            total
            for total in self.checked(key)
            if not any(agrees(_sum(group, key, count), total.figures[key]) for group in self._row_groups(total.row))
        ]

    def sum_for(self, total: Total, key: str, count: Count) -> float:
        """Return the sum over the rows that this total most likely covers."""
        is_last = total is self.totals[-1] and total.row > self.lines[-1].row
        return _sum(self.lines if is_last else next(self._row_groups(total.row)), key, count)

    def _row_groups(self, row: int) -> Iterator[list[Line]]:
        """Yield the groups of lines that a total in this row may cover.

        These are the lines since the previous total, the previous heading or the top; the lines up to the next total or
        heading; and all lines.
        """
        totals, end = [total.row for total in self.totals], self.lines[-1].row + 1 if self.lines else 0
        starts = [max((at for at in marks if at < row), default=-1) for marks in (totals, self.breaks, ())]
        stops = [min((at for at in marks if at > row), default=end) for marks in (totals, self.breaks)]
        limits = [*((start, row) for start in starts), *((row, stop) for stop in stops), (-1, end)]
        return filter(None, ([line for line in self.lines if low < line.row < high] for low, high in limits))


def _sum(lines: list[Line], key: str, count: Count) -> float:
    return float(sum((line.component.get(key) or 0.0) * count(line) for line in lines))
