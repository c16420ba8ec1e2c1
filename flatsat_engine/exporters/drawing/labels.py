"""Finding room on the paper for balloons and tags, so that none lies on another or on a hole."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.exporters.drawing import dxf_text
from flatsat_engine.exporters.profile import Bounds
from flatsat_engine.model import Point

_AIR = 0.35
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)], dtype=float)
_UNITS = _DIRECTIONS / np.hypot(*_DIRECTIONS.T)[:, None]
_GAPS = np.array([0.01, 0.7, 1.4])
_LEADER_LENGTHS = (2.5, 5.0, 8.0, 12.0)


@dataclass(frozen=True)
class Callout:
    """Text for a feature that reaches `radius` from `anchor`. A balloon may lie on it; a tag lies beside it.

    A tag that is `always_led` has a leader, because beside its feature it would seem to name the next.
    """

    text: str
    anchor: Point
    radius: float
    balloon: bool = False
    always_led: bool = False

    @property
    def half_size(self) -> Point:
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
        return shapely.box(x - dx - _AIR, y - dy - _AIR, x + dx + _AIR, y + dy + _AIR)


class Placer:
    """Each label takes the nearest free spot that crosses the fewest `edges`. It never lies on one of the `leaders`.

    `holes` and `faint_holes` are rows of x, y and radius; a label covers one of the latter only if it must.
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
        self._holes = holes
        self._taken, self._faint = (np.hstack([h[:, :2] - h[:, 2:], h[:, :2] + h[:, 2:]]) for h in (holes, faint_holes))
        self._edges = shapely.STRtree(edges)
        self._leaders = np.array(leaders, object)

    def place(self, callout: Callout) -> Label | None:
        half = np.array(callout.half_size) + _AIR
        reach = np.array([[*callout.anchor] * 2]) + _reach(callout, half)
        near, faint = (boxes[_overlapping(reach, boxes)[0]] for boxes in (self._taken, self._faint))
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
                    self._taken = np.vstack([self._taken, boxes[choice]])
                    if leader:
                        self._leaders = np.append(self._leaders, np.array([shapely.LineString(leader)]))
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
        if shapely.intersects(shape, self._leaders).any():
            return False
        if leader:
            others = near[~_overlapping(np.array([[*callout.anchor] * 2]), near)[0]]
            return not shapely.intersects(shapely.LineString(leader), shapely.box(*others.T)).any()
        if callout.balloon:
            return True
        # Without a leader, a tag belongs to whichever hole is nearest, so no other may be nearly as near.
        centres, radii = self._holes[:, :2], self._holes[:, 2]
        gaps = np.hypot(*(np.clip(centres, box[:2], box[2:]) - centres).T) - radii
        own = np.hypot(*(np.clip(callout.anchor, box[:2], box[2:]) - callout.anchor)) - callout.radius
        return not ((gaps < own + 0.8) & (centres != callout.anchor).any(axis=1)).any()


def _reach(callout: Callout, half: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.array([-1, -1, 1, 1]) * (callout.radius + _LEADER_LENGTHS[-1] + 2 * half.max() + 1)


def _overlapping(boxes: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    first, second = boxes[:, None], others[None]
    shared = (first[..., :2] < second[..., 2:]) & (second[..., :2] < first[..., 2:])
    return shared[..., 0] & shared[..., 1]


def _spots(callout: Callout, half: NDArray[np.float64]) -> Iterator[tuple[NDArray[np.float64], bool]]:
    """Centres to try, nearest first, and whether they need a leader."""
    anchor = np.array(callout.anchor)
    if not callout.balloon and not callout.always_led:
        gaps = (_GAPS[:, None, None] * _UNITS + _DIRECTIONS * (callout.radius + half)).reshape(-1, 2)
        yield anchor + gaps, False
    elif callout.radius >= half[0]:
        yield anchor + np.vstack([(0, 0), _UNITS * (callout.radius - half[0])]), False
    for length in _LEADER_LENGTHS:
        yield anchor + _UNITS * (callout.radius + length) + _DIRECTIONS * half, True


def _leader(callout: Callout, box: NDArray[np.float64]) -> tuple[Point, Point]:
    """From within a footprint to the balloon's rim, or from the rim of a hole to the tag."""
    anchor = np.array(callout.anchor)
    end = (box[:2] + box[2:]) / 2 if callout.balloon else np.clip(anchor, box[:2], box[2:])
    along = (end - anchor) / np.hypot(*(end - anchor))
    if callout.balloon:
        ends = (anchor + along * max(callout.radius - 0.4, 0.0), end - along * callout.half_size[0])
    else:
        ends = (anchor + along * callout.radius, end)
    (x0, y0), (x1, y1) = (point.tolist() for point in ends)
    return (x0, y0), (x1, y1)
