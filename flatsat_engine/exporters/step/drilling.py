"""Adding bores to a plate by editing its faces, because a boolean's time grows with the square of their number."""

from collections.abc import Sequence

import cadquery as cq
from OCP.BRep import BRep_Builder
from OCP.BRepClass import BRepClass_FaceClassifier
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_IN

from flatsat_engine.solids.shapes import faces_of

_TOLERANCE = 1e-6


def drill(plate: cq.Shape, bores: Sequence[cq.Solid], low: float, high: float) -> None:
    """Add the bores, in place, to a flat plate whose faces are at Z = `low` and `high`.

    Each bore must be a cylinder along Z that meets nothing but those two faces.
    """
    builder = BRep_Builder()
    skins = {
        z: [(shell, face) for shell in plate.Shells() for face in shell.Faces() if _lies_at(face, z)]
        for z in (low, high)
    }
    additions: list[tuple[cq.Shape, cq.Shape]] = []
    for bore in bores:
        wall, *ends = map(cq.Face, faces_of(bore.wrapped))
        inner = [wall]
        for end in ends:
            centre = end.Edges()[0].arcCenter()
            if skin := next((found for z, found in skins.items() if abs(z - centre.z) < _TOLERANCE), None):
                shell, face = skin[0] if len(skin) == 1 else next(each for each in skin if _contains(each[1], centre))
                additions.append((face, end.Wires()[0]))
            else:
                inner.append(end)
        additions += [(shell, face) for face in inner]
    for whole, part in additions:
        whole.wrapped.Free(True)
        builder.Add(whole.wrapped, part.wrapped.Reversed())
        whole.wrapped.Free(False)


def _lies_at(face: cq.Face, z: float) -> bool:
    return all(abs(vertex.Z - z) < _TOLERANCE for vertex in face.Vertices())


def _contains(face: cq.Face, point: cq.Vector) -> bool:
    return bool(BRepClass_FaceClassifier(face.wrapped, gp_Pnt(*point.toTuple()), _TOLERANCE).State() == TopAbs_IN)
