"""The engineering rules. Each kind of rule has one function here, with the name that it has in the registry."""

from collections.abc import Iterator

import numpy as np
import shapely

from flatsat_engine.analysis.findings import Finding, clear_or_into, figure, worst
from flatsat_engine.analysis.geometry.cones import Cone
from flatsat_engine.analysis.geometry.mass import principal_angles
from flatsat_engine.analysis.geometry.prisms import Prism, structure_prisms
from flatsat_engine.analysis.geometry.shapes import (
    area_covering,
    area_within,
    depth_inside,
    footprint,
    path_zone,
    signed_gap,
)
from flatsat_engine.analysis.requirements.distances import distances
from flatsat_engine.analysis.requirements.fit import share_a_space
from flatsat_engine.analysis.requirements.sight import sightings
from flatsat_engine.analysis.scene import Scene
from flatsat_engine.model import Rule
from flatsat_engine.model.pose import Box
from flatsat_engine.model.registry import RULES, counterparts
from flatsat_engine.model.structure import SAME_LEVEL


def min_distance(scene: Scene, rule: Rule) -> Iterator[Finding]:
    return _distances(scene, rule, 1, "least")


def max_distance(scene: Scene, rule: Rule) -> Iterator[Finding]:
    return _distances(scene, rule, -1, "most")


def _distances(scene: Scene, rule: Rule, sign: int, bound: str) -> Iterator[Finding]:
    for first, second, distance in distances(scene, rule, sign):
        message = (
            f"{first.name} is {figure(distance, rule.distance)} mm from {second.name} "
            f"({'centre to centre' if rule.measure == 'centres' else 'box to box'}); "
            f"needs at {bound} {figure(rule.distance)}"
        )
        yield Finding(rule.kind, (first.name, second.name), sign * (distance - rule.distance), message)


def inside(scene: Scene, rule: Rule) -> Iterator[Finding]:
    assert rule.outline is not None
    for box in scene.subjects(rule):
        depth = depth_inside(box, area_within(rule.outline))
        where = "is {} mm inside" if depth >= 0 else "reaches {} mm outside"
        message = f"{box.name} {where.format(figure(abs(depth), 0))} the outline it must stay in"
        yield Finding(rule.kind, (box.name,), depth, message)


def at_edge(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for box in scene.subjects(rule):
        panel = scene.problem.panel[box.module.panel]
        distance = footprint(box).distance(area_covering(panel.outline).boundary)
        message = (
            f"{box.name} is {figure(distance, rule.distance)} mm from the rim of {panel.name}; "
            f"needs at most {figure(rule.distance)}"
        )
        yield Finding(rule.kind, (box.name,), rule.distance - distance, message, subject=panel.name)


def clear_path(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for box, everything in scene.against_others(rule):
        others = [other for other in everything if share_a_space(box, other)]
        prisms = [prism for prism in structure_prisms(scene.problem) if _may_block_the_path(prism, box)]
        corners = [*(b.corners() for b in (box, *others)), *(np.reshape(p.plan.bounds, (2, 2)) for p in prisms)]
        zone = path_zone(box, rule, 3 * float(np.ptp(np.vstack(corners), axis=0).sum()))
        findings, path = [], f"the {rule.direction} path of {box.name}"
        for other in others:
            gap = signed_gap(zone, footprint(other))
            findings.append(
                Finding(rule.kind, (box.name, other.name), gap, f"{other.name} {clear_or_into(gap)} {path}")
            )
        gaps = sorted(((_gap_to_zone(zone, prism), prism) for prism in prisms), key=lambda each: -each[0])
        for gap, prism in {prism.name: (gap, prism) for gap, prism in gaps}.values():
            message = f"{_capitalized_label(prism)} {clear_or_into(gap)} {path}"
            findings.append(Finding(rule.kind, (box.name,), gap, message, subject=prism.name))
        yield from worst(findings)


def _capitalized_label(prism: Prism) -> str:
    return f"Panel {prism.name}" if prism.is_panel else prism.name


def _may_block_the_path(prism: Prism, box: Box) -> bool:
    is_own_panel = prism.is_panel and prism.name == box.module.panel
    return not is_own_panel and min(box.z_range[1] - prism.low, prism.high - box.z_range[0]) > SAME_LEVEL


def _gap_to_zone(zone: shapely.Polygon, prism: Prism) -> float:
    inside = zone.intersection(prism.plan)
    return signed_gap(zone, inside.convex_hull) if inside.area > 0 else float(zone.distance(prism.plan))


def on_heat_pipe(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for box in scene.subjects(rule):
        pipes = scene.loads.contacts[box.name]
        message = f"{box.name} is on {', '.join(pipes) or 'no heat pipe'}; needs at least one"
        yield Finding(rule.kind, (box.name,), len(pipes) - 1.0, message, "pipes")


def centre_of_mass(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for axis, target, actual in zip("xyz", (rule.x, rule.y, rule.z), scene.mass.centre.tolist(), strict=True):
        if target is not None:
            off = abs(actual - target)
            message = (
                f"The centre of mass is {figure(off, rule.tolerance)} mm from {axis} = {figure(target)}; "
                f"needs at most {figure(rule.tolerance)}"
            )
            yield Finding(rule.kind, (), rule.tolerance - off, message, subject=axis)


def field_of_view(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for box, others in scene.against_others(rule):
        for seen in sightings(scene, box, Cone.of(box, rule), others):
            name = seen.prism.name
            message = f"{_capitalized_label(seen.prism)} {clear_or_into(seen.gap)} the field of view of {box.name}"
            parties, subject = ((box.name, name), "") if seen.is_box else ((box.name,), name)
            yield Finding(rule.kind, parties, seen.gap, message, subject=subject)


def principal_axes(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for plane, angle in principal_angles(scene.mass).items():
        message = (
            f"The principal axes are turned {figure(angle, rule.tolerance)}° in the {plane.upper()} plane; "
            f"needs at most {figure(rule.tolerance)}"
        )
        yield Finding(rule.kind, (), rule.tolerance - angle, message, "°", plane)


_JUDGES = counterparts(RULES, globals())


def rule_findings(scene: Scene) -> Iterator[Finding]:
    for rule in scene.problem.rules:
        yield from _JUDGES[rule.kind](scene, rule)
