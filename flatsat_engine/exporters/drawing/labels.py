"""Finding room on the paper for balloons and tags, so that none lies on another or on a hole."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from flatsat_engine.exporters.drawing import lettering
from flatsat_engine.model import Point

_AIR = 0.35
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)], dtype=float)
_UNITS = _DIRECTIONS / np.hypot(*_DIRECTIONS.T)[:, None]
_LEADER_LENGTHS = (2.5, 5.0, 8.0, 12.0)


@dataclass(frozen=True)
class Callout:
    """Text for a feature that reaches `radius` from `anchor`. A balloon may lie on its feature; a tag lies beside it."""

    text: str
    anchor: Point
    radius: float
    balloon: bool = False

    @property
    def half_size(self) -> Point:
        half_width = lettering.width(self.text) / 2
        return (max(half_width + 0.9, 2.8),) * 2 if self.balloon else (half_width, lettering.HEIGHT / 2)


@dataclass(frozen=True)
class Label:
    callout: Callout
    centre: Point
    leader: tuple[Point, Point] | None

    @property
    def shape(self) -> shapely.Polygon:
        (x, y), (dx, dy) = self.centre, self.callout.half_size
        if self.callout.balloon:
            return shapely.Point(x, y).buffer(dx, quad_segs=4)
        return shapely.box(x - dx - _AIR, y - dy - _AIR, x + dx + _AIR, y + dy + _AIR)


class Placer:
    """Each label takes the nearest free spot that crosses the fewest `edges`. `holes` are rows of x, y and radius."""

    def __init__(self, area: shapely.Polygon, holes: NDArray[np.float64], edges: Sequence[shapely.Geometry]) -> None:
        self._area = np.array(area.bounds)
        self._holes = holes
        self._taken = np.hstack([holes[:, :2] - holes[:, 2:], holes[:, :2] + holes[:, 2:]])
        self._leaders: list[shapely.LineString] = []
        self._edges = shapely.STRtree(edges)

    def place(self, callout: Callout) -> Label | None:
        half = np.array(callout.half_size) + _AIR
        near = self._taken[_overlapping(np.array([[*callout.anchor] * 2]) + _reach(callout, half), self._taken)[0]]
        for centres, with_leader in _spots(callout, half):
            boxes = np.hstack([centres - half, centres + half])
            inside = (boxes[:, :2] >= self._area[:2]).all(axis=1) & (boxes[:, 2:] <= self._area[2:]).all(axis=1)
            free = np.flatnonzero(inside & ~_overlapping(boxes, near).any(axis=1))
            shapes = shapely.box(*boxes[free].T)
            crossings = np.bincount(self._edges.query(shapes, "intersects")[0], minlength=len(free))
            for choice in np.argsort(crossings, kind="stable"):
                box = boxes[free[choice]]
                leader = _leader(callout, box) if with_leader else None
                if self._reads_clearly(callout, box, shapes[choice], leader, near):
                    self._taken = np.vstack([self._taken, box])
                    self._leaders += [shapely.LineString(leader)] if leader else []
                    x, y = centres[free[choice]].tolist()
                    return Label(callout, (x, y), leader)
        return None

    def _reads_clearly(
        self,
        callout: Callout,
        box: NDArray[np.float64],
        shape: shapely.Polygon,
        leader: tuple[Point, Point] | None,
        near: NDArray[np.float64],
    ) -> bool:
        if self._leaders and shapely.intersects(shape, self._leaders).any():
            return False
        if leader:
            others = near[~_overlapping(np.array([[*callout.anchor] * 2]), near)[0]]
            return not shapely.intersects(shapely.LineString(leader), shapely.box(*others.T)).any()
        if callout.balloon:
            return True
        # Without a leader, a tag belongs to whichever hole is nearest, so no other may be nearly as near.
        centres, radii = self._holes[:, :2], self._holes[:, 2]
        gaps = np.hypot(*(np.clip(centres, box[:2], box[2:]) - centres).T) - radii
        return not ((gaps < 1.0) & (centres != callout.anchor).any(axis=1)).any()


def _reach(callout: Callout, half: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.array([-1, -1, 1, 1]) * (callout.radius + _LEADER_LENGTHS[-1] + 2 * half.max() + 1)


def _overlapping(boxes: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    first, second = boxes[:, None], others[None]
    return ((first[..., :2] < second[..., 2:]) & (second[..., :2] < first[..., 2:])).all(axis=2)


def _spots(callout: Callout, half: NDArray[np.float64]) -> Iterator[tuple[NDArray[np.float64], bool]]:
    """Centres to try, nearest first, and whether they need a leader."""
    anchor = np.array(callout.anchor)
    if not callout.balloon:
        yield anchor + _DIRECTIONS * (callout.radius + half + 0.01), False
    elif callout.radius >= half[0]:
        yield anchor + np.vstack([(0, 0), _UNITS * (callout.radius - half[0])]), False
    for length in _LEADER_LENGTHS:
        yield anchor + _UNITS * (callout.radius + length) + _DIRECTIONS * half, True


def _leader(callout: Callout, box: NDArray[np.float64]) -> tuple[Point, Point]:
    """From the middle of a footprint to the balloon's rim, or from the rim of a hole to the tag."""
    anchor = np.array(callout.anchor)
    end = (box[:2] + box[2:]) / 2 if callout.balloon else np.clip(anchor, box[:2], box[2:])
    along = (end - anchor) / np.hypot(*(end - anchor))
    ends = (anchor, end - along * callout.half_size[0]) if callout.balloon else (anchor + along * callout.radius, end)
    (x0, y0), (x1, y1) = (point.tolist() for point in ends)
    return (x0, y0), (x1, y1)
