"""Distances between real shapes, by branch and bound with the distance between two faces' boxes as lower bound."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from shapely.geometry.base import BaseGeometry

from flatsat_engine.model.structure import TOUCH
from flatsat_engine.solids.meshes import meshed
from flatsat_engine.solids.shapes import Array, Shape, faces_of, loose_bounds

PRECISION = 1e-4
"""In mm. A pair of faces is not measured unless it could improve on the best distance by this much."""
_ROUGH = 0.04
"""The error, in mm, of the coarse meshes that bound a distance. The bound allows 1.5 times this for each mesh."""
_MOST_TRIANGLE_PAIRS = 20_000
_WELL_OUTSIDE = 0.5
"""In mm. Once a corner is this far outside an area, the verdict is certain, so only corners are measured."""
_BATCH = 8


class Surface:
    """A shape's faces in position, with their bounding boxes."""

    def __init__(self, shape: Shape) -> None:
        self.faces = faces_of(shape)
        self.boxes = np.array([*map(loose_bounds, self.faces)]).reshape(-1, 2, 3)
        self._rough_mesh = cache(lambda index: meshed(self.faces[index], _ROUGH))

    def distance_to(
        self, other: "Surface", within: float, enough: float = 0.0, beyond: tuple[float, float] | None = None
    ) -> float:
        """Return the least distance, or `within` if that is less. The search stops at a distance of `enough` or less.

        `beyond` is a Z and a direction, 1 or -1. If it is given, only the faces of `other` that reach past that Z
        count.
        """
        best = within
        for bound, mine, theirs in self._near_pairs(other, within, beyond):
            if best <= enough + PRECISION or bound > best + 10 * PRECISION:
                break
            if bound < best - PRECISION and not self._are_apart(mine, other, theirs, best):
                found = BRepExtrema_DistShapeShape(self.faces[mine], other.faces[theirs])
                best = min(best, found.Value() if found.IsDone() else bound)
        return float(best)

    def may_enclose(self, other: "Surface") -> bool:
        ours, theirs = _box_round(self.boxes), _box_round(other.boxes)
        return bool((ours[0] - TOUCH <= theirs[0]).all() and (theirs[1] <= ours[1] + TOUCH).all())

    def _near_pairs(
        self, other: "Surface", within: float, beyond: tuple[float, float] | None
    ) -> Iterator[tuple[float, int, int]]:
        """Yield (distance between bounding boxes, own face index, other face index) for near pairs, nearest first."""
        if not self.faces or not other.faces:
            return
        counts = _box_distances(other.boxes, _box_round(self.boxes)) < within
        if beyond:
            counts &= (beyond[1] * (other.boxes[:, :, 2] - beyond[0])).max(axis=1) > 0
        theirs, pairs = np.flatnonzero(counts), [np.empty((0, 4))]
        near = other.boxes[theirs]
        for mine in np.flatnonzero(_box_distances(self.boxes, _box_round(near)) < within) if len(near) else ():
            bounds = _box_distances(near, self.boxes[mine])
            # Among equal bounds, small faces come first: their boxes are tighter, and they are quicker to measure.
            sizes = np.ptp(near, axis=1).sum(axis=1) + np.ptp(self.boxes[mine], axis=0).sum()
            pairs.append(np.column_stack([bounds, sizes, np.full(len(theirs), mine), theirs])[bounds < within])
        ranked = np.vstack(pairs)
        for bound, _, first, second in ranked[np.lexsort((ranked[:, 1], ranked[:, 0].round(3)))].tolist():
            yield bound, int(first), int(second)

    def _are_apart(self, mine: int, other: "Surface", theirs: int, distance: float) -> bool:
        """Whether rough meshes prove that two faces are farther apart than this."""
        first, second, needed = self._rough_mesh(mine), other._rough_mesh(theirs), distance + 3 * _ROUGH
        if not len(first) or not len(second):
            return False
        first = first[_box_distances(_boxes_of(first), other.boxes[theirs]) < needed]
        second = second[_box_distances(_boxes_of(second), self.boxes[mine]) < needed]
        if len(first) * len(second) > 100 * _MOST_TRIANGLE_PAIRS:
            return False
        a, b = np.nonzero(_box_distances(_boxes_of(first)[:, None], _boxes_of(second)) < needed)
        return len(a) <= _MOST_TRIANGLE_PAIRS and bool((_separations(first[a], second[b]) >= needed).all())

    def depth_inside(self, area: BaseGeometry, within: float) -> tuple[float, shapely.Point | None]:
        """Return how far the shape is inside the area in plan, and the point where it is least far inside.

        The depth is the least distance to the area's boundary, or minus the greatest distance of a point outside the
        area. The point is None if no face comes `within` that distance of the boundary.
        """
        shapely.prepare(area)
        corners = np.concatenate([self.boxes[:, :, :2], self.boxes[:, :, :2]], axis=1)
        corners[:, 2:, 1] = corners[:, :1:-1, 1].copy()
        plans = shapely.convex_hull(shapely.multipoints(corners))
        bounds = shapely.distance(plans, area.boundary)
        outside = ~shapely.covers(area, plans)
        bounds[outside] = -shapely.distance(shapely.points(corners[outside]), area).max(axis=1, initial=_WELL_OUTSIDE)
        best: tuple[float, shapely.Point | None] = within, None
        order = bounds.argsort(kind="stable")
        while len(order := order[bounds[order] < best[0] - (PRECISION if best[0] > -_WELL_OUTSIDE else _ROUGH)]):
            batch, order = np.split(order, [_BATCH])
            is_sure = best[0] < -_WELL_OUTSIDE
            meshes = [*map(self._rough_mesh, batch)] if is_sure else [meshed(self.faces[index]) for index in batch]
            if all(map(len, meshes)):
                best = min(best, _depth_of(np.vstack(meshes)[:, :, :2], area, is_sure), key=lambda found: found[0])
            else:  # A face that cannot be meshed is replaced by its bounding box.
                best = min(best, _depth_of(corners[batch], area, is_sure), key=lambda found: found[0])
        return best


