"""Lowering a panel's peak pipe load by choosing each component's pipes first, and leaving its exact place for later."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.search.compiling.space import MODULE, Poses
from flatsat_engine.search.kernel.annealing.pipe_assignment import balance, sample_places
from flatsat_engine.search.kernel.scoring.pipe_loads import REMEMBERED_PIPES
from flatsat_engine.search.running.evaluator import Evaluator

SAMPLES = 600
INITIAL_TEMPERATURE, FINAL_TEMPERATURE = 0.05, 0.012
"""Annealing temperatures, as fractions of the mean power that one component puts on one pipe."""


@dataclass(frozen=True, eq=False)
class PipeAssignment:
    """The arrays of the `balance` kernel for one panel's `components`, and a pose that gives each option."""

    components: list[int]
    places: Poses
    shares: NDArray[np.float64]
    first: NDArray[np.int64]
    middle: NDArray[np.int64]
    nearest: NDArray[np.int64]
    start: NDArray[np.int64]
    loads: NDArray[np.float64]
    capacity: NDArray[np.float64]

    def solve(self, evaluator: Evaluator, seed: int, slices: Iterator[tuple[float, float, int]]) -> tuple[float, Poses]:
        """The lowest peak found, and the components' poses for it, which may overlap."""
        world = evaluator.world
        world["random"] = seed
        chosen, loads = np.tile(self.start, (2, 1)), np.tile(self.loads, (2, 1))
        share = float(self.shares.max(axis=1).mean())
        for phase, _, moves in slices:
            temperature = share * INITIAL_TEMPERATURE * (FINAL_TEMPERATURE / INITIAL_TEMPERATURE) ** phase
            options = self.shares, self.first, self.middle, self.nearest
            balance(world, *options, chosen, loads, self.capacity, temperature, moves)
        return float(loads[1].max()), self.places[chosen[1]]


def pipe_assignments(evaluator: Evaluator, poses: Poses, seed: int) -> list[PipeAssignment]:
    """An assignment problem for each panel that offers a choice. Components keep their panel, and those on no pipe stay
    off the pipes.
    """
    evaluator.estimate(poses)
    evaluator.world["random"] = seed
    assignments = (_assignment_of(evaluator, poses, panel) for panel in range(len(evaluator.space.problem.panels)))
    return [assignment for assignment in assignments if assignment]


def _assignment_of(evaluator: Evaluator, poses: Poses, panel: int) -> PipeAssignment | None:
    state, space = evaluator.world[0], evaluator.space
    low, high = state["panels"][panel]["pipes"].tolist()
    if not 2 <= high - low <= REMEMBERED_PIPES:
        return None
    pipes, modules = state["pipes"][low:high], state["modules"][: len(space.boxes)]
    across = (pipes["y"] * pipes["along_x"][0] - pipes["x"] * pipes["along_y"][0]).argsort().argsort()
    components, places, shares, middles, start = [], [], [], [], []
    samples, bits = np.empty((SAMPLES, 5)), np.empty(SAMPLES, dtype=np.int64)
    for i in space.movable.tolist():
        power = space.problem.components[i].power
        if not power or modules["panel"][int(poses[i, MODULE])] != panel:
            continue
        sample_places(evaluator.world, i, samples, bits)
        samples[0, 4] = -1
        order = samples[:, 4].argsort(kind="stable")
        on = (bits[order, None] >> np.arange(high - low)) & 1 == 1
        # Each set of pipes once, at its least crowded place.
        rows = np.unique(bits[order], return_index=True)[1]
        rows = rows[on[rows].any(axis=1)]
        if len(rows) > 1 and on[0].any():
            middle = 2 * on[rows] @ across / on[rows].sum(axis=1)
            rows, middle = rows[middle.argsort(kind="stable")], np.sort(middle)
            components.append(i)
            start.append(int(np.flatnonzero(rows == 0)[0]))
            places.append(samples[order[rows], :4])
            shares.append(power * on[rows] / on[rows].sum(axis=1, keepdims=True))
            middles.append(middle)
    if not components:
        return None
    first = np.cumsum([0, *map(len, places)], dtype=np.int64)
    nearest = np.array([np.abs(middle - np.arange(2 * (high - low))[:, None]).argmin(axis=1) for middle in middles])
    return PipeAssignment(
        components=components,
        places=np.vstack(places),
        shares=np.vstack(shares),
        first=first,
        middle=np.hstack(middles).round().astype(np.int64),
        nearest=nearest + first[:-1, None],
        start=first[:-1] + start,
        loads=state["kept_loads"][low:high].copy(),
        capacity=pipes["capacity"].copy(),
    )
