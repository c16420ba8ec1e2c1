"""Checking and repairing solids, so that boolean operations on them can be trusted."""

from OCP.BRep import BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Check
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.ShapeFix import ShapeFix_Shape

from flatsat_engine.solids.shapes import Shape, copied, faces_of, shells_of, solids_of, volume_properties

_MOST_FACES_CHECKED = 60
"""The self-intersection check is slow, so it is skipped for a solid with more faces, unless it was repaired."""


def is_sound(solid: Shape, was_repaired: bool = False) -> bool:
    """Whether a solid is closed, valid by OpenCascade's check, not inside out, and free of self-intersections."""
    if not _is_valid(solid) or volume_properties(solid).Mass() <= 0:
        return False
    skips_check = not was_repaired and len(faces_of(solid)) > _MOST_FACES_CHECKED
    return skips_check or bool(BRepAlgoAPI_Check(solid, False, True).IsValid())


def repaired(solid: Shape) -> list[Shape]:
    """Return valid solids to replace this one, or else its loose faces, which every test treats conservatively."""
    solids = [solid]
    if needs_repair := not _is_valid(solid):
        (fixer := ShapeFix_Shape(copied(solid))).Perform()
        solids = solids_of(fixer.Shape())
    solids = [each.Reversed() if volume_properties(each).Mass() < 0 else each for each in solids]
    # A repair that drops a face may have dropped a part of the shape with it.
    is_whole = sum(len(faces_of(each)) for each in solids) >= len(faces_of(solid))
    return solids if solids and is_whole and all(is_sound(each, needs_repair) for each in solids) else faces_of(solid)


def _is_valid(solid: Shape) -> bool:
    return all(map(BRep_Tool.IsClosed_s, shells_of(solid)[0])) and bool(BRepCheck_Analyzer(solid).IsValid())
