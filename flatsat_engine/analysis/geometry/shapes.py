"""The model's outlines as Shapely shapes, and signed distances between them. Arcs err on the safe side."""

import math
from functools import lru_cache

import numpy as np
import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from flatsat_engine.model import SIDES, TOLERANCE, Block, HeatPipe, Outline, Panel, Patch, Rule
from flatsat_engine.model.pose import Box

_FAR = 1e7
"""In mm: beyond any coordinate that a file may hold."""


@lru_cache(maxsize=256)
def area_within(outline: Outline, holes: tuple[Outline, ...] = ()) -> BaseGeometry:
    shape = _valid(Polygon(outline.points("small")))
    if holes:
        shape = shape.difference(shapely.union_all([area_covering(hole) for hole in holes]))
    return shape


def area_covering(outline: Outline) -> BaseGeometry:
    return _valid(Polygon(outline.points("large")))


def _valid(polygon: Polygon) -> BaseGeometry:
    # Flattened arcs can cross each other slightly where they meet in a cusp.
    return polygon if polygon.is_valid else polygon.buffer(0)


def plate(panel: Panel) -> BaseGeometry:
    """The panel in plan, with its holes covered."""
    return area_within(panel.outline, panel.cutouts)


def patch_covering(patch: Patch | Block) -> BaseGeometry:
    shape = area_covering(patch.outline)
    return shape.difference(shapely.union_all([*map(area_within, patch.cutouts)])) if patch.cutouts else shape


def polygons(shape: BaseGeometry) -> shapely.MultiPolygon:
    """The polygons of a shape, without the lines and points that an intersection may leave."""
    return shapely.MultiPolygon([part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0])


def without_islands(area: BaseGeometry) -> list[BaseGeometry]:
    """Cut a polygon into pieces that have no holes."""
    if not area.interiors:
        return [area]
    left, bottom, right, top = area.bounds
    x = shapely.Polygon(area.interiors[0]).representative_point().x
    halves = area.intersection([shapely.box(left, bottom, x, top), shapely.box(x, bottom, right, top)])
    return [piece for half in halves for part in polygons(half).geoms for piece in without_islands(part)]


def everywhere_but(shape: BaseGeometry) -> BaseGeometry:
    return shapely.box(-_FAR, -_FAR, _FAR, _FAR).difference(shape)


def width_of(shape: BaseGeometry) -> float:
    """The diameter of the shape's largest inscribed circle, underestimated by at most 1%."""
    if shape.is_empty:
        return 0.0
    # Area over perimeter is never more than the radius, and so sets a precision that suits any size.
    return float(2 * shapely.maximum_inscribed_circle(shape, 0.01 * shape.area / shape.length).length)


def most_width(shape: BaseGeometry) -> float:
    """An upper bound on the diameter of the shape's largest inscribed circle."""
    return 1.02 * width_of(shape)


def footprint(box: Box, grown_by: float = 0.0) -> Polygon:
    return Polygon(box.corners(grown_by))


@lru_cache(maxsize=4096)
def pipe_strip(pipe: HeatPipe) -> Polygon:
    return LineString(pipe.points).buffer(pipe.width / 2, cap_style="flat", join_style="mitre", mitre_limit=1.5)


def path_zone(box: Box, rule: Rule, length: float) -> Polygon:
    """The zone that a `clear_path` rule keeps free, cut off after `length`."""
    ahead = np.array(SIDES[rule.direction])
    aside = np.array([-ahead[1], ahead[0]])
    start, across = (box.corners() @ ahead).max(), box.corners() @ aside
    flare = length * math.tan(math.radians(rule.half_angle))
    corners = [(0, across.min()), (length, across.min() - flare), (length, across.max() + flare), (0, across.max())]
    return Polygon([(start + forward) * ahead + sideways * aside for forward, sideways in corners])


def signed_gap(first: Polygon, second: Polygon) -> float:
    """The distance between two convex shapes or, if they overlap, minus their penetration depth.

    The penetration depth is the distance from the origin to the boundary of their Minkowski difference.
    """
    if (distance := first.distance(second)) > 0:
        return distance
    differences = shapely.get_coordinates(first)[:, None] - shapely.get_coordinates(second)
    return -shapely.MultiPoint(differences.reshape(-1, 2)).convex_hull.exterior.distance(shapely.Point(0, 0))


def depth_inside(box: Box, area: BaseGeometry) -> float:
    """The footprint's distance from the edges of the area or, negative, how far it reaches past them."""
    shape = footprint(box)
    if area.covers(footprint(box, -TOLERANCE)):
        return shape.distance(area.boundary)
    outside = shape.difference(area)
    if area.is_empty or outside.is_empty:
        return -min(box.component.size[:2])
    # The farthest point is a corner where the area is convex, but may be anywhere over a keep-out.
    rim = shapely.points(shapely.get_coordinates(outside.segmentize(shape.length / 64)))
    inner = shapely.point_on_surface(shapely.get_parts(outside))
    return -max(float(shapely.distance([*rim, *inner], area).max()), 2 * TOLERANCE)
