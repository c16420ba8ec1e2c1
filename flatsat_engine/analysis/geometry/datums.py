"""The features of a panel that a shop measures from: a face, and two edges or two round features."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
import shapely

from flatsat_engine.analysis.geometry.relief import floors_of
from flatsat_engine.analysis.geometry.shapes import plate
from flatsat_engine.model import Outline, Panel, Point, Side
from flatsat_engine.model.outline import Edge

ON_AN_EDGE = 1.0
"""How far, in mm, the point that chooses an edge may be from it."""
LEAST_ANGLE = 30.0
"""Two edges that meet at a smaller angle, in degrees, fix a point poorly."""
_SHORTEST_EDGE = 0.15
"""As a fraction of the panel's width. A shorter edge is no default datum; it may be a chord of a curve."""


@dataclass(frozen=True)
class Round:
    """A round hole or cut-out, or the rim of a round panel."""

    centre: Point
    diameter: float
    is_rim: bool = False


Feature = Edge | Round


@dataclass(frozen=True)
class DatumFeatures:
    """Datum A is the face on `side`, at `level`. `features` are B and C, or empty if the panel has none.

    `origin` is in the satellite's frame, and is None unless the user chose the features.
    """

    side: Side
    level: float
    features: tuple[Feature, ...]
    origin: Point | None = None


class DatumError(ValueError):
    """The chosen features do not exist, or do not fix the panel."""


@lru_cache(maxsize=128)
def datums_of(panel: Panel) -> DatumFeatures:
    chosen, sides = panel.datums, list[Side](("front", "rear"))
    side = chosen.face or max(sides, key=lambda each: round(_outer_flat(panel, each)[1], -1))
    level = _outer_flat(panel, side)[0]
    if chosen.edges:
        first, second = (_edge_at(point, panel) for point in chosen.edges)
        if _sine(first, second) < math.sin(math.radians(LEAST_ANGLE)) - 1e-9:
            raise DatumError(f"meet at less than {LEAST_ANGLE:g}°; choose two edges that are nearer to square.")
        return DatumFeatures(side, level, (first, second), _crossing(first, second))
    if chosen.holes:
        near, far = (_round_at(point, panel) for point in chosen.holes)
        if math.dist(near.centre, far.centre) < ON_AN_EDGE:
            raise DatumError("have the same centre; choose two holes that are far apart.")
        return DatumFeatures(side, level, (near, far), near.centre)
    return DatumFeatures(side, level, _default_edges(panel) or _default_rounds(panel))


def _outer_flat(panel: Panel, side: Side) -> tuple[float, float]:
    """The offset and area of the flat that stands for a face: the face itself, or else its largest level."""
    areas = {level.offset: floors_of(level).area for level in panel.levels if level.side == side}
    if not areas:
        return 0.0, plate(panel).area
    offset = max(areas, key=lambda each: (abs(each) < 1e-3, areas[each]))
    return offset, areas[offset]


def _stretches(panel: Panel, outline: Outline) -> Iterator[Edge]:
    """The straight stretches of an outline that bound material. A notch divides an edge in two."""
    boundary = plate(panel).boundary.buffer(1e-4, cap_style="flat")
    for edge in (edge for edge in outline.edges() if not edge.bulge):
        line = shapely.LineString([edge.start, edge.end])
        if not panel.cutouts or boundary.covers(line):
            yield edge
            continue
        for part in shapely.get_parts(shapely.line_merge(line.intersection(boundary))):
            if part.length > ON_AN_EDGE:
                yield Edge(part.coords[0], part.coords[-1])


def _edge_at(point: Point, panel: Panel) -> Edge:
    edges = [edge for outline in (panel.outline, *panel.cutouts) for edge in _stretches(panel, outline)]
    gaps = [shapely.LineString([edge.start, edge.end]).distance(shapely.Point(point)) for edge in edges]
    near = [edge for edge, gap in zip(edges, gaps, strict=True) if gap <= ON_AN_EDGE]
    where = f"({point[0]:g}, {point[1]:g})"
    if not near:
        raise DatumError(f"{where} is on no straight edge of the panel; give a point on one, in the satellite's frame.")
    if any(_sine(near[0], other) > 1e-6 for other in near):
        raise DatumError(f"{where} is at a corner; give a point farther along the edge that you mean.")
    return max(near, key=lambda edge: edge.length)


