"""Measures violations again on the real solids, for components that have not moved from the baseline."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.findings import Finding, figure, needing
from flatsat_engine.analysis.geometry.cones import Cone
from flatsat_engine.analysis.geometry.edges import nearness_at
from flatsat_engine.analysis.geometry.relief import ground_of
from flatsat_engine.analysis.geometry.shapes import area_covering, area_within, footprint, path_zone
from flatsat_engine.analysis.judge import Result
from flatsat_engine.analysis.requirements.fit import z_gap
from flatsat_engine.disk_cache import remembered
from flatsat_engine.model import TOLERANCE, Rule
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.model.pose import Box, place
from flatsat_engine.model.structure import TOUCH
from flatsat_engine.solids.loading import measuring, model_size
from flatsat_engine.verdict.matter import Matter, distance, shared_volume, solids_in, surface_of

_ENVELOPE = 0.05
"""In mm. A `size` that exceeds the model by more is a deliberate envelope, and is used instead of the model."""


def measured_again(result: Result, clashes: list[Finding]) -> Iterator[Finding]:
    """Yield all the result's findings, measured again on solids where possible. No margin gets worse by this."""
    built = _AsBuilt(result, clashes)
    for finding in result.findings:
        measure = getattr(built, finding.kind, None) if finding.violated else None
        if measure and built.have_not_moved(finding) and (again := measure(finding)):
            margin, message = again
            yield replace(finding, margin=max(margin, finding.margin), message=message, on_solids=True)
        else:
            yield finding


_Measured = tuple[float, str] | None
"""A finding's new margin and message, or None if the solids do not change it."""


