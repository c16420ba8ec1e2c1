"""Finding room on the paper for balloons and tags, so that none lies on another or on a hole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.shop.profile import Bounds
from flatsat_engine.model import Point

_PADDING = 0.35
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)], dtype=float)
_UNIT_VECTORS = _DIRECTIONS / np.hypot(*_DIRECTIONS.T)[:, None]
_GAPS = np.array([0.01, 0.7, 1.4])
_LEADER_LENGTHS = (2.5, 5.0, 8.0, 12.0)
_CELL = 40.0
_WIDER = np.array([-1.0, -1.0, 1.0, 1.0])


@dataclass(frozen=True)
class Callout:
    """The text that labels a feature, which extends `radius` from `anchor`.

    A balloon may lie on the feature; a tag lies beside it. `needs_leader` is set where a tag with no leader would seem
    to name a neighbouring feature. `symbol` is the radius on paper of a symbol that is drawn on the feature.
    """

    text: str
    anchor: Point
    radius: float
    balloon: bool = False
    needs_leader: bool = False
    symbol: float = 0.0
    style: Literal["plain", "underlined", "datum"] = "plain"

    @property
    def half_size(self) -> Point:
        if self.style == "datum":
            return 3.0, 3.0
        half_width = dxf_text.width(self.text) / 2
        return (max(half_width + 0.9, 2.8),) * 2 if self.balloon else (half_width, dxf_text.HEIGHT / 2)


@dataclass(frozen=True)
class Label:
    callout: Callout
    centre: Point
    leader: tuple[Point, Point] | None
    on_an_edge: bool

    @property
    def shape(self) -> shapely.Polygon:
        (x, y), (dx, dy) = self.centre, self.callout.half_size
        if self.callout.balloon:
            return shapely.Point(x, y).buffer(dx, quad_segs=4)
        return shapely.box(x - dx - _PADDING, y - dy - _PADDING, x + dx + _PADDING, y + dy + _PADDING)


class _Grid:
    """A spatial hash of rows whose first four values are a bounding box. A query may return a row more than once."""

    def __init__(self, rows: NDArray[np.float64], within: NDArray[np.float64]) -> None:
        self._within, self._none = within.tolist(), rows[:0]
        listed = defaultdict(list)
        for index, row in enumerate(rows):
            for cell in self._cells_of(row):
                listed[cell].append(index)
        self._cells = {cell: rows[indices] for cell, indices in listed.items()}

    def _cells_of(self, box: NDArray[np.float64]) -> Iterator[tuple[int, int]]:
        left, bottom, right, top = self._within
        x0, y0, x1, y1 = box[:4].tolist()
        ranges = (max(x0, left), min(x1, right)), (max(y0, bottom), min(y1, top))
        columns, rows = (range(int(low // _CELL), int(high // _CELL) + 1) for low, high in ranges)
        return product(columns, rows)

    def add(self, row: NDArray[np.float64]) -> None:
        for cell in self._cells_of(row):
            self._cells[cell] = np.concatenate([self._cells.get(cell, self._none), row[None]])

    def near(self, box: NDArray[np.float64]) -> NDArray[np.float64]:
        rows = np.concatenate([self._none, *(self._cells.get(cell, self._none) for cell in self._cells_of(box))])
        return rows[_overlapping(box[None], rows[:, :4])[0]]


class Placer:
    """Places each label at the nearest free spot that crosses the fewest `edges`, and never on one of the `leaders`.

    `holes` and `faint_holes` are rows of x, y and radius. A label never covers one of the `holes`, and avoids the
    `faint_holes` where it can.
    """

    def __init__(
        self,
        area: Bounds,
        holes: NDArray[np.float64],
        faint_holes: NDArray[np.float64],
        edges: Sequence[BaseGeometry],
        leaders: Sequence[shapely.LineString],
    ) -> None:
        self._area = np.array(area)
        around = self._area + _WIDER * _CELL
        own, faint = (np.hstack([h[:, :2] - h[:, 2:], h[:, :2] + h[:, 2:]]) for h in (holes, faint_holes))
        self._taken, self._faint = _Grid(own, around), _Grid(faint, around)
        self._holes = _Grid(np.hstack([own, holes]), around)
        self._edges = shapely.STRtree(edges)
        self._leaders = _Grid(np.reshape([_row_of(line) for line in leaders], (-1, 8)), around)

    def place(self, callout: Callout) -> Label | None:
        half = np.array(callout.half_size) + _PADDING
        reach = np.array([*callout.anchor] * 2) + _reach(callout, half)
        near, faint = self._taken.near(reach), self._faint.near(reach)
        for centres, with_leader in _spots(callout, half):
            boxes = np.hstack([centres - half, centres + half])
            inside = (boxes[:, :2] >= self._area[:2]).all(axis=1) & (boxes[:, 2:] <= self._area[2:]).all(axis=1)
            free = inside & ~_overlapping(boxes, near).any(axis=1)
            centres, boxes = centres[free], boxes[free]
            shapes = shapely.box(*boxes.T)
            crossings = np.bincount(self._edges.query(shapes, "intersects")[0], minlength=len(boxes))
            for choice in np.argsort(2 * crossings + _overlapping(boxes, faint).any(axis=1), kind="stable"):
                leader = _leader(callout, boxes[choice]) if with_leader else None
                if self._reads_clearly(callout, boxes[choice], shapes[choice], leader, near):
                    self._taken.add(boxes[choice])
                    if leader:
                        self._leaders.add(_row_of(shapely.LineString(leader)))
                    x, y = centres[choice].tolist()
                    return Label(callout, (x, y), leader, bool(crossings[choice]))
        return None

    def _reads_clearly(
        self,
        callout: Callout,
        box: NDArray[np.float64],
        shape: shapely.Polygon,
        leader: tuple[Point, Point] | None,
        near: NDArray[np.float64],
    ) -> bool:
        ends = self._leaders.near(box + _WIDER * 1e-6)[:, 4:].reshape(-1, 2, 2)
        if len(ends) and shapely.intersects(shape, shapely.linestrings(ends)).any():
            return False
        if leader:
            others = near[~_overlapping(np.array([[*callout.anchor] * 2]), near)[0]]
            return not shapely.intersects(shapely.LineString(leader), shapely.box(*others.T)).any()
        if callout.balloon:
            return True
        # Without a leader, a tag belongs to whichever hole is nearest, so no other may be nearly as near.
        own = np.hypot(*(np.clip(callout.anchor, box[:2], box[2:]) - callout.anchor)) - callout.radius
        holes = self._holes.near(box + _WIDER * (own + 1))
        centres, radii = holes[:, 4:6], holes[:, 6]
        gaps = np.hypot(*(np.clip(centres, box[:2], box[2:]) - centres).T) - radii
        return not ((gaps < own + 0.8) & (centres != callout.anchor).any(axis=1)).any()


def _row_of(leader: shapely.LineString) -> NDArray[np.float64]:
    return np.array([*leader.bounds, *leader.coords[0], *leader.coords[1]])


def _reach(callout: Callout, half: NDArray[np.float64]) -> NDArray[np.float64]:
    return _WIDER * (callout.radius + _LEADER_LENGTHS[-1] + 2 * half.max() + 1)


def _overlapping(boxes: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    (left, bottom, right, top), (x0, y0, x1, y1) = boxes.T[..., None], others.T
    return np.asarray((left < x1) & (x0 < right) & (bottom < y1) & (y0 < top))


def _spots(callout: Callout, half: NDArray[np.float64]) -> Iterator[tuple[NDArray[np.float64], bool]]:
    """Yield batches of label centres to try, nearest first, each with whether it needs a leader."""
    anchor = np.array(callout.anchor)
    if not callout.balloon and not callout.needs_leader:
        gaps = (_GAPS[:, None, None] * _UNIT_VECTORS + _DIRECTIONS * (callout.radius + half)).reshape(-1, 2)
        yield anchor + gaps, False
    elif callout.radius >= half[0]:
        yield anchor + np.vstack([(0, 0), _UNIT_VECTORS * (callout.radius - half[0])]), False
    for length in _LEADER_LENGTHS:
        yield anchor + _UNIT_VECTORS * (callout.radius + length) + _DIRECTIONS * half, True


def _leader(callout: Callout, box: NDArray[np.float64]) -> tuple[Point, Point]:
    """Return a leader's ends: from inside a footprint to its balloon's rim, or from a hole's rim to its tag."""
    anchor = np.array(callout.anchor)
    end = (box[:2] + box[2:]) / 2 if callout.balloon else np.clip(anchor, box[:2], box[2:])
    along = (end - anchor) / np.hypot(*(end - anchor))
    if callout.balloon:
        ends = (anchor + along * max(callout.radius - 0.4, 0.0), end - along * callout.half_size[0])
    else:
        ends = (anchor + along * callout.radius, end)
    (x0, y0), (x1, y1) = (point.tolist() for point in ends)
    return (x0, y0), (x1, y1)
