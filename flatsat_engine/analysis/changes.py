"""What each move from the baseline is worth, found by undoing it alone.

Judging the whole layout once a move would take minutes at hundreds of components, so only what one component can
affect is measured again, with the judge's own functions. A property test holds the two ways equal.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.fit import neighbour_findings, own_findings
from flatsat_engine.analysis.inserts import insert_findings
from flatsat_engine.analysis.judge import Result
from flatsat_engine.analysis.mass import MM2_TO_M2, Array, MassProperties, mass_properties
from flatsat_engine.analysis.objectives import objective_values, weighted_score
from flatsat_engine.analysis.rules import Scene, rule_findings
from flatsat_engine.analysis.thermal import Loads, capacity_findings, heat_loads
from flatsat_engine.model import TOLERANCE, Placement, Problem, Rule
from flatsat_engine.model.pose import Box, place, same_place


@dataclass(frozen=True)
class Change:
    """`worth` is how much the score would rise if this move alone were undone.

    `blockers` are the violations that undoing it would cause or deepen.
    """

    component: str
    before: Placement
    after: Placement
    worth: float
    blockers: tuple[Finding, ...]


def change_list(result: Result) -> list[Change]:
    """Each component that the result moved or turned from its baseline placement, the most valuable first."""
    problem = result.problem
    boxes = {box.name: box for box in place(problem, result.layout)}
    centres = np.array([box.centre[:2] for box in boxes.values()])
    reaches = np.array([_reach(problem, box) for box in boxes.values()])
    names = np.array(list(boxes), dtype=object)
    standing = {_identity(violation): violation.margin for violation in result.violations}
    peers = _Peers(problem, boxes)
    changes = []
    for home in place(problem, problem.baseline):
        now = boxes.get(home.name)
        if now is None or same_place(now.placement, home.placement):
            continue
        scene = Scene(problem, boxes | {home.name: home}, _mass(result, now, home), _loads(result, now, home))
        others = [boxes[name] for name in peers.of(now, home)]
        undone = objective_values(problem, [home, *others], scene.mass, scene.loads)
        kept = objective_values(problem, [now, *others], result.mass, result.loads)
        worth = weighted_score({name: undone[name] - kept[name] for name in kept}, problem.weights, result.scales)
        close = (np.abs(centres - home.centre[:2]) <= reaches + _reach(problem, home)).all(axis=1)
        blockers = [
            finding
            for finding in _findings(scene, home, [boxes[name] for name in names[close] if name != home.name])
            if finding.violated and finding.margin < standing.get(_identity(finding), math.inf) - TOLERANCE
        ]
        blockers.sort(key=lambda finding: finding.margin)
        changes.append(Change(home.name, home.placement, now.placement, worth, tuple(blockers)))
    return sorted(changes, key=lambda change: -change.worth)


class _Peers:
    """The few boxes that decide how one box's place changes the objectives; the others' terms cancel."""

    def __init__(self, problem: Problem, boxes: dict[str, Box]) -> None:
        self._by_height: dict[str, list[str]] = defaultdict(list)
        for box in sorted(boxes.values(), key=lambda box: box.component.rise):
            self._by_height[box.module.name].append(box.name)
        # Two of each extreme, since one may be the box that moves.
        lowest = sorted(boxes, key=lambda name: boxes[name].z_range[0])[:2]
        self._outermost = lowest + sorted(boxes, key=lambda name: boxes[name].z_range[1])[-2:]
        self._wired: dict[str, list[str]] = defaultdict(list)
        for link in problem.connections:
            if link.source in boxes and link.target in boxes:
                self._wired[link.source].append(link.target)
                self._wired[link.target].append(link.source)

    def of(self, now: Box, home: Box) -> list[str]:
        tallest = self._by_height[now.module.name][-2:] + self._by_height[home.module.name][-2:]
        return sorted({*tallest, *self._outermost, *self._wired[now.name]} - {now.name})


def _identity(finding: Finding) -> tuple[str, frozenset[str], str]:
    # An overloaded pipe is the same violation whichever components are on it.
    return finding.kind, frozenset(() if finding.kind == "capacity" else finding.components), finding.subject


def _reach(problem: Problem, box: Box) -> Array:
    """In X and Y. Two boxes further apart than the sum of theirs cannot clash, nor can their inserts."""
    inserts, component = problem.inserts, box.component
    rims = [math.hypot(h.x, h.y) + inserts.potted_diameter(h) / 2 + inserts.to_insert for h in component.holes]
    halves = np.abs(box.rotation[:2]) @ component.size / 2 + problem.clearance_of(component)
    return np.maximum(halves, max(rims, default=0.0))


def _mass(result: Result, now: Box, home: Box) -> MassProperties:
    whole = result.mass
    if not whole.mass:
        return whole
    boxes_only = replace(result.problem, panels=(), obstacles=())
    taken, added = (mass_properties(boxes_only, [box]) for box in (now, home))
    centre = whole.centre + added.mass * (added.centre - taken.centre) / whole.mass
    inertia = _inertia_about(centre, whole) - _inertia_about(centre, taken) + _inertia_about(centre, added)
    return MassProperties(whole.mass, centre, inertia)


def _inertia_about(point: Array, part: MassProperties) -> Array:
    arm = part.centre - point
    return part.inertia + part.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm)) * MM2_TO_M2


def _loads(result: Result, now: Box, home: Box) -> Loads:
    whole = result.loads
    taken, added = (heat_loads(result.problem, [box]) for box in (now, home))
    pipes = np.subtract(whole.pipes, taken.pipes) + added.pipes
    regions = np.subtract(whole.regions, taken.regions) + added.regions
    return Loads(tuple(pipes.tolist()), tuple(regions.tolist()), whole.contacts | added.contacts)


def _findings(scene: Scene, box: Box, close: list[Box]) -> Iterator[Finding]:
    """At least every finding that the box's place bears on."""
    problem = scene.problem
    yield from own_findings(problem, box)
    rivals = [
        other for other in close if other.module.side == box.module.side or other.module.panel != box.module.panel
    ]
    if rivals:
        yield from neighbour_findings(problem, [box, *rivals])
    if box.component.holes:
        yield from (f for f in insert_findings(problem, [box, *close]) if box.name in f.components)
    yield from capacity_findings(problem, scene.loads)
    for rule in problem.rules:
        narrowed, boxes = _narrow(scene, rule, box.name)
        part = Scene(replace(problem, rules=(narrowed,)), boxes, scene.mass, scene.loads)
        yield from (f for f in rule_findings(part) if box.name in f.components or not f.components)


def _narrow(scene: Scene, rule: Rule, name: str) -> tuple[Rule, dict[str, Box]]:
    """The part of a rule that concerns one component, and the boxes needed to judge it."""
    subjects = scene.problem.subjects(rule)
    if rule.others:
        partners = rule.others * (name in subjects) + subjects * (name in rule.others)
        return replace(rule, components=(name,), others=partners), scene.boxes
    if rule.kind != "clear_path":
        return replace(rule, components=(name,) * (name in subjects)), scene.boxes
    if name in subjects:
        return rule, scene.boxes
    return rule, {other: scene.boxes[other] for other in (name, *subjects) if other in scene.boxes}
