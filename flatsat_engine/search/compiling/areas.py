"""Shapely areas in the kernels' form: a convex polygon's sides, and a bounding-box tree of any polygon's edges."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

MOST_SIDES = 16
"""Beyond this a tree is quicker than trying every side."""
Row = tuple[float, ...]


def rings_of(shape: BaseGeometry) -> list[NDArray[np.float64]]:
    """The edges of each contour, as rows of x0, y0, x1, y1 with the area on their left."""
    contours = (
        shapely.get_coordinates(ring)
        for part in shapely.get_parts(shape)
        for ring in shapely.get_rings(shapely.geometry.polygon.orient(part))
    )
    rings = (np.hstack([corners[:-1], corners[1:]]) for corners in contours)
    return [edges for ring in rings if len(edges := ring[np.hypot(*(ring[:, 2:] - ring[:, :2]).T) > 1e-12])]


def convex_sides(rings: list[NDArray[np.float64]]) -> list[Row]:
    """Each side's inward normal and offset; none unless the rings are one small convex polygon."""
    if len(rings) != 1 or len(edges := rings[0]) > MOST_SIDES:
        return []
    runs = edges[:, 2:] - edges[:, :2]
    normals = runs[:, ::-1] * (-1, 1) / np.hypot(*runs.T)[:, None]
    offsets = (normals * edges[:, :2]).sum(axis=1)
    if (edges[:, :2] @ normals.T - offsets).min() < -1e-9:
        return []
    return [(*normal, offset) for normal, offset in zip(normals.tolist(), offsets.tolist(), strict=True)]


def edge_tree(rings: list[NDArray[np.float64]], first: int) -> list[Row]:
    """Nodes in depth-first order from index `first`.

    Each has bounds, the edge if it is a leaf, the index after its subtree, and whether that is of whole rings.
    """
    if len(rings) < 2:
        nodes = _tree_of_edges(rings[0].tolist(), first) if rings else []
        return [(*node[:-1], True) for node in nodes[:1]] + nodes[1:]
    axis = np.ptp([ring[0, :2] for ring in rings], axis=0).argmax()
    rings = sorted(rings, key=lambda ring: ring[0, axis])
    left = edge_tree(rings[: len(rings) // 2], first + 1)
    return _joined(left, edge_tree(rings[len(rings) // 2 :], first + 1 + len(left)), closed=True)


def _tree_of_edges(edges: Sequence[Sequence[float]], first: int) -> list[Row]:
    if len(edges) == 1:
        x0, y0, x1, y1 = edges[0]
        return [(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1), x0, y0, x1, y1, first + 1, False)]
    # Edges follow their ring, so halves of the list are already close together.
    left = _tree_of_edges(edges[: len(edges) // 2], first + 1)
    return _joined(left, _tree_of_edges(edges[len(edges) // 2 :], first + 1 + len(left)), closed=False)


def _joined(left: list[Row], right: list[Row], closed: bool) -> list[Row]:
    a, b = left[0], right[0]
    bounds = (min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3]))
    return [(*bounds, 0.0, 0.0, 0.0, 0.0, b[-2], closed), *left, *right]
