"""What is in a field of view, or comes nearest to it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from flatsat_engine.analysis.geometry.cones import Cone
from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.geometry.prisms import Prism, prism_of, structure_prisms
from flatsat_engine.analysis.scene import Scene
from flatsat_engine.model import TOLERANCE, Problem
from flatsat_engine.model.pose import Box


@dataclass(frozen=True, eq=False)
class Sighting:
    """`point` is the prism's deepest in the cone, or its nearest; `gap` is negative inside."""

    prism: Prism
    is_box: bool
    gap: float
    point: Array


def sightings(scene: Scene, owner: Box, cone: Cone, others: list[Box]) -> list[Sighting]:
    """One for each thing in the cone, deepest first; if there is none, one for the nearest."""
    structure, balls = scene.once(_structure)
    if scene.focus and scene.focus is not owner:
        structure, balls = [], balls[:0]
    rows = scene.rows
    balls = np.vstack([scene.each(_ball_round_box, 4)[[rows[box.name] for box in others]], balls])
    least_gaps = cone.gaps(balls[:, :3]) - balls[:, 3]
    # A move is asked only what it breaks.
    found, nearest = [], 0.0 if scene.focus else math.inf
    for index in least_gaps.argsort(kind="stable").tolist():
        if least_gaps[index] >= max(nearest, 0.0):
            break
        prism = prism_of(others[index]) if index < len(others) else structure[index - len(others)]
        found.append(Sighting(prism, index < len(others), *cone.nearest(prism)))
        nearest = min(nearest, found[-1].gap)
    found = list(_one_each(sorted(found, key=lambda sighting: sighting.gap)))
    return [sighting for sighting in found if sighting.gap < -TOLERANCE] or found[:1]


def _one_each(found: list[Sighting]) -> Iterator[Sighting]:
    seen = set()
    for sighting in found:
        if (key := (sighting.prism.name, sighting.prism.is_panel)) not in seen:
            seen.add(key)
            yield sighting


def _ball_round_box(problem: Problem, box: Box) -> ArrayLike:
    return [*box.centre, math.hypot(*box.component.size) / 2 + box.component.depth]


def _structure(scene: Scene) -> tuple[list[Prism], Array]:
    """With the centre and radius of a ball round each."""
    prisms = structure_prisms(scene.problem)
    corners = np.array([[(*p.plan.bounds[:2], p.low), (*p.plan.bounds[2:], p.high)] for p in prisms])
    return prisms, np.column_stack([corners.mean(axis=1), np.linalg.norm(np.ptp(corners, axis=1), axis=1) / 2])
