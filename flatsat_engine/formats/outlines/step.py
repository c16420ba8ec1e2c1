"""The plates in a STEP file."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from flatsat_engine.errors import InputError
from flatsat_engine.formats import limits
from flatsat_engine.formats.outlines.joining import join
from flatsat_engine.formats.outlines.parts import Part, parts_of
from flatsat_engine.formats.step_models import load_model, tight_box
from flatsat_engine.model import Point
from flatsat_engine.model.outline import CHORD_ERROR, Edge

if TYPE_CHECKING:
    import cadquery

_VOLUME_TOLERANCE = 0.002
_WIDEST_GAP = 0.02


def read_step(path: Path) -> list[Part]:
    """One part for each solid that has a flat face, largest first."""
    model = load_model(path)
    bodies: list[cadquery.Shape] = [*model.Solids()] or [model]
    try:
        plates = [_plate(body, str(path)) for body in bodies]
    except InputError:
        raise
    except Exception as error:  # OpenCascade's exceptions share no narrower base.
        raise InputError(f"{path}: its geometry is unsound ({error}); heal it, or export the face as DXF.") from error
    parts = sorted(filter(None, plates), key=lambda part: -round(part.outline.area, 3))
    if not parts:
        raise InputError(f"{path}: has no flat face to take an outline from; export the plate alone.")
    return parts


def _plate(body: "cadquery.Shape", source: str) -> Part | None:
    """The largest flat face gives the outline, and the extent across it the thickness."""
    from cadquery import Vector

    def largest_face(shape: "cadquery.Shape") -> "cadquery.Face | None":
        flat = [face for face in shape.Faces() if face.geomType() == "PLANE"]
        return max(flat, key=lambda face: (round(face.Area(), 3), abs(face.normalAt().z)), default=None)

    # Cleaning merges a face that was split into patches.
    if (face := largest_face(body := body.copy().clean())) is None:
        return None
    doubts = []
    normal = face.normalAt()
    normal = normal if max(normal.toTuple(), key=abs) > 0 else -normal
    if (axis := normal.cross(Vector(0, 0, 1))).Length > 1e-7:
        turn = math.degrees(normal.getAngle(Vector(0, 0, 1)))
        body, face = body.rotate(Vector(), axis, turn), face.rotate(Vector(), axis, turn)
        about = ", ".join(f"{round(value, 3) + 0.0:g}" for value in axis.normalized().toTuple())
        doubts.append(f"the plate is not parallel to XY, so it was turned {turn:.4g}° about ({about}); check its axes.")
    (*_, bottom), (*_, top) = tight_box(body)
    thickness = round(top - bottom, 6)
    share = body.Volume() / (face.Area() * thickness) if thickness >= limits.SMALLEST_LENGTH and body.Solids() else 1
    if abs(share - 1) > _VOLUME_TOLERANCE:
        doubts.append(
            "is not a plain plate (it has pockets, bosses or shaped edges); the outline is its largest flat face, "
            f"and the thickness of {thickness:g} mm is overall. Check both."
        )
    if len(face.Edges()) > limits.DXF_ENTITIES:
        raise InputError(f"{source}: a face has more than the limit of {limits.DXF_ENTITIES:,} edges; simplify it.")
    loops = []
    for wire in face.Wires():
        joined = join([piece for edge in wire.Edges() for piece in _pieces(edge)], _WIDEST_GAP, source)
        if joined.loose or joined.forks:
            raise InputError(f"{source}: the edges of its largest face do not close; heal it, or export it as DXF.")
        loops += joined.loops
    if not (parts := parts_of(loops, source)):
        return None
    known = thickness if thickness >= limits.SMALLEST_LENGTH else None
    return replace(parts[0], thickness=known, z=round((top + bottom) / 2, 6) + 0.0, doubts=tuple(doubts))


def _plan(x: float, y: float, _z: float) -> Point:
    return round(x, 9) + 0.0, round(y, 9) + 0.0


def _pieces(edge: "cadquery.Edge") -> list[Edge]:
    from OCP.BRepAdaptor import BRepAdaptor_Curve
    from OCP.GCPnts import GCPnts_QuasiUniformDeflection

    curve = BRepAdaptor_Curve(edge.wrapped)
    first, last = curve.FirstParameter(), curve.LastParameter()
    if edge.geomType() == "CIRCLE":
        stops = [first, (first + last) / 2, last] if last - first > math.pi + 1e-9 else [first, last]
        bulge = math.copysign(round(math.tan((stops[1] - first) / 4), 14), curve.Circle().Axis().Direction().Z())
        points = [curve.Value(stop) for stop in stops]
    else:
        chords, bulge = GCPnts_QuasiUniformDeflection(curve, CHORD_ERROR / 4), 0.0
        points = [chords.Value(number + 1) for number in range(chords.NbPoints())]
    return [Edge(_plan(*start.Coord()), _plan(*end.Coord()), bulge) for start, end in pairwise(points)]
