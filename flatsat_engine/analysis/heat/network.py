"""The heat balance of one meshed panel, and its solution.

The unknowns are the front skin's nodes, then the rear skin's, then the lumps. Temperatures are in kelvin.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from flatsat_engine.analysis.heat.elements import Elements
from flatsat_engine.analysis.heat.mesh import Indices, Mesh
from flatsat_engine.analysis.heat.setting import KELVIN, PER_MM2, SKIN, STEFAN_BOLTZMANN, Lump, Setting
from flatsat_engine.analysis.mass import Array
from flatsat_engine.errors import InputError

_SETTLED = 1e-3
"""In K: the last step of the iteration on radiation."""
_MOST_STEPS, _REMEMBERED_STEPS = 200, 8


class Network:
    """Arrays of two rows have a value for each triangle of each skin.

    A skin loses `linear` T - `linear_gain`, and `radiant` T⁴ - `radiant_gain`. A lump radiates likewise.
    """

    def __init__(self, setting: Setting, lumps: list[Lump], mesh: Mesh) -> None:
        self.name, self.lumps, self.mesh, self.elements = setting.panel.name, lumps, mesh, Elements(mesh)
        self.sheet, self.core = setting.conductances(mesh)
        self.under: list[Indices] = [mesh.within(lump.area) for lump in lumps]
        self.linear, self.linear_gain, self.radiant, self.radiant_gain, self.sink_power, self.contact = np.zeros(
            (6, 2, len(mesh.triangles))
        )
        for radiator in setting.radiators:
            at, sink = (SKIN[radiator.side], mesh.within(setting.area_of(radiator))), radiator.sink + KELVIN
            self.linear[at] += radiator.conductance * PER_MM2
            self.linear_gain[at] += radiator.conductance * PER_MM2 * sink
            if radiator.emissivity:
                self.radiant[at], self.sink_power[at] = STEFAN_BOLTZMANN * radiator.emissivity, sink**4
        self._add_lumps()
        self.radiant_gain = self.radiant * self.sink_power

    def _add_lumps(self) -> None:
        on_radiator = self.mesh.areas * (self.radiant > 0)
        self.lump_radiant, self.lump_gain = np.zeros((2, len(self.lumps)))
        for number, (lump, under) in enumerate(zip(self.lumps, self.under, strict=True)):
            self.contact[np.array(lump.skins)[:, None], under] += lump.conductance
            if lump.shade is not None:
                shaded = lump.skins[0], under if lump.shade is lump.area else self.mesh.within(lump.shade)
                radiant = STEFAN_BOLTZMANN * lump.emissivity * on_radiator[shaded]
                self.lump_radiant[number], self.lump_gain[number] = radiant.sum(), radiant @ self.sink_power[shaded]
                self.radiant[shaded] = 0.0

    def split(self, values: Array) -> tuple[Array, Array]:
        """Into the two skins' fields, and the lumps."""
        size = self.elements.size
        return values[: 2 * size].reshape(2, size, *values.shape[1:]), values[2 * size :]

    @cached_property
    def conduction(self) -> sparse.csr_array:
        """All but radiation."""
        elements, size = self.elements, self.elements.size
        skins = [elements.matrix(self.core + self.contact[n] + self.linear[n], self.sheet) for n in (0, 1)]
        rows, columns, values = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]
        for number, (lump, under) in enumerate(zip(self.lumps, self.under, strict=True)):
            for skin in lump.skins:
                rows.append(skin * size + elements.nodes[under, 3:].ravel())
                columns.append(np.full(3 * len(under), number))
                values.append(np.repeat(lump.conductance * self.mesh.areas[under] / 3, 3))
        joints = sparse.csr_array(
            (np.hstack(values), (np.hstack(rows), np.hstack(columns))), (2 * size, len(self.lumps))
        )
        across = -elements.matrix(self.core)
        sheets = sparse.block_array([[skins[0], across], [across, skins[1]]])
        return sparse.block_array(
            [[sheets, -joints], [-joints.T, sparse.diags_array(joints.sum(axis=0))]], format="csr"
        )

    def radiation(self, slopes: Array | None = None) -> sparse.csr_array:
        """What multiplies T⁴. With the `slopes` of T⁴ at each unknown, what multiplies a small change in T."""
        fields, lumps = self.split(np.ones(self.conduction.shape[0]) if slopes is None else slopes)
        skins = [self.elements.matrix(self.radiant[n] * self.elements.means(fields[n])) for n in (0, 1)]
        return sparse.block_diag([*skins, sparse.diags_array(self.lump_radiant * lumps)], format="csr")

    @cached_property
    def gains(self) -> Array:
        skins = map(self.elements.load, self.linear_gain + self.radiant_gain)
        return np.hstack([*skins, self.lump_gain + [lump.power for lump in self.lumps]])

    @cached_property
    def is_cooled(self) -> NDArray[np.bool_]:
        """For each unknown, whether any path leads from it to a sink."""
        groups = connected_components(self.conduction, directed=False)[1]
        losses = np.hstack([*map(self.elements.load, self.linear + self.radiant), self.lump_radiant])
        return np.isin(groups, groups[losses > 0])

    def linear_solver(self, kelvin: Array) -> Callable[[Array], Array]:
        """From watts to the small changes that they make. What has no sink is tied down, and means nothing."""
        ties = sparse.diags_array(1.0 * ~self.is_cooled)
        return self.solver_of(self.conduction + self.radiation(4 * kelvin**3) + ties)

    def solver_of(self, matrix: sparse.csr_array) -> Callable[[Array], Array]:
        """For a symmetric, positive definite matrix of the unknowns."""
        size, nodes = self.elements.size, self.elements.order
        order = np.append(np.column_stack([nodes, nodes + size]), np.arange(2 * size, matrix.shape[0]))
        factors = splu(matrix[order][:, order].T, "NATURAL", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        back = order.argsort()
        return lambda watts: factors.solve(watts[order])[back]

    def solve(self, guess: Array) -> Array:
        """Newton's method, keeping each factorisation while Anderson's mixing of the last steps makes do with it."""
        radiation, kelvin, size = self.radiation(), guess, np.inf
        for _ in range(_MOST_STEPS // _REMEMBERED_STEPS):
            change_for, start, tried, steps = self.linear_solver(kelvin), kelvin, [], []
            for _ in range(_REMEMBERED_STEPS):
                step = change_for((self.gains - self.conduction @ kelvin - radiation @ kelvin**4) * self.is_cooled)
                if (size := np.abs(step).max()) < _SETTLED or not radiation.nnz:
                    return kelvin + step
                tried.append(kelvin + step)
                steps.append(step)
                mix = np.linalg.lstsq(np.diff(steps, axis=0).T, step, rcond=None)[0] if len(steps) > 1 else np.empty(0)
                kelvin = np.clip(tried[-1] - mix @ np.diff(tried, axis=0), start / 2, 2 * start)
                if np.abs(kelvin / start - 1).max() > 0.25:
                    break
            del change_for  # or two factorisations would be held at once
        raise InputError(
            f"The temperatures of panel '{self.name}' do not settle: they still change by {size:.3g} K. "
            "Check the units of its powers, conductivities and radiators."
        )

    def carried_over(self, kelvin: Array, onto: "Network") -> Array:
        """A first guess for a finer mesh, from the nearest nodes."""
        fields, lumps = self.split(kelvin)
        return np.append(fields[:, KDTree(self.elements.points).query(onto.elements.points)[1]], lumps)

    def losses(self, kelvin: Array) -> tuple[float, float]:
        """The watts that are radiated, and those that are conducted to sinks."""
        (fields, lumps), areas, means = self.split(kelvin), self.mesh.areas, self.elements.means
        radiated = sum(areas @ (self.radiant[n] * means(fields[n] ** 4) - self.radiant_gain[n]) for n in (0, 1))
        conducted = sum(areas @ (self.linear[n] * means(fields[n]) - self.linear_gain[n]) for n in (0, 1))
        return float(radiated + (self.lump_radiant * lumps**4 - self.lump_gain).sum()), float(conducted)

    def errors(self, kelvin: Array) -> Array:
        """An estimate at each node, in K: the larger of the two skins'."""
        fields, lumps = self.split(kelvin)
        given = self.linear_gain + self.radiant_gain
        for lump, under, temperature in zip(self.lumps, self.under, lumps, strict=True):
            given[np.array(lump.skins)[:, None], under] += lump.conductance * temperature
        spots, exchange = np.array([*map(self.elements.at_spots, fields)]), self.contact + self.linear
        gains = given[..., None] - exchange[..., None] * spots - self.radiant[..., None] * spots**4
        gains += self.core[:, None] * (spots[::-1] - spots)
        shortfalls = [self.elements.shortfall(fields[n], gains[n], exchange[n] + self.core, self.sheet) for n in (0, 1)]
        return np.abs(shortfalls * self.split(self.is_cooled.astype(float))[0]).max(axis=0)
