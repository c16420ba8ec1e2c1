"""The engineering rules, one function a kind."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from flatsat_engine.analysis.findings import Finding, figure
from flatsat_engine.analysis.fit import z_gap
from flatsat_engine.analysis.mass import MassProperties
from flatsat_engine.analysis.shapes import area_covering, area_within, depth_inside, footprint, path_zone, signed_gap
from flatsat_engine.analysis.thermal import Loads
from flatsat_engine.model import Problem, Rule
from flatsat_engine.model.pose import Box, anchors


@dataclass(frozen=True)
class Scene:
    problem: Problem
    boxes: dict[str, Box]
    mass: MassProperties
    loads: Loads

    def subjects(self, rule: Rule) -> list[Box]:
        return [self.boxes[name] for name in self.problem.subjects(rule) if name in self.boxes]


def rule_findings(scene: Scene) -> Iterator[Finding]:
    for rule in scene.problem.rules:
        yield from _JUDGES[rule.kind](scene, rule)


def _distance(scene: Scene, rule: Rule) -> Iterator[Finding]:
    fixtures = anchors(scene.problem)
    for names in scene.problem.pairs(rule):
        first, second = (scene.boxes.get(name) or fixtures.get(name) for name in names)
        if first is None or second is None:
            continue
        if rule.measure == "centres":
            distance = math.dist(first.centre, second.centre)
        else:
            distance = math.hypot(footprint(first).distance(footprint(second)), max(0.0, z_gap(first, second)))
        sign, bound = (1, "least") if rule.kind == "min_distance" else (-1, "most")
        message = (
            f"{first.name} is {figure(distance, rule.distance)} mm from {second.name} "
            f"({'centre to centre' if rule.measure == 'centres' else 'box to box'}); "
            f"needs at {bound} {figure(rule.distance)}"
        )
        yield Finding(rule.kind, names, sign * (distance - rule.distance), message)


def _inside(scene: Scene, rule: Rule) -> Iterator[Finding]:
    assert rule.outline is not None
    for box in scene.subjects(rule):
        depth = depth_inside(box, area_within(rule.outline))
        where = "is {} mm inside" if depth >= 0 else "reaches {} mm outside"
        message = f"{box.name} {where.format(figure(abs(depth), 0))} the outline it must stay in"
        yield Finding(rule.kind, (box.name,), depth, message)


def _at_edge(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for box in scene.subjects(rule):
        panel = scene.problem.panel[box.module.panel]
        distance = footprint(box).distance(area_covering(panel.outline).boundary)
        message = (
            f"{box.name} is {figure(distance, rule.distance)} mm from the rim of {panel.name}; "
            f"needs at most {figure(rule.distance)}"
        )
        yield Finding(rule.kind, (box.name,), rule.distance - distance, message, subject=panel.name)


def _clear_path(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for box in scene.subjects(rule):
        others = [b for b in scene.boxes.values() if b.module.face == box.module.face and b is not box]
        span = float(np.ptp(np.vstack([b.corners() for b in (box, *others)]), axis=0).sum())
        zone = path_zone(box, rule, 3 * span)
        findings = []
        for other in others:
            gap = signed_gap(zone, footprint(other))
            where = f"is {figure(gap, 0)} mm clear of" if gap >= 0 else f"reaches {figure(-gap, 0)} mm into"
            message = f"{other.name} {where} the {rule.direction} path of {box.name}"
            findings.append(Finding(rule.kind, (box.name, other.name), gap, message))
        yield from [f for f in findings if f.violated] or sorted(findings, key=lambda f: f.margin)[:1]


def _on_heat_pipe(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for box in scene.subjects(rule):
        pipes = scene.loads.contacts[box.name]
        message = f"{box.name} is on {', '.join(pipes) or 'no heat pipe'}; needs at least one"
        yield Finding(rule.kind, (box.name,), len(pipes) - 1.0, message, "pipes")


def _centre_of_mass(scene: Scene, rule: Rule) -> Iterator[Finding]:
    for axis, target, actual in zip("xyz", (rule.x, rule.y, rule.z), scene.mass.centre.tolist(), strict=True):
        if target is not None:
            off = abs(actual - target)
            message = (
                f"The centre of mass is {figure(off, rule.tolerance)} mm from {axis} = {figure(target)}; "
                f"needs at most {figure(rule.tolerance)}"
            )
            yield Finding(rule.kind, (), rule.tolerance - off, message, subject=axis)


_JUDGES: dict[str, Callable[[Scene, Rule], Iterator[Finding]]] = {
    "min_distance": _distance,
    "max_distance": _distance,
    "inside": _inside,
    "at_edge": _at_edge,
    "clear_path": _clear_path,
    "on_heat_pipe": _on_heat_pipe,
    "centre_of_mass": _centre_of_mass,
}
