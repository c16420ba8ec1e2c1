"""Shapely areas in the kernels' form: a convex polygon's sides, and a bounding-box tree of any polygon's edges."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

MOST_SIDES = 16
"""Beyond this a tree is quicker than trying every side."""
Row = tuple[float, ...]


def edges_of(shape: BaseGeometry) -> NDArray[np.float64]:
    """Rows of x0, y0, x1, y1, with the area on their left."""
    rings = [
        shapely.get_coordinates(ring)
        for part in shapely.get_parts(shape)
        for ring in shapely.get_rings(shapely.geometry.polygon.orient(part))
    ]
    edges = np.vstack([np.empty((0, 4)), *(np.hstack([ring[:-1], ring[1:]]) for ring in rings)])
    return edges[np.hypot(*(edges[:, 2:] - edges[:, :2]).T) > 1e-12]


def convex_sides(edges: NDArray[np.float64]) -> list[Row]:
    """Each side's inward normal and offset; none unless the edges bound one small convex polygon."""
    if not 0 < len(edges) <= MOST_SIDES:
        return []
    runs = edges[:, 2:] - edges[:, :2]
    normals = runs[:, ::-1] * (-1, 1) / np.hypot(*runs.T)[:, None]
    offsets = (normals * edges[:, :2]).sum(axis=1)
    if (edges[:, :2] @ normals.T - offsets).min() < -1e-9:
        return []
    return [(*normal, offset) for normal, offset in zip(normals.tolist(), offsets.tolist(), strict=True)]


def edge_tree(edges: Sequence[Sequence[float]], first: int) -> list[Row]:
    """Nodes in depth-first order from index `first`: bounds, the edge if a leaf, and the index after its subtree."""
    if not edges:
        return []
    if len(edges) == 1:
        x0, y0, x1, y1 = edges[0]
        return [(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1), x0, y0, x1, y1, first + 1)]
    # Edges follow their rings, so halves of the list are already close together.
    left = edge_tree(edges[: len(edges) // 2], first + 1)
    right = edge_tree(edges[len(edges) // 2 :], first + 1 + len(left))
    a, b = left[0], right[0]
    bounds = (min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3]))
    return [(*bounds, 0.0, 0.0, 0.0, 0.0, b[-1]), *left, *right]
