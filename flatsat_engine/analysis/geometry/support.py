"""Whether a component that lies over pockets or holes still stands on material."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.geometry.relief import Ground, ground_of
from flatsat_engine.model import Component, Hole, Problem, Rectangle
from flatsat_engine.model.pose import Box

BEARING = 1.0
"""In mm. A ledge supports a foot only if it reaches this far under it."""
MIDDLE = 1 / 3
"""In every direction, contact must reach this fraction of the way from the middle of the feet to their edge."""
DIRECTIONS = np.array([(math.cos(turn * math.pi / 8), math.sin(turn * math.pi / 8)) for turn in range(16)])
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


@dataclass(frozen=True, eq=False)
class Stance:
    """A component's feet, shrunk by BEARING, as rows of x, y, half length and half width.

    The reach of the contact is measured from `middle`, in units of `halves`, which is half the extent of the feet.
    `needs` has the least reach that is required in each of the DIRECTIONS.
    """

    feet: Array
    middle: Array
    halves: Array
    needs: Array


def stance_of(component: Component) -> Stance:
    return _stance(component.feet or (Rectangle(0.0, 0.0, *component.size[:2]),))


@lru_cache(maxsize=8192)
def _stance(feet: tuple[Rectangle, ...]) -> Stance:
    centres, sides = np.array([(f.x, f.y) for f in feet]), np.array([(f.length, f.width) for f in feet])
    own_halves = np.maximum(sides / 2 - BEARING, sides / 4)
    corners = (centres[:, None] + _CORNERS * own_halves[:, None]).reshape(-1, 2)
    middle, halves = (
        shapely.get_coordinates(shapely.MultiPoint(corners).convex_hull.centroid)[0],
        np.ptp(corners, 0) / 2,
    )
    own_reach = ((corners - middle) / halves @ DIRECTIONS.T).max(axis=0)
    return Stance(np.hstack([centres, own_halves]), middle, halves, MIDDLE * np.minimum(own_reach, 1.0))


def may_lack_support(component: Component, ground: Ground) -> bool:
    """Whether any void is large enough to matter. Smaller ones leave material near every corner of every foot."""
    return bool(ground.longest_void and ground.longest_void > 2 * MIDDLE * stance_of(component).feet[:, 2:].min())


def holes_to_drill(problem: Problem, box: Box) -> list[Hole]:
    """The component's holes, except those that line up with an existing hole in the panel."""
    ground = ground_of(box.module, problem.panel[box.module.panel])
    if not len(ground.voids):
        return list(box.component.holes)
    return [hole for hole in box.component.holes if not ground.has_hole_at(box.hole_centre(hole))]


def is_on_own_holes(problem: Problem, box: Box) -> bool:
    return bool(box.component.holes) and not holes_to_drill(problem, box)


def support_findings(problem: Problem, box: Box) -> Iterator[Finding]:
    ground = ground_of(box.module, problem.panel[box.module.panel])
    if not may_lack_support(box.component, ground) or is_on_own_holes(problem, box):
        return
    stance, turn, origin = stance_of(box.component), box.rotation[:2, :2], box.centre[:2]
    feet = shapely.polygons((stance.feet[:, None, :2] + _CORNERS * stance.feet[:, None, 2:]) @ turn.T + origin)
    contact = (shapely.get_coordinates(shapely.intersection(feet, ground.material)) - origin) @ turn
    reach = ((contact - stance.middle) / stance.halves @ DIRECTIONS.T).max(axis=0, initial=-1.0)
    margin = float((reach - stance.needs).min() * stance.halves.min())
    how = "stands on material" if margin >= 0 else "has too little material under it; move it off the pocket or hole"
    yield Finding("support", (box.name,), margin, f"{box.name} {how}", subject=box.module.name)
