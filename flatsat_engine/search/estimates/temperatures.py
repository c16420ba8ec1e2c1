"""Correcting the kernels' estimate of temperatures by finite-element solves."""

import threading
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.analysis.heat.estimate.model import ReducedModel
from flatsat_engine.analysis.heat.temperatures import (
    ROUGH,
    Temperatures,
    depends_on_temperatures,
    temperatures_of,
    uncooled,
)
from flatsat_engine.analysis.judge import Result
from flatsat_engine.model import Problem
from flatsat_engine.model.pose import place
from flatsat_engine.search.compiling.problem import CompiledProblem
from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.estimates.heat_arrays import fill
from flatsat_engine.search.estimates.interface import Estimate

_MOVE, _MOVE_A_PORT, _UNKNOWN = 5.0, 0.06, 13.0
"""Costs in plain moves: what the estimate adds to a move, that for each port, and one unknown of a solve."""
_TYPICAL = 0.15
"""The differences that a layout makes, as a share of how far the hottest component stands above the skins."""
_DEEPEST = 1000.0
"""In K: further below zero than any layout could take `hot_spot`."""
_ONE_AT_A_TIME = 100_000
"""A solve with more unknowns takes so much memory that threads wait for each other."""


class TemperatureEstimate(Estimate):
    @staticmethod
    def is_needed(problem: Problem) -> bool:
        return depends_on_temperatures(problem)

    def __init__(self, compiled: CompiledProblem, baseline: Result) -> None:
        self.space, self.problem = compiled.space, compiled.problem
        is_whole = len(baseline.layout) == len(self.problem.components)
        layout = baseline.layout if is_whole else self.space.to_layout(self.space.start(np.random.default_rng(0)))
        rough = temperatures_of(self.problem, place(self.problem, layout), ROUGH)
        assert rough
        exact = baseline.temperatures if is_whole and baseline.temperatures else rough
        self._usual_corrections: tuple[Any, Any] = 0.0, 0.0
        self._exact, self._rough = exact, rough
        self._waived = {f.components[0]: f.amount for f in baseline.waived if f.kind == "temperature"}
        self.model, self._pipes = ReducedModel(self.problem), compiled.pipes
        self._typical_kelvin = _typical_kelvin(exact)
        self.move_cost = _MOVE + _MOVE_A_PORT * sum(map(len, self.model.ports.values()))
        self._turn: AbstractContextManager[Any] = (
            threading.Lock() if 2 * rough.unknowns > _ONE_AT_A_TIME else nullcontext()
        )

    def solve_cost(self, exact: bool) -> float:
        return (4 if exact else 1) * _UNKNOWN * self._rough.unknowns

    def solve_seconds(self, exact: bool) -> float:
        return (self._exact if exact else self._rough).seconds

    def install(self, world: NDArray[Any]) -> None:
        fill(world, self.model, self._pipes, self._waived)
        world["estimate"]["typical_kelvin"] = self._typical_kelvin
        # hot_spot stops at 0. If it is the only objective, cooling further costs no score.
        is_alone = [name for name, weight in self.problem.weights.items() if weight] == ["hot_spot"]
        world["estimate"]["floor"] = -_DEEPEST if is_alone else 0.0

    def correct(self, world: NDArray[Any], poses: Poses, exact: bool) -> bool:
        problem, state = self.problem, world[0]
        boxes = place(problem, self.space.to_layout(poses))
        with self._turn if exact else nullcontext():
            found = temperatures_of(problem, boxes, 1.0 if exact else ROUGH)
        assert found
        if not exact:
            found = self._exact.changed_as(self._rough, found)
        for i, name in enumerate(problem.component):
            if name in found.components:
                state["thermals"]["correction"][i] += found.components[name] + found.doubt - state["celsius"][i]
        for row, pipe in zip(state["limited_pipes"], self.model.limited, strict=False):
            row["correction"] += found.transport[pipe.name] - row["transport"]
        others = (pipe for pipe in problem.heat_pipes if pipe.max_transport and pipe not in self.model.limited)
        overloaded = any(found.transport.get(pipe.name, 0.0) > (pipe.max_transport or 0.0) for pipe in others)
        return not overloaded and not uncooled(found, boxes)

    def reset(self, world: NDArray[Any]) -> None:
        world["thermals"]["correction"], world["limited_pipes"]["correction"] = self._usual_corrections

    def calibrate(self, world: NDArray[Any]) -> None:
        on_cooled = world["sources"]["panel"][0, : len(self.problem.components)] >= 0
        corrections = world["thermals"]["correction"][0, : len(on_cooled)][on_cooled]
        self._usual_corrections = (
            np.median(corrections) if len(corrections) else 0.0,
            world["limited_pipes"]["correction"].copy(),
        )


def _typical_kelvin(sample: Temperatures) -> float:
    skins = [
        np.ma.average(
            np.ma.masked_invalid([*map(panel.elements.means, panel.skins)]).mean(axis=0), weights=panel.mesh.areas
        )
        for panel in sample.panels.values()
    ]
    usual = np.mean([np.ma.filled(skin, 20.0) for skin in skins])
    return float(max(_TYPICAL * (max(sample.components.values(), default=0.0) - usual), 0.01))
