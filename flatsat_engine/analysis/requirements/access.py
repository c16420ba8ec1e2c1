"""Whether the room for plugs and tools beside each component is free."""

from collections.abc import Iterator

import shapely

from flatsat_engine.analysis.findings import Finding, clear_or_into, worst
from flatsat_engine.analysis.geometry.edges import nearness
from flatsat_engine.analysis.geometry.relief import mounting_area
from flatsat_engine.analysis.geometry.shapes import depth_inside, footprint, signed_gap
from flatsat_engine.analysis.requirements.fit import depth_in_panel, obstacle_gaps, share_a_space
from flatsat_engine.model import Problem
from flatsat_engine.model.pose import Box

_NEAR = 50.0
"""In mm. Anything farther from an access zone is not measured."""


def access_findings(problem: Problem, boxes: list[Box]) -> Iterator[Finding]:
    for _, findings in zones_with_findings(problem, boxes):
        yield from findings


def zones_with_findings(problem: Problem, boxes: list[Box]) -> Iterator[tuple[Box, list[Finding]]]:
    """Yield each access zone with its violations or, if it is clear, with the finding of the nearest item."""
    if not any(box.component.access for box in boxes):
        return
    tree = shapely.STRtree([footprint(box) for box in boxes])
    for box in boxes:
        for side, zone in box.access_zones.items():
            what, plan = f"the {side} access zone of {box.name}", footprint(zone)
            findings = list(_against_structure(problem, zone, what))
            for index in sorted(tree.query(plan, "dwithin", _NEAR)):
                if (other := boxes[index]) is not box and share_a_space(box, other):
                    gap = signed_gap(plan, tree.geometries[index])
                    message = f"{other.name} {clear_or_into(gap)} {what}"
                    findings.append(Finding("access", (box.name, other.name), gap, message))
            yield zone, worst(findings)


def _against_structure(problem: Problem, zone: Box, what: str) -> Iterator[Finding]:
    module, panel = zone.module, problem.panel[zone.module.panel]
    depth = depth_inside(zone, mounting_area(module, panel))
    yield Finding("access", (zone.name,), depth, f"T{what[1:]} {nearness(zone, panel, depth)}", subject=module.name)
    for name, gap in obstacle_gaps(problem, zone, _NEAR):
        yield Finding("access", (zone.name,), gap, f"{name} {clear_or_into(gap)} {what}", subject=name)
    for other in problem.panels:
        if other is not panel and (depth := depth_in_panel(zone, other)):
            message = f"Panel {other.name} {clear_or_into(-depth)} {what}"
            yield Finding("access", (zone.name,), -depth, message, subject=other.name)
