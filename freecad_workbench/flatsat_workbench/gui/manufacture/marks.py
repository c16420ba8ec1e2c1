"""The chosen datums and the drilled holes, drawn over the 3D view."""

import math
from collections.abc import Iterator
from typing import Any

from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench.common import Data
from flatsat_workbench.document.manufacture.datums import features_in
from flatsat_workbench.document.structure.modules import Structure
from flatsat_workbench.document.structure.panels import Plate
from flatsat_workbench.gui.overlay import Colour, arrow, lines_through

_DATUM: Colour = (0.75, 0.3, 0.0)
_DRILLED: Colour = (0.75, 0.1, 0.55)
_CIRCLE = [(math.cos(step * math.tau / 24), math.sin(step * math.tau / 24)) for step in range(25)]


def datum_marks(plate: Plate, datums: Data, frame: Any) -> Iterator[Any]:
    for letter, (x, y) in zip("BC", features_in(datums)[1], strict=False):
        foot = Placement(Vector(x, y, plate.surface_z("front")), Rotation())
        yield arrow(frame.multiply(foot), plate.face.BoundBox.DiagonalLength / 12, letter, _DATUM)


def drilled_marks(holes: list[Data], structure: Structure) -> list[Any]:
    """A ring for each hole, as wide as its potting."""
    rings = []
    for hole in holes:
        z = structure.plates[hole["panel"]].surface_z(hole["side"], hole.get("level", 0))
        radius = (hole.get("potting") or hole["bore"]) / 2
        rings.append([(hole["x"] + radius * cos, hole["y"] + radius * sin, z) for cos, sin in _CIRCLE])
    return [lines_through(rings, structure.frame, _DRILLED)] if rings else []
