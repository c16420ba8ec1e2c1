"""The Green's function G of a panel with no components, split into a far field and a near field.

Radiation is linearised, so the panel's heat balance is a matrix A, and G = A⁻¹. The near field is the Green's function
of the same panel with its pipes held at zero and a leak κ to zero from every square millimetre. It dies away within
about √(sheet conductance / κ). The rest of G is smooth, so a few modes represent it (an Ewald split):

    far field = S B⁻¹ Sᵀ + Σ ψ ψᵀ · κ / (λ + κ)

S has the field of each pipe at one kelvin, and B is the pipes' matrix of conductances. With the pipes held, the slow
modes solve A ψ = λ M ψ and ψᵀ A ψ = 1, where M is the mass matrix of the mean of the two faces.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.mesh import Grid
from flatsat_engine.analysis.heat.fem.network import Network
from flatsat_engine.analysis.heat.fem.setting import KELVIN, Lump, Setting
from flatsat_engine.analysis.heat.fem.solving import cell_side, rough_network
from flatsat_engine.analysis.heat.temperatures import UNCOOLED

MOST_PIPE_MODES = 64
_TRIALS_A_MODE = 1.5
"""The slow modes are sought among this many times more trial fields (the Rayleigh-Ritz method)."""
_LEAK = 0.5
"""κ as a share of the greatest λ. Each mode that is left out then lies at least two thirds in the near field."""
_FINER, _MOST_CELLS = 1.5, 2500
"""The mesh is finer than the judge's first one, which also follows the components' outlines, up to this many cells."""
_LOADS_A_SOLVE = 8
"""So few columns stay in the processor's cache, which halves the time that all of them take."""


@dataclass(frozen=True, eq=False)
class BarePanel:
    """Each array has a row for each unknown of the network's body.

    `celsius` is the temperature with no component. The far field is `modes` @ `modes`.T, in K/W. `shares` has, for each
    pipe, the share of a watt that flows into it. `leaky` is the matrix of the near field, and `leak` is κ.
    """

    network: Network
    leak: float
    leaky: sparse.csr_array
    celsius: Array
    modes: Array
    shares: Array

    def under_lid(self, skin: int, contact: float) -> Array:
        """The near field's rise when a plate at one kelvin covers one whole side, with this contact conductance."""
        body = self.network.body
        contacts = np.outer(np.eye(2)[skin], np.full_like(body.core, contact))
        return self.network.solver_of((self.leaky + body.exchange(skin, contacts[skin])).tocsr())(body.load(contacts))


def bare_panel(setting: Setting, contact: float, usual: float, mode_count: int) -> BarePanel:
    """`contact` is the components' typical conductance, which sets the mesh. Radiation is linearised about `usual`, in
    kelvin.
    """
    area = setting.plate.area
    side = max(cell_side(setting, [Lump((0,), setting.plate, contact)]) / _FINER, math.sqrt(area / _MOST_CELLS))
    side = min(side, math.sqrt(area / mode_count / 2))
    network = rough_network(
        setting, [lump for _, lump in setting.pipes], setting.outlines, Grid.over(setting.plate, side)
    )
    body, size, is_cooled = network.body, network.body.size, network.is_cooled

    # The unknowns are rises above `usual`. What has no sink is tied down, and is later given a very high temperature.
    kelvin = np.full(len(network.gains), usual)
    matrix = (network.conduction + network.radiation(4 * kelvin**3) + sparse.diags_array(1.0 * ~is_cooled)).tocsr()
    gains = network.gains - network.conduction @ kelvin - network.radiation() @ kelvin**4
    held, joints = matrix[:size, :size], matrix[:size, size:]
    solve = network.solver_of(held)
    shares = -_responses(solve, joints)
    balance = matrix[size:, size:].toarray() + joints.T @ shares
    conductances, patterns = np.linalg.eigh(balance)
    pipe_rises = patterns @ ((gains[size:] + gains[:size] @ shares) @ patterns / conductances)
    celsius = np.where(is_cooled[:size], usual - KELVIN + solve(gains[:size]) + shares @ pipe_rises, UNCOOLED)

    mean = (body.onto[0] + body.onto[1]) / 2
    mass = (mean @ body.elements.matrix(np.ones_like(body.core)) @ mean.T).tocsr()
    loads = mean @ _cell_loads(network, math.sqrt(area / (_TRIALS_A_MODE * mode_count)))
    inverse_rates, slow = _slow_modes(_responses(solve, loads), loads, mass, mode_count)
    leak = _LEAK / inverse_rates[-1]
    slow *= np.sqrt(leak * inverse_rates / (1 + leak * inverse_rates))
    of_pipes = shares @ (patterns / np.sqrt(conductances))[:, :MOST_PIPE_MODES]
    return BarePanel(network, leak, held + leak * mass, celsius, np.hstack([slow, of_pipes]), shares)


def _responses(solve: Callable[[Array], Array], loads: sparse.csr_array) -> Array:
    """The solution for each column of the loads."""
    columns, found = loads.tocsc(), np.empty(loads.shape)
    # A lone last column joins the batch before it. Alone, it would go to another routine, which rounds differently.
    starts = range(0, max(found.shape[1] - 1, min(found.shape[1], 1)), _LOADS_A_SOLVE)
    for start, stop in pairwise([*starts, found.shape[1]]):
        found[:, start:stop] = solve(columns[:, start:stop].toarray(order="F"))
    return found


def _cell_loads(network: Network, side: float) -> sparse.csr_array:
    """A column for each square of a coarse grid: the watts at the nodes, for one watt on each of its mm²."""
    mesh = network.mesh
    low, extent = mesh.points.min(axis=0), np.ptp(mesh.points, axis=0)
    counts = np.ceil(extent / side)
    squares = np.floor((mesh.centres - low) / extent * counts) @ (counts[1], 1)
    columns = np.unique(squares, return_inverse=True)[1]
    places = network.elements.nodes[:, 3:].ravel(), np.repeat(columns, 3)
    return sparse.csr_array((np.repeat(mesh.areas / 3, 3), places), (network.elements.size, columns.max() + 1))


def _slow_modes(trials: Array, loads: sparse.csr_array, mass: sparse.csr_array, count: int) -> tuple[Array, Array]:
    """1/λ and ψ of the slowest modes within the span of `trials`, which are the responses to the `loads`."""
    energies, directions = np.linalg.eigh(loads.T @ trials)
    is_resolved = energies > 1e-12 * energies[-1]
    trials = trials @ (directions[:, is_resolved] / np.sqrt(energies[is_resolved]))
    inverse_rates, mixes = np.linalg.eigh(trials.T @ (mass @ trials))
    return inverse_rates[::-1][:count], trials @ mixes[:, ::-1][:, :count]
