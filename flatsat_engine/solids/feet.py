"""Measuring the areas on which a part's model stands."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import shapely
from numpy.typing import NDArray
from OCP.BRepAdaptor import BRepAdaptor_Surface
from shapely.geometry.base import BaseGeometry

from flatsat_engine.model import Patch, Rectangle
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.solids.shapes import Shape, compound, faces_of
from flatsat_engine.solids.structure.plans import Plans, is_level_plane
from flatsat_engine.solids.structure.tracing import Tracer, without_cracks

MOST_FEET = 12
_CELLS = 64
_LEFT_OVER = 0.2
_SMALL_HOLE = 0.15
"""A hole that takes up less than this fraction of a foot is ignored."""


def feet_of(shape: Shape, base_z: float) -> tuple[Rectangle, ...]:
    """Approximate the flat patches of a shape's base by a few large rectangles. Return () if nothing there is flat."""
    patches = sorted(shapely.get_parts(_base(shape, base_z)[0]), key=lambda patch: -patch.area)
    each = max(1, MOST_FEET // max(1, len(patches)))
    feet = (foot for patch in patches[:MOST_FEET] for foot in islice(_rectangles(patch), each))
    return tuple(foot for foot in feet if min(foot.length, foot.width) > CHORD_ERROR)


def sole_of(shape: Shape, base_z: float) -> tuple[Patch, ...]:
    """Return the exact flat patches of a shape's base."""
    base, plans = _base(shape, base_z)
    return Tracer(plans.circles).patches(base)


def _base(shape: Shape, base_z: float) -> tuple[BaseGeometry, Plans]:
    level = [(face, surface) for face in faces_of(shape) if is_level_plane(surface := BRepAdaptor_Surface(face))]
    plans = Plans(compound([]))
    at_base = [plans.flat(f).plan for f, s in level if abs(s.Plane().Location().Z() - base_z) < CHORD_ERROR]
    return without_cracks(shapely.union_all(at_base)), plans


def _rectangles(patch: shapely.Polygon) -> Iterator[Rectangle]:
    """Greedily yield the largest rectangles of a grid laid over the patch, until they cover most of it."""
    whole = shapely.Polygon(patch.exterior).area
    holes = [ring for ring in patch.interiors if shapely.Polygon(ring).area > _SMALL_HOLE * whole]
    left, bottom, right, top = patch.bounds
    xs, ys = np.linspace(left, right, _CELLS + 1), np.linspace(bottom, top, _CELLS + 1)
    shapely.prepare(solid := shapely.Polygon(patch.exterior, holes))
    filled = shapely.contains_xy(solid, (xs[:-1, None] + xs[1:, None]) / 2, (ys[:-1] + ys[1:]) / 2)
    left_over = _LEFT_OVER * filled.sum()
    while filled.sum() > left_over:
        first, last, low, high = _largest_block(filled)
        filled[first:last, low:high] = False
        x0, x1, y0, y1 = (float(value) for value in (xs[first], xs[last], ys[low], ys[high]))
        yield Rectangle(*(round(value, 4) + 0.0 for value in ((x0 + x1) / 2, (y0 + y1) / 2, x1 - x0, y1 - y0)))


def _largest_block(filled: NDArray[np.bool_]) -> tuple[int, int, int, int]:
    """Return the largest rectangle of true cells as (first row, end row, first column, end column), ends exclusive."""
    best = (0, 0, 0, 0, 0)
    for first in range(len(filled)):
        shared = np.logical_and.accumulate(filled[first:])
        counted = shared.cumsum(axis=1)
        runs = counted - np.maximum.accumulate(np.where(shared, 0, counted), axis=1)
        areas = runs * np.arange(1, len(shared) + 1)[:, None]
        row, column = map(int, np.unravel_index(areas.argmax(), areas.shape))
        best = max(best, (int(areas.max()), first, first + row + 1, column + 1 - int(runs[row, column]), column + 1))
    return best[1:]