def _rounds(panel: Panel) -> list[Round]:
    circles = (circle for opening in (*panel.holes, *panel.cutouts) if (circle := opening.as_circle()))
    rim = shapely.Polygon(panel.outline.points())
    whole = [Round(at, 2 * radius) for at, radius in circles if rim.contains(shapely.Point(at).buffer(radius))]
    return [Round(own[0], 2 * own[1], is_rim=True), *whole] if (own := panel.outline.as_circle()) else whole


def _round_at(point: Point, panel: Panel) -> Round:
    reach = {each: ON_AN_EDGE if each.is_rim else each.diameter / 2 + ON_AN_EDGE for each in _rounds(panel)}
    if not (found := [each for each in reach if math.dist(point, each.centre) <= reach[each]]):
        raise DatumError(
            f"({point[0]:g}, {point[1]:g}) is in no round hole or cut-out of the panel; "
            "give the centre of one, in the satellite's frame, or add it to the panel's holes."
        )
    return min(found, key=lambda each: (round(math.dist(point, each.centre), 6), each.diameter))


def _default_edges(panel: Panel) -> tuple[Feature, ...]:
    """The two best edges of the rim. Outer edges can rest on stops, and square ones match the hole table's axes."""
    left, bottom, right, top = plate(panel).bounds
    hull = plate(panel).convex_hull.exterior
    shortest = _SHORTEST_EDGE * min(right - left, top - bottom)

    def merit(edge: Edge) -> tuple[bool, bool, float, float]:
        (x0, y0), (x1, y1) = edge.start, edge.end
        is_square = min(abs(x1 - x0), abs(y1 - y0)) < 1e-6
        is_on_an_axis = max(x0, x1) < left + 1e-6 or max(y0, y1) < bottom + 1e-6
        is_outer = hull.distance(shapely.Point(edge.middle)) < 1e-3
        return is_outer, is_square, round(edge.length * (2 if is_on_an_axis else 1), 3), -sum(edge.middle)

    ranked = sorted((e for e in _stretches(panel, panel.outline) if e.length >= shortest), key=merit, reverse=True)
    least = math.sin(math.radians(LEAST_ANGLE))
    pair = next((pair for pair in combinations(ranked, 2) if _sine(*pair) >= least), ())
    return tuple(sorted(pair, key=lambda edge: -round(edge.length, 3)))


def _default_rounds(panel: Panel) -> tuple[Feature, ...]:
    """The two round features that are farthest apart."""
    if len(rounds := _rounds(panel)) < 2:
        return ()
    outermost = {*map(tuple, shapely.get_coordinates(shapely.MultiPoint([r.centre for r in rounds]).convex_hull))}
    pairs = combinations(sorted((r for r in rounds if r.centre in outermost), key=lambda r: r.centre), 2)
    first, second = max(pairs, key=lambda pair: round(math.dist(pair[0].centre, pair[1].centre), 3))
    return (first, second) if math.dist(first.centre, second.centre) >= ON_AN_EDGE else ()


def _sine(first: Edge, second: Edge) -> float:
    (ax, ay), (bx, by) = (np.subtract(edge.end, edge.start) for edge in (first, second))
    return float(abs(ax * by - ay * bx) / (first.length * second.length))


def _crossing(first: Edge, second: Edge) -> Point:
    along, other = (np.subtract(edge.end, edge.start) for edge in (first, second))
    share = np.linalg.solve(np.column_stack([along, -other]), np.subtract(second.start, first.start))[0]
    x, y = (np.round(first.start + share * along, 9) + 0.0).tolist()
    return x, y
