"""Finding the scale of a DXF drawing from its dimensions."""

import math
import re
from dataclasses import dataclass
from typing import Any

from flatsat_engine.inputs.complaints import warn

_REDUCTIONS = (2, 2.5, 3, 4, 5, 8, 10, 20, 25, 50)
_SCALES = (*_REDUCTIONS, *(1 / factor for factor in _REDUCTIONS if factor <= 20))
_SCALE_TOLERANCE = 0.01
_LINEAR, _ALIGNED, _DIAMETER, _RADIUS = 0, 1, 3, 4
_SCALE_NOTE = re.compile(
    r"(?:scale|ma(?:ss|ß)stab|[ée]chelle|比例)\W*(\d+(?:\.\d+)?) ?: ?(\d+(?:\.\d+)?)", re.IGNORECASE
)


@dataclass(frozen=True)
class Dimension:
    """A dimension. `drawn` is its length in model space, in the file's unit; `reads` is the value that it displays."""

    drawn: float
    reads: float

    @property
    def factor(self) -> float:
        return self.reads / self.drawn


def dimension_of(entity: Any, enlarged: float) -> Dimension | None:
    """Measure a dimension entity, or return None if it gives no length or cannot be measured.

    `enlarged` is the scale of the blocks that contain it.
    """
    if entity.dimtype not in (_LINEAR, _ALIGNED, _DIAMETER, _RADIUS):
        return None
    try:
        is_aligned = entity.dimtype == _ALIGNED
        length = entity.dxf.defpoint2.distance(entity.dxf.defpoint3) if is_aligned else entity.get_measurement()
        factor = entity.override().get("dimlfac", 1.0)
    except Exception:  # A damaged dimension does not affect the outline.
        return None
    typed = re.fullmatch(r"(?:%%[cC]|[RØ⌀])?(\d+(?:[.,]\d+)?)(?: ?mm)?", entity.dxf.get("text", "").strip())
    # A negative factor applies in paper space only.
    reads = float(typed[1].replace(",", ".")) if typed else length * (factor if factor > 0 else 1.0)
    return Dimension(length * enlarged, reads) if length * enlarged > 1e-9 and 0 < reads < math.inf else None


def scale_of(dimensions: list[Dimension], millimetres: float, source: str) -> float:
    """Return the factor for all lengths: the standard scale that all the dimensions agree on, or else 1."""
    if not dimensions:
        return 1.0
    longest = max(dimensions, key=lambda dimension: dimension.drawn)
    # Dimensions may also show the same length in mm, in inches or in m.
    if any(_is_near(longest.factor, same) for same in (1, millimetres, millimetres / 25.4, millimetres / 1000)):
        return 1.0
    found = f"{source}: a dimension reads {longest.reads:.6g} where {longest.drawn:.6g} is drawn"
    scale = next((scale for scale in _SCALES if all(_is_near(each.factor, scale) for each in dimensions)), None)
    if scale is None:
        warn(
            f"{found}, and it was read as drawn; set scale = {longest.factor:.6g} to match the dimension, or scale = 1."
        )
    else:
        warn(f"{found}, so all lengths were multiplied by {scale:.6g}; to read it as drawn, set scale = 1.")
    return scale or 1.0


def warn_of_scale_note(texts: list[str], source: str) -> None:
    """Warn of a scale note on a sheet without dimensions. It is not applied, as the view may still be full size."""
    if (note := _SCALE_NOTE.search(" ".join(texts))) and 0 != float(note[1]) != float(note[2]):
        factor = float(note[2]) / float(note[1])
        warn(
            f"{source}: says '{note[0]}', but was read as drawn; "
            f"set scale = {factor:.6g} to match the note, or scale = 1."
        )


def _is_near(factor: float, other: float) -> bool:
    return abs(factor / other - 1) <= _SCALE_TOLERANCE
