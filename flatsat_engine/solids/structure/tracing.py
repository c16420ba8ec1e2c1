"""Converting polygons back to outlines. Chords that follow one of the shape's circles become arcs again."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import polygons
from flatsat_engine.model import Outline, Patch, Point
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.solids.shapes import Array
from flatsat_engine.solids.structure.plans import Circle

CHORD_TOLERANCE = 1.5 * CHORD_ERROR
"""The greatest distance between two chord approximations of the same curve."""
_LINE = -1
_GRID = 1e-5


def without_cracks(shape: BaseGeometry) -> BaseGeometry:
    return _offset(_offset(shape, CHORD_TOLERANCE), -CHORD_TOLERANCE)


def without_slivers(shape: BaseGeometry, half_width: float = CHORD_TOLERANCE) -> BaseGeometry:
    return _offset(_offset(shape, -half_width), half_width)


def _offset(shape: BaseGeometry, distance: float) -> BaseGeometry:
    return polygons(shape.buffer(distance, join_style="mitre", mitre_limit=100))


class Tracer:
    def __init__(self, circles: Iterable[Circle]) -> None:
        self._circles = np.array(sorted(circles)).reshape(-1, 3)
        x, y, radius = self._circles.T
        self._tree = shapely.STRtree(shapely.box(x - radius, y - radius, x + radius, y + radius))

    def patches(self, shape: BaseGeometry) -> tuple[Patch, ...]:
        """Return the shape's polygons as patches, largest first."""
        found = []
        for part in shapely.get_parts(polygons(shape)):
            rim, *holes = (self.outline(ring) for ring in shapely.get_rings(part))
            if all(_is_simple(outline) for outline in (rim, *holes) if outline):
                found += [_patch(rim, holes)] if rim else []
            else:
                found += _snapped(part)
        return tuple(sorted(found, key=lambda patch: (-round(patch.outline.area, 3), patch.outline.vertices)))

    def outline(self, ring: BaseGeometry) -> Outline | None:
        """Trace a ring anticlockwise from its least vertex. Return None if its area is negligible."""
        polygon = shapely.geometry.polygon.orient(shapely.Polygon(ring).simplify(1e-6))
        if polygon.area < CHORD_TOLERANCE**2:
            return None
        points = shapely.get_coordinates(polygon)[:-1]
        traced = self._with_arcs(points, self._circle_of_each_chord(points))
        # Arcs can cross where their chords only came close.
        if traced.bulges and not _is_simple(traced):
            return _outline([(point, 0.0) for point in points])
        return traced

    def _circle_of_each_chord(self, points: Array) -> list[int]:
        ends = np.roll(points, -1, axis=0)
        middles = (points + ends) / 2
        chord, circle = self._tree.query(shapely.points(middles), "dwithin", CHORD_TOLERANCE)
        centre, radius = self._circles[circle, :2], self._circles[circle, 2]
        start, end, middle = (np.abs(np.hypot(*(at[chord] - centre).T) - radius) for at in (points, ends, middles))
        follows = np.maximum.reduce([start, end, middle]) < np.minimum(CHORD_TOLERANCE, radius / 10)
        found = np.full(len(points), _LINE)
        worst_first = np.argsort(-(start + end)[follows], kind="stable")
        found[chord[follows][worst_first]] = circle[follows][worst_first]
        return found.tolist()

    def _with_arcs(self, points: Array, circles: list[int]) -> Outline:
        count = len(points)
        if len(set(circles)) == 1 and circles[0] != _LINE:
            x, y, radius = self._circles[circles[0]].tolist()
            return Outline.circle((x, y), radius)
        points = np.array([self._corner(points, circles, number) for number in range(count)])
        first = next((n for n in range(count) if circles[n] != circles[n - 1]), 0)
        vertices: list[tuple[Array, float]] = []
        for circle, chords in groupby(range(first, first + count), key=lambda n: circles[n % count]):
            numbers = list(chords)
            run = points[np.arange(numbers[0], numbers[-1] + 2) % count]
            vertices += [(point, 0.0) for point in run[:-1]] if circle == _LINE else self._arc(run, circle)
        return _outline(vertices)

    def _corner(self, points: Array, circles: list[int], number: int) -> Array:
        """Return a vertex, moved to the true intersection if an arc ends there. Chords cross slightly away from it."""
        point, before, after = points[number], circles[number - 1], circles[number]
        if before == after:
            return point
        arcs = self._circles[[circle for circle in (before, after) if circle != _LINE]]
        if np.abs(np.hypot(*(point - arcs[:, :2]).T) - arcs[:, 2]).max() < 1e-6:
            return point
        centre, radius = arcs[0, :2], arcs[0, 2]
        if len(arcs) == 1:
            start, along = point, points[number - 1 if before == _LINE else (number + 1) % len(points)] - point
        else:  # The line through both crossings of two circles.
            apart = arcs[1, :2] - centre
            share = (apart @ apart + radius**2 - arcs[1, 2] ** 2) / (2 * max(apart @ apart, 1e-12))
            start, along = centre + share * apart, np.array([-apart[1], apart[0]])
        steps = np.roots([along @ along, 2 * along @ (start - centre), (start - centre) @ (start - centre) - radius**2])
        crossings = [start + step.real * along for step in steps if not step.imag]
        nearest = min(crossings, key=lambda crossing: math.dist(crossing, point), default=point)
        return np.asarray(nearest if math.dist(nearest, point) < 10 * CHORD_TOLERANCE else point)

    def _arc(self, run: Array, circle: int) -> list[tuple[Array, float]]:
        centre, radius = self._circles[circle, :2], self._circles[circle, 2]
        angles = np.unwrap(np.arctan2(*(run - centre).T[::-1]))
        sweep = float(angles[-1] - angles[0])
        if abs(sweep) <= math.pi + 1e-6:
            return [(run[0], math.tan(sweep / 4))]
        middle = centre + radius * np.array([math.cos(angles[0] + sweep / 2), math.sin(angles[0] + sweep / 2)])
        return [(run[0], math.tan(sweep / 8)), (middle, math.tan(sweep / 8))]


def _is_simple(outline: Outline) -> bool:
    rings = (outline.points("small"), outline.points("large"))
    return all(len(ring) > 2 and (shape := shapely.Polygon(ring)).is_valid and shape.area > _GRID for ring in rings)


def _patch(rim: Outline, holes: Iterable[Outline | None]) -> Patch:
    return Patch(rim, tuple(sorted(filter(None, holes), key=lambda hole: hole.vertices)))


def _snapped(polygon: shapely.Polygon) -> Iterator[Patch]:
    """Trace a polygon by snap rounding, which splits it where rounding closes a neck and leaves every ring simple."""
    for part in polygons(shapely.set_precision(shapely.make_valid(polygon), _GRID)).geoms:
        rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.orient_polygons(part)))
        rim, *holes = (_outline([(point, 0.0) for point in ring]) for ring in rings)
        if _is_simple(rim):
            yield _patch(rim, (hole for hole in holes if _is_simple(hole)))


def _outline(vertices: list[tuple[Array, float]]) -> Outline:
    points: list[Point] = [(round(float(x), 7) + 0.0, round(float(y), 7) + 0.0) for (x, y), _ in vertices]
    bulges = [round(bulge, 10) + 0.0 for _, bulge in vertices]
    first = points.index(min(points))
    return Outline((*points[first:], *points[:first]), (*bulges[first:], *bulges[:first]) if any(bulges) else ())
