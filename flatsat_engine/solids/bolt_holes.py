"""Finding the bolt holes in the base of a part's model."""

import math
from collections import defaultdict

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_Cylinder

from flatsat_engine.model import Hole
from flatsat_engine.solids.shapes import Array, Shape, edges_of, faces_of, loose_bounds, tight_bounds, wires_of

_IN_THE_BASE = 0.01
"""In mm. A face this close to the base's plane lies in it."""
_ROUND = 0.01
"""In mm. No point of a round hole's rim is farther than this from its circle, even if the rim is a spline."""


def holes_in_base(shape: Shape, base_z: float) -> list[Hole]:
    """Return the round holes in the faces that lie at `base_z`, each with the diameter that a bolt passes through."""
    faces, found = faces_of(shape), dict[tuple[float, float], Hole]()
    owners = defaultdict(list)
    for face in faces:
        for edge in edges_of(face):
            owners[_key(edge)].append(face)
    for face in faces:
        (_, _, low), (_, _, high) = loose_bounds(face)
        if not low - _IN_THE_BASE < base_z < high + _IN_THE_BASE:
            continue
        if np.abs(tight_bounds(face)[:, 2] - base_z).max() > _IN_THE_BASE:
            continue
        outer = BRepTools.OuterWire_s(face)
        for wire in (wire for wire in wires_of(face) if not wire.IsSame(outer)):
            if circle := _circle(wire):
                x, y, _ = circle
                hole = Hole(*(round(value, 4) + 0.0 for value in (x, y, 2 * _narrowest(wire, circle, owners))))
                found[hole.x, hole.y] = hole
    return [found[centre] for centre in sorted(found)]


def _key(edge: Shape) -> tuple[float, ...]:
    """Equal for an edge as each of its two faces holds it."""
    return tuple(np.round(_points(edge, 3)[1], 4).tolist())


def _points(edge: Shape, count: int) -> Array:
    curve = BRepAdaptor_Curve(edge)
    steps = np.linspace(curve.FirstParameter(), curve.LastParameter(), count)
    return np.array([curve.Value(step).Coord() for step in steps])


def _circle(wire: Shape) -> tuple[float, float, float] | None:
    """Fit a circle to the wire by least squares, and return its x, y and radius if the wire lies on it."""
    points = np.vstack([_points(edge, 12)[:, :2] for edge in edges_of(wire)])
    middle = points.mean(axis=0)
    points -= middle
    centre = np.linalg.lstsq(np.column_stack([2 * points, np.ones(len(points))]), (points**2).sum(axis=1))[0][:2]
    radii = np.hypot(*(points - centre).T)
    x, y = (centre + middle).tolist()
    return (x, y, float(radii.mean())) if np.ptp(radii) < _ROUND else None


def _narrowest(rim: Shape, circle: tuple[float, float, float], owners: dict[tuple[float, ...], list[Shape]]) -> float:
    """The least radius of a hole's cylinders and mouths. A chamfer or a counterbore makes one mouth wider."""
    (x, y, radius), waiting, seen = circle, edges_of(rim), set[tuple[float, ...]]()
    radii = [radius]

    def reach(edge: Shape) -> Array:
        return np.asarray(np.hypot(*(_points(edge, 4)[:, :2] - (x, y)).T))

    while waiting:
        if (key := _key(edge := waiting.pop())) in seen:
            continue
        seen.add(key)
        for face in owners[key]:
            if any(reach(each).max() > radius + _ROUND for each in edges_of(face)):
                radii.append(float(reach(edge).mean()))  # The face is outside the hole, so this edge is a mouth.
                continue
            waiting += edges_of(face)
            if (surface := BRepAdaptor_Surface(face)).GetType() == GeomAbs_Cylinder:
                on_axis = surface.Cylinder().Location()
                if math.hypot(on_axis.X() - x, on_axis.Y() - y) < _ROUND:
                    radii.append(surface.Cylinder().Radius())
    return min(radii)
