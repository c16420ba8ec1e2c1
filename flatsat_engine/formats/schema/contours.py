"""Outlines as lists of vertices, and checks that they are valid."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

import shapely

from flatsat_engine.errors import InputError
from flatsat_engine.inputs import limits
from flatsat_engine.model import Outline
from flatsat_engine.model.outline import CHORD_ERROR

_STRAIGHT = 1e-9


def outline_from(vertices: Sequence[Sequence[float]]) -> Outline:
    """Build an outline from [x, y] or [x, y, bulge] vertices.

    A vertex that repeats the next one, as a closing vertex does, is dropped.
    """
    following = [*vertices[1:], *vertices[:1]]
    kept = [vertex for vertex, after in zip(vertices, following, strict=True) if vertex[:2] != after[:2]]
    bulges = tuple(float(vertex[2]) if len(vertex) > 2 and abs(vertex[2]) > _STRAIGHT else 0.0 for vertex in kept)
    return Outline(tuple((float(vertex[0]), float(vertex[1])) for vertex in kept), bulges if any(bulges) else ())


def vertices_of(outline: Outline) -> list[list[float]]:
    bulges = outline.bulges or (0.0,) * len(outline.vertices)
    return [[x, y, bulge] if bulge else [x, y] for (x, y), bulge in zip(outline.vertices, bulges, strict=True)]


def check_detail(outlines: Iterable[Outline], source: str) -> None:
    """Refuse outlines that need too many chords, before they are flattened: one arc can need thousands."""
    chords = accumulate(1 + edge.chords for outline in outlines for edge in outline.edges())
    if any(count > limits.CHORDS for count in chords):
        raise InputError(
            f"{source}: its outlines need more than the limit of {limits.CHORDS:,} chords (straight segments); "
            "leave out small holes and detail."
        )


@lru_cache(maxsize=20_000)
def fault_of(outline: Outline) -> str | None:
    """Return why the outline does not bound a single area and how to fix it, or None if it is valid."""
    points = outline.points()
    if len(points) < 3 or shapely.MultiPoint(points).convex_hull.area < limits.SMALLEST_LENGTH**2:
        return "encloses no area; give at least three corners that are not on one line."
    if max(abs(value) for point in points for value in point) > limits.LENGTH:
        return f"reaches beyond {limits.LENGTH:,.0f} mm; check its units and bulges."
    polygon = shapely.Polygon(points)
    if polygon.is_valid:
        return None
    if outline.bulges and _crosses_within_chord_error(polygon):
        return None
    x, y = (float(value) for value in shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").split())
    return f"crosses or touches itself at ({x:.6g}, {y:.6g}); list its vertices in order round the edge."


def fault_of_path(vertices: Sequence[Sequence[float]]) -> str | None:
    """Return why the vertices cannot be the axis of one pipe and how to fix them, or None if they can."""
    if math.dist(vertices[0][:2], vertices[-1][:2]) < limits.SMALLEST_LENGTH:
        return "ends where it starts; leave a gap between its ends."
    if any(vertices[-1][2:]):
        return "has a bulge on its last vertex; give each bulge on the vertex where its arc starts."
    edges = [*outline_from(vertices).edges()][:-1]
    if sum(1 + edge.chords for edge in edges) > limits.OUTLINE_VERTICES:
        return "has arcs that are too long; check its units and bulges."
    points = [point for edge in edges for point in (edge.start, *edge.between(tangents=False))]
    if not shapely.LineString([*points, edges[-1].end]).is_simple:
        return "crosses itself or runs back over itself; list its points in order, or make two pipes of it."
    return None


def _crosses_within_chord_error(polygon: shapely.Polygon) -> bool:
    """Whether the polygon crosses itself only by the chord error, as flattened arcs do where they meet in a cusp."""
    pieces = shapely.get_parts(shapely.polygonize([shapely.node(polygon.exterior)]))
    return bool(sum(not piece.buffer(-2 * CHORD_ERROR).is_empty for piece in pieces) == 1)
