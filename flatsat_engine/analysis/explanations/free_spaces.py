"""The spaces that must stay free, as meshes to be shown: access zones, and the near end of each field of view."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from flatsat_engine.analysis.geometry.cones import Cone
from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.judge import Result
from flatsat_engine.analysis.requirements.access import zones_with_findings
from flatsat_engine.analysis.requirements.sight import sightings
from flatsat_engine.analysis.scene import Scene
from flatsat_engine.model import TOLERANCE, Problem
from flatsat_engine.model.pose import Box

_RIM = 32
_CONE_FACES = tuple((0, 1 + n, 1 + (n + 1) % _RIM) for n in range(_RIM))
_CONE_LINES = ((*range(1, _RIM + 1), 1), *((0, 1 + n) for n in range(0, _RIM, _RIM // 4)))
_ZONE_FACES = ((0, 1, 2, 3), (4, 5, 6, 7), *((n, (n + 1) % 4, 4 + (n + 1) % 4, 4 + n) for n in range(4)))
_ZONE_LINES = ((0, 1, 2, 3, 0), (4, 5, 6, 7, 4), *((n, 4 + n) for n in range(4)))


@dataclass(frozen=True, eq=False)
class FreeSpace:
    """A mesh of one free space. `kind` is the kind of its violations. `faces` and `lines` index into `corners`."""

    kind: str
    owner: str
    is_blocked: bool
    corners: Array
    faces: tuple[tuple[int, ...], ...]
    lines: tuple[tuple[int, ...], ...]


def free_spaces(result: Result) -> list[FreeSpace]:
    scene = result.scene()
    # The real solids may leave a space free that their boxes do not.
    blocked = {(f.kind, f.components[0]) for f in (*result.violations, *result.waived) if f.components}
    spaces = (*_zones(scene), *_cones(scene))
    return [replace(space, is_blocked=space.is_blocked and (space.kind, space.owner) in blocked) for space in spaces]


def _zones(scene: Scene) -> Iterator[FreeSpace]:
    for zone, findings in zones_with_findings(scene.problem, scene.in_focus):
        corners = np.array([(x, y, z) for z in zone.z_range for x, y in zone.corners()])
        yield FreeSpace("access", zone.name, bool(findings[0].violated), corners, _ZONE_FACES, _ZONE_LINES)


def _cones(scene: Scene) -> Iterator[FreeSpace]:
    for rule in (rule for rule in scene.problem.rules if rule.kind == "field_of_view"):
        for box, others in scene.against_others(rule):
            cone = Cone.of(box, rule)
            blockers = [seen.point for seen in sightings(scene, box, cone, others) if seen.gap < -TOLERANCE]
            to_blocker = min((math.dist(cone.apex, point) for point in blockers), default=0.0)
            corners = np.vstack([cone.apex, cone.rim(max(_usual_length(scene.problem, box, cone), to_blocker), _RIM)])
            yield FreeSpace(rule.kind, box.name, bool(blockers), corners, _CONE_FACES, _CONE_LINES)


def _usual_length(problem: Problem, box: Box, cone: Cone) -> float:
    """The length at which to draw a cone.

    It is drawn about as wide as its component, so that it hides no other, or longer if it looks along the panel.
    """
    left, bottom, right, top = problem.extent
    length = min(box.component.size[:2]) * min(0.45 / cone.sin, 3.0)
    return max(length, max(right - left, top - bottom) / 8) if abs(cone.axis[2]) < cone.sin else length
