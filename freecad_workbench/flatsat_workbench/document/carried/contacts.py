"""Which parts touch each other and the panels. The engine measures only the pairs whose boxes are near."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from flatsat_workbench.common import Data
from flatsat_workbench.document.components.seats import SLOPPY
from flatsat_workbench.document.geometry.measuring import measured, solids_at
from flatsat_workbench.document.parts.bounds import are_near, quick_bounds
from flatsat_workbench.document.parts.matter import Matter, matter_of
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.structure.modules import Structure
from flatsat_workbench.document.structure.panels import is_solid

TOUCHING = 0.02  # mm
_WIDEST_HARDWARE = 16.0  # mm: a washer for M8
_HEXAGON = 1.17  # a hexagon's width across corners / its width across flats, rounded up
_THREAD = 0.45  # the largest fraction of a plain rod's volume that its thread may overlap
_SLOPPY_FIT = 0.02  # the fraction of the smaller part that may overlap the other, as a plug does in its socket


class Body:
    """A part with the cached measurements that the contact search needs."""

    def __init__(self, part: Occurrence, frame: Any, leaves: Iterable[Occurrence] = ()) -> None:
        self.part, self._frame, self._leaves = part, frame, list(leaves) or [part]

    @cached_property
    def bounds(self) -> Any:
        return quick_bounds(self._leaves, self._frame)

    @cached_property
    def matter(self) -> Matter:
        return matter_of(*self._leaves)

    @cached_property
    def solids(self) -> Data:
        return solids_at(self.matter.model, self._frame.inverse().multiply(self._leaves[0].placement()))

    @property
    def plan_area(self) -> float:
        return float(self.bounds.XLength * self.bounds.YLength)

    @property
    def box_volume(self) -> float:
        return self.plan_area * float(self.bounds.ZLength)

    @cached_property
    def is_hardware(self) -> bool:
        """Whether the part looks like a screw, nut, washer or spacer: narrow, and round or hexagonal in section."""
        if min(self.bounds.XLength, self.bounds.YLength, self.bounds.ZLength) > 4 * _WIDEST_HARDWARE:
            return False
        least, middle, most = sorted(self.matter.box.size)
        sections = ((least, middle), (middle, most))
        is_round = any(wide <= _WIDEST_HARDWARE and wide <= _HEXAGON * narrow for narrow, wide in sections)
        return is_round and self._fill < 0.9

    @property
    def is_all_hardware(self) -> bool:
        """Whether every solid in the part is narrow enough to be a screw."""
        boxes = (solid.BoundBox for solid in self.matter.shape.Solids)
        sides = [sorted((box.XLength, box.YLength, box.ZLength))[1] for box in boxes]
        return bool(sides) and max(sides) <= _WIDEST_HARDWARE

    def is_over(self, other: "Body") -> bool:
        """Whether the two bounding boxes overlap in plan, so that one is above or below the other."""
        a, b = self.bounds, other.bounds
        return bool(min(min(a.XMax, b.XMax) - max(a.XMin, b.XMin), min(a.YMax, b.YMax) - max(a.YMin, b.YMin)) > SLOPPY)

    @property
    def _fill(self) -> float:
        return self.matter.volume / self.matter.box.volume if self.matter.box.volume else 0.0

    def may_share(self, volume: float) -> bool:
        """Whether an overlap of this volume with another part counts as a fit rather than a clash."""
        if not self.is_hardware:
            return volume <= _SLOPPY_FIT * (self.matter.volume or self.box_volume)
        is_plain_rod = abs(self._fill - math.pi / 4) < 0.01
        return not is_plain_rod or volume <= _THREAD * self.matter.volume


def contact_between(first: Body, second: Body) -> tuple[float, float]:
    """Return the gap between two bodies, and a lower bound on the volume that they share.

    The gap is infinite if it is `SLOPPY` or more.
    """
    if not are_near(first.bounds, second.bounds):
        return math.inf, 0.0
    found = _contact(*_by_size(first, second), with_volume=True)
    return found["gap"] if found["gap"] < SLOPPY - 1e-3 else math.inf, found["shared"]


def gap_between(first: Body, second: Body) -> float:
    """Return the gap as `contact_between` does, or NaN if the bodies clash."""
    gap, shared = contact_between(first, second)
    return gap if not shared or _by_size(first, second)[0].may_share(shared) else math.nan


def _by_size(first: Body, second: Body) -> tuple[Body, Body]:
    small, large = sorted((first, second), key=lambda body: (round(body.box_volume, 3), body.part.label))
    return small, large


class Panels:
    def __init__(self, structure: Structure) -> None:
        plates = (plate.parts for plate in structure.plates.values() if is_solid(plate.parts[0]))
        self._bodies = [Body(part, structure.frame) for parts in plates for part in parts]
        self._sketched = [plate.space for plate in structure.plates.values() if not is_solid(plate.parts[0])]

    def are_touched_by(self, body: Body) -> bool:
        """Whether the body touches or penetrates a panel. A panel drawn as a sketch is tested by its bounding box."""
        if any(are_near(space, body.bounds) for space in self._sketched):
            return True
        near = (panel for panel in self._bodies if are_near(panel.bounds, body.bounds))
        return any(_contact(body, panel, with_volume=False)["gap"] < SLOPPY - 1e-3 for panel in near)

    def hold(self, body: Body) -> bool:
        """Whether the body rests against a panel without clashing with it."""
        return any(gap_between(body, panel) < SLOPPY for panel in self._bodies)


def _contact(first: Body, second: Body, with_volume: bool) -> Data:
    limits = {"within": SLOPPY, "enough": TOUCHING, "with_volume": with_volume}
    return measured(first.part.label, "measure_contact", first=first.solids, second=second.solids, **limits)
