"""Outlines ([x, y] or [x, y, bulge] vertices) to wires and back. Arcs stay arcs."""

import math
from itertools import pairwise
from typing import Any

import Part
from FreeCAD import Vector

from flatsat_workbench.common import Data, Outline, Shape, WorkbenchError, tr
from flatsat_workbench.document.geometry.axes import Z, parallel, tidy
from flatsat_workbench.document.geometry.boxes import face_normal

_SPLINE_DEFLECTION = 0.01  # mm; curves other than lines and arcs become facets


def wire_from(outline: Outline, z: float) -> Shape:
    return wire_along(outline + outline[:1], z)


def wire_along(path: Outline, z: float) -> Shape:
    edges = []
    for vertex, following in pairwise(path):
        start, end = Vector(vertex[0], vertex[1], z), Vector(following[0], following[1], z)
        if start.distanceToPoint(end) < 1e-7:
            continue
        if len(vertex) > 2 and abs(vertex[2]) > 1e-9:
            middle = (start + end) / 2 + (end - start).cross(Z) * (vertex[2] / 2)
            edges.append(Part.Arc(start, middle, end).toShape())
        else:
            edges.append(Part.LineSegment(start, end).toShape())
    return Part.Wire(edges)


def face_from(patch: Data, z: float) -> Shape:
    """Return the face, or faces, of an `outline` minus its `cutouts` and `holes`."""
    face: Shape = Part.Face(wire_from(patch["outline"], z))
    openings = [*patch.get("cutouts", ()), *patch.get("holes", ())]
    # Use a boolean cut rather than inner wires, because an opening may overlap another or cross the edge.
    return face.cut([Part.Face(wire_from(opening, z)) for opening in openings]) if openings else face


def outline_from(wire: Shape) -> Outline:
    """The anticlockwise outline of a closed wire parallel to XY."""
    chain = _chained(wire.OrderedEdges)
    return _vertices((_reversed(chain) if _signed_area(chain) < 0 else chain)[:-1])


def path_from(edges: list[Shape]) -> Outline:
    """The vertices along edges that follow one another, parallel to XY."""
    chain = _chained(edges)
    return _vertices([*chain[:-1], (chain[-1][0], 0.0)])


def _vertices(run: "_Run") -> Outline:
    return [[tidy(point.x), tidy(point.y), *([round(bulge, 12)] if bulge else [])] for point, bulge in run]


def _chained(edges: list[Shape]) -> "_Run":
    runs = [_points_along(edge) for edge in edges]
    if len(runs) > 1 and not _ends_meet(runs[0], runs[1]):
        runs[0] = _reversed(runs[0])
    chain = runs[0]
    for run in runs[1:]:
        tip = chain[-1][0]
        forwards = tip.distanceToPoint(run[0][0]) <= tip.distanceToPoint(run[-1][0])
        chain = chain[:-1] + (run if forwards else _reversed(run))
    return chain


def corners_of(outline: Outline) -> list[tuple[float, float]]:
    """Approximate an outline by a polygon, with four chords for each arc."""
    for _ in range(2):
        halved = []
        for (x, y, *bulge), (to_x, to_y, *_rest) in zip(outline, outline[1:] + outline[:1], strict=True):
            if bulge and bulge[0]:
                half = math.tan(math.atan(bulge[0]) / 2)
                middle = [(x + to_x + (to_y - y) * bulge[0]) / 2, (y + to_y - (to_x - x) * bulge[0]) / 2]
                halved += [[x, y, half], [*middle, half]]
            else:
                halved.append([x, y])
        outline = halved
    return [(x, y) for x, y, *_ in outline]


def encloses(corners: list[tuple[float, float]], x: float, y: float) -> bool:
    """Whether the polygon contains (x, y), by the even-odd rule."""
    edges = zip(corners, corners[1:] + corners[:1], strict=True)
    return (
        sum((a[1] > y) != (b[1] > y) and x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1]) for a, b in edges) % 2
        == 1
    )


