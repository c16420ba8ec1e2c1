"""Solves the temperatures of one panel, with adaptive mesh refinement."""

import math
import time
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.elements import SPOTS, WEIGHTS, Elements
from flatsat_engine.analysis.heat.fem.mesh import Grid, Indices, Mesh, mesh_of
from flatsat_engine.analysis.heat.fem.network import Network
from flatsat_engine.analysis.heat.fem.sandwich import sandwich_body, sandwich_errors
from flatsat_engine.analysis.heat.fem.section import Step
from flatsat_engine.analysis.heat.fem.setting import KELVIN, Lump, Setting, even_temperature
from flatsat_engine.analysis.heat.fem.solid import SolidPlate

_CELL = 7.0
"""The initial cell size, in decay lengths (`Setting.reach`) of a typical contact."""
_FEWEST_CELLS, _MOST_CELLS = 200, 2000
_ACCEPTED, _STRICTEST, _SMALL_MESH = 0.6, 0.12, 15_000
"""The tolerance in K on the estimated error at any point. A component's error is usually under a third of that.

A small mesh estimates its error less well and is cheap to refine. Below _SMALL_MESH unknowns, the tolerance therefore
falls in proportion, down to _STRICTEST.
"""
_SPLIT_SHARE = 0.4
"""A cell is split if its error exceeds this fraction of the tolerance."""
_MOST_FITTINGS, _MOST_ROUNDS, _MOST_UNKNOWNS = 5, 12, 600_000
_SOLID_ACCEPTED, _MOST_SOLID_UNKNOWNS = 0.25, 150_000
"""For a solid plate: the tolerance in K on any component's or pipe's error, and the size at which refinement stops."""
_GRADED_BELOW, _CLOSEST = 20_000, 2
"""A plate with fewer than _GRADED_BELOW unknowns has all its steps graded from the start. _CLOSEST is the highest
refinement level of a step.
"""
_ALLOWANCE = 3.0
"""At a sharp corner the cubics find only a third to a half of the error, so this many times their estimate is added."""
_REFINED_SHARE = 0.75
"""On a solid plate, the cells and steps that hold this fraction of the error are refined (Dörfler marking)."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Temperatures in °C, with NaN where no path leads to a sink. `lumps` has the components, and then the pipes.

    `skins` has a field on `elements` for each side. `doubt` is the estimated error in K if the mesh could not be made
    fine enough, and otherwise zero. `seconds` is the time that the solve took, which a search uses to plan its budget.
    """

    elements: Elements
    skins: Array
    peak: float
    lumps: Array
    transports: tuple[float, ...]
    radiated: float
    conducted: float
    doubt: float
    seconds: float
    unknowns: int

    @property
    def mesh(self) -> Mesh:
        return self.elements.mesh


@dataclass(frozen=True, eq=False)
class _Solved:
    """`allowance` is added to the lumps' temperatures, in K, for the error that is estimated to be left."""

    network: Network
    kelvin: Array
    doubt: float = 0.0
    allowance: Array | float = 0.0


class _Start:
    """What refinement starts from: the lumps, the areas that a mesh follows, the first grid and a first guess."""

    def __init__(self, setting: Setting, components: tuple[Lump, ...], fineness: float) -> None:
        self.setting, self.lumps = setting, [*components, *(lump for _, lump in setting.pipes)]
        self.areas = [*setting.outlines, *(area for lump in components for area in (lump.area, lump.shade) if area)]
        grid = Grid.over(setting.plate, cell_side(setting, self.lumps) / max(fineness, 1.0))
        self.grid = _fitted_to_small(grid, components)
        self.even = max(even_temperature([setting], sum(lump.power for lump in self.lumps)) + KELVIN, 20.0)


def solve_panel(setting: Setting, components: tuple[Lump, ...], fineness: float = 1.0) -> Solution:
    """Solve the steady temperatures of a panel. With a `fineness` below 1, the initial mesh is not refined."""
    return (_rough_solutions if fineness < 1 else _exact_solutions)(setting, components, fineness)


