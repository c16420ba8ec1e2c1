"""Finding clashes between real solids with boolean operations."""

import math
from collections.abc import Iterator
from itertools import product

import shapely

from flatsat_engine.analysis.findings import Finding, figure
from flatsat_engine.analysis.geometry.shapes import footprint
from flatsat_engine.analysis.geometry.support import holes_to_drill
from flatsat_engine.analysis.judge import Result
from flatsat_engine.model import Obstacle, Panel, Problem
from flatsat_engine.model.pose import Box, place
from flatsat_engine.model.structure import TOUCH
from flatsat_engine.verdict.matter import Bore, Matter, shared_volume, surface_of

_INTRICATE = 300
"""A component with more faces is slow to test, so it is skipped if it has moved and its box already has a violation."""


def has_solids(problem: Problem) -> bool:
    """Whether the problem has anything to test beyond the boxes and plates that the judge has already checked."""
    return (
        any(item.model for item in problem.structure)
        or any(component.model_frame or component.gap < 0 for component in problem.components)
        or any(obstacle.equipment for obstacle in problem.obstacles)
    )


def clashes_in(result: Result, boxes_too: bool) -> list[Finding]:
    problem, boxes = result.problem, place(result.problem, result.layout)
    at_fault = set() if boxes_too else {name for violation in result.violations for name in violation.components}
    skipped = {box.name for box in boxes if box.name in at_fault and box.has_moved and _is_intricate(box)}
    structure, found = [*map(Matter.of, problem.structure)], list[Finding]()
    for first, second in _meeting([box for box in boxes if box.name not in skipped], structure):
        is_sunk = isinstance(first.item, Box) and first.item.component.gap < 0
        if boxes_too or first.digest or second.digest or is_sunk:
            found += _clash(problem, first, second)
    structure.sort(key=_is_equipment, reverse=True)
    for number, equipment in enumerate(filter(_is_equipment, structure), start=1):
        for other in structure[number:]:
            found += _clash(problem, equipment, other)
    return found


def _meeting(boxes: list[Box], structure: list[Matter]) -> Iterator[tuple[Matter, Matter]]:
    plans = [footprint(box, -TOUCH) for box in boxes]
    for i, j in sorted(shapely.STRtree(plans).query(plans, "intersects").T.tolist()) if boxes else ():
        if i < j and _may_meet(Matter(boxes[i]), Matter(boxes[j])):
            yield Matter.of(boxes[i]), Matter.of(boxes[j])
    for box, fixed in product(boxes, structure):
        if _may_meet(Matter(box), fixed):
            yield Matter.of(box), fixed


def _may_meet(box: Matter, other: Matter) -> bool:
    return not shared_volume(box, other) == 0  # noqa: SIM201 (also true for NaN)


def _is_equipment(matter: Matter) -> bool:
    return isinstance(matter.item, Obstacle) and matter.item.equipment


def _is_intricate(box: Box) -> bool:
    return bool((matter := Matter.of(box)).digest) and len(surface_of(matter).faces) > _INTRICATE


def _bores(problem: Problem, box: Box, panel: Panel) -> tuple[Bore, ...]:
    """Return the bores that will be cut in this panel for the component's screws."""
    if not box.protrusions or box.module.panel != panel.name:
        return ()
    bores, mouth, outwards = [], problem.surface_z(box.module), box.module.normal
    for hole in holes_to_drill(problem, box):
        insert, (low, high) = problem.insert_for(box.component, hole), panel.z_range
        if insert.depth is not None:
            low, high = sorted((mouth + outwards, mouth - outwards * (insert.depth + TOUCH)))
        bores.append((*box.hole_centre(hole), max(insert.bore, insert.bolt_diameter), low, high))
    return tuple(bores)


def _clash(problem: Problem, first: Matter, second: Matter) -> Iterator[Finding]:
    box, other = first.item, second.item
    is_on_panel = isinstance(box, Box) and isinstance(other, Panel)
    bores = _bores(problem, box, other) if isinstance(box, Box) and isinstance(other, Panel) else ()
    volume = shared_volume(first, second, bores)
    names = tuple(item.name for item in (box, other) if isinstance(item, Box))
    subject = "" if len(names) == 2 else other.name
    if not names:  # The equipment is the subject, and the other obstacle is listed as the component.
        names, subject = (other.name,) if isinstance(other, Obstacle) else (), box.name
    if math.isnan(volume):
        message = (
            f"{first.label} cannot be shown to be clear of {second.label}; repair their solids, or close their surfaces"
        )
        yield Finding("clash", names, -1.0, message, "", subject)
    elif volume:
        message = f"{first.label} cuts into {second.label}: their solids share {figure(volume, 0)} mm³ or more"
        if is_on_panel and isinstance(box, Box) and box.component.gap < 0 and not box.has_moved:
            fix = "" if box.component.fixed else "; optimizing will raise it onto the panel"
            message += f". It is sunk {figure(-box.component.gap)} mm{fix}"
        yield Finding("clash", names, -volume, message, "mm³", subject)