class _AsBuilt:
    """Measures findings on real solids.

    It has one method, named after the kind, for each kind that solids can excuse.
    """

    def __init__(self, result: Result, clashes: list[Finding]) -> None:
        self._result, self._problem = result, result.problem
        self._clashing = {(frozenset(clash.components), clash.subject) for clash in clashes}

    @cached_property
    def _boxes(self) -> dict[str, Box]:
        return {box.name: box for box in place(self._problem, self._result.layout)}

    def have_not_moved(self, finding: Finding) -> bool:
        return all(name in self._boxes and not self._boxes[name].has_moved for name in finding.components)

    def _component(self, name: str) -> Matter:
        """Return the component's shape. Its model is left out if its `size` is a larger envelope."""
        matter, component = Matter.of(self._boxes[name]), self._problem.component[name]
        if matter.digest and component.model and not component.model_frame:
            sizes = zip(component.size, model_size(component.model, None, component.depth), strict=True)
            return matter if all(given <= real + _ENVELOPE for given, real in sizes) else Matter(matter.item)
        return matter

    def _other(self, finding: Finding) -> Matter | None:
        """Return the component, panel or obstacle that the finding's first component is measured against."""
        if len(finding.components) == 2:
            return self._component(finding.components[1])
        named = (item for item in reversed(self._problem.structure) if item.name == finding.subject)
        return next(map(Matter.of, named), None)

    def _gap(self, finding: Finding, needed: float) -> _Measured:
        first, second = self._component(finding.components[0]), self._other(finding)
        if second is None:
            return None
        if isinstance(a := first.item, Box) and isinstance(b := second.item, Box) and _is_one_above(a, b):
            return 0.0, f"{a.name} and {b.name} are one above the other"
        if not first.digest and not second.digest:
            return None
        if (frozenset(finding.components), finding.subject) in self._clashing or shared_volume(first, second) != 0:
            return finding.margin, f"{first.label} overlaps {second.label}{needing(needed)}"
        gap = distance(first, second, needed) if needed else 0.0
        if gap > needed - TOUCH:
            return 0.0, f"{first.label} is at least {figure(needed)} mm from {second.label}, solid to solid"
        how = f"is {figure(gap, needed)} mm from" if gap > TOUCH else "touches"
        return gap - needed, f"{first.label} {how} {second.label}{needing(needed)}"

    def clearance(self, finding: Finding) -> _Measured:
        components = (self._problem.component[name] for name in finding.components)
        return self._gap(finding, max(map(self._problem.clearance_of, components)))

    obstacle = clearance

    def collision(self, finding: Finding) -> _Measured:
        return self._gap(finding, 0.0)

    def protrusion(self, finding: Finding) -> _Measured:
        if len(finding.components) == 1:
            return self._gap(finding, 0.0)
        box, other = (self._boxes[name] for name in finding.components)
        is_beside = any(z_gap(protrusion, other) < -TOLERANCE for protrusion in box.protrusions)
        return self._gap(finding, self._problem.clearance_of(other.component) if is_beside else 0.0)

    def wall(self, finding: Finding) -> _Measured:
        """Measure to walls in 3D, and to edges in plan, ignoring any cut-out that a protrusion passes through."""
        matter, box = self._component(finding.components[0]), self._boxes[finding.components[0]]
        panel, needed = self._problem.panel[box.module.panel], self._problem.clearance_of(box.component)
        if not matter.digest and not box.protrusions:
            return None
        below = [footprint(protrusion) for protrusion in box.protrusions]
        cutouts = tuple(cutout for cutout in panel.cutouts if not area_covering(cutout).intersects(below).any())
        area = area_within(box.module.outline, box.module.keep_outs).intersection(area_within(panel.outline, cutouts))
        walls, real_panel = ground_of(box.module, panel).walls, Matter.of(panel)
        depth, spot = _depth_inside(matter, area if real_panel.digest else area.difference(walls), needed)
        if real_panel.digest and not walls.is_empty and depth > 0:
            floor = self._problem.surface_z(box.module) + box.module.normal * CHORD_ERROR
            if (gap := distance(matter, real_panel, depth, (floor, box.module.normal))) < depth - TOUCH:
                how = f"is {figure(gap, needed)} mm from" if gap > TOUCH else "meets"
                return gap - needed, f"{box.name} {how} a wall or rib of {panel.name}{needing(needed)}"
        if depth > needed - TOUCH:
            return 0.0, f"{box.name} is at least {figure(needed)} mm from every edge, by its solids"
        if spot is None:
            return None
        return depth - needed, f"{box.name} {nearness_at(spot, box.module, panel, depth, needed)}{needing(needed)}"

    def inside(self, finding: Finding) -> _Measured:
        matter = self._component(name := finding.components[0])
        if not matter.digest:
            return None
        outlines = (rule.outline for rule in self._rules(finding) if rule.outline)
        depth = min(_depth_inside(matter, area_within(outline), 0.0)[0] for outline in outlines)
        if depth > -TOUCH:
            return 0.0, f"The solids of {name} are inside the outline that it must stay in"
        return depth, f"{name} reaches {figure(-max(depth, finding.margin), 0)} mm outside the outline it must stay in"

    def _rules(self, finding: Finding) -> list[Rule]:
        rules = (rule for rule in self._problem.rules if rule.kind == finding.kind)
        return [rule for rule in rules if finding.components[0] in self._problem.subjects(rule)]

    def _keeps_out(self, finding: Finding, what: str) -> _Measured:
        """Clear the finding if the other item's solids stay out of the zones that the first component needs."""
        other = self._other(finding)
        if other is None or not other.digest:
            return None

        def measure() -> float:
            from flatsat_engine.solids.interference import Solids
            from flatsat_engine.solids.shapes import compound

            with measuring(other.label):
                spaces = Solids(compound(self._spaces(finding)))
                return sum(spaces.shared_with(solids) for solids in solids_in(other))

        box = self._boxes[finding.components[0]]
        question = ("spaces", finding.kind, Matter(box).key, box.component.access, self._rules(finding), other.key)
        if remembered((question, self._reach), measure) == 0:
            return 0.0, f"The solids of {other.label} are clear of {what} of {box.name}"
        return None

    @cached_property
    def _reach(self) -> float:
        """An upper bound on the distance between any two points of the satellite."""
        left, bottom, right, top = self._problem.extent
        points = [(left, bottom, z) for panel in self._problem.panels for z in panel.z_range] + [(right, top, 0.0)]
        points += [corner for obstacle in self._problem.obstacles for corner in obstacle.corners]
        points += [(x, y, z) for box in self._boxes.values() for x, y in box.corners() for z in box.z_extent]
        return 1000.0 * (1 + sum(max(axis) - min(axis) for axis in zip(*points, strict=True)) // 1000)

    def _spaces(self, finding: Finding) -> list[Any]:
        from flatsat_engine.solids.shapes import cone, prism

        box, reach, rules = self._boxes[finding.components[0]], self._reach, self._rules(finding)
        if finding.kind == "access":
            return [prism(footprint(zone, -TOUCH), *zone.z_range) for zone in box.access_zones.values()]
        if finding.kind == "clear_path":
            is_on_face = any(self._boxes[name].module.face == box.module.face for name in finding.components[1:])
            heights = (box.base_z - reach, box.base_z + reach) if is_on_face else box.z_range
            return [prism(path_zone(box, rule, reach), *heights) for rule in rules]
        cones = (Cone.of(box, rule) for rule in rules)
        return [cone(c.apex.tolist(), c.axis.tolist(), reach * c.sin / c.cos, reach) for c in cones]

    def access(self, finding: Finding) -> _Measured:
        is_at_an_edge = finding.subject == self._boxes[finding.components[0]].module.name
        return None if is_at_an_edge else self._keeps_out(finding, "the access zones")

    def clear_path(self, finding: Finding) -> _Measured:
        return self._keeps_out(finding, "the path")

    def field_of_view(self, finding: Finding) -> _Measured:
        return self._keeps_out(finding, "the field of view")


def _is_one_above(first: Box, second: Box) -> bool:
    """Whether two boxes on one face share no height. As with obstacles, no clearance is then required."""
    return (
        first.module.face == second.module.face
        and z_gap(first, second) > -TOUCH
        and not (first.protrusions or second.protrusions)
    )


def _depth_inside(matter: Matter, area: BaseGeometry, within: float) -> tuple[float, shapely.Point | None]:
    def measure() -> tuple[float, list[float]]:
        with measuring(matter.label):
            depth, spot = surface_of(matter).depth_inside(area, within)
        return depth, shapely.get_coordinates(spot).ravel().tolist()

    if area.is_empty:
        return -float("inf"), None
    depth, spot = remembered(("depth", matter.key, area.wkb_hex, within), measure)
    return depth, shapely.Point(spot) if spot else None
