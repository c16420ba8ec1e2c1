"""A panel's cutting geometry in plan: its contours and its pipe channels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, compress

import numpy as np
import shapely

from flatsat_engine.analysis.geometry.datums import datums_of
from flatsat_engine.analysis.geometry.shapes import area_covering, area_within, pipe_strip
from flatsat_engine.model import TOLERANCE, HeatPipe, Outline, Panel, Point, Side

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Profile:
    """Contours that neither touch nor cross. There are several rims only if cut-outs divide the panel.

    `holes` are the panel's own, which components may cover.
    """

    rims: tuple[Outline, ...]
    cutouts: tuple[Outline, ...]
    holes: tuple[Outline, ...] = ()

    @property
    def bounds(self) -> Bounds:
        return bounds(*self.rims)


@lru_cache(maxsize=32)
def profile_of(panel: Panel) -> Profile:
    """Return the panel's profile. A cut-out that meets the rim becomes a notch, and cut-outs that meet are merged."""
    alone, meeting = split_openings(panel.outline, panel.cutouts + panel.holes)
    if not meeting:
        return Profile((panel.outline,), panel.cutouts, panel.holes)
    holes = set(panel.holes).intersection(alone)
    others = tuple(opening for opening in panel.cutouts + panel.holes if opening not in holes)
    # Shapely would turn arcs into facets. OpenCascade keeps them, but is slow to load.
    from flatsat_engine.exporters.shop.contours import subtract

    return Profile(*subtract(panel.outline, others), tuple(hole for hole in panel.holes if hole in holes))


def origin_of(panel: Panel, side: Side) -> Point:
    """In the satellite's frame: the point that the chosen datums fix, or else the lower left of a face as seen."""
    left, bottom, _, top = profile_of(panel).bounds
    return datums_of(panel).origin or (left, bottom if side == "front" else top)


def split_openings(rim: Outline, openings: Sequence[Outline]) -> tuple[list[Outline], list[Outline]]:
    """Split the openings into those that lie inside the rim and touch nothing, and the rest."""
    shapes = np.array([area_covering(opening) for opening in openings], object)
    first, second = shapely.STRtree(shapes).query(shapes, "dwithin", TOLERANCE)
    alone = shapely.contains_properly(area_within(rim), shapes)
    alone[first[first != second]] = False
    return list(compress(openings, alone)), list(compress(openings, ~alone))


def extremes(outline: Outline) -> list[Point]:
    """The vertices, and the points where an arc is farthest along an axis."""
    points = list(outline.vertices)
    for edge in outline.edges():
        if edge.bulge:
            (x, y), radius = edge.centre, edge.radius
            start = math.atan2(edge.start[1] - y, edge.start[0] - x)
            for dx, dy in ((1, 0), (0, 1), (-1, 0), (0, -1)):
                if (math.atan2(dy, dx) - start) * math.copysign(1, edge.bulge) % math.tau <= abs(edge.sweep):
                    points.append((x + dx * radius, y + dy * radius))
    return points


def bounds(*outlines: Outline) -> Bounds:
    """Return the exact bounding box of the outlines, including the bulges of arcs."""
    xs, ys = zip(*(point for outline in outlines for point in extremes(outline)), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def channel_axis(pipe: HeatPipe, panel: Panel) -> tuple[Point, Point] | None:
    """Return the two ends of a pipe's channel, or None if the pipe is outside the panel.

    A straight channel ends where its whole width has left the panel. A bent one keeps the pipe's own ends.
    """
    covered = pipe_strip(pipe).intersection(area_covering(panel.outline))
    if covered.area == 0:
        return None
    if pipe.path:
        return pipe.start, pipe.end
    start, run = np.array(pipe.start), np.subtract(pipe.end, pipe.start)
    shares = (shapely.get_coordinates(covered) - start) @ run / (run @ run)
    (x0, y0), (x1, y1) = (start + np.outer([shares.min(), shares.max()], run)).tolist()
    return (x0, y0), (x1, y1)


def crossing_pipes(pipes: Sequence[HeatPipe]) -> list[tuple[int, int]]:
    """Return the index pairs of the pipes that overlap in plan."""
    strips = [pipe_strip(pipe).buffer(-TOLERANCE) for pipe in pipes]
    return [(i, j) for i, j in combinations(range(len(strips)), 2) if strips[i].intersects(strips[j])]
