"""A solid plate in wedges: the triangles of a mesh, each cut into layers.

Each node of the mesh has knots of its own through the thickness, close together only near a step or a small source.
A function of Z that is smooth between them, times that node's shape function in plan, is continuous whatever the knots
of its neighbours are. So layers can end anywhere, and a thin floor needs only one.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.elements import Elements
from flatsat_engine.analysis.heat.fem.mesh import Indices
from flatsat_engine.analysis.heat.fem.section import GRADING, Section

UNGRADED = 1e9
"""A size of element for which no layer is added."""
_RUNGS = 7
_MOST_SHARE = 0.45
"""Of the way to the next surface: the farthest that a knot is set from its own."""
_AS_THICK_AS_WIDE = 0.5
"""The first layer under a surface is at least this share of the size of the elements in plan."""


@dataclass(frozen=True, eq=False)
class Wedges:
    """Each lies over one of the `triangles`, between two `heights`.

    `knots` has, for each of its six nodes, the numbers in `every_height` of that node's knots below and above it.
    """

    triangles: Indices
    heights: Array
    knots: Indices
    every_height: Array


def wedges_of(
    section: Section, elements: Elements, filled: NDArray[np.bool_], sizes: Array, closeness: Indices
) -> Wedges:
    """`sizes` has the side of the grid's cell at each node. `closeness` has that of each of the steps."""
    heights, knots = _knots(section, elements, filled, sizes, closeness)
    numbers = np.arange(len(heights), dtype=np.int16)
    below = np.maximum.accumulate(np.where(knots, numbers, 0), axis=1)
    above = np.minimum.accumulate(np.where(knots, numbers, numbers[-1])[:, ::-1], axis=1)[:, ::-1]
    triangles, cuts = np.nonzero(knots[elements.nodes].any(axis=1))
    pairs = np.flatnonzero(triangles[:-1] == triangles[1:])
    slabs = np.searchsorted(section.heights, (heights[cuts[pairs]] + heights[cuts[pairs + 1]]) / 2) - 1
    pairs = pairs[filled[triangles[pairs], slabs]]
    nodes, low, high = elements.nodes[triangles[pairs]], cuts[pairs, None], cuts[pairs + 1, None]
    own = np.stack([below[nodes, low], above[nodes, high]], axis=-1).astype(np.intp)
    return Wedges(triangles[pairs], heights[np.hstack([low, high])], own, heights)


def _knots(
    section: Section, elements: Elements, filled: NDArray[np.bool_], sizes: Array, closeness: Indices
) -> tuple[Array, NDArray[np.bool_]]:
    """Every height that is used, and for each node whether it has a knot there."""
    heights = section.heights
    # For each node and each of the section's heights: how fine the layers are there. Infinite where it has no knot.
    finest = np.full((elements.size, len(heights)), np.inf)
    triangles, surfaces = np.nonzero(np.diff(filled, axis=1, prepend=False, append=False))
    finest[elements.nodes[triangles], surfaces[:, None]] = sizes[elements.nodes[triangles]]
    if (sizes < UNGRADED).any():
        finest = np.minimum(finest, np.where(_beside_an_edge(heights, elements, finest < np.inf), UNGRADED, np.inf))
    points = shapely.STRtree(shapely.points(elements.points))
    for number in np.flatnonzero(closeness >= 0):
        step = section.steps[number]
        if distances := step.distances(closeness[number]):
            near = points.query(step.floor.buffer(1.5 * distances[-1]) & step.wall.buffer(distances[0]), "intersects")
            away = np.maximum(shapely.distance(points.geometries[near], step.floor), distances[0])
            at = np.abs(heights - step.z).argmin()
            finest[near, at] = np.minimum(finest[near, at], np.minimum(away, sizes[near]))
    is_knot = finest < np.inf
    rungs = _MOST_SHARE * np.ptp(heights) / GRADING ** np.arange(_RUNGS) * 0.999
    columns, values = [is_knot], [heights]
    for way in (1, -1):
        ahead = np.minimum.accumulate(np.where(is_knot, way * heights, np.inf)[:, ::-way], axis=1)[:, :-1]
        gaps = np.pad(ahead, ((0, 0), (1, 0)), constant_values=np.inf)[:, ::-way] - way * heights
        for rung in rungs:
            wanted = (rung >= _AS_THICK_AS_WIDE * finest) & (rung <= _MOST_SHARE * gaps) & (gaps < np.inf)
            used = wanted.any(axis=0)
            columns, values = [*columns, wanted[:, used]], [*values, heights[used] + way * rung]
    every, places = np.unique(np.hstack(values).round(7), return_inverse=True)
    knots = np.zeros((elements.size, len(every)), bool)
    nodes, numbers = np.nonzero(np.hstack(columns))
    knots[nodes, places[numbers]] = True
    return every, knots


def _beside_an_edge(heights: Array, elements: Elements, is_knot: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """For each node and height: whether a surface at that height ends nearer to it than its layer there is thick.

    The temperature bends at such a height. With no knot there, a column would short the layers beside it, and the
    estimate of the error could not show that.
    """
    below = np.maximum.accumulate(np.where(is_knot, heights, -np.inf), axis=1)
    above = np.minimum.accumulate(np.where(is_knot, heights, np.inf)[:, ::-1], axis=1)[:, ::-1]
    thickness, beside = above - below, np.zeros_like(is_knot)
    for number in np.flatnonzero(is_knot.any(axis=0)):
        if len(within := np.flatnonzero((thickness[:, number] > 0) & (thickness[:, number] < np.inf))):
            away = KDTree(elements.points[is_knot[:, number]]).query(elements.points[within])[0]
            beside[within, number] = away < thickness[within, number] / 2
    return beside
