"""Accepting violations, and telling whether a waiver still holds."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.geometry.relief import mounting_area
from flatsat_engine.analysis.geometry.shapes import footprint
from flatsat_engine.analysis.judge import Result
from flatsat_engine.disk_cache import remembered
from flatsat_engine.model import Panel, PartState, Waiver
from flatsat_engine.model.pose import Box, angle_between, place
from flatsat_engine.model.registry import RULES
from flatsat_engine.model.waiver import WAIVABLE, Identity
from flatsat_engine.solids.loading import measuring
from flatsat_engine.verdict.matter import Item, Matter

_SAME = 0.005
"""The tolerance on an unchanged part, in mm or degrees. It exceeds the rounding between two versions of FreeCAD."""
_SAME_AMOUNT = 1e-3
"""The tolerance on a violation's amount, applied both as an absolute value and as a fraction of the amount."""


def waivers_for(result: Result, findings: Iterable[Finding], reason: str) -> list[Waiver]:
    """Return a waiver for each violation that can be accepted. Of two with the same identity, the larger is used."""
    involved = _InvolvedItems(result)
    worst = {f.identity: f for f in sorted(findings, key=lambda f: f.amount) if f.kind in (*WAIVABLE, *RULES)}
    return [Waiver(f.kind, reason, f.components, f.subject, f.amount, involved.states(f)) for f in worst.values()]


def with_waivers(result: Result) -> Result:
    if not result.problem.waivers or result.feasible:
        return result
    involved, named = _InvolvedItems(result), defaultdict[Identity, list[Waiver]](list)
    for waiver in result.problem.waivers:
        named[waiver.identity].append(waiver)

    def covered(finding: Finding) -> Finding:
        if not finding.violated or finding.identity not in named:
            return finding
        if waiver := next((w for w in named[finding.identity] if _holds(w, finding, involved)), None):
            return replace(finding, waiver=waiver)
        return replace(finding, message=f"{finding.message} (its waiver has lapsed)")

    return replace(result, findings=tuple(map(covered, result.findings)))


class _InvolvedItems:
    def __init__(self, result: Result) -> None:
        self._problem = result.problem
        self._boxes = {box.name: box for box in place(result.problem, result.layout)}
        self._obstacles = {obstacle.name: obstacle for obstacle in result.problem.obstacles}

    def of(self, about: Finding | Waiver) -> list[Item]:
        """Return the items involved. A violation that names no component, as for the centre of mass, involves all."""
        is_clash = about.kind == "clash"
        names = about.components or (() if is_clash else self._boxes)
        found: list[Item | None] = [self._boxes.get(name) or self._obstacles.get(name) for name in names]
        found.append(self._obstacles.get(about.subject))
        if is_clash and len([item for item in found if item]) < 2:
            found += [panel for panel in self._problem.panels if about.subject in (panel.name, *self._obstacles)]
        return [item for item in found if item]

    def states(self, about: Finding | Waiver, reach: float | None = None) -> tuple[PartState, ...]:
        """Return the state of each item involved.

        One violation covers all the edges of a module. For such a violation, a last state describes the edges within
        `reach` of the component.
        """
        states = [*map(_state, self.of(about))]
        box = self._boxes.get(about.components[0]) if about.components else None
        if box and about.kind in ("wall", "access") and about.subject == box.module.name:
            own_reach = max([self._problem.clearance_of(box.component), *dict(box.component.access).values()])
            reach = own_reach if reach is None else reach
            area = mounting_area(box.module, self._problem.panel[box.module.panel])
            barred = footprint(box, reach).difference(area)
            x, y = (0.0, 0.0) if barred.is_empty else barred.centroid.coords[0]
            states.append(
                PartState(_rounded((x, y, 0, 0)), _rounded((reach, math.sqrt(barred.area), barred.length / 100)))
            )
        return tuple(states)


def _holds(waiver: Waiver, finding: Finding, involved: _InvolvedItems) -> bool:
    if waiver.amount is not None and not finding.amount <= waiver.amount * (1 + _SAME_AMOUNT) + _SAME_AMOUNT:
        return False
    if not waiver.parts:
        return not any(isinstance(item, Box) and item.has_moved for item in involved.of(waiver))
    states = involved.states(waiver, next(iter(waiver.parts[-1].shape), None))
    return len(states) == len(waiver.parts) and all(map(_is_unchanged, states, waiver.parts))


def _is_unchanged(now: PartState, then: PartState) -> bool:
    """Whether a part has the same pose and shape as before. Closing the gap under it does not count as a move."""
    (x, y, z, angle), (old_x, old_y, old_z, old_angle) = now.pose, then.pose
    rise = min(abs(z - old_z), abs(z - old_z + then.gap))
    return (
        max(math.hypot(x - old_x, y - old_y), rise, angle_between(angle, old_angle)) <= _SAME
        and len(now.shape) == len(then.shape)
        and all(abs(a - b) <= _SAME for a, b in zip(now.shape, then.shape, strict=True))
    )


def _state(item: Item) -> PartState:
    gap = 0.0
    if isinstance(item, Box):
        pose, size = (item.placement.x, item.placement.y, item.base_z, item.placement.angle), item.component.size
        gap = 0.0 if item.has_moved else item.module.normal * item.component.gap
    elif isinstance(item, Panel):
        pose, size = (0.0, 0.0, item.z, 0.0), (math.sqrt(item.outline.area), item.thickness, len(item.cutouts))
    else:
        (left, bottom, low), (right, top, high) = item.corners
        pose, size = (left, bottom, low, 0.0), (right - left, top - bottom, high - low)
    shape = (*size, *_spread_of_corners(Matter.of(item)))
    return PartState(_rounded(pose), _rounded(shape), round(gap, 4) + 0.0)


@lru_cache(maxsize=2048)
def _spread_of_corners(matter: Matter) -> list[float]:
    """Return the count, mean and standard deviation of the model's vertices.

    Unlike the file's bytes, these stay the same when the model is exported again.
    """

    def measure() -> list[float]:
        from flatsat_engine.solids.shapes import corners_of

        with measuring(matter.label):
            corners = corners_of(matter.model())
        if isinstance(box := matter.item, Box):
            corners = (corners - box.centre) @ box.rotation
        return [len(corners), *np.mean(corners, axis=0).tolist(), *np.std(corners, axis=0).tolist()]

    return list(remembered(("corners", matter.key), measure)) if matter.digest else []


def _rounded(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(round(float(value), 4) + 0.0 for value in values)
