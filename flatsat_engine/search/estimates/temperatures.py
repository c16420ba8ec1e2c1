"""Holding the kernels' estimate of temperatures to real solves."""

import threading
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.analysis.heat.temperatures import ROUGH, temperatures_of, uncooled
from flatsat_engine.analysis.judge import Result
from flatsat_engine.model import Problem
from flatsat_engine.model.pose import place
from flatsat_engine.search.compiling.problem import Packed
from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.estimates.heat_arrays import PackedHeat

_MOVE, _MOVE_A_COMPONENT, _UNKNOWN = 6.0, 0.1, 13.0
"""In the time of a move without temperatures: a move with them, and each unknown of a solve."""
_CAUTION = 0.5
_ONE_AT_A_TIME = 100_000
"""A solve with more unknowns takes so much memory that threads wait for each other."""


def needs_guide(problem: Problem) -> bool:
    limited = any(c.max_temperature is not None for c in problem.components)
    limited |= any(pipe.max_transport for pipe in problem.heat_pipes)
    return bool(problem.radiators and (limited or problem.weights.get("hot_spot")))


class HeatGuide:
    """It solves roughly until `is_exact` is set, and from then on as the judge does. Costs are in plain moves."""

    def __init__(self, packed: Packed, baseline: Result) -> None:
        self.space, self.problem, self.is_exact = packed.space, packed.problem, False
        is_whole = len(baseline.layout) == len(self.problem.components)
        layout = baseline.layout if is_whole else self.space.to_layout(self.space.start(np.random.default_rng(0)))
        rough = temperatures_of(self.problem, place(self.problem, layout), ROUGH)
        assert rough
        exact = baseline.temperatures if is_whole and baseline.temperatures else rough
        self._usual_corrections: tuple[Any, Any] = 0.0, 0.0
        self._exact_and_rough = exact, rough
        waived = {f.components[0]: f.amount for f in baseline.waived if f.kind == "temperature"}
        self.packed = PackedHeat(self.problem, packed.pipes, exact, waived)
        self.move_cost = _MOVE + _MOVE_A_COMPONENT * len(self.problem.components)
        self.rough_cost = _UNKNOWN * rough.unknowns
        self.exact_cost = 4 * self.rough_cost
        self._turn: AbstractContextManager[Any] = (
            threading.Lock() if 2 * rough.unknowns > _ONE_AT_A_TIME else nullcontext()
        )

    @property
    def solve_cost(self) -> float:
        return self.exact_cost if self.is_exact else self.rough_cost

    @property
    def solve_seconds(self) -> float:
        exact, rough = self._exact_and_rough
        return (exact if self.is_exact else rough).seconds

    def correct(self, world: NDArray[Any], poses: Poses) -> bool:
        """Make the estimate true of this layout, which the world holds. False for a fault that it cannot see."""
        problem, state = self.problem, world[0]
        boxes = place(problem, self.space.to_layout(poses))
        with self._turn if self.is_exact else nullcontext():
            found = temperatures_of(problem, boxes, 1.0 if self.is_exact else ROUGH)
        assert found
        if not self.is_exact:
            exact, rough = self._exact_and_rough
            found = exact.changed_as(rough, found)
        for i, name in enumerate(problem.component):
            if name in found.components:
                state["thermals"]["correction"][i] += found.components[name] + found.doubt - state["celsius"][i]
        for node, (pipe, *_) in zip(state["pipe_nodes"], self.packed.nodes, strict=False):
            node["correction"] += found.transport[pipe.name] - node["transport"] if node["pipe"] >= 0 else 0.0
        pipes = (pipe for node in self.packed.nodes if len(node) > 1 for pipe in node)
        overloaded = any(found.transport[pipe.name] > (pipe.max_transport or np.inf) for pipe in pipes)
        return not overloaded and not uncooled(found, boxes)

    def add_caution(self, world: NDArray[Any], estimated: NDArray[np.float64]) -> None:
        """Where the estimate has just hidden a fault, it is likely to hide a part of the next."""
        solved, thermals = world["celsius"][0, : len(estimated)], world["thermals"][0, : len(estimated)]
        thermals["correction"] += _CAUTION * (solved - np.maximum(estimated, thermals["limit"])).clip(0)

    def forget(self, world: NDArray[Any]) -> None:
        """Back to the corrections that suit any layout."""
        world["thermals"]["correction"], world["pipe_nodes"]["correction"] = self._usual_corrections

    def note_usual_corrections(self, world: NDArray[Any]) -> None:
        on_cooled = world["sources"]["reach"][0, : len(self.problem.components)] > 0
        corrections = world["thermals"]["correction"][0, : len(on_cooled)][on_cooled]
        self._usual_corrections = (
            np.median(corrections) if len(corrections) else 0.0,
            world["pipe_nodes"]["correction"].copy(),
        )
