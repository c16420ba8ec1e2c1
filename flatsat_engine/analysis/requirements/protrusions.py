"""Checks that there is room for the screws, nuts and baffles that reach below a component's base."""

import math
from collections.abc import Iterator
from functools import lru_cache

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.findings import Finding, clear_or_into, figure, needing
from flatsat_engine.analysis.geometry.relief import ON_CENTRE, ground_at
from flatsat_engine.analysis.geometry.shapes import depth_inside, footprint, plate, polygons, signed_gap
from flatsat_engine.analysis.geometry.support import holes_to_drill
from flatsat_engine.analysis.requirements.fit import depth_in_panel, obstacle_gaps, z_gap
from flatsat_engine.model import TOLERANCE, Component, Hole, Module, Panel, Problem, Protrusion
from flatsat_engine.model.pose import Box
from flatsat_engine.model.structure import SAME_LEVEL

LOOSEST_NUT = 0.5
"""In mm: how far from the opposite face a nut may be modelled and still count as clamping it."""
_NEAR = 10.0


def protrusion_findings(problem: Problem, boxes: list[Box]) -> Iterator[Finding]:
    owners = [box for box in boxes if box.component.protrusions]
    if not owners:
        return
    tree = shapely.STRtree([*map(footprint, boxes)])
    reach = _NEAR + max(max([problem.clearance_of(b.component), *dict(b.component.access).values()]) for b in boxes)
    for box in owners:
        findings = [*_against_structure(problem, box), *_against_own_panel(problem, box)]
        for index in sorted(tree.query(footprint(box), "dwithin", reach)):
            if boxes[index] is not box:
                findings += _against_component(problem, box, boxes[index])
        # Of the findings with one identity, the tightest comes last and so is kept.
        yield from {f.identity: f for f in sorted(findings, key=lambda f: -f.margin)}.values()


@lru_cache(maxsize=1024)
def clamped_area(module: Module, panel: Panel, grip: float) -> BaseGeometry:
    """The area in which the panel under this module has the right thickness for nuts with this grip."""

    def fits(opposite_offset: float) -> bool:
        return -SAME_LEVEL <= grip - (panel.thickness + module.offset + opposite_offset) <= LOOSEST_NUT

    if not panel.levels:
        return plate(panel) if fits(0.0) else shapely.Polygon()
    opposite = (level for level in panel.levels if level.side != module.side and fits(level.offset))
    return polygons(shapely.union_all([ground_at(panel, level).material for level in opposite]))


def is_a_screw(component: Component, protrusion: Protrusion) -> bool:
    """Whether the protrusion is at one of the component's holes, so that a bore is cut for it."""
    return any(_is_at(protrusion, hole) for hole in component.holes)


def _is_at(protrusion: Protrusion, hole: Hole) -> bool:
    return math.hypot(protrusion.x - hole.x, protrusion.y - hole.y) <= ON_CENTRE


def insert_shortfall(problem: Problem, component: Component, panel: Panel) -> float:
    """How far a component's screws reach beyond the bottom of blind inserts, in mm."""
    screws = ((screw, hole) for screw in component.protrusions for hole in component.holes if _is_at(screw, hole))
    depths = ((screw.depth - component.standoff, problem.insert_for(component, hole).depth) for screw, hole in screws)
    return max([0.0, *(length - depth for length, depth in depths if depth is not None and depth < panel.thickness)])


def _what(box: Box) -> str:
    return f"the part of {box.name} below its base"


def _against_structure(problem: Problem, box: Box) -> Iterator[Finding]:
    for protrusion in box.protrusions:
        for name, gap in obstacle_gaps(problem, protrusion, _NEAR):
            yield Finding("protrusion", (box.name,), gap, f"{name} {clear_or_into(gap)} {_what(box)}", subject=name)
        for panel in problem.panels:
            if panel.name != box.module.panel and (depth := depth_in_panel(protrusion, panel)):
                message = f"Panel {panel.name} {clear_or_into(-depth)} {_what(box)}"
                yield Finding("protrusion", (box.name,), -depth, message, subject=panel.name)


def _against_own_panel(problem: Problem, box: Box) -> Iterator[Finding]:
    component, panel = box.component, problem.panel[box.module.panel]
    if (shortfall := insert_shortfall(problem, component, panel)) > TOLERANCE and holes_to_drill(problem, box):
        message = f"The screws of {box.name} are {figure(shortfall, 0)} mm longer than the inserts are deep"
        yield Finding("fastener", (box.name,), -shortfall, message, subject=panel.name)
    # With a model, the test for clashes decides this.
    for own, protrusion in zip(component.protrusions, box.protrusions, strict=True) if not component.model else ():
        if not is_a_screw(component, own) and (depth := depth_in_panel(protrusion, panel)):
            message = f"Panel {panel.name} is in the way of {_what(box)}; give it a cut-out"
            yield Finding("protrusion", (box.name,), -depth, message, subject=panel.name)
    if component.grip is not None and box.has_moved:
        area = clamped_area(box.module, panel, component.grip - component.standoff)
        if (depth := min(depth_inside(protrusion, area) for protrusion in box.protrusions)) < -TOLERANCE:
            message = f"The nuts of {box.name} need {figure(component.grip)} mm of {panel.name} with a flat far side"
            yield Finding("fastener", (box.name,), depth, message, subject=panel.name)


def _against_component(problem: Problem, box: Box, other: Box) -> Iterator[Finding]:
    """Check the box's protrusions against the other's box, protrusions and zones. Only that box needs clearance."""
    names = (box.name, other.name)
    spaces = [("protrusion", other, other.name, problem.clearance_of(other.component))]
    spaces += [("protrusion", each, f"A screw or other part of {other.name}", 0.0) for each in other.protrusions]
    spaces += [("access", zone, f"The {s} access zone of {other.name}", 0.0) for s, zone in other.access_zones.items()]
    for protrusion in box.protrusions:
        for kind, space, label, needed in spaces:
            if z_gap(protrusion, space) < -TOLERANCE:
                gap = signed_gap(footprint(protrusion), footprint(space))
                message = f"{label} {clear_or_into(gap)} {_what(box)}{needing(needed)}"
                yield Finding(kind, names[::-1] if kind == "access" else names, gap - needed, message)
