"""Which component is on which heat pipe, and where the power goes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from flatsat_engine.analysis.findings import Finding, figure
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
    return any(_is_on_leg(box, a, b, pipe.width, thermal, shift) for _, a, b in _legs_near(box, [pipe], thermal))


def _is_on_leg(box: Box, start: Point, end: Point, width: float, thermal: Thermal, shift: tuple[float, float]) -> bool:
    along = np.subtract(end, start) / (length := math.dist(start, end))
    corners = (box.corners(ROUNDING) - start) @ np.array([[along[0], -along[1]], [along[1], along[0]]]) + shift
    offset = (thermal.coverage - 0.5) * width
    if corners[:, 1].min() > -offset + 2 * ROUNDING or corners[:, 1].max() < offset - 2 * ROUNDING:
        return False
    lines = shapely.linestrings([[(0, y), (length, y)] for y in (-offset, offset)])
    held = shapely.bounds(shapely.intersection(shapely.polygons(corners), lines))
    stretch = held[:, 2].min() - held[:, 0].max()  # NaN if a line misses the footprint.
    return bool(stretch > 4 * ROUNDING and stretch >= thermal.min_contact * np.ptp(corners[:, 0]) - 4 * ROUNDING)


def _legs_near(box: Box, pipes: Sequence[HeatPipe], thermal: Thermal) -> Iterator[tuple[HeatPipe, Point, Point]]:
    reach = math.hypot(*box.component.size[:2]) / 2 + 2 * thermal.margin + 1
    x, y, panel = box.placement.x, box.placement.y, box.module.panel
    for pipe in pipes:
        for (x0, y0), (x1, y1) in pairwise(pipe.points) if pipe.panel == panel else ():
            if abs((x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)) <= reach * math.hypot(x1 - x0, y1 - y0):
                yield pipe, (x0, y0), (x1, y1)


def _contacts(problem: Problem, box: Box) -> tuple[str, ...]:
    legs, thermal = _legs_near(box, problem.heat_pipes, problem.thermal), problem.thermal
    touched = (pipe.name for pipe, start, end in legs if _is_on_leg(box, start, end, pipe.width, thermal, (0.0, 0.0)))
    return tuple(dict.fromkeys(touched))


def heat_loads(problem: Problem, boxes: list[Box]) -> Loads:
    return _loads(problem, boxes, {box.name: _contacts(problem, box) for box in boxes})


def _loads(problem: Problem, boxes: list[Box], contacts: dict[str, tuple[str, ...]]) -> Loads:
    by_pipe = dict.fromkeys((pipe.name for pipe in problem.heat_pipes), 0.0)
    for box in boxes:
        for name in contacts[box.name]:
            by_pipe[name] += box.component.power / len(contacts[box.name])
    off_pipes = sum((box.component.power for box in boxes if not contacts[box.name]), 0.0)
    return Loads(tuple(by_pipe.values()), _region_loads(problem, boxes), contacts, off_pipes)


def _region_loads(problem: Problem, boxes: list[Box]) -> tuple[float, ...]:
    left, _, right, _ = problem.extent
    borders, loads = np.linspace(left, right, problem.thermal.regions + 1), np.zeros(problem.thermal.regions)
    corners = np.reshape([box.corners() for box in boxes], (-1, 4, 2))
    low, high = corners.min(axis=1), corners.max(axis=1)
    rows, regions = np.nonzero((low[:, :1] < borders[1:]) & (high[:, :1] > borders[:-1]))
    shapes, powers = shapely.polygons(corners[rows]), np.array([box.component.power for box in boxes])[rows]
    strips = shapely.box(borders[regions], low[rows, 1] - 1, borders[regions + 1], high[rows, 1] + 1)
    np.add.at(loads, regions, powers * shapely.area(shapely.intersection(strips, shapes)) / shapely.area(shapes))
    return tuple(loads.tolist())


def loads_with_move(problem: Problem, whole: Loads, was: Box, now: Box) -> Loads:
    taken, added = _loads(problem, [was], whole.contacts), heat_loads(problem, [now])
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
