"""Correcting the kernels' estimate of temperatures by finite-element solves."""

import threading
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.analysis.heat.temperatures import ROUGH, temperatures_of, uncooled
from flatsat_engine.analysis.judge import Result
from flatsat_engine.model import Problem
from flatsat_engine.model.pose import place
from flatsat_engine.search.compiling.problem import CompiledProblem
from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.estimates.heat_arrays import CompiledHeat
from flatsat_engine.search.estimates.interface import Estimate

_MOVE, _MOVE_A_COMPONENT, _UNKNOWN = 5.0, 0.1, 13.0
"""Costs in plain moves: what the estimate adds to a move, that for each component, and one unknown of a solve."""
_SAFETY = 0.5
"""The share of a violation hidden by the estimate that is added to the correction."""
_ONE_AT_A_TIME = 100_000
"""A solve with more unknowns takes so much memory that threads wait for each other."""


class TemperatureEstimate(Estimate):
    @staticmethod
    def is_needed(problem: Problem) -> bool:
        limited = any(c.max_temperature is not None for c in problem.components)
        limited |= any(pipe.max_transport for pipe in problem.heat_pipes)
        return bool(problem.radiators and (limited or problem.weights.get("hot_spot")))

    def __init__(self, compiled: CompiledProblem, baseline: Result) -> None:
        self.space, self.problem = compiled.space, compiled.problem
        is_whole = len(baseline.layout) == len(self.problem.components)
        layout = baseline.layout if is_whole else self.space.to_layout(self.space.start(np.random.default_rng(0)))
        rough = temperatures_of(self.problem, place(self.problem, layout), ROUGH)
        assert rough
        exact = baseline.temperatures if is_whole and baseline.temperatures else rough
        self._usual_corrections: tuple[Any, Any] = 0.0, 0.0
        self._exact, self._rough = exact, rough
        waived = {f.components[0]: f.amount for f in baseline.waived if f.kind == "temperature"}
        self.compiled = CompiledHeat(self.problem, compiled.pipes, exact, waived)
        self.move_cost = _MOVE + _MOVE_A_COMPONENT * len(self.problem.components)
        self._turn: AbstractContextManager[Any] = (
            threading.Lock() if 2 * rough.unknowns > _ONE_AT_A_TIME else nullcontext()
        )

    def solve_cost(self, exact: bool) -> float:
        return (4 if exact else 1) * _UNKNOWN * self._rough.unknowns

    def solve_seconds(self, exact: bool) -> float:
        return (self._exact if exact else self._rough).seconds

    def install(self, world: NDArray[Any]) -> None:
        self.compiled.fill(world)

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
        for node, (pipe, *_) in zip(state["pipe_nodes"], self.compiled.nodes, strict=False):
            node["correction"] += found.transport[pipe.name] - node["transport"] if node["pipe"] >= 0 else 0.0
        pipes = (pipe for node in self.compiled.nodes if len(node) > 1 for pipe in node)
        overloaded = any(found.transport[pipe.name] > (pipe.max_transport or np.inf) for pipe in pipes)
        return not overloaded and not uncooled(found, boxes)

    def values(self, world: NDArray[Any]) -> NDArray[np.float64]:
        return np.array(world["celsius"][0, : len(self.problem.components)])

    def add_safety(self, world: NDArray[Any], estimated: NDArray[np.float64]) -> None:
        solved, thermals = world["celsius"][0, : len(estimated)], world["thermals"][0, : len(estimated)]
        thermals["correction"] += _SAFETY * (solved - np.maximum(estimated, thermals["limit"])).clip(0)

    def reset(self, world: NDArray[Any]) -> None:
        world["thermals"]["correction"], world["pipe_nodes"]["correction"] = self._usual_corrections

    def calibrate(self, world: NDArray[Any]) -> None:
        on_cooled = world["sources"]["reach"][0, : len(self.problem.components)] > 0
        corrections = world["thermals"]["correction"][0, : len(on_cooled)][on_cooled]
        self._usual_corrections = (
            np.median(corrections) if len(corrections) else 0.0,
            world["pipe_nodes"]["correction"].copy(),
        )
