"""Quadratic triangles: six values each, at the corners and the middles of the edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.mesh import Indices, Mesh

_FROM, _TO = [0, 0, 1], [1, 2, 2]


def shapes(shares: Array) -> Array:
    """Evaluate nine shape functions at the barycentric coordinates `shares`.

    The first six are the quadratic ones. The last three are a cubic on each edge, with a peak of 1, for estimating the
    error.
    """
    first, second = shares[..., _FROM], shares[..., _TO]
    cubics = 6 * np.sqrt(3) * first * second * (first - second)
    return np.concatenate([shares * (2 * shares - 1), 4 * first * second, cubics], axis=-1)


def renumbered(keys: Indices | Array) -> Indices:
    """Replace each key by its rank among the distinct keys."""
    return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)


def _quadrature() -> tuple[Array, Array]:
    """Points and weights of the 4 x 4 Gauss rule, collapsed onto a triangle (Duffy). The weights add up to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(4)
    u, v = (axis.ravel() for axis in np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2))
    return np.column_stack([u, v * (1 - u), (1 - v) * (1 - u)]), np.outer(weights, weights).ravel() * (1 - u) / 2


SPOTS, WEIGHTS = _quadrature()
_DERIVATIVES = np.stack([shapes(SPOTS + 1e-20j * step).imag * 1e20 for step in np.eye(3)], axis=1)
MASS = np.einsum("q,qa,qb->ab", WEIGHTS, shapes(SPOTS), shapes(SPOTS))
_STIFFNESS = np.einsum("q,qia,qjb->ijab", WEIGHTS, _DERIVATIVES, _DERIVATIVES)


@dataclass(frozen=True, eq=False)
class Elements:
    """Quadratic elements on a mesh. A coefficient has a value for each triangle, and a field for each node.

    Triangles in different `regions` share no nodes, so a field may jump between them.
    """

    mesh: Mesh
    regions: Indices | None = None

    @cached_property
    def nodes(self) -> Indices:
        """The six node numbers of each triangle: its corners, and then its edges."""
        triangles, count = self.mesh.triangles, len(self.mesh.points)
        edges = np.unique(triangles[:, _FROM] * count + triangles[:, _TO], return_inverse=True)[1]
        nodes = np.hstack([triangles, count + edges.reshape(-1, 3)])
        return nodes if self.regions is None else renumbered(nodes * (self.regions.max() + 1) + self.regions[:, None])

    @cached_property
    def size(self) -> int:
        return int(self.nodes.max()) + 1

    @cached_property
    def points(self) -> Array:
        points, corners = np.empty((self.size, 2)), self.mesh.corners
        points[self.nodes] = np.hstack([corners, (corners[:, _FROM] + corners[:, _TO]) / 2])
        return points

    @cached_property
    def conduction(self) -> Array:
        """For each triangle, the integrals of grad a · grad b over its nine shape functions."""
        products = self.mesh.gradients @ self.mesh.gradients.transpose(0, 2, 1) * self.mesh.areas[:, None, None]
        return (products.reshape(-1, 9) @ _STIFFNESS.reshape(9, 81)).reshape(-1, 9, 9)

    def matrix(self, exchange: Array, sheet: Array | float = 0.0) -> sparse.csr_array:
        """Assemble the matrix of the operator -div(sheet grad T) + exchange T."""
        blocks = (exchange * self.mesh.areas)[:, None, None] * MASS[:6, :6]
        blocks = blocks + np.reshape(sheet, (-1, 1, 1)) * self.conduction[:, :6, :6]
        slots, columns, row_starts = self._pattern
        return sparse.csr_array((np.bincount(slots, blocks.ravel()), columns, row_starts), (self.size, self.size))

    @cached_property
    def _pattern(self) -> tuple[Indices, ArrayLike, ArrayLike]:
        """The sparsity pattern: the CSR slot of each element matrix entry, the column indices and the row starts."""
        places, slots = np.unique(
            (self.nodes[:, :, None] * self.size + self.nodes[:, None]).ravel(), return_inverse=True
        )
        rows, columns = np.divmod(places, self.size)
        return slots, columns.astype(np.int32), np.searchsorted(rows, np.arange(self.size + 1)).astype(np.int32)

    def load(self, flux: Array) -> Array:
        """The load vector of a flux that is constant in each triangle. The corner shape functions integrate to zero."""
        return np.bincount(self.nodes[:, 3:].ravel(), np.repeat(flux * self.mesh.areas / 3, 3), self.size).astype(float)

    def means(self, field: Array) -> Array:
        return field[self.nodes[:, 3:]].mean(axis=1)

    def at_spots(self, field: Array, triangles: Indices | slice = slice(None)) -> Array:
        """The field at the quadrature points (SPOTS), with a row for each triangle."""
        return field[self.nodes[triangles]] @ shapes(SPOTS)[:, :6].T

    def sampler(self, triangles: Indices, shares: Array) -> sparse.csr_array:
        """The matrix that interpolates a field at these barycentric coordinates in these triangles."""
        places = np.repeat(np.arange(len(triangles)), 6), self.nodes[triangles].ravel()
        return sparse.csr_array((shapes(shares)[:, :6].ravel(), places), (len(triangles), self.size))

    def cubic_loads(self, flux: Array) -> Array:
        """The load on each triangle's three edge cubics, for a heat flux that is given at the quadrature points."""
        return self.mesh.areas[:, None] * (flux * WEIGHTS) @ shapes(SPOTS)[:, 6:]
