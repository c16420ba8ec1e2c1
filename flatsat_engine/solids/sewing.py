"""Sewing the loose surfaces of an imported shape into solids."""

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.ShapeFix import ShapeFix_Solid

from flatsat_engine.solids.meshes import box_round
from flatsat_engine.solids.repair import repaired
from flatsat_engine.solids.shapes import Shape, compound, copied, loose_faces_of, shells_of, solids_of, tight_bounds

_WIDEST_SEAM = 0.01
"""The widest gap that sewing closes, in mm."""


def sewn(shape: Shape) -> tuple[Shape, Shape]:
    """Return two shapes: all solids, including sewn ones, and a box round each sheet that stays open or invalid."""
    if not (loose := loose_faces_of(shape)):
        return shape, compound([])
    sewing = BRepBuilderAPI_Sewing(_WIDEST_SEAM)
    sewing.Add(copied(compound(loose)))
    sewing.Perform()
    shells, single_faces = shells_of(sewing.SewedShape())
    closed, sheets = [], single_faces
    for shell in shells:
        pieces = repaired(ShapeFix_Solid().SolidFromShell(shell)) if BRep_Tool.IsClosed_s(shell) else []
        closed += (solids := solids_of(compound(pieces)))
        sheets += [] if solids else [shell]
    return compound([*solids_of(shape), *closed]), compound(box_round(tight_bounds(s)[np.newaxis]) for s in sheets)
