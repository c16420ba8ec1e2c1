"""A solid plate in three dimensions: -div(k grad T) = 0, by wedges that are quadratic in plan and in Z.

Finite elements are too stiff, so they make sources too cool. `SolidPlate.shortfall` estimates by how much, from the
residuals of the cubic functions that were left out (a hierarchical estimate; Bank and Smith, 1993).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.body import Body
from flatsat_engine.analysis.heat.fem.elements import MASS, Elements, renumbered
from flatsat_engine.analysis.heat.fem.layering import UNGRADED, wedges_of
from flatsat_engine.analysis.heat.fem.mesh import Grid, Indices, Mesh
from flatsat_engine.analysis.heat.fem.setting import PER_MM, Setting
from flatsat_engine.errors import InputError

_GAUSS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_LINEAR = np.array([(1.0, -1, 0, 0), (0, 1, 0, 0)])
_QUADRATIC = np.array([(1.0, -3, 2, 0), (0, -1, 2, 0), (0, 4, -4, 0)])
_CUBIC = np.array([(0.0, 10, -30, 20)])
"""Polynomial coefficients in the local coordinate between two knots. The rows of _QUADRATIC are the shape functions of
the lower knot, the upper knot and the middle.
"""
_MOST_UNKNOWNS = 500_000
"""More would take minutes and gigabytes."""
_WEDGES_PER_BATCH = 8000
"""Assembling in batches limits the memory that element matrices take."""


@dataclass(frozen=True, eq=False)
class _Functions:
    """A set of basis functions on each wedge: shape functions in plan, at some nodes, times polynomials in Z."""

    in_plan: slice
    nodes: slice
    in_z: Array
    unknowns: Indices


class SolidPlate:
    """The wedge elements of a solid plate. `closeness` has the refinement level of each step.

    If that is None, the model is rough: it is linear in Z between its surfaces, and has no error estimate.
    """

    def __init__(self, setting: Setting, mesh: Mesh, grid: Grid, closeness: Indices | None) -> None:
        section, self._plain = setting.section, Elements(mesh)
        self._fills = section.fills(mesh)
        plain, filled, is_rough = self._plain, self._fills > 0, closeness is None
        sizes = np.full(plain.size, UNGRADED) if is_rough else grid.sides_at(plain.points)
        self._wedges = wedges = wedges_of(
            section, plain, filled, sizes, np.empty(0, int) if closeness is None else closeness
        )
        slabs = np.searchsorted(section.heights, wedges.heights.mean(axis=1)) - 1
        self._conductivities = (setting.panel.conductivity or 0.0) * PER_MM * self._fills[wedges.triangles, slabs]
        # An unknown is named by its node, its knot, and whether it is at that knot or between it and the next.
        slots, in_z = 2 * len(wedges.every_height), _LINEAR if is_rough else _QUADRATIC
        in_column = np.dstack([2 * wedges.knots, 2 * wedges.knots[..., 0] + 1])[..., : len(in_z)]
        names, unknowns = np.unique(plain.nodes[wedges.triangles, :, None] * slots + in_column, return_inverse=True)
        self.size = len(names)
        self._own = _Functions(slice(6), slice(6), in_z, unknowns.reshape(in_column.shape))

        self._setting, self._filled, self._names, self._slots = setting, filled, names, slots

    @cached_property
    def body(self) -> Body:
        setting, filled, names, slots = self._setting, self._filled, self._names, self._slots
        section, plain, wedges, mesh = setting.section, self._plain, self._wedges, self._plain.mesh
        if self.size > _MOST_UNKNOWNS:
            raise InputError(
                f"Panel '{setting.panel.name}' has too much detail for its temperatures to be computed reliably; "
                "leave lettering, threads and other fine detail out of its model."
            )
        ends = np.abs(section.surfaces(filled)[..., None] - wedges.every_height).argmin(axis=-1)
        elements = Elements(mesh, renumbered(ends[0] * slots + ends[1]))
        surfaces = np.empty((2, elements.size), int)
        surfaces[:, elements.nodes] = np.searchsorted(names, plain.nodes * slots + 2 * ends[..., None])
        sheet, core = setting.conductances_at(self._fills @ np.diff(section.heights))
        conduction = self._matrix(self._own, self._own)
        return Body(
            conduction,
            plain.points[names // slots],
            elements,
            surfaces,
            wedges.every_height[ends],
            np.array([sheet, sheet]),
            core,
        )

    def _sampled(self, functions: _Functions, wedges: slice) -> tuple[Array, Array]:
        """The polynomials and their derivatives at each wedge's Gauss points, times the square roots of the weights."""
        low, high = self._wedges.heights[wedges].T[..., None, None]
        ends = self._wedges.every_height[self._wedges.knots[wedges, functions.nodes]]
        span = ends[..., 1:] - ends[..., :1]
        share = (low + (high - low) * (_GAUSS + 1) / 2 - ends[..., :1]) / span
        powers, roots = share[:, :, None] ** np.arange(4)[:, None], np.sqrt((high - low) * _WEIGHTS / 2)[:, :, None]
        values = functions.in_z @ powers
        slopes = (functions.in_z[:, 1:] * (1, 2, 3)) @ powers[:, :, :3] / span[..., None]
        return (values * roots).reshape(len(low), -1, 4), (slopes * roots).reshape(len(low), -1, 4)

    def _matrix(self, rows: _Functions, columns: _Functions, only_own_node: bool = False) -> sparse.csr_array:
        """The integrals of k grad a · grad b."""
        total = sparse.csr_array((self.size, self.size))
        for first in range(0, len(self._wedges.triangles), _WEDGES_PER_BATCH):
            some = slice(first, first + _WEDGES_PER_BATCH)
            triangles, shape = self._wedges.triangles[some], (*rows.unknowns[some].shape, *columns.unknowns.shape[1:])
            along, across = (
                (a @ b.transpose(0, 2, 1)).reshape(shape)
                for a, b in zip(self._sampled(rows, some), self._sampled(columns, some), strict=True)
            )
            in_plan = self._plain.conduction[triangles, rows.in_plan, None, columns.in_plan, None]
            overlap = self._plain.mesh.areas[triangles, None, None] * MASS[rows.in_plan, columns.in_plan]
            k = self._conductivities[some, None, None, None, None]
            blocks = along * (k * in_plan) + across * (k * overlap[:, :, None, :, None])
            if only_own_node:
                blocks *= np.eye(shape[1])[:, None, :, None]
            places = rows.unknowns[some, :, :, None, None], columns.unknowns[some, None, None]
            where = tuple(np.broadcast_to(each.astype(np.int32), shape).ravel() for each in places)
            total = total + sparse.csr_array((blocks.ravel(), where), total.shape)
        return total

    def shortfall(self, kelvin: Array, gains: Array, exchange: Array) -> tuple[Array, Array]:
        """Estimate the discretization error from the residuals of the cubic functions.

        Returns a load in W whose solution is the error in temperature, and each unknown's share of the error's energy.
        `gains` and `exchange` come from `Network.surface_gains`.
        """
        own, body, size = self._own, self.body, self.size
        # Each cubic takes the number of the unknown that it goes with.
        in_plan = _Functions(slice(6, 9), slice(3, 6), _QUADRATIC, own.unknowns[:, 3:])
        in_z = _Functions(slice(6), slice(6), _CUBIC, own.unknowns[:, :, 2:])
        on_faces, weights = body.surfaces[:, body.elements.nodes], (exchange * body.elements.mesh.areas)[..., None]
        edges = on_faces[..., 3:].ravel()

        to_plan, to_z = self._matrix(in_plan, own), self._matrix(in_z, own)
        held = np.bincount(edges, np.repeat(weights * MASS[6, 6], 3), size)
        stiffness = self._matrix(in_plan, in_plan, only_own_node=True) + sparse.diags_array(held)
        plan_residuals = np.bincount(edges, body.elements.cubic_loads(gains).ravel(), size) - to_plan @ kelvin
        plan_errors = _solved(stiffness, plan_residuals)
        z_residuals = -(to_z @ kelvin)
        z_errors = _solved(self._matrix(in_z, in_z), z_residuals)

        lost = np.bincount(on_faces.ravel(), (weights * plan_errors[on_faces[..., 3:]] @ MASS[6:, :6]).ravel(), size)
        energies = plan_residuals * plan_errors + z_residuals * z_errors
        return -(plan_errors @ to_plan) - z_errors @ to_z - lost, energies


def _solved(matrix: sparse.csr_array, watts: Array) -> Array:
    """Solve a symmetric system by sparse LU. The matrix is positive definite, apart from empty rows."""
    matrix = (matrix + sparse.diags_array(1.0 * (matrix.diagonal() == 0))).tocsc()
    matrix.eliminate_zeros()
    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}).solve(watts)
