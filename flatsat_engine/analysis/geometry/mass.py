"""Mass, centre of mass and inertia of the structure, and of uniform boxes on it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from flatsat_engine.analysis.geometry.shapes import area_within
from flatsat_engine.model import Obstacle, Panel, Problem
from flatsat_engine.model.pose import Box, box_round

Array = NDArray[np.float64]
MM2_TO_M2 = 1e-6
NO_PRODUCT = 1e-12
"""A product of inertia below this fraction of the trace is rounding error, and counts as zero.

It would otherwise turn the axes of a square satellite by 45°.
"""


@dataclass(frozen=True, eq=False)
class MassProperties:
    """The mass in kg, the centre of mass in mm, and the inertia tensor about that centre in kg·m²."""

    mass: float
    centre: Array
    inertia: Array


def mass_properties(problem: Problem, boxes: list[Box]) -> MassProperties:
    structure = [item for item in problem.structure if item.mass]
    return _combined([*map(_structure_moments, structure), *map(_box_moments, boxes)])


def mass_with_move(whole: MassProperties, was: Box, now: Box) -> MassProperties:
    if not whole.mass:
        return whole
    mass, at, spread = _box_moments(was)
    everything = whole.mass, whole.centre, spread_of(whole.mass, whole.inertia)
    return _combined([everything, _box_moments(now), (-mass, at, spread)])


def principal_angles(mass: MassProperties) -> dict[str, float]:
    """The turn of the principal axes in each coordinate plane, in degrees: tan 2θ = 2 |Iab| / |Iaa - Ibb|."""
    tensor, angles = mass.inertia, {}
    for plane, (a, b) in {"xy": (0, 1), "xz": (0, 2), "yz": (1, 2)}.items():
        product = abs(tensor[a, b]) if abs(tensor[a, b]) > NO_PRODUCT * np.trace(tensor) else 0.0
        angles[plane] = math.degrees(math.atan2(2 * product, abs(tensor[a, a] - tensor[b, b]))) / 2
    return angles


def spread_of(mass: float, inertia: ArrayLike) -> Array:
    """The covariance of a mass about its centre in mm², from its inertia tensor: (trace(I) / 2 E - I) / mass."""
    return (np.trace(inertia) / 2 * np.eye(3) - inertia) / (mass * MM2_TO_M2)


def _combined(masses: list[tuple[float, Array, Array]]) -> MassProperties:
    """Combine (mass, centre, covariance) triples by the parallel axis theorem. A negative mass is subtracted."""
    total = sum(mass for mass, _, _ in masses)
    if total == 0:
        return MassProperties(0.0, np.zeros(3), np.zeros((3, 3)))
    centre = np.sum([mass * at for mass, at, _ in masses], axis=0) / total
    second = np.sum([mass * (spread + np.outer(at - centre, at - centre)) for mass, at, spread in masses], axis=0)
    return MassProperties(total, centre, (np.trace(second) * np.eye(3) - second) * MM2_TO_M2)


def _box_moments(box: Box) -> tuple[float, Array, Array]:
    """The mass, centre of mass and covariance of a box."""
    spread = np.diag(np.square(box.component.size) / 12)
    return box.component.mass, box.to_world(box.component.cog), box.rotation @ spread @ box.rotation.T


def _structure_moments(item: Panel | Obstacle) -> tuple[float, Array, Array]:
    """The mass, centre and covariance of an item. Any that are not given are those of a uniform plate or box."""
    mass, centre, spread = _plate_moments(item) if isinstance(item, Panel) else _box_moments(box_round(item))
    if item.inertia is not None:
        spread = spread_of(mass, item.inertia)
    return mass, centre if item.centre_of_mass is None else np.array(item.centre_of_mass), spread


@lru_cache(maxsize=128)
def _plate_moments(panel: Panel) -> tuple[float, Array, Array]:
    shape = area_within(panel.outline, panel.cutouts + panel.holes)
    centroid = shapely.get_coordinates(shape.centroid)[0]
    spread = np.zeros((3, 3))
    for part in shapely.get_parts(shape):
        for ring in shapely.get_rings(shapely.geometry.polygon.orient(part)):
            # A fan of signed triangles from the centroid; holes wind the other way and so subtract.
            points = shapely.get_coordinates(ring) - centroid
            start, end = points[:-1], points[1:]
            areas = (start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]) / 2
            for term in (start, end, start + end):
                spread[:2, :2] += (term.T * areas) @ term / (12 * shape.area)
    spread[2, 2] = panel.thickness**2 / 12
    return panel.mass, np.append(centroid, panel.z), spread
