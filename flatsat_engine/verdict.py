"""The last word on a layout: the judge's findings, and then the real solids tested against each other."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.findings import Finding, figure
from flatsat_engine.analysis.judge import Result, judge
from flatsat_engine.analysis.relief import layers_of
from flatsat_engine.analysis.shapes import footprint, patch_covering
from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.loading import read_design
from flatsat_engine.formats.step_models import component_shape, load_shape, measuring, structure_shape
from flatsat_engine.model import Obstacle, Panel, Problem
from flatsat_engine.model.pose import Box, place

if TYPE_CHECKING:
    from flatsat_engine.solids.interference import Solids

TOUCH = 0.002
"""Solids that overlap by less than this, in mm, only touch."""
_INTRICATE = 300
"""A component with more faces is slow to test, so it is spared that where its box is at fault already."""

Item = Box | Panel | Obstacle


def judge_file(path: Path) -> Result:
    design = read_design(path)
    return with_clashes(judge(design.problem, design.layout, design.run))


def with_clashes(result: Result) -> Result:
    """The same result where the problem has no real solids, since its boxes and plates are then all there is."""
    problem = result.problem
    has_solids = any(item.model for item in problem.structure) or any(c.model_frame for c in problem.components)
    if not has_solids and not any(obstacle.equipment for obstacle in problem.obstacles):
        return result
    at_fault = {name for violation in result.violations for name in violation.components}
    clashes = _clashes(problem, place(problem, result.layout), at_fault, ideal_too=False)
    return replace(result, findings=(*clashes, *result.findings))


def all_clashes(result: Result) -> list[Finding]:
    """Every two things that share a volume, whether or not they have models."""
    return list(_clashes(result.problem, place(result.problem, result.layout), set(), ideal_too=True))


@dataclass(frozen=True)
class _Matter:
    """`shape` is the model's, if there is one to test. It is part of the key, so that an edited file is tested anew."""

    item: Item
    shape: object | None

    @property
    def label(self) -> str:
        return f"panel {self.item.name}" if isinstance(self.item, Panel) else self.item.name


def _clashes(problem: Problem, boxes: list[Box], at_fault: set[str], ideal_too: bool) -> Iterator[Finding]:
    structure = [*map(_matter, problem.structure)]
    plans = [footprint(box, -TOUCH) for box in boxes]
    for i, j in sorted(shapely.STRtree(plans).query(plans, "intersects").T.tolist()) if boxes else ():
        if i < j and _boxes_meet(boxes[i], _Matter(boxes[j], None)):
            yield from _clash(_matter(boxes[i]), _matter(boxes[j]), at_fault, ideal_too)
    for box, fixed in product(boxes, structure):
        if _boxes_meet(box, fixed):
            yield from _clash(_matter(box), fixed, at_fault, ideal_too)
    structure.sort(key=_is_equipment, reverse=True)
    for number, equipment in enumerate(filter(_is_equipment, structure), start=1):
        for other in structure[number:]:
            yield from _clash(equipment, other, set(), ideal_too=True)


def _is_equipment(matter: _Matter) -> bool:
    return isinstance(matter.item, Obstacle) and matter.item.equipment


def _matter(item: Item) -> _Matter:
    model = item.component.model if isinstance(item, Box) else item.model
    if model and not model.exists():
        message = f"{model}: is missing, so {item.name} is judged by its outlines, and not by its solids."
        warnings.warn(message, InputWarning, stacklevel=2)
        return _Matter(item, None)
    return _Matter(item, load_shape(model) if model else None)


def _prisms(item: Item) -> list[tuple[float, float, BaseGeometry]]:
    if isinstance(item, Box):
        return [(item.z_range[0] + TOUCH, item.z_range[1] - TOUCH, footprint(item, -TOUCH))]
    if isinstance(item, Panel):
        return layers_of(item)
    return [(block.bottom, block.top, patch_covering(block)) for block in item.blocks]


def _boxes_meet(box: Box, other: _Matter) -> bool:
    return not _shared(_Matter(box, None), other) == 0  # noqa: SIM201 (true also of what is not a number)


@lru_cache(maxsize=20_000)
def _shared(first: _Matter, second: _Matter) -> float:
    """After a drag, only the pairs with that component in them are new."""
    if first.shape is None and second.shape is None:
        pairs = product(_prisms(first.item), _prisms(second.item))
        depths = ((min(a[1], b[1]) - max(a[0], b[0]), a[2], b[2]) for a, b in pairs)
        return float(sum(depth * a.intersection(b).area for depth, a, b in depths if depth > 0))
    with measuring(f"{first.label} against {second.label}"):
        return _solids(first).shared_with(_solids(second))


@lru_cache(maxsize=2048)
def _solids(matter: _Matter) -> "Solids":
    """What has no model, or only surfaces, is its box or its blocks."""
    from flatsat_engine.solids.interference import Solids
    from flatsat_engine.solids.shapes import compound, loose_faces_of, moved, prism

    item = matter.item
    if matter.shape is not None and not loose_faces_of(matter.shape):
        return Solids(
            moved(component_shape(item.component), item.frame) if isinstance(item, Box) else structure_shape(item)
        )
    prisms = [(part, low, high) for low, high, plan in _prisms(item) for part in shapely.get_parts(plan) if high > low]
    return Solids(compound(prism(*each) for each in prisms))


def _is_intricate(matter: _Matter) -> bool:
    from flatsat_engine.solids.shapes import faces_of

    return len(faces_of(matter.shape)) > _INTRICATE


def _clash(first: _Matter, second: _Matter, at_fault: set[str], ideal_too: bool) -> Iterator[Finding]:
    if first.shape is None and second.shape is None and not ideal_too:
        return
    placed = [matter for matter in (first, second) if isinstance(matter.item, Box)]
    if any(each.shape is not None and each.item.name in at_fault and _is_intricate(each) for each in placed):
        return
    volume = _shared(first, second)
    names, subject = tuple(each.item.name for each in placed), "" if len(placed) == 2 else second.item.name
    if math.isnan(volume):
        message = f"{first.label} cannot be shown to be clear of {second.label}; repair their solids"
        yield Finding("clash", names, -1.0, message, "", subject)
    elif volume:
        message = f"{first.label} cuts into {second.label}: their solids share {figure(volume, 0)} mm³ or more"
        yield Finding("clash", names, -volume, message, "mm³", subject if placed else first.item.name)