def _solution(setting: Setting, components: tuple[Lump, ...], fineness: float) -> Solution:
    started = time.monotonic()
    if fineness >= 1 and not setting.panel.sandwich:
        solved = _refined_solid(_Start(setting, components, fineness), fineness**2)
    else:
        start, solved, seconds = _unrefined(setting, components, max(fineness, 1.0))
        started = time.monotonic() - seconds  # They count even if it was cached, since the next layout's will not be.
        if fineness >= 1:
            solved = _refined_sandwich(start, solved, fineness**2)
    network, kelvin = solved.network, solved.kelvin
    skins, celsius = network.split(np.where(network.is_cooled, kelvin - KELVIN, np.nan))
    # The hottest point is seldom a node.
    peak = float(np.fmax.reduce(np.hstack([*skins, *(network.elements.at_spots(skin).ravel() for skin in skins)])))
    transports = tuple(_transport(setting, network, kelvin, number) for number in range(len(setting.pipes)))
    elements = Elements(replace(network.mesh), network.elements.regions)  # without what solving has cached
    figures = *network.losses(kelvin), solved.doubt, time.monotonic() - started, network.body.size
    return Solution(elements, skins, peak, celsius + solved.allowance, transports, *figures)


# Two caches, so that a search's many rough solves do not push out its few exact ones.
_rough_solutions, _exact_solutions = lru_cache(maxsize=16)(_solution), lru_cache(maxsize=16)(_solution)


@lru_cache(maxsize=2)
def _unrefined(setting: Setting, components: tuple[Lump, ...], fineness: float) -> tuple[_Start, _Solved, float]:
    """A rough solve and its seconds. It is also the first round of a sandwich's exact solve, so the two share it."""
    started, start = time.monotonic(), _Start(setting, components, fineness)
    network = rough_network(setting, start.lumps, start.areas, start.grid)
    solved = _Solved(network, network.solve(np.full(len(network.gains), start.even))[0])
    return start, solved, time.monotonic() - started


def rough_network(setting: Setting, lumps: list[Lump], areas: list[BaseGeometry], grid: Grid) -> Network:
    """The network on a mesh that follows the `areas`. A solid plate has no more layers than its surfaces need."""
    mesh = _mesh(setting, areas, grid)
    body = sandwich_body(setting, mesh) if setting.panel.sandwich else SolidPlate(setting, mesh, grid, None).body
    return Network(setting, lumps, body)


def _mesh(setting: Setting, areas: list[BaseGeometry], grid: Grid) -> Mesh:
    mesh = mesh_of(setting.plate, areas, grid)
    is_filled = np.asarray(setting.section.fills(mesh).any(axis=1))
    return mesh if is_filled.all() else mesh.only(is_filled)


def _refined_sandwich(start: _Start, first: _Solved, strictness: float) -> _Solved:
    network, kelvin, grid = first.network, first.kelvin, start.grid
    for _ in range(_MOST_ROUNDS):
        body = network.body
        errors = sandwich_errors(body, kelvin, *network.surface_gains(kelvin)) * network.is_cooled[: body.size]
        errors *= strictness
        accepted = np.clip(_ACCEPTED * len(kelvin) / _SMALL_MESH, _STRICTEST, _ACCEPTED)
        if errors.max() <= accepted or len(kelvin) > _MOST_UNKNOWNS / 2:
            break
        grid = grid.split_at(body.points[errors > max(_SPLIT_SHARE * accepted, errors.max() / 50)])
        finer = rough_network(start.setting, start.lumps, start.areas, grid)
        network, kelvin = finer, network.carried_over(kelvin, finer)
        kelvin = network.solve(kelvin)[0]
    return _Solved(network, kelvin, float(errors.max()) if errors.max() > _ACCEPTED else 0.0)


def _refined_solid(start: _Start, strictness: float) -> _Solved:
    setting, lumps, areas, grid, even = start.setting, start.lumps, start.areas, start.grid, start.even
    steps, solved = setting.section.steps, None

    def plate_of(closeness: Indices) -> SolidPlate:
        bands = [band for step, own in zip(steps, closeness, strict=True) for band in step.bands(own)]
        return SolidPlate(setting, _mesh(setting, areas + bands, grid), grid, closeness)

    plate = plate_of(closeness := np.full(len(steps), -1))
    if steps and plate.size < _GRADED_BELOW:
        plate = plate_of(closeness := closeness + 1)
    for _ in range(_MOST_ROUNDS):
        network, size = Network(setting, lumps, plate.body), plate.size
        guess = solved.network.carried_over(solved.kelvin, network) if solved else np.full(len(network.gains), even)
        kelvin, change_for = network.solve(guess)
        is_cooled = network.is_cooled
        watts, energies = plate.shortfall(kelvin[:size] * is_cooled[:size], *network.surface_gains(kelvin))
        errors = change_for(np.append(watts, np.zeros(len(lumps))) * is_cooled)[size:]
        del change_for
        worst = float(np.abs(errors).max(initial=0.0))
        allowance = errors + (_ALLOWANCE - 1) * errors.clip(0)
        solved = _Solved(network, kelvin, worst if worst > _ACCEPTED else 0.0, allowance)
        if strictness * worst <= _SOLID_ACCEPTED or size > _MOST_SOLID_UNKNOWNS / 2:
            break
        grid, closeness = _finer(grid, steps, closeness, plate.body.points, energies * is_cooled[:size])
        if (plate := plate_of(closeness)).size > 2 * _MOST_SOLID_UNKNOWNS:
            break
    assert solved
    return solved