def crosses_rectangle(
    corners: list[tuple[float, float]], x: float, y: float, cos: float, sin: float, half_x: float, half_y: float
) -> bool:
    """Whether an edge of the polygon enters a rotated rectangle centred at (x, y), by the separating axis test."""
    points = [((a - x) * cos + (b - y) * sin, (b - y) * cos - (a - x) * sin) for a, b in corners]
    return any(
        min(ax, bx) < half_x
        and max(ax, bx) > -half_x
        and min(ay, by) < half_y
        and max(ay, by) > -half_y
        and abs(ax * by - ay * bx) <= abs(by - ay) * half_x + abs(bx - ax) * half_y
        for (ax, ay), (bx, by) in zip(points, points[1:] + points[:1], strict=True)
    )


def rim_of(face: Shape) -> Shape:
    """Return the face's outer wire. `OuterWire` goes by winding, and returns a hole on some faces made by a cut."""
    return max(face.Wires, key=lambda wire: wire.BoundBox.DiagonalLength)


def holes_of(face: Shape) -> list[Shape]:
    outer = rim_of(face)
    return [wire for wire in face.Wires if not wire.isSame(outer)]


def flat_faces(shape: Shape, label: str) -> list[Shape]:
    """The faces of a face or closed sketch, which must be parallel to XY."""
    faces = faces_of(shape, label)
    normals = (face_normal(face) for face in faces)
    if not all(normal is not None and parallel(normal, Z) for normal in normals):
        raise WorkbenchError(tr("{item} is not flat and parallel to the panels.", item=label))
    return faces


def faces_of(shape: Shape, label: str) -> list[Shape]:
    if not shape.isNull():
        if shape.Faces:
            return list(shape.Faces)
        if shape.Wires and all(wire.isClosed() for wire in shape.Wires):
            try:
                return list(Part.makeFace(shape.Wires, "Part::FaceMakerBullseye").Faces)
            except (Part.OCCError, RuntimeError):
                pass
    raise WorkbenchError(tr("{item} is not a face or a closed, flat sketch.", item=label))


def is_straight(edge: Shape) -> bool:
    start, end = edge.valueAt(edge.FirstParameter), edge.valueAt(edge.LastParameter)
    return bool(edge.Length - start.distanceToPoint(end) < 1e-9)


_Run = list[tuple[Any, float]]  # points, each with the bulge of the edge that starts there


def _points_along(edge: Shape) -> _Run:
    first, last = edge.FirstParameter, edge.LastParameter
    if isinstance(edge.Curve, Part.Circle):
        stops = [first, (first + last) / 2, last] if edge.isClosed() else [first, last]
        bulge = math.copysign(math.tan((stops[1] - first) / 4), edge.Curve.Axis.z)
        return [(edge.valueAt(stop), bulge) for stop in stops]
    if is_straight(edge):
        return [(edge.valueAt(first), 0.0), (edge.valueAt(last), 0.0)]
    return [(point, 0.0) for point in edge.discretize(Deflection=_SPLINE_DEFLECTION)]


def _reversed(run: _Run) -> _Run:
    bulges = [-bulge for _, bulge in run[-2::-1]] + [0.0]
    return list(zip((point for point, _ in run[::-1]), bulges, strict=True))


def _ends_meet(run: _Run, following: _Run) -> bool:
    def gap(point: Any) -> float:
        return float(min(point.distanceToPoint(following[end][0]) for end in (0, -1)))

    return gap(run[-1][0]) <= gap(run[0][0]) + 1e-9


def _signed_area(chain: _Run) -> float:
    """Return the area of a closed chain, positive if it runs anticlockwise.

    It is the shoelace formula plus a circular segment for each arc:
    A = Σ (p_i × p_i+1) / 2 + Σ r² (θ − sin θ) / 2, where θ = 4 atan(bulge).
    """
    area = 0.0
    for (start, bulge), (end, _) in pairwise(chain):
        area += start.cross(end).z / 2
        if bulge:
            angle = 4 * math.atan(bulge)
            radius = start.distanceToPoint(end) / (2 * math.sin(angle / 2))
            area += radius**2 * (angle - math.sin(angle)) / 2
    return area
