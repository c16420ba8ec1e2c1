"""Finding the screws, nuts and other pieces that reach below the seat of a part's model."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from flatsat_engine.solids.meshes import meshed
from flatsat_engine.solids.shapes import Array, Shape, compound, faces_of, loose_bounds

THINNEST_SCREW, THICKEST_SCREW = 1.4, 13.0
"""In mm: from the thread root of M1.6 to M12. Anything thinner is a lead or a pin."""
_BELOW = 0.005
"""In mm. Geometry that reaches less far below the seat counts as lying in it."""
_SHORTEST_SCREW = 0.5
_ROUND = 0.8
"""The least fraction of its bounding circle that a screw's section fills. A square fills 0.64."""
_PITCH = 2.0
"""In mm. Every thread has a crest within this depth."""
_SHANK = 1.3
"""A thread's crest is less than this many times as wide as its root. A nut or a head is wider."""


@dataclass(frozen=True)
class Piece:
    """A piece below the seat: its bounding rectangle in plan, and its depth.

    A screw also has the `diameter` of its shank. If it has a nut or a head below the seat, `grip` is the depth at which
    that begins.
    """

    x: float
    y: float
    length: float
    width: float
    depth: float
    diameter: float | None = None
    grip: float | None = None


def pieces_below(shape: Shape) -> list[Piece]:
    """Return the pieces below the seat, which is the plane z = 0. Faces that meet in plan belong to one piece."""
    low = [face for face in faces_of(shape) if loose_bounds(face)[0, 2] < -_BELOW]
    triangles = meshed(compound(low))
    triangles = triangles[triangles[:, :, 2].min(axis=1) < -_BELOW]
    if not len(triangles):
        return []
    points = _clipped(triangles)
    plans = np.hstack([np.nanmin(points[:, :, :2], axis=1), np.nanmax(points[:, :, :2], axis=1)])
    labels = _clusters(plans)
    pieces = (_piece(points[labels == label]) for label in np.unique(labels))
    return sorted(pieces, key=lambda piece: (piece.x, piece.y))


def _clipped(triangles: Array) -> Array:
    """Return each triangle's three corners and the three points where its edges cross the seat.

    Corners above the seat, and the crossings of edges that do not cross it, are NaN.
    """
    starts, ends = triangles, np.roll(triangles, 1, axis=1)
    first, second = starts[:, :, 2:] + _BELOW, ends[:, :, 2:] + _BELOW
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = np.where(first * second < 0, starts + (ends - starts) * first / (first - second), np.nan)
    return np.concatenate([np.where(first <= 0, starts, np.nan), crossings], axis=1)


def _clusters(plans: Array) -> Array:
    """Label the rectangles by cluster, such that the bounding rectangles of different clusters do not meet."""
    # On a grid of 0.5 mm most of the small triangles of a fine mesh are the same rectangle.
    cells, labels = np.unique(np.hstack([np.floor(2 * plans[:, :2]), np.ceil(2 * plans[:, 2:])]), False, True, axis=0)
    while True:
        boxes = shapely.box(*cells.T)
        first, second = shapely.STRtree(boxes).query(boxes)
        count, merged = connected_components(coo_array((np.ones(len(first)), (first, second)), (len(cells),) * 2))
        if count == len(cells):
            return np.asarray(labels.ravel())
        groups = (cells[merged == label] for label in range(count))
        cells, labels = np.array([[*g[:, :2].min(axis=0), *g[:, 2:].max(axis=0)] for g in groups]), merged[labels]


def _piece(points: Array) -> Piece:
    depth = -float(np.nanmin(points[:, :, 2]))
    if depth >= _SHORTEST_SCREW and (screw := _screw(points, depth)):
        return screw
    low, high = np.nanmin(points[:, :, :2], axis=(0, 1)), np.nanmax(points[:, :, :2], axis=(0, 1))
    return Piece(*map(_tidy, (*(low + high) / 2, *np.maximum(high - low, 0.01), depth)))


def _screw(points: Array, depth: float) -> Piece | None:
    crossings = points[:, 3:, :2].reshape(-1, 2)
    section = shapely.MultiPoint(crossings[~np.isnan(crossings[:, 0])]).convex_hull
    radius = float(shapely.minimum_bounding_radius(section))
    if not THINNEST_SCREW <= 2 * radius <= THICKEST_SCREW or section.area < _ROUND * np.pi * radius**2:
        return None
    corners = points[:, :3].reshape(-1, 3)
    corners = corners[corners[:, 2] > -_PITCH]
    # A mesh's vertices lie on the true surface, but the points where its edges cross the seat do not.
    near = corners[np.hypot(*(corners[:, :2] - section.centroid.coords[0]).T) <= _SHANK * radius, :2]
    shank = shapely.MultiPoint([*near, *section.exterior.coords])
    centre = shapely.get_coordinates(shapely.minimum_bounding_circle(shank).centroid)[0]
    radius = float(shapely.minimum_bounding_radius(shank))
    widths = np.nanmax(np.hypot(*(points[:, :, :2] - centre).T).T, axis=1)
    if widths.max() > THICKEST_SCREW:
        return None
    wide = points[widths > _SHANK * radius]
    grip = _tidy(-np.nanmax(wide[:, :, 2])) if len(wide) else None
    side = _tidy(2 * widths.max())
    return Piece(
        round(centre[0], 3) + 0.0, round(centre[1], 3) + 0.0, side, side, _tidy(depth), round(2 * radius, 2), grip
    )


def _tidy(value: float) -> float:
    return round(float(value), 4) + 0.0
