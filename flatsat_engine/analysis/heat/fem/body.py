"""What the heat balance needs of a panel's material, whether that is a sandwich or a solid plate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.elements import Elements
from flatsat_engine.analysis.heat.fem.mesh import Indices


@dataclass(frozen=True, eq=False)
class Body:
    """The discretized material of a panel.

    `conduction` is the conductance matrix with insulated surfaces, and `points` has the X and Y of each unknown. The
    front and the rear are each a field on `elements`, and `surfaces[side, node]` is the number of that node's unknown.
    `heights[side, triangle]` is the Z of the surface. For each triangle, `sheets` has the in-plane conductance of each
    skin, and `core` the conductance per area between the skins.
    """

    conduction: sparse.csr_array
    points: Array
    elements: Elements
    surfaces: Indices
    heights: Array
    sheets: Array
    core: Array

    @property
    def size(self) -> int:
        return len(self.points)

    @cached_property
    def onto(self) -> list[sparse.csr_array]:
        """For each side, the matrix that maps watts at its nodes to watts at the unknowns."""
        return [scatter(unknowns, self.size) for unknowns in self.surfaces]

    def exchange(self, skin: int, conductances: Array) -> sparse.csr_array:
        """The matrix of a heat loss h T from one side. `conductances` has h for each triangle, in W/mm²·K."""
        return self.onto[skin] @ self.elements.matrix(conductances) @ self.onto[skin].T.tocsr()

    def load(self, fluxes: Array) -> Array:
        """The load vector in W, for a flux in W/mm² into each triangle of each side."""
        return self.onto[0] @ self.elements.load(fluxes[0]) + self.onto[1] @ self.elements.load(fluxes[1])


def scatter(places: Indices, size: int) -> sparse.csr_array:
    """The matrix that adds each entry of a vector to its place in another."""
    places, count = places.astype(np.int32), len(places)
    return sparse.csr_array((np.ones(count), (places, np.arange(count, dtype=np.int32))), (size, count))
