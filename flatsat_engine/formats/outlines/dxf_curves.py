"""Arcs, ellipses and splines as DXF writers intend them, in the cases that ezdxf reads differently."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from ezdxf.math import Vec3
from numpy.typing import NDArray

Curve = Callable[[NDArray[np.float64]], NDArray[np.float64]]
_ROUNDING = 1e-6
"""How far a sweep written with few digits may differ from a full turn, as a fraction of a turn."""


def sweep_of(start: float, end: float, turn: float) -> float:
    """Return the anticlockwise sweep from `start` to `end`. Ends that are whole turns apart give one full turn."""
    turns = (end - start) / turn
    return turn if round(turns) and abs(turns - round(turns)) < _ROUNDING else (end - start) % turn


def ellipse_points(entity: Any, error: float) -> Iterable[Vec3]:
    ellipse = entity.construction_tool()
    if (sweep_of(ellipse.start_param, ellipse.end_param, math.tau) or math.tau) == math.tau:
        ellipse.start_param, ellipse.end_param = 0.0, math.tau
    return ellipse.flattening(error, segments=8)  # type: ignore[no-any-return]


def spline_points(entity: Any, error: float, most: int) -> Iterable[Vec3]:
    """Return a polyline within `error` of the spline. Refinement stops once it has more than `most` points."""
    from scipy.interpolate import BSpline, CubicSpline

    controls, degree = np.reshape(entity.control_points, (-1, 3)), entity.dxf.degree
    if not len(controls):
        points = np.array(list(dict.fromkeys(map(tuple, entity.fit_points))))
        if not entity.closed or len(points) < 3 or entity.dxf.hasattr("start_tangent"):
            return _closed_as_flagged(entity, error)
        points = np.vstack([points, points[0]])
        lengths = np.cumsum([0.0, *np.linalg.norm(np.diff(points, axis=0), axis=1)])
        return _flattened(CubicSpline(lengths, points, bc_type="periodic"), lengths, error, most)
    knots, count = np.array(entity.knots, float), len(controls)
    is_whole = len(knots) == count + degree + 1
    if (is_whole and knots[0] == knots[degree] and knots[count] == knots[-1]) or not (is_whole or entity.closed):
        return _closed_as_flagged(entity, error)
    weights = np.array(entity.weights if len(entity.weights) == count else np.ones(count))[:, None]
    weighted = np.hstack([controls * weights, weights])
    if entity.closed and not (is_whole and np.allclose(controls[:degree], controls[-degree:], atol=error)):
        # The file omits the control points that a periodic curve repeats, so add them.
        weighted = weighted[:-1] if np.allclose(controls[0], controls[-1], atol=error) else weighted
        steps = np.diff(knots) if len(knots) == len(weighted) + 1 else np.ones(len(weighted))
        knots = np.cumsum([0.0, *steps[-degree:], *steps, *steps[:degree]])
        weighted = np.vstack([weighted, weighted[:degree]])
    spline = BSpline(knots, weighted, degree)

    def curve(at: NDArray[np.float64]) -> NDArray[np.float64]:
        points = spline(at)
        return np.asarray(points[:, :3] / points[:, 3:])

    # Beyond these knots the curve is not defined.
    return _flattened(curve, np.unique(knots[degree : len(weighted) + 1]), error, most)


def _closed_as_flagged(entity: Any, error: float) -> Iterable[Vec3]:
    points = entity.flattening(error, segments=8)
    yield (first := next(points))
    yield from points
    if entity.closed:
        yield first


def _flattened(curve: Curve, knots: NDArray[np.float64], error: float, most: int) -> list[Vec3]:
    at = np.interp(np.arange(8 * len(knots) - 7) / 8, np.arange(len(knots)), knots)
    while len(at) <= most:
        points, middles = curve(at), (at[:-1] + at[1:]) / 2
        is_coarse = np.linalg.norm(curve(middles) - (points[:-1] + points[1:]) / 2, axis=1) > error
        if not is_coarse.any():
            break
        at = np.sort(np.hstack([at, middles[is_coarse]]))
    return Vec3.list(curve(at).tolist())
