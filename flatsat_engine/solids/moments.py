"""The mass, centre of mass and inertia of solids."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from flatsat_engine.analysis.geometry.mass import MM2_TO_M2
from flatsat_engine.analysis.scoring.objectives import MM3_TO_M3
from flatsat_engine.solids.shapes import Array, Shape, solids_of, volume_properties


@dataclass(frozen=True, eq=False)
class Moments:
    """Mass properties. `mass` is in kg at the given densities, and `gyration` is the inertia tensor per kg, in m²."""

    mass: float
    centre: Array
    gyration: Array

    def as_keys(self, mass: float, shift: Sequence[float] = (0.0, 0.0, 0.0)) -> dict[str, Any]:
        """Return the `centre_of_mass` and `inertia` keys of a problem file for a body of this mass."""
        centre, inertia = (self.centre + shift).round(7) + 0.0, (mass * self.gyration).round(13) + 0.0
        return {"centre_of_mass": centre.tolist(), "inertia": inertia.tolist()} if mass else {}


def moments_of(shape: Shape, densities: Sequence[float] | None = None) -> Moments | None:
    """Return a shape's mass properties, or None if it has no volume.

    `densities` has one value per solid in kg/m³, and defaults to 1. The solids are combined by the parallel axis
    theorem, I = Σ (Iᵢ + mᵢ (|rᵢ|² E − rᵢ rᵢᵀ)), where rᵢ is measured from the common centre of mass.
    """
    parts = []
    for number, solid in enumerate(solids_of(shape)):
        found = volume_properties(solid)
        # A mirrored solid may be inside out, which flips the sign of both its volume and its inertia.
        density = (densities[number] if densities else 1.0) * MM3_TO_M3 * np.sign(found.Mass())
        tensor = np.array([[found.MatrixOfInertia().Value(row, column) for column in (1, 2, 3)] for row in (1, 2, 3)])
        parts.append((density * found.Mass(), np.array(found.CentreOfMass().Coord()), density * tensor))
    total = float(sum(mass for mass, _, _ in parts))
    if total <= 0:
        return None
    centre = np.sum([mass * at for mass, at, _ in parts], axis=0) / total
    inertia = np.zeros((3, 3))
    for mass, at, own in parts:
        arm = at - centre
        inertia += own + mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    return Moments(total, centre, inertia * MM2_TO_M2 / total)
