"""A hash of a shape that is the same after saving. BREP text is not: FreeCAD rounds numbers and rewrites curves."""

import hashlib
import math
from array import array
from collections.abc import Iterator
from typing import Any

import Part

from flatsat_workbench.common import Shape
from flatsat_workbench.waiting import keep_alive

_GRID = 1e-5  # mm
_OFFSET = math.sqrt(2) - 1  # a fraction of a grid cell, so that round numbers do not fall on cell boundaries
_SIZES = ("Radius", "MajorRadius", "MinorRadius", "SemiAngle", "OffsetValue")


def digest_of(shape: Shape) -> str:
    """Return a hash that is equal for shapes whose vertices, edges and surfaces agree, in order, to within `_GRID`."""
    counts = [shape.countElement(kind) for kind in ("Solid", "Shell", "Face", "Wire", "Edge", "Vertex")]
    numbers = (*counts, shape.Length / 100, *_coordinates(shape))
    cells = array("q", (math.floor(value / _GRID + _OFFSET) if abs(value) < 1e12 else 0 for value in numbers))
    return hashlib.sha256(cells.tobytes()).hexdigest()[:24]


def _coordinates(shape: Shape) -> Iterator[float]:
    for vertex in shape.Vertexes:
        yield from vertex.Point
    for edge in shape.Edges:
        keep_alive()
        if not edge.Degenerated:
            first, last = edge.ParameterRange
            yield from edge.valueAt(first + _OFFSET * (last - first))
    for face in shape.Faces:
        keep_alive()
        yield from (face.Orientation == "Forward", face.countElement("Edge"))
        yield from _beyond_its_edges(face.Surface)


def _beyond_its_edges(surface: Any) -> Iterator[float]:
    if isinstance(surface, Part.BSplineSurface | Part.BezierSurface):
        rows: Any = surface.getPoles()
        yield from (value for row in rows for pole in row for value in pole)
    elif not isinstance(surface, Part.Plane):
        yield from (getattr(surface, name, 0.0) for name in _SIZES)
        yield from getattr(surface, "Center", ())
