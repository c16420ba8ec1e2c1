"""Tables and small figures that run down the free columns of a sheet, and on to further sheets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.sheet import Sheet
from flatsat_engine.exporters.shop.profile import Bounds
from flatsat_engine.model import Point

_NARROWEST, _GUTTER = 115.0, 5.0
_LINE, _PADDING, _TITLE = 3.8, 1.2, 6.5
_MOST_LINES = 12
_SHORTEST_COLUMN = 30.0
TALL_COLUMN = 80.0
"""A column taller than this, in mm, has room for any single row."""
Cells = list[list[str]]
Draw = Callable[[Sheet, Point], None]


@dataclass(frozen=True)
class Table:
    """`prose` indexes the columns that hold users' text.

    They wrap, and share the width that the other columns leave. `symbols` has, for each row, a function that draws a
    symbol round a point in its first cell.
    """

    title: str
    headings: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]
    prose: tuple[int, ...]
    symbols: Sequence[Draw] = ()

    @cached_property
    def natural_widths(self) -> list[float]:
        columns: Iterator[tuple[str, ...]] = zip(self.headings, *self.rows, strict=True)
        return [max(map(dxf_text.width, column)) + 2 * _PADDING + 0.5 for column in columns]


@dataclass(frozen=True)
class Figure:
    """`draw` takes the top left corner. A figure must fit in a column that is 115 mm wide and TALL_COLUMN tall."""

    title: str
    height: float
    draw: Draw


def free_columns(free: BaseGeometry, area: Bounds) -> list[Bounds]:
    """Columns of one width across `area`, cut to the stretches where their whole width is free."""
    left, bottom, right, top = area
    count = max(1, int((right - left + _GUTTER) // (_NARROWEST + _GUTTER)))
    pitch = (right - left + _GUTTER) / count
    columns = []
    for index in range(count):
        x0, x1 = left + index * pitch, left + (index + 1) * pitch - _GUTTER
        strip = shapely.box(x0, bottom, x1, top)
        blocked = [part.bounds for part in shapely.get_parts(strip.difference(free)) if part.area > 0.01]
        remaining = strip.difference(shapely.union_all([shapely.box(x0, b[1], x1, b[3]) for b in blocked]))
        stretches = [part.bounds for part in shapely.get_parts(remaining) if not part.is_empty]
        columns += sorted((box for box in stretches if box[3] - box[1] >= _SHORTEST_COLUMN), key=lambda box: -box[3])
    return columns


def add_tables(blocks: Sequence[Table | Figure], next_column: Callable[[], tuple[Sheet, Bounds]]) -> None:
    sheet, (left, bottom, right, top) = next_column()
    for block in blocks:
        if isinstance(block, Figure):
            while top - bottom < _TITLE + block.height + _GUTTER:
                sheet, (left, bottom, right, top) = next_column()
            sheet.text(block.title, (left, top - 4.5), "TABLES", 3.5)
            block.draw(sheet, (left, top - _TITLE))
            top -= _TITLE + block.height + _GUTTER
            continue
        done = 0
        while done < len(block.rows):
            count, top = _add_part(sheet, block, done, (left, bottom, right, top))
            if (done := done + count) < len(block.rows):
                sheet, (left, bottom, right, top) = next_column()


def _add_part(sheet: Sheet, table: Table, first: int, column: Bounds) -> tuple[int, float]:
    """Draw the rows from `first` on that fit in the column. Returns their number, and the top of the room left."""
    left, bottom, right, top = column
    edges = list(accumulate(_widths(table, right - left), initial=left))
    header = [_wrapped(table.headings, edges)] if any(table.headings) else []
    title = _TITLE if table.title else 0.0
    room, rows = top - bottom - title - sum(map(_height, header)), list[Cells]()
    for row in islice(table.rows, first, None):
        if (room := room - _height(cells := _wrapped(row, edges))) < 0:
            break
        rows.append(cells)
    if len(rows) < min(len(table.rows) - first, 3) and not (rows and top - bottom > TALL_COLUMN):
        return 0, top
    sheet.text(f"{table.title}, continued" if first and title else table.title, (left, top - 4.5), "TABLES", 3.5)
    y = top - title - sum(map(_height, header))
    for draw, cells in zip(table.symbols[first:], rows, strict=False):
        draw(sheet, ((edges[0] + edges[1]) / 2, y - _height(cells) / 2))
        y -= _height(cells)
    return len(rows), _add_rows(sheet, table, [*header, *rows], edges, top - title) - _GUTTER


def _widths(table: Table, total: float) -> list[float]:
    needs = list(table.natural_widths)
    if sum(needs) <= total:
        extra = (total - sum(needs)) / len(table.prose)
        return [need + extra if index in table.prose else need for index, need in enumerate(needs)]
    spare = total - sum(need for index, need in enumerate(needs) if index not in table.prose)
    # The narrowest prose column is served first, so that a short one is not wrapped for the sake of a long one.
    for served, index in enumerate(sorted(table.prose, key=needs.__getitem__)):
        needs[index] = max(min(needs[index], spare / (len(table.prose) - served)), 10.0)
        spare -= needs[index]
    return [need * total / sum(needs) for need in needs]


def _wrapped(row: Sequence[str], edges: list[float]) -> Cells:
    cells = [dxf_text.wrap(text, edges[i + 1] - edges[i] - 2 * _PADDING) for i, text in enumerate(row)]
    return [lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "…"] for lines in cells]


def _height(row: Cells) -> float:
    return max(map(len, row)) * _LINE + 0.9


def _add_rows(sheet: Sheet, table: Table, rows: list[Cells], edges: list[float], top: float) -> float:
    """Draw the rows downwards from `top`, and return the Y of their bottom edge."""
    y = top
    for index, row in enumerate(rows):
        if index and any(table.headings):
            sheet.line((edges[0], y), (edges[-1], y), "TABLES")
        for column, lines in enumerate(row):
            flush_left = column in table.prose or column == 0
            x = edges[column] + _PADDING if flush_left else edges[column + 1] - _PADDING
            for depth, line in enumerate(lines, start=1):
                sheet.text(line, (x, y - depth * _LINE + 0.3), "TABLES", align=0 if flush_left else 2)
        y -= _height(row)
    if any(table.headings):
        sheet.box((edges[0], y, edges[-1], top), "TABLES")
        for x in edges[1:-1]:
            sheet.line((x, top), (x, y), "TABLES")
    return y
