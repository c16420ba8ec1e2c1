"""The volume that two shapes share."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_OUT
from OCP.TopTools import TopTools_ListOfShape

from flatsat_engine.solids.shapes import Array, Shape, faces_of, loose_bounds, solids_of, volume_properties

LEAST_VOLUME = 1e-3
"""In mm³. Less is the rounding where two faces touch."""


class Solids:
    """A shape's solids where they stand, with the boxes that spare most pairs a boolean."""

    def __init__(self, shape: Shape) -> None:
        self.members = [_Solid(solid) for solid in solids_of(shape)]
        self.boxes = np.array([member.box for member in self.members]).reshape(-1, 2, 3)

    def shared_with(self, other: "Solids") -> float:
        """That of the first two solids found to share any. Not a number if OpenCascade cannot tell."""
        for mine in self.members:
            for index in np.flatnonzero(_overlapping(other.boxes, mine.box)):
                if not (volume := mine.shared_with(other.members[index])) < LEAST_VOLUME:
                    return volume
        return 0.0


class _Solid:
    def __init__(self, shape: Shape) -> None:
        self.shape, self.box = shape, loose_bounds(shape)

    @cached_property
    def _face_boxes(self) -> Array:
        return np.array([*map(loose_bounds, faces_of(self.shape))])

    @cached_property
    def _classifier(self) -> Shape:
        return BRepClass3d_SolidClassifier(self.shape)

    def _is_clear_of(self, box: Array) -> bool:
        """A box that meets none of the faces is wholly inside or wholly outside."""
        if _overlapping(self._face_boxes, box).any():
            return False
        self._classifier.Perform(gp_Pnt(*box.mean(axis=0)), 1e-7)
        return bool(self._classifier.State() == TopAbs_OUT)

    def shared_with(self, other: "_Solid") -> float:
        if other._is_clear_of(self.box):
            return 0.0
        common, arguments, tools = BRepAlgoAPI_Common(), TopTools_ListOfShape(), TopTools_ListOfShape()
        arguments.Append(self.shape)
        tools.Append(other.shape)
        common.SetArguments(arguments)
        common.SetTools(tools)
        common.SetNonDestructive(True)
        common.SetToFillHistory(False)
        common.Build()
        return abs(float(volume_properties(common.Shape()).Mass())) if common.IsDone() else math.nan


def _overlapping(boxes: Array, box: Array) -> NDArray[np.bool_]:
    return np.asarray(((boxes[:, 0] < box[1]) & (boxes[:, 1] > box[0])).all(axis=1))
