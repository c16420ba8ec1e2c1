"""The model's outlines as Shapely shapes, and signed distances between them. Arcs err on the safe side."""

import math
from functools import lru_cache

import numpy as np
import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from flatsat_engine.model import TOLERANCE, HeatPipe, Module, Outline, Panel, Rule
from flatsat_engine.model.pose import Body

DIRECTIONS = {"+x": (1.0, 0.0), "-x": (-1.0, 0.0), "+y": (0.0, 1.0), "-y": (0.0, -1.0)}


@lru_cache(maxsize=256)
def area_within(outline: Outline, holes: tuple[Outline, ...] = ()) -> BaseGeometry:
    shape = _valid(Polygon(outline.points("small")))
    if holes:
        shape = shape.difference(shapely.union_all([area_covering(hole) for hole in holes]))
    return shape


def area_covering(outline: Outline) -> BaseGeometry:
    return _valid(Polygon(outline.points("large")))


def _valid(polygon: Polygon) -> BaseGeometry:
    # Flattened arcs can cross each other by a hair where they meet in a cusp.
    return polygon if polygon.is_valid else polygon.buffer(0)


def plate(panel: Panel) -> BaseGeometry:
    """The panel's material in plan."""
    return area_within(panel.outline, panel.cutouts)


@lru_cache(maxsize=256)
def mounting_area(module: Module, panel: Panel) -> BaseGeometry:
    """Where footprints may lie: in the module, on the panel, off keep-outs and cut-outs."""
    overlap = area_within(module.outline, module.keep_outs).intersection(plate(panel))
    return shapely.MultiPolygon([part for part in shapely.get_parts(overlap) if part.area > 0])


def footprint(body: Body, grown_by: float = 0.0) -> Polygon:
    return Polygon(body.corners(grown_by))


def pipe_strip(pipe: HeatPipe) -> Polygon:
    return LineString([pipe.start, pipe.end]).buffer(pipe.width / 2, cap_style="flat")


def path_zone(body: Body, rule: Rule, length: float) -> Polygon:
    """The zone that a `clear_path` rule keeps free, cut off after `length`."""
    ahead = np.array(DIRECTIONS[rule.direction])
    aside = np.array([-ahead[1], ahead[0]])
    start, across = (body.corners() @ ahead).max(), body.corners() @ aside
    flare = length * math.tan(math.radians(rule.half_angle))
    corners = [(0, across.min()), (length, across.min() - flare), (length, across.max() + flare), (0, across.max())]
    return Polygon([(start + forward) * ahead + sideways * aside for forward, sideways in corners])


def signed_gap(first: Polygon, second: Polygon) -> float:
    """The distance between two convex shapes or, negative, the shortest move that parts them."""
    if (distance := first.distance(second)) > 0:
        return distance
    differences = shapely.get_coordinates(first)[:, None] - shapely.get_coordinates(second)
    return -shapely.MultiPoint(differences.reshape(-1, 2)).convex_hull.exterior.distance(shapely.Point(0, 0))


def depth_inside(body: Body, area: BaseGeometry) -> float:
    """The footprint's distance from the edges of the area or, negative, how far it reaches past them."""
    shape = footprint(body)
    if area.covers(footprint(body, -TOLERANCE)):
        return shape.distance(area.boundary)
    outside = shape.difference(area)
    if area.is_empty or outside.is_empty:
        return -min(body.component.size[:2])
    # The farthest point is a corner where the area is convex, but may be anywhere over a keep-out.
    rim = shapely.points(shapely.get_coordinates(outside.segmentize(shape.length / 64)))
    inner = shapely.point_on_surface(shapely.get_parts(outside))
    return -max(float(shapely.distance([*rim, *inner], area).max()), 2 * TOLERANCE)
