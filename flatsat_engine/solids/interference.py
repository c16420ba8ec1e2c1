"""The volume that two shapes share."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_OUT
from OCP.TopTools import TopTools_ListOfShape

from flatsat_engine.model.structure import TOUCH
from flatsat_engine.solids.shapes import Array, Shape, area_of, faces_of, loose_bounds, solids_of, volume_properties

LEAST_VOLUME = 1e-3
"""In mm³. A smaller volume is rounding error where two faces touch."""
_CONTACT = 1e-4
"""In mm. Boxes that overlap by less only touch."""


class Solids:
    """A shape's solids in position, with bounding boxes that let most pairs skip the boolean operation."""

    def __init__(self, shape: Shape) -> None:
        self.members = [_Solid(solid) for solid in solids_of(shape)]
        self.boxes = np.array([member.box for member in self.members]).reshape(-1, 2, 3)

    def shared_with(self, other: "Solids", holes: Sequence[Shape] = ()) -> float:
        """Return the common volume, outside the `holes`, of the first pair of solids found to intersect.

        The result is 0 if no pair intersects, and NaN if OpenCascade cannot tell.
        """
        for mine in self.members:
            for index in np.flatnonzero(_overlapping(other.boxes, mine.box)):
                if not (volume := mine.shared_with(other.members[index], holes)) < LEAST_VOLUME:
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
        """Whether the box is certainly outside the solid.

        A box that meets no face is wholly inside or wholly outside.
        """
        if _overlapping(self._face_boxes, box).any():
            return False
        self._classifier.Perform(gp_Pnt(*box.mean(axis=0)), 1e-7)
        return bool(self._classifier.State() == TopAbs_OUT)

    def shared_with(self, other: "_Solid", holes: Sequence[Shape]) -> float:
        if other._is_clear_of(self.box) or self._is_clear_of(other.box):
            return 0.0
        common = _boolean(BRepAlgoAPI_Common(), self.shape, [other.shape])
        if common is not None and holes and solids_of(common):
            common = _boolean(BRepAlgoAPI_Cut(), common, holes)
        if common is None:
            return math.nan
        volume = abs(float(volume_properties(common).Mass()))
        # A layer's mean thickness is its volume over half its surface.
        return volume if volume > area_of(common) / 2 * TOUCH else 0.0


def _boolean(operation: Any, shape: Shape, others: Sequence[Shape]) -> Shape | None:
    arguments, tools = TopTools_ListOfShape(), TopTools_ListOfShape()
    arguments.Append(shape)
    for other in others:
        tools.Append(other)
    operation.SetArguments(arguments)
    operation.SetTools(tools)
    operation.SetNonDestructive(True)
    operation.SetToFillHistory(False)
    operation.SetRunParallel(True)
    operation.Build()
    return operation.Shape() if operation.IsDone() else None


def _overlapping(boxes: Array, box: Array) -> NDArray[np.bool_]:
    return np.asarray(((boxes[:, 0] < box[1] - _CONTACT) & (boxes[:, 1] > box[0] + _CONTACT)).all(axis=1))