def _depth_of(polygons: Array, area: BaseGeometry, corners_suffice: bool) -> tuple[float, shapely.Point | None]:
    """Return the depth and point of `Surface.depth_inside` for convex polygons, each given as a row of corners."""
    corners = polygons.reshape(-1, 2)
    depth, spot = _farthest_from(area, shapely.points(corners[~shapely.intersects_xy(area, *corners.T)]))
    if corners_suffice or depth < -_WELL_OUTSIDE:
        return depth, spot
    plans = shapely.convex_hull(shapely.multipoints(polygons))
    pieces = shapely.difference(plans[~shapely.covers(area, plans)], area)
    if len(pieces := pieces[~shapely.is_empty(pieces)]):
        rims = shapely.points(shapely.get_coordinates(shapely.segmentize(pieces, 1.0)))
        return _farthest_from(area, np.concatenate([rims, shapely.point_on_surface(pieces)]))
    gaps = shapely.distance(plans, area.boundary)
    return float(gaps.min()), shapely.get_point(shapely.shortest_line(plans[gaps.argmin()], area.boundary), 1)


def _farthest_from(area: BaseGeometry, points: NDArray[np.object_]) -> tuple[float, shapely.Point | None]:
    distances = shapely.distance(points, area)
    return (-float(distances.max()), points[distances.argmax()]) if len(points) else (0.0, None)


def _separations(first: Array, second: Array) -> Array:
    """Return a lower bound on the distance of each pair of triangles, by the separating axis test.

    The bound is the widest gap along these axes: the line between the triangles' centres, their normals, and the
    in-plane normals of their edges.
    """
    axes = [(second.mean(axis=1) - first.mean(axis=1))[:, None]]
    for triangles in (first, second):
        edges = np.roll(triangles, 1, axis=1) - triangles
        normals = np.cross(edges[:, :1], edges[:, 1:2])
        axes += [normals, np.cross(normals, edges)]
    units = np.concatenate(axes, axis=1)
    units /= np.maximum(np.linalg.norm(units, axis=2, keepdims=True), 1e-30)
    a, b = (units @ triangles.transpose(0, 2, 1) for triangles in (first, second))
    return np.asarray(np.maximum(a.min(axis=2) - b.max(axis=2), b.min(axis=2) - a.max(axis=2)).max(axis=1))


def _boxes_of(triangles: Array) -> Array:
    return np.stack([triangles.min(axis=1), triangles.max(axis=1)], axis=1)


def _box_round(boxes: Array) -> Array:
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def _box_distances(first: Array, second: Array) -> Array:
    apart = np.maximum(first[..., 0, :] - second[..., 1, :], second[..., 0, :] - first[..., 1, :])
    return np.asarray(np.linalg.norm(np.maximum(apart, 0.0), axis=-1))
