"""Gaps round the potted inserts under the mounting holes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.findings import Finding, figure, needing
from flatsat_engine.analysis.geometry.bores import bore_for, drilled_in
from flatsat_engine.analysis.geometry.edges import plate_edge_at
from flatsat_engine.analysis.geometry.material import unsound_for_bores
from flatsat_engine.analysis.geometry.relief import ground_of
from flatsat_engine.analysis.geometry.shapes import pipe_strip, plate
from flatsat_engine.analysis.geometry.support import holes_to_drill
from flatsat_engine.model import TOLERANCE, Component, InsertType, Module, Panel, Point, Problem
from flatsat_engine.model.pose import Box
from flatsat_engine.model.structure import SAME_LEVEL


@dataclass(frozen=True)
class _Insert:
    owner: str
    centre: Point
    kind: InsertType
    module: Module

    @property
    def radius(self) -> float:
        return self.kind.radius


def insert_findings(problem: Problem, boxes: list[Box]) -> Iterator[Finding]:
    """The tightest gap of each component to the panel's edges, to each near pipe and to each near component."""
    for panel in problem.panels:
        inserts = [
            _Insert(box.name, box.hole_centre(hole), problem.insert_for(box.component, hole), box.module)
            for box in boxes
            if box.module.panel == panel.name
            for hole in holes_to_drill(problem, box)
        ]
        tightest: dict[tuple[str, tuple[str, ...], str], Finding] = {}
        for finding in chain(_gaps(problem, panel, inserts), _to_drilled(problem, panel, boxes)) if inserts else ():
            key = (finding.kind, finding.components, finding.subject)
            if key not in tightest or finding.margin < tightest[key].margin:
                tightest[key] = finding
        yield from tightest.values()


def tightest_own_gap(problem: Problem, component: Component) -> float:
    """The smallest gap between two of a component's own inserts, assuming that all its holes are drilled."""
    if len(component.holes) < 2:
        return math.inf
    centres = np.array([(hole.x, hole.y) for hole in component.holes])
    radii = np.array([problem.insert_for(component, hole).radius for hole in component.holes])
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2) - radii[:, None] - radii
    return float(gaps[np.triu_indices(len(radii), 1)].min())


def _gaps(problem: Problem, panel: Panel, inserts: list[_Insert]) -> Iterator[Finding]:
    limits = problem.inserts
    points = shapely.points([insert.centre for insert in inserts])
    tree = shapely.STRtree(points)
    widest = max(insert.radius for insert in inserts)

    inside = shapely.covers(plate(panel), points)
    for insert, distance, held in zip(inserts, shapely.distance(points, plate(panel).boundary), inside, strict=True):
        gap = (distance if held else -distance) - insert.radius
        is_near = gap < limits.to_edge
        edge = plate_edge_at(shapely.Point(insert.centre), panel) if is_near else f"an edge of {panel.name}"
        yield _finding("insert_edge", (insert.owner,), gap, limits.to_edge, edge, panel.name)

    for insert, point in zip(inserts, points, strict=True):
        if len((ground := ground_of(insert.module, panel)).voids):
            gap = _signed_distance(ground.voids[ground.void_tree.nearest(point)], point) - insert.radius
            what = f"a hole or pocket of {panel.name}"
            yield _finding("insert_hole", (insert.owner,), gap, limits.to_insert, what, panel.name)

    for insert, point in zip(inserts, points, strict=True):
        if not (unsound := unsound_for_bores(insert.module, panel, insert.kind.depth, limits.to_pipe)).is_empty:
            yield _in_material(insert, _signed_distance(unsound, point) - insert.radius, panel)

    pipes = [pipe for pipe in problem.heat_pipes if pipe.panel == panel.name]
    strips = np.array([*map(pipe_strip, pipes)], object)
    for number, index in sorted(tree.query(strips, "dwithin", 2 * (widest + limits.to_pipe)).T.tolist()):
        name, gap = pipes[number].name, _signed_distance(strips[number], points[index]) - inserts[index].radius
        yield _finding("insert_pipe", (inserts[index].owner,), gap, limits.to_pipe, name, name)

    for i, j in sorted(tree.query(points, "dwithin", 2 * (2 * widest + limits.to_insert)).T.tolist()):
        if i < j:
            first, second = inserts[i], inserts[j]
            gap = math.dist(first.centre, second.centre) - first.radius - second.radius
            owners = tuple(dict.fromkeys((first.owner, second.owner)))
            other = f"one of {second.owner}" if len(owners) == 2 else "another of its own"
            yield _finding("insert_insert", owners, gap, limits.to_insert, other)


def _to_drilled(problem: Problem, panel: Panel, boxes: list[Box]) -> Iterator[Finding]:
    """The gaps from each new insert to the holes that were drilled for an earlier revision."""
    if not problem.drilled:
        return
    drilled, needed = drilled_in(problem), problem.inserts.to_insert
    for box in (box for box in boxes if box.module.panel == panel.name):
        for bore in (bore_for(problem, box, hole) for hole in holes_to_drill(problem, box)):
            radius = bore.insert_type.radius
            for hole in () if drilled.serving_as(bore) else drilled.near(bore, 2 * (radius + drilled.widest + needed)):
                gap = math.dist(bore.centre, hole.centre) - radius - hole.insert_type.radius
                what = f"the drilled hole {hole.tag or f'at ({figure(hole.x)}, {figure(hole.y)})'}"
                what += ", which has another size, depth or thread" if hole.is_at(bore) else ""
                yield _finding("insert_hole", (box.name,), gap, needed, what, panel.name)


def _signed_distance(area: BaseGeometry, point: shapely.Point) -> float:
    """Negative inside the area."""
    return float(area.distance(point) or -area.boundary.distance(point))


def _in_material(insert: _Insert, gap: float, panel: Panel) -> Finding:
    depth, kind = insert.kind.depth, insert.kind.name
    what = f"An insert of {insert.owner}, at ({', '.join(figure(round(at, 1)) for at in insert.centre)}),"
    if gap >= -TOLERANCE:
        message = f"{what} is {figure(gap, 0)} mm from where {panel.name} cannot hold an insert"
    elif depth is None:
        message = f"{what} does not pass one even thickness of {panel.name}: it meets a rib, a wall or an inner feature"
    elif depth > panel.thickness - SAME_LEVEL and not panel.levels:
        key = f"the depth of insert type '{kind}'" if kind else "inserts.depth"
        way_out = f"make {key} less, or leave it out for through inserts"
        message = f"{what} is {figure(depth)} mm deep, and {panel.name} is {figure(panel.thickness)} thick; {way_out}"
    else:
        message = f"{what} does not lie in solid material of {panel.name} for its whole depth of {figure(depth)} mm"
    return Finding("insert_material", (insert.owner,), gap, message, subject=panel.name)


def _finding(kind: str, owners: tuple[str, ...], gap: float, needed: float, what: str, subject: str = "") -> Finding:
    how = f"is {figure(gap, needed)} mm from" if gap >= 0 else f"cuts {figure(-gap, 0)} mm into"
    message = f"An insert of {owners[0]} {how} {what}{needing(needed)}"
    return Finding(kind, owners, float(gap - needed), message, subject=subject)
