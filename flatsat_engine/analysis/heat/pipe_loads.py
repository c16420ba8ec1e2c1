"""Which component is on which heat pipe, and where the power goes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from flatsat_engine.analysis.findings import Finding, figure
from flatsat_engine.analysis.geometry.shapes import footprint
from flatsat_engine.model import HeatPipe, Point, Problem, Thermal
from flatsat_engine.model.pose import Box, same_place

ROUNDING = 1e-9
"""In mm. With this tolerance, an edge that lies exactly on a line covers that line despite rounding."""


@dataclass(frozen=True)
class Loads:
    """The watts on each pipe and each region, in the problem's order.

    `contacts` names the pipes that each component is on, and `off_pipes` is the power of the components on no pipe.
    """

    pipes: tuple[float, ...]
    regions: tuple[float, ...]
    contacts: dict[str, tuple[str, ...]]
    off_pipes: float


def is_on(box: Box, pipe: HeatPipe, thermal: Thermal, shift: tuple[float, float] = (0.0, 0.0)) -> bool:
    """Whether the box, moved by `shift` along and across the pipe, counts as on one of its straight legs."""
    legs = _legs_near(box, pipe, thermal) if box.module.panel == pipe.panel else ()
    return any(_is_on_leg(box, start, end, pipe.width, thermal, shift) for start, end in legs)


def _is_on_leg(box: Box, start: Point, end: Point, width: float, thermal: Thermal, shift: tuple[float, float]) -> bool:
    along = np.subtract(end, start) / (length := math.dist(start, end))
    corners = (box.corners(ROUNDING) - start) @ np.array([[along[0], -along[1]], [along[1], along[0]]]) + shift
    offset = (thermal.coverage - 0.5) * width
    if corners[:, 1].min() > -offset + 2 * ROUNDING or corners[:, 1].max() < offset - 2 * ROUNDING:
        return False
    shape = shapely.Polygon(corners)
    held = [shape.intersection(shapely.LineString([(0, y), (length, y)])) for y in (-offset, offset)]
    if any(line.is_empty for line in held):
        return False
    stretch = min(line.bounds[2] for line in held) - max(line.bounds[0] for line in held)
    return bool(stretch > 4 * ROUNDING and stretch >= thermal.min_contact * np.ptp(corners[:, 0]) - 4 * ROUNDING)


def _legs_near(box: Box, pipe: HeatPipe, thermal: Thermal) -> Iterator[tuple[Point, Point]]:
    reach = math.hypot(*box.component.size[:2]) / 2 + 2 * thermal.margin + 1
    for (x0, y0), (x1, y1) in pairwise(pipe.points):
        across = (box.placement.x - x0) * (y1 - y0) - (box.placement.y - y0) * (x1 - x0)
        if abs(across) <= reach * math.hypot(x1 - x0, y1 - y0):
            yield (x0, y0), (x1, y1)


def heat_loads(problem: Problem, boxes: list[Box]) -> Loads:
    by_pipe = dict.fromkeys((pipe.name for pipe in problem.heat_pipes), 0.0)
    left, _, right, _ = problem.extent
    borders = np.linspace(left, right, problem.thermal.regions + 1)
    by_region = np.zeros(problem.thermal.regions)
    contacts = {}
    for box in boxes:
        pipes = tuple(pipe.name for pipe in problem.heat_pipes if is_on(box, pipe, problem.thermal))
        contacts[box.name] = pipes
        for name in pipes:
            by_pipe[name] += box.component.power / len(pipes)
        shape = footprint(box)
        strips = shapely.box(borders[:-1], shape.bounds[1] - 1, borders[1:], shape.bounds[3] + 1)
        by_region += box.component.power * shapely.area(shapely.intersection(strips, shape)) / shape.area
    off_pipes = sum((box.component.power for box in boxes if not contacts[box.name]), 0.0)
    return Loads(tuple(by_pipe.values()), tuple(by_region.tolist()), contacts, off_pipes)


def loads_with_move(problem: Problem, whole: Loads, was: Box, now: Box) -> Loads:
    taken, added = heat_loads(problem, [was]), heat_loads(problem, [now])
    pipes = np.subtract(whole.pipes, taken.pipes) + added.pipes
    regions = np.subtract(whole.regions, taken.regions) + added.regions
    off_pipes = whole.off_pipes - taken.off_pipes + added.off_pipes
    return Loads(tuple(pipes.tolist()), tuple(regions.tolist()), whole.contacts | added.contacts, off_pipes)


def capacity_findings(problem: Problem, loads: Loads) -> Iterator[Finding]:
    for pipe, load in zip(problem.heat_pipes, loads.pipes, strict=True):
        if pipe.capacity is not None:
            users = tuple(name for name, pipes in loads.contacts.items() if pipe.name in pipes)
            message = f"{pipe.name} carries {figure(load, pipe.capacity)} W; its capacity is {figure(pipe.capacity)}"
            yield Finding("capacity", users, pipe.capacity - load, message, "W", pipe.name)


def margin_findings(problem: Problem, boxes: list[Box], loads: Loads) -> Iterator[Finding]:
    """Findings for powered components that would gain or lose a pipe if mounted `thermal.margin` out of place.

    A component at its baseline placement is exempt, since the margin only keeps the search's improvements robust.
    """
    margin = problem.thermal.margin
    shifts = [(along, across) for along in (-margin, margin) for across in (-margin, margin)]
    for box in boxes if margin else ():
        if not box.component.power or same_place(box.placement, box.component.placement):
            continue
        for pipe in problem.heat_pipes:
            on = pipe.name in loads.contacts[box.name]
            if any(is_on(box, pipe, problem.thermal, shift) != on for shift in shifts):
                change = "losing" if on else "gaining"
                message = f"{box.name} is within {figure(margin)} mm of {change} {pipe.name}; needs that margin"
                yield Finding("pipe_margin", (box.name,), -margin, message, subject=pipe.name)
