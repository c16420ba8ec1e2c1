"""Solving one panel on a mesh that refines itself."""

import math
import time
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely

from flatsat_engine.analysis.heat.elements import SPOTS, WEIGHTS
from flatsat_engine.analysis.heat.mesh import Grid, Mesh, mesh_of
from flatsat_engine.analysis.heat.network import Network
from flatsat_engine.analysis.heat.setting import KELVIN, Lump, Setting, even_temperature
from flatsat_engine.analysis.mass import Array
from flatsat_engine.model import HeatPipe

_CELL = 7.0
"""The first cells are this many times the reach of a typical contact."""
_FEWEST_CELLS, _MOST_CELLS = 200, 2000
_ACCEPTED, _STRICTEST, _CHEAP = 0.6, 0.12, 15_000
"""In K, of the estimated error at any one point; a component's is usually under a third of that. A mesh of few
unknowns estimates its error less well and is cheap to refine, so it is held to less, in proportion."""
_SPLIT_SHARE = 0.4
"""Of the error that is accepted: a cell with more is split."""
_MOST_FITTINGS, _MOST_ROUNDS, _MOST_UNKNOWNS = 5, 12, 600_000


@dataclass(frozen=True, eq=False)
class Solution:
    """In °C, and not a number where no path leads to a sink. `lumps` has the components, and then the pipes.

    `skins` has a field for each side, on the elements of the `mesh`. `doubt` is the estimated error in K,
    if the mesh could not be made fine enough; else zero. `seconds` is what solving took, by which a search is paced.
    """

    mesh: Mesh
    skins: Array
    peak: float
    lumps: Array
    transports: tuple[float, ...]
    radiated: float
    conducted: float
    doubt: float
    seconds: float


@lru_cache(maxsize=16)
def solve_panel(setting: Setting, components: tuple[Lump, ...], fineness: float = 1.0) -> Solution:
    """Below a `fineness` of 1 the mesh is coarser and is not refined."""
    started = time.monotonic()
    lumps = [*components, *(lump for _, lump in setting.pipes)]
    areas = [*setting.outlines, *(area for lump in components for area in (lump.area, lump.shade) if area)]
    grid = Grid.over(setting.plate, cell_side(setting, lumps) / max(fineness, 1.0))
    grid = _fitted_to_small(grid, components)
    network = Network(setting, lumps, mesh_of(setting.plate, areas, grid))
    even = even_temperature([setting], sum(lump.power for lump in lumps)) + KELVIN
    kelvin = network.solve(np.full(len(network.gains), max(even, 20.0)))
    for _ in range(_MOST_ROUNDS):
        errors = network.errors(kelvin) * fineness**2 if fineness >= 1 else np.zeros(1)
        accepted = np.clip(_ACCEPTED * len(kelvin) / _CHEAP, _STRICTEST, _ACCEPTED)
        if errors.max() <= accepted or len(kelvin) > _MOST_UNKNOWNS / 2:
            break
        grid = grid.split_at(network.elements.points[errors > max(_SPLIT_SHARE * accepted, errors.max() / 50)])
        finer = Network(setting, lumps, mesh_of(setting.plate, areas, grid))
        network, kelvin = finer, network.carried_over(kelvin, finer)
        kelvin = network.solve(kelvin)
    skins, celsius = network.split(np.where(network.is_cooled, kelvin - KELVIN, np.nan))
    # The hottest point is seldom a node.
    peak = float(np.fmax.reduce(np.hstack([*skins, *(network.elements.at_spots(skin).ravel() for skin in skins)])))
    pipes = enumerate((pipe for pipe, _ in setting.pipes), len(components))
    transports = tuple(_transport(network, kelvin, number, pipe) for number, pipe in pipes)
    doubt = float(errors.max()) if errors.max() > _ACCEPTED else 0.0
    seconds = time.monotonic() - started
    return Solution(replace(network.mesh), skins, peak, celsius, transports, *network.losses(kelvin), doubt, seconds)


def cell_side(setting: Setting, lumps: list[Lump]) -> float:
    reaches = [setting.reach(lump.conductance) for lump in lumps] or [math.inf]
    cells = np.clip(setting.plate.area / (_CELL * np.median(reaches)) ** 2, _FEWEST_CELLS, _MOST_CELLS)
    return math.sqrt(setting.plate.area / cells)


def _fitted_to_small(grid: Grid, components: tuple[Lump, ...]) -> Grid:
    """Round a source that is lost in its cell, the error would be too, and so would its estimate."""
    powered = [lump.area for lump in components if lump.power and lump.area.area]
    side = grid.side
    for _ in range(_MOST_FITTINGS):
        if small := [area for area in powered if area.area < side**2 / 2]:
            grid, side = grid.split_at(shapely.get_coordinates(shapely.envelope(small))), side / 2
    return grid


def _transport(network: Network, kelvin: Array, number: int, pipe: HeatPipe) -> float:
    """In W·m. The heat that enters at each spot flows on along the pipe."""
    (fields, lumps), under, elements = network.split(kelvin), network.under[number], network.elements
    rises = elements.at_spots(fields.sum(axis=0), under) - 2 * lumps[number]
    watts = (network.lumps[number].conductance * network.mesh.areas[under, None] * WEIGHTS * rises).ravel()
    along = np.subtract(pipe.end, pipe.start) / math.dist(pipe.start, pipe.end)
    places = (network.mesh.corners[under] @ along @ SPOTS.T).ravel() / 1000
    order = places.argsort()
    running = np.cumsum(np.cumsum(watts[order])[:-1] * np.diff(places[order]))
    return float(np.ptp(np.append(running, 0.0)))
