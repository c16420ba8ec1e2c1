"""Divides a solid plate into wedges: the triangles of a mesh, extruded along Z and cut into layers.

Each node has its own knots, which are the heights at which its layers meet. They are close together only near a step or
a small source. A basis function is a piecewise polynomial in Z on those knots, times the node's shape function in plan.
It is continuous whatever knots the neighbours have, so layers can end anywhere, and a thin floor needs only one.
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
"""An element size so large that no layer is added."""
_GRADED_LAYERS = 7
_MOST_SHARE = 0.45
"""The farthest that a knot lies from its surface, as a fraction of the distance to the next surface."""
_AS_THICK_AS_WIDE = 0.5
"""The first layer under a surface is at least this share of the size of the elements in plan."""


@dataclass(frozen=True, eq=False)
class Wedges:
    """Each wedge lies over one of the `triangles`, between two `heights`.

    `knots[wedge, node]` has the indices in `every_height` of that node's nearest knots below and above the wedge.
    """

    triangles: Indices
    heights: Array
    knots: Indices
    every_height: Array


def wedges_of(
    section: Section, elements: Elements, filled: NDArray[np.bool_], sizes: Array, closeness: Indices
) -> Wedges:
    """Cut the filled parts of a mesh into wedges.

    `sizes` has the grid's cell size at each node, and `closeness` the refinement level of each of the section's steps.
    """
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
    depths = _MOST_SHARE * np.ptp(heights) / GRADING ** np.arange(_GRADED_LAYERS) * 0.999
    columns, values = [is_knot], [heights]
    for way in (1, -1):
        ahead = np.minimum.accumulate(np.where(is_knot, way * heights, np.inf)[:, ::-way], axis=1)[:, :-1]
        gaps = np.pad(ahead, ((0, 0), (1, 0)), constant_values=np.inf)[:, ::-way] - way * heights
        for depth in depths:
            wanted = (depth >= _AS_THICK_AS_WIDE * finest) & (depth <= _MOST_SHARE * gaps) & (gaps < np.inf)
            used = wanted.any(axis=0)
            columns, values = [*columns, wanted[:, used]], [*values, heights[used] + way * depth]
    every, places = np.unique(np.hstack(values).round(7), return_inverse=True)
    knots = np.zeros((elements.size, len(every)), bool)
    nodes, numbers = np.nonzero(np.hstack(columns))
    knots[nodes, places[numbers]] = True
    return every, knots


def _beside_an_edge(heights: Array, elements: Elements, is_knot: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """For each node and height, whether a surface at that height ends within half the node's layer thickness.

    The temperature profile has a kink at such a height. Without a knot there, the node's column would short-circuit the
    layers beside it, and the error estimate would not show that.
    """
    below = np.maximum.accumulate(np.where(is_knot, heights, -np.inf), axis=1)
    above = np.minimum.accumulate(np.where(is_knot, heights, np.inf)[:, ::-1], axis=1)[:, ::-1]
    thickness, beside = above - below, np.zeros_like(is_knot)
    for number in np.flatnonzero(is_knot.any(axis=0)):
        if len(within := np.flatnonzero((thickness[:, number] > 0) & (thickness[:, number] < np.inf))):
            away = KDTree(elements.points[is_knot[:, number]]).query(elements.points[within])[0]
            beside[within, number] = away < thickness[within, number] / 2
    return beside
