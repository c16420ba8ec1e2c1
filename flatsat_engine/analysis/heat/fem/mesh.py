"""Triangles that follow every outline, over a grid of square cells that can be split where the heat needs it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.mass import Array

Indices = NDArray[np.intp]
_SNAP = 2e-6
"""Points that are closer than this fraction of the panel's size are merged, to avoid degenerate triangles."""
_QUARTERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])


@dataclass(frozen=True, eq=False)
class Mesh:
    """A triangle mesh. Each row of `triangles` has three indices into `points`, in rising order."""

    points: Array
    triangles: Indices

    @cached_property
    def corners(self) -> Array:
        return self.points[self.triangles]

    @cached_property
    def centres(self) -> Array:
        return self.corners.mean(axis=1)

    @cached_property
    def gradients(self) -> Array:
        """For each triangle, the gradients of its three barycentric coordinates."""
        opposite = np.roll(self.corners, -1, axis=1) - np.roll(self.corners, -2, axis=1)
        return opposite[..., ::-1] * (1, -1) / (2 * self._signed_areas[:, None, None])

    @cached_property
    def areas(self) -> Array:
        return np.abs(self._signed_areas)

    @cached_property
    def _signed_areas(self) -> Array:
        (ax, ay), (bx, by) = (self.corners[:, 1] - self.corners[:, 0]).T, (self.corners[:, 2] - self.corners[:, 0]).T
        return (ax * by - ay * bx) / 2

    def only(self, chosen: NDArray[np.bool_]) -> "Mesh":
        """A copy that has only the chosen triangles."""
        used, numbers = np.unique(self.triangles[chosen], return_inverse=True)
        return replace(self, points=self.points[used], triangles=numbers.reshape(-1, 3))

    def within(self, area: BaseGeometry) -> Indices:
        """The triangles in an area whose outline the mesh follows."""
        (left, bottom, right, top), (x, y) = area.bounds, self.centres.T
        near = np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
        return near[shapely.intersects_xy(area, x[near], y[near])]

    def locate(self, points: Array) -> tuple[Indices, Indices, Array]:
        """Which of the points are on the mesh, in which triangles, and their barycentric coordinates there."""
        which, triangles = _points_in_boxes(points, self.corners.min(axis=1), self.corners.max(axis=1))
        shares = 1 / 3 + np.einsum("nij,nj->ni", self.gradients[triangles], points[which] - self.centres[triangles])
        inside = np.flatnonzero(shares.min(axis=1) > -1e-9)
        once = inside[np.unique(which[inside], return_index=True)[1]]
        return which[once], triangles[once], shares[once]


def _points_in_boxes(points: Array, lows: Array, highs: Array) -> tuple[Indices, Indices]:
    """Each point with each box that holds it, in the order of the boxes.

    The points are sorted into square buckets, row by row, so that a box takes one run of them from each of its rows.
    """
    origin, extent = points.min(axis=0), np.ptp(points, axis=0)
    side = max(np.sqrt(extent.prod() / len(points)), extent.max() / len(points)) or 1.0
    last = extent // side
    at, low, high = (((each - origin) // side).clip(0, last).astype(np.intp) for each in (points, lows, highs))
    width = int(last[0]) + 1
    order = (buckets := at[:, 1] * width + at[:, 0]).argsort()
    starts = np.append(0, np.bincount(buckets, minlength=width * (int(last[1]) + 1)).cumsum())
    boxes, rows = _runs(low[:, 1], high[:, 1] + 1)
    runs, places = _runs(starts[rows * width + low[boxes, 0]], starts[rows * width + high[boxes, 0] + 1])
    which, boxes = order[places], boxes[runs]
    holds = ((lows[boxes] <= points[which]) & (points[which] <= highs[boxes])).all(axis=1)
    return which[holds], boxes[holds]


def _runs(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """For every member of every range: the range's number, and the member."""
    counts = stops - starts
    numbers = np.repeat(np.arange(len(counts)), counts)
    return numbers, np.arange(len(numbers)) + (stops - counts.cumsum())[numbers]


@dataclass(frozen=True, eq=False)
class Grid:
    """A quadtree of square cells. `lines` has the segments between them, and `cells` rows of left, bottom and side."""

    lines: Array
    cells: Array
    side: float

    @classmethod
    def over(cls, plate: BaseGeometry, side: float) -> "Grid":
        left, bottom, right, top = plate.bounds
        # The offset avoids the round coordinates of most outlines, since a line just beside one makes slivers.
        xs, ys = np.arange(left - 0.382 * side, right + side, side), np.arange(bottom - 0.382 * side, top + side, side)
        lines = [((x, ys[0]), (x, ys[-1])) for x in xs] + [((xs[0], y), (xs[-1], y)) for y in ys]
        return cls(np.array(lines), np.array([(x, y, side) for x in xs[:-1] for y in ys[:-1]]), side)

    @cached_property
    def _squares(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.box(*self.cells[:, :2].T, *(self.cells[:, :2] + self.cells[:, 2:]).T))

    def sides_at(self, points: Array) -> Array:
        """The side of the smallest cell at each point."""
        sides, (which, cells) = np.full(len(points), self.side), self._squares.query(shapely.points(points))
        np.minimum.at(sides, which, self.cells[cells, 2])
        return sides

    def split_at(self, points: Array) -> "Grid":
        chosen = np.unique(self._squares.query(shapely.points(points))[1])
        corners, halves = self.cells[chosen, None, :2], self.cells[chosen, None, 2:] / 2
        # The new lines are slightly too long, so that rounding cannot leave a gap at their ends.
        crosses = corners + halves * np.array([(1, -1e-9), (1, 2 + 1e-9), (-1e-9, 1), (2 + 1e-9, 1)])
        quarters = np.dstack([corners + halves * _QUARTERS, np.repeat(halves, 4, axis=1)]).reshape(-1, 3)
        lines = np.vstack([self.lines, crosses.reshape(-1, 2, 2)])
        return replace(self, lines=lines, cells=np.vstack([np.delete(self.cells, chosen, axis=0), quarters]))


def mesh_of(plate: BaseGeometry, areas: list[BaseGeometry], grid: Grid) -> Mesh:
    """Mesh the plate by constrained Delaunay triangulation. No triangle crosses a grid line or an area's outline."""
    left, bottom, right, top = plate.bounds
    snap = 2.0 ** np.round(np.log2(_SNAP * max(right - left, top - bottom)))
    outlines = shapely.get_parts(shapely.boundary([plate, *(area for area in areas if not area.is_empty)]))
    web = shapely.union_all(shapely.multilinestrings([*outlines, *shapely.linestrings(grid.lines)]), grid_size=snap)
    faces = shapely.get_parts(shapely.polygonize([web]))
    faces = faces[shapely.intersects_xy(plate, shapely.get_coordinates(shapely.point_on_surface(faces)))]
    corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(faces)).reshape(-1, 4, 2)[:, :3]
    points, numbers = np.unique(corners @ (1, 1j), return_inverse=True)
    return Mesh(np.column_stack([points.real, points.imag]), np.sort(numbers.reshape(-1, 3), axis=1))
