"""The compiled cost function, callable from any thread."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatsat_engine.search.compiling.problem import CompiledProblem
from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.estimates.collection import Estimates
from flatsat_engine.search.kernel.annealing import anneal as kernel
from flatsat_engine.search.kernel.memory.codes import OBJECTIVE_COUNT
from flatsat_engine.search.running.monitor import Candidate

PRICE_OF_MOVING = 0.008
"""What a move must gain to be worth making, in typical changes of the score."""
BASE_DISPLACEMENT, REPAIR_BASE_DISPLACEMENT = 0.5, 2.0
"""The displacement of the smallest change. The largest change adds 1.75, so in a repair it costs less than any two."""
SMALLEST_CHANGE = 1e-3
"""The least typical change, as a fraction of one component's share of the score, for when no move changes the score."""
VIOLATION_STEP = 0.02
"""What any violation costs before its size counts, in typical component lengths."""


class Evaluator:
    def __init__(
        self, compiled: CompiledProblem, estimates: Estimates, base_displacement: float = BASE_DISPLACEMENT
    ) -> None:
        self.compiled, self.space, self.estimates = compiled, compiled.space, estimates
        self._local = threading.local()
        self.price_of_moving, self.base_displacement, self.max_changes = 0.0, base_displacement, self.space.max_changes
        rng = np.random.default_rng(0)
        layouts = np.array([self.space.random(rng) for _ in range(8)])
        start = self.candidate(self.space.start(rng)).score
        for estimate in estimates:
            estimate.calibrate(self.world)
        self.reset_corrections()
        share = float(min(start, self.rows(layouts)[:, kernel.SCORE].mean()) or 1.0) / max(1, len(self.space.movable))
        self.typical_change = max(self._typical_change(layouts, rng), SMALLEST_CHANGE * share)
        # An objective with a tiny scale swamps the typical change, and must not hide the gains of the others.
        self.fine_change = min(self.typical_change, 1.5 * share)
        self.price_of_moving = max(PRICE_OF_MOVING * self.fine_change, SMALLEST_CHANGE * share / 3)

    def _typical_change(self, layouts: Poses, rng: np.random.Generator) -> float:
        """The mean change of the score when one component is moved at random. Annealing temperatures are multiples of
        it.
        """
        changes = []
        for layout, donor in zip(layouts, layouts[::-1], strict=True) if len(self.space.movable) else ():
            variants = np.repeat(layout[None], 33, axis=0)
            moved = rng.choice(self.space.movable, 32)
            variants[np.arange(1, 33), moved] = donor[moved]
            costs = self.rows(variants)[:, kernel.COST]  # Moving has no price yet.
            changes.append(np.abs(costs[1:] - costs[0]).mean())
        return float(np.mean(changes or 0.0))

    @property
    def world(self) -> NDArray[Any]:
        """The calling thread's own world, made at first use."""
        if not hasattr(self._local, "world"):
            self._local.world = self.compiled.new_world()
            self._local.world["recipe"]["step"] = VIOLATION_STEP
            self._local.world["setup"]["base_displacement"] = self.base_displacement
            for estimate in self.estimates:
                estimate.install(self._local.world)
        setup = self._local.world["setup"]
        setup["price_of_moving"], setup["max_changes"] = self.price_of_moving, self.max_changes
        return self._local.world  # type: ignore[no-any-return]

    def set_weights(self, components: ArrayLike, limits: float) -> None:
        """Set this thread's penalty weights: one for each group of a component's violations, and one for the
        satellite's.
        """
        self.world["components"]["weight"][0, : len(self.space.home)] = components
        self.world["limit_weight"] = limits

    def rows(self, layouts: Poses) -> NDArray[np.float64]:
        """Evaluate layouts. Each gets a row with the columns SCORE, COST, EXCESS, ENERGY and the objectives' values."""
        out = np.empty((len(layouts), kernel.VALUES + OBJECTIVE_COUNT))
        world = self.world
        world["smoothing"] = world["safety"] = 0.0
        kernel.evaluate(world, np.ascontiguousarray(layouts), out)
        return out

    def estimate(self, poses: Poses) -> Candidate:
        """Evaluate a layout with no solve, using the corrections that this thread last set."""
        return as_candidate(poses, self.rows(poses[None])[0])

    def candidate(self, poses: Poses) -> Candidate:
        """Evaluate a layout by a solve for each estimate, and leave this thread's estimates corrected to it."""
        if not self.estimates:
            return self.estimate(poses)
        # After a reset, not even rounding depends on what this thread did before.
        self.reset_corrections()
        self.estimate(poses)
        unseen = sum(not estimate.correct(self.world, poses, self.estimates.is_exact) for estimate in self.estimates)
        found = self.estimate(poses)
        return replace(found, excess=found.excess + unseen)

    def reset_corrections(self) -> None:
        for estimate in self.estimates:
            estimate.reset(self.world)


def as_candidate(poses: Poses, row: NDArray[np.float64]) -> Candidate:
    return Candidate(poses.copy(), *(float(row[column]) for column in (kernel.SCORE, kernel.COST, kernel.EXCESS)))