def _finer(grid: Grid, steps: list[Step], closeness: Indices, points: Array, energies: Array) -> tuple[Grid, Indices]:
    """Refine the steps and the cells that hold most of the error, by Dörfler marking."""
    points, places = np.unique(points, axis=0, return_inverse=True)
    shares = np.bincount(places.ravel(), energies).clip(0)
    corners = np.array(
        [step.corner(own) if own < _CLOSEST else None for step, own in zip(steps, closeness, strict=True)], object
    )
    step, point = shapely.STRtree(shapely.points(points)).query(corners, "intersects")
    at_steps, shares[point] = np.bincount(step, shares[point], len(steps)), 0.0
    by_cell = np.hstack([shares, at_steps])
    worst_first = by_cell.argsort()[::-1]
    chosen = np.zeros(len(by_cell), bool)
    chosen[worst_first[: np.searchsorted(by_cell[worst_first].cumsum(), _REFINED_SHARE * by_cell.sum()) + 1]] = True
    return grid.split_at(points[chosen[: len(points)]]), closeness + chosen[len(points) :]


def cell_side(setting: Setting, lumps: list[Lump]) -> float:
    reaches = [setting.reach(lump.conductance) for lump in lumps] or [math.inf]
    cells = np.clip(setting.plate.area / (_CELL * np.median(reaches)) ** 2, _FEWEST_CELLS, _MOST_CELLS)
    return math.sqrt(setting.plate.area / cells)


def _fitted_to_small(grid: Grid, components: tuple[Lump, ...]) -> Grid:
    """Split the cells around small heat sources. The error estimate would miss a source far smaller than its cell."""
    powered = [foot for lump in components if lump.power for foot in shapely.get_parts(lump.area) if foot.area]
    side = grid.side
    for _ in range(_MOST_FITTINGS):
        if small := [area for area in powered if area.area < side**2 / 2]:
            grid, side = grid.split_at(shapely.get_coordinates(shapely.envelope(small))), side / 2
    return grid


def _transport(setting: Setting, network: Network, kelvin: Array, pipe: int) -> float:
    """A pipe's heat transport in W·m: the range of ∫ Q ds, where Q(s) is the heat that flows along the pipe.

    Heat enters at each quadrature point, and through each bond at the point where its two pipes are closest.
    """
    first_pipe = len(network.lumps) - len(setting.pipes)
    (fields, lumps), number = network.split(kelvin), first_pipe + pipe
    under, axis = network.under[number], shapely.LineString(setting.pipes[pipe][0].points)
    rises = network.elements.at_spots(fields.sum(axis=0), under) - 2 * lumps[number]
    watts = (network.lumps[number].conductance * network.mesh.areas[under, None] * WEIGHTS * rises).ravel()
    spots = (SPOTS @ network.mesh.corners[under]).reshape(-1, 2)
    for first, second, conductance in network.bonds:
        if number in (first, second):
            other = first + second - number
            nearest = shapely.shortest_line(axis, shapely.LineString(setting.pipes[other - first_pipe][0].points))
            watts = np.append(watts, conductance * (lumps[other] - lumps[number]))
            spots = np.vstack([spots, nearest.coords[0]])
    places = _distances_along(axis, spots) / 1000
    order = places.argsort()
    running = np.cumsum(np.cumsum(watts[order])[:-1] * np.diff(places[order]))
    return float(np.ptp(np.append(running, 0.0)))


def _distances_along(axis: shapely.LineString, points: Array) -> Array:
    if len(corners := shapely.get_coordinates(axis)) == 2:
        return (points - corners[0]) @ (corners[1] - corners[0]) / axis.length
    return shapely.line_locate_point(axis, shapely.points(points))
