"""The heat balance of one meshed panel, and its solution.

The unknowns are the body's, and then the lumps. Temperatures are in kelvin.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.body import Body
from flatsat_engine.analysis.heat.fem.mesh import Indices
from flatsat_engine.analysis.heat.fem.setting import KELVIN, PER_MM2, SKIN, STEFAN_BOLTZMANN, Lump, Setting
from flatsat_engine.errors import InputError
from flatsat_engine.model.outline import CHORD_ERROR

_CONVERGED = 1e-3
"""In K. The iteration on radiation stops when its step is smaller than this."""
_MOST_STEPS, _STEPS_PER_FACTORIZATION = 200, 8


class Network:
    """The heat balance `conduction @ T + radiation() @ T⁴ = gains`.

    An array of two rows has a value for each triangle of each skin. A skin loses the flux `linear T - linear_gain` to
    cold plates, and `radiant T⁴ - radiant_gain` by radiation. A lump radiates in the same way.
    """

    def __init__(self, setting: Setting, lumps: list[Lump], body: Body) -> None:
        """The setting's pipes are the last of the `lumps`."""
        self.name, self.lumps, self.body, self.elements = setting.panel.name, lumps, body, body.elements
        self.mesh = mesh = body.elements.mesh
        first_pipe = len(lumps) - len(setting.pipes)
        self.bonds = [(first_pipe + a, first_pipe + b, conductance) for a, b, conductance in setting.bonds]
        self.under: list[Indices] = [*map(self._touched_by, lumps)]
        self.linear, self.linear_gain, self.radiant, self.radiant_gain, self.sink_power, self.contact = np.zeros(
            (6, 2, len(mesh.triangles))
        )
        for radiator in setting.radiators:
            skin, sink = SKIN[radiator.side], radiator.sink + KELVIN
            if radiator.conductance:
                at = skin, mesh.within(setting.touched_by(radiator))
                self.linear[at] += radiator.conductance * PER_MM2
                self.linear_gain[at] += radiator.conductance * PER_MM2 * sink
            if radiator.emissivity:
                at = skin, mesh.within(setting.area_of(radiator))
                self.radiant[at], self.sink_power[at] = STEFAN_BOLTZMANN * radiator.emissivity, sink**4
        self._add_lumps()
        self.radiant_gain = self.radiant * self.sink_power

    def _touched_by(self, lump: Lump) -> Indices:
        """The triangles that a lump touches. Its polygon may overhang a boss, so other heights are left out."""
        under = self.mesh.within(lump.area)
        if lump.floor is None:
            return under
        return under[np.abs(self.body.heights[lump.skins[0], under] - lump.floor) < CHORD_ERROR]

    def _add_lumps(self) -> None:
        on_radiator = self.mesh.areas * (self.radiant > 0)
        self.lump_radiant, self.lump_gain = np.zeros((2, len(self.lumps)))
        for number, (lump, under) in enumerate(zip(self.lumps, self.under, strict=True)):
            self.contact[np.array(lump.skins)[:, None], under] += lump.conductance
            if lump.shade is not None:
                shaded = (
                    lump.skins[0],
                    under if lump.shade is lump.area and lump.floor is None else self.mesh.within(lump.shade),
                )
                radiant = STEFAN_BOLTZMANN * lump.emissivity * on_radiator[shaded]
                self.lump_radiant[number], self.lump_gain[number] = radiant.sum(), radiant @ self.sink_power[shaded]
                self.radiant[shaded] = 0.0

    def split(self, values: Array) -> tuple[Array, Array]:
        """Split a vector of unknowns into the fields of the two sides and the values of the lumps."""
        return values[self.body.surfaces], values[self.body.size :]

    @cached_property
    def conduction(self) -> sparse.csr_array:
        """The conductance matrix of every heat path except radiation."""
        body, count = self.body, len(self.lumps)
        rows, columns, values = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]
        for number, (lump, under) in enumerate(zip(self.lumps, self.under, strict=True)):
            for skin in lump.skins:
                rows.append(body.surfaces[skin, self.elements.nodes[under, 3:].ravel()])
                columns.append(np.full(3 * len(under), number))
                values.append(np.repeat(lump.conductance * self.mesh.areas[under] / 3, 3))
        joints = sparse.csr_array((np.hstack(values), (np.hstack(rows), np.hstack(columns))), (body.size, count))
        among = sparse.diags_array(joints.sum(axis=0)).tolil()
        for first, second, conductance in self.bonds:
            for row, column, sign in ((first, first, 1), (second, second, 1), (first, second, -1), (second, first, -1)):
                among[row, column] += sign * conductance
        front, rear = (body.exchange(n, self.contact[n] + self.linear[n]) for n in (0, 1))
        return sparse.block_array([[body.conduction + front + rear, -joints], [-joints.T, among]], format="csr")

    def radiation(self, slopes: Array | None = None) -> sparse.csr_array:
        """The matrix that multiplies T⁴; or its Jacobian, if `slopes` gives 4 T³ at each unknown."""
        fields, lumps = self.split(np.ones(self.conduction.shape[0]) if slopes is None else slopes)
        radiant = (self.body.exchange(n, self.radiant[n] * self.elements.means(fields[n])) for n in self._radiating)
        sides = sum(radiant, sparse.csr_array(self.body.conduction.shape))
        return sparse.block_diag([sides, sparse.diags_array(self.lump_radiant * lumps)], format="csr")

    @property
    def _radiating(self) -> list[int]:
        return [skin for skin in (0, 1) if self.radiant[skin].any()]

    @cached_property
    def gains(self) -> Array:
        lumps = self.lump_gain + [lump.power for lump in self.lumps]
        return np.append(self.body.load(self.linear_gain + self.radiant_gain), lumps)

    @cached_property
    def is_cooled(self) -> NDArray[np.bool_]:
        """For each unknown, whether any path leads from it to a sink."""
        groups = connected_components(self.conduction, directed=False)[1]
        return np.isin(groups, groups[np.append(self.body.load(self.linear + self.radiant), self.lump_radiant) > 0])

    def linear_solver(self, kelvin: Array) -> Callable[[Array], Array]:
        """Factorize the Jacobian at `kelvin`, and return a function from added watts to changes in temperature.

        Unknowns with no path to a sink are grounded to keep the matrix regular, so their values mean nothing.
        """
        ties = sparse.diags_array(1.0 * ~self.is_cooled)
        return self.solver_of(self.conduction + self.radiation(4 * kelvin**3) + ties)

    def solver_of(self, matrix: sparse.csr_array) -> Callable[[Array], Array]:
        """Factorize a symmetric, positive definite matrix by sparse LU, and return the function that solves it."""
        # The transpose is the same matrix in the column format that SuperLU needs, with no copy.
        factors = splu(matrix.T, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        return factors.solve

    def solve(self, guess: Array) -> tuple[Array, Callable[[Array], Array]]:
        """Solve the heat balance by a modified Newton method with Anderson acceleration.

        Each factorization of the Jacobian is reused for several steps. Returns the temperatures and the last
        `linear_solver`.
        """
        radiation, kelvin, size = self.radiation(), guess, np.inf
        for _ in range(_MOST_STEPS // _STEPS_PER_FACTORIZATION):
            change_for, start, tried, steps = self.linear_solver(kelvin), kelvin, [], []
            for _ in range(_STEPS_PER_FACTORIZATION):
                step = change_for((self.gains - self.conduction @ kelvin - radiation @ kelvin**4) * self.is_cooled)
                if (size := np.abs(step).max()) < _CONVERGED or not radiation.count_nonzero():
                    return kelvin + step, change_for
                tried.append(kelvin + step)
                steps.append(step)
                mix = np.linalg.lstsq(np.diff(steps, axis=0).T, step, rcond=None)[0] if len(steps) > 1 else np.empty(0)
                kelvin = np.clip(tried[-1] - mix @ np.diff(tried, axis=0), start / 2, 2 * start)
                if np.abs(kelvin / start - 1).max() > 0.25:
                    break
            del change_for  # or two factorisations would be held at once
        raise InputError(
            f"The temperatures of panel '{self.name}' do not converge: they still change by {size:.3g} K. "
            "Check the units of its powers, conductivities and radiators."
        )

    def carried_over(self, kelvin: Array, onto: "Network") -> Array:
        """Transfer temperatures to a finer mesh as its first guess, by nearest-neighbour interpolation."""
        fields, lumps = self.split(kelvin)
        guess = fields[:, KDTree(self.elements.points).query(onto.elements.points)[1]]
        carried = np.full(onto.body.size, guess.mean())
        carried[onto.body.surfaces] = guess
        return np.append(carried, lumps)

    def losses(self, kelvin: Array) -> tuple[float, float]:
        """The watts that are radiated, and those that are conducted to sinks."""
        (fields, lumps), areas, means = self.split(kelvin), self.mesh.areas, self.elements.means
        radiated = sum(areas @ (self.radiant[n] * means(fields[n] ** 4) - self.radiant_gain[n]) for n in (0, 1))
        conducted = sum(areas @ (self.linear[n] * means(fields[n]) - self.linear_gain[n]) for n in (0, 1))
        return float(radiated + (self.lump_radiant * lumps**4 - self.lump_gain).sum()), float(conducted)

    def surface_gains(self, kelvin: Array) -> tuple[Array, Array]:
        """For each side: the inward flux at the quadrature points, and the conductances to lumps and sinks."""
        fields, lumps = self.split(kelvin)
        given = self.linear_gain + self.radiant_gain
        for lump, under, temperature in zip(self.lumps, self.under, lumps, strict=True):
            given[np.array(lump.skins)[:, None], under] += lump.conductance * temperature
        spots, exchange = np.array([*map(self.elements.at_spots, fields)]), self.contact + self.linear
        return given[..., None] - exchange[..., None] * spots - self.radiant[..., None] * spots**4, exchange
