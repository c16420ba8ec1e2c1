"""Finding the areas bounded by lines that fork, as at a bend line or a title block. Arcs are preserved."""

import cmath
import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.formats.schema.contours import outline_from
from flatsat_engine.model import Outline
from flatsat_engine.model.outline import Edge


@dataclass(frozen=True)
class Divided:
    """An area that lines divide into `pieces`. `windows` may be openings: they are small and clear of the rim."""

    rim: Outline
    pieces: tuple[Outline, ...]
    windows: tuple[Outline, ...]


def divided_areas(edges: list[Edge]) -> list[Divided]:
    """Return the areas that the edges enclose. The edges must form one connected network."""
    lines = np.array([shapely.LineString([edge.start, *edge.between(tangents=False), edge.end]) for edge in edges])
    tree = shapely.STRtree(lines)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    wholes = [shapely.Polygon(whole.exterior) for whole in shapely.get_parts(shapely.union_all(faces))]

    def outlines(shapes: list[BaseGeometry]) -> tuple[Outline, ...]:
        return tuple(_along(shape.exterior, edges, tree) for shape in shapes)

    found = []
    for whole in wholes:
        pieces = [face for face in faces if whole.contains(face.representative_point())]
        inner = [piece for piece in pieces if not piece.intersects(whole.exterior)]
        windows = [window for window in shapely.get_parts(shapely.union_all(inner)) if window.area < whole.area / 2]
        # A piece that fills the rim is the area round a window, joined to it by a line.
        pieces = [piece for piece in pieces if not shapely.Polygon(piece.exterior).equals(whole)]
        found.append(Divided(outlines([whole])[0], outlines(pieces), outlines(windows)))
    return found


def _along(ring: shapely.LinearRing, edges: list[Edge], tree: shapely.STRtree) -> Outline:
    """Convert a ring of chords back into the lines and arcs that they came from."""
    corners = shapely.get_coordinates(ring)
    sources = tree.nearest(shapely.points((corners[:-1] + corners[1:]) / 2))
    first = int(np.argmax(sources != np.roll(sources, 1)))
    points = [complex(*corner) for corner in np.roll(corners[:-1], -first, axis=0)]
    vertices, at = [], 0
    for source, run in groupby(np.roll(sources, -first).tolist()):
        edge, steps, sweep = edges[source], range(at, at := at + len(list(run))), 0.0
        if edge.bulge:
            centre = complex(*edge.centre)
            sweep = sum(cmath.phase((points[(k + 1) % len(points)] - centre) / (points[k] - centre)) for k in steps)
        vertices.append((points[steps[0]].real, points[steps[0]].imag, math.tan(sweep / 4)))
    return outline_from(vertices)
