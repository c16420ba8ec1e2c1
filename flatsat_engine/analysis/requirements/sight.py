"""Finds what is in a field of view, or comes nearest to it."""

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
    """A prism against a cone. `point` is its deepest point in the cone, or its nearest. `gap` is negative inside."""

    prism: Prism
    is_box: bool
    gap: float
    point: Array


def sightings(scene: Scene, owner: Box, cone: Cone, others: list[Box]) -> list[Sighting]:
    """A sighting of each item in the cone, deepest first. If the cone is clear, one of the nearest item.

    The distance to each prism's bounding sphere is a lower bound, which spares measuring most prisms.
    """
    structure, spheres = scene.once(_structure)
    if scene.focus and scene.focus is not owner:
        structure, spheres = [], spheres[:0]
    rows = scene.rows
    spheres = np.vstack([scene.each(_bounding_sphere, 4)[[rows[box.name] for box in others]], spheres])
    least_gaps = cone.gaps(spheres[:, :3]) - spheres[:, 3]
    # For a single move only violations matter, so the nearest clear item is not sought.
    found, nearest = [], 0.0 if scene.focus else math.inf
    for index in least_gaps.argsort(kind="stable").tolist():
        if least_gaps[index] >= max(nearest, 0.0):
            break
        prism = prism_of(others[index]) if index < len(others) else structure[index - len(others)]
        found.append(Sighting(prism, index < len(others), *cone.nearest(prism)))
        nearest = min(nearest, found[-1].gap)
    found = list(_first_of_each_item(sorted(found, key=lambda sighting: sighting.gap)))
    return [sighting for sighting in found if sighting.gap < -TOLERANCE] or found[:1]


def _first_of_each_item(found: list[Sighting]) -> Iterator[Sighting]:
    seen = set()
    for sighting in found:
        if (key := (sighting.prism.name, sighting.prism.is_panel)) not in seen:
            seen.add(key)
            yield sighting


def _bounding_sphere(problem: Problem, box: Box) -> ArrayLike:
    return [*box.centre, math.hypot(*box.component.size) / 2 + box.component.depth]


def _structure(scene: Scene) -> tuple[list[Prism], Array]:
    """The prisms of the structure, and the centre and radius of each one's bounding sphere."""
    prisms = structure_prisms(scene.problem)
    corners = np.array([[(*p.plan.bounds[:2], p.low), (*p.plan.bounds[2:], p.high)] for p in prisms])
    return prisms, np.column_stack([corners.mean(axis=1), np.linalg.norm(np.ptp(corners, axis=1), axis=1) / 2])
