"""The compiled cost function, callable from any thread."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatsat_engine.search.compiling.problem import Packed
from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.estimates.temperatures import HeatGuide
from flatsat_engine.search.kernel.annealing import anneal as kernel
from flatsat_engine.search.kernel.memory.codes import OBJECTIVE_COUNT
from flatsat_engine.search.running.monitor import Candidate

PRICE_OF_MOVING = 0.008
"""What a move must gain to be worth making, in typical changes of the score."""
TOLL, REPAIR_TOLL = 0.5, 2.0
"""The displacement of the least change. The greatest adds 1.75, so in a repair it costs less than any two."""
SMALLEST_CHANGE = 1e-3
"""Of one component's share of the score. It gives the search a yardstick where no move changes the score."""
FAULT_STEP = 0.02
"""What any fault costs before its size counts, in typical component lengths."""


class Evaluator:
    def __init__(self, packed: Packed, heat: HeatGuide | None = None, toll: float = TOLL) -> None:
        self.packed, self.space, self.heat = packed, packed.space, heat
        self._local = threading.local()
        self.price_of_moving, self.toll, self.max_changes = 0.0, toll, self.space.max_changes
        rng = np.random.default_rng(0)
        layouts = np.array([self.space.random(rng) for _ in range(8)])
        start = self.candidate(self.space.start(rng)).score
        if heat:
            heat.note_usual_corrections(self.world)
            heat.forget(self.world)
        share = float(min(start, self.rows(layouts)[:, kernel.SCORE].mean()) or 1.0) / max(1, len(self.space.movable))
        self.typical_change = max(self._typical_change(layouts, rng), SMALLEST_CHANGE * share)
        # An objective with a tiny scale swamps the typical change, and must not hide the gains of the others.
        self.fine_change = min(self.typical_change, 1.5 * share)
        self.price_of_moving = max(PRICE_OF_MOVING * self.fine_change, SMALLEST_CHANGE * share / 3)

    def _typical_change(self, layouts: Poses, rng: np.random.Generator) -> float:
        """By how much moving one component at random changes the score: the yardstick of temperatures."""
        changes = []
        for layout, donor in zip(layouts, layouts[::-1], strict=True) if len(self.space.movable) else ():
            variants = np.repeat(layout[None], 33, axis=0)
            moved = rng.choice(self.space.movable, 32)
            variants[np.arange(1, 33), moved] = donor[moved]
            scores = self.rows(variants)[:, kernel.SCORE]
            changes.append(np.abs(scores[1:] - scores[0]).mean())
        return float(np.mean(changes or 0.0))

    @property
    def world(self) -> NDArray[Any]:
        """This thread's own."""
        if not hasattr(self._local, "world"):
            self._local.world = self.packed.new_world()
            self._local.world["plan"]["step"] = FAULT_STEP
            self._local.world["setup"]["toll"] = self.toll
            if self.heat:
                self.heat.packed.fill(self._local.world)
        setup = self._local.world["setup"]
        setup["price_of_moving"], setup["max_changes"] = self.price_of_moving, self.max_changes
        return self._local.world  # type: ignore[no-any-return]

    def set_weights(self, components: ArrayLike, limits: float) -> None:
        """This thread's penalty weights: one for each group of a component's faults, and one for the satellite's."""
        self.world["components"]["weight"][0, : len(self.space.home)] = components
        self.world["limit_weight"] = limits

    def rows(self, layouts: Poses) -> NDArray[np.float64]:
        """A row of the kernel's columns for each layout."""
        out = np.empty((len(layouts), kernel.VALUES + OBJECTIVE_COUNT))
        world = self.world
        world["smoothing"] = 0.0
        kernel.evaluate(world, np.ascontiguousarray(layouts), out)
        return out

    def estimate(self, poses: Poses) -> Candidate:
        """With temperatures as they were last corrected on this thread."""
        return as_candidate(poses, self.rows(poses[None])[0])

    def candidate(self, poses: Poses) -> Candidate:
        """With temperatures from a real solve, to which this thread's estimate is corrected."""
        if not self.heat:
            return self.estimate(poses)
        # From nothing, so that not even rounding depends on what this thread did before.
        self.heat.forget(self.world)
        self.estimate(poses)
        is_sound = self.heat.correct(self.world, poses)
        found = self.estimate(poses)
        return found if is_sound else replace(found, excess=found.excess + 1)


def as_candidate(poses: Poses, row: NDArray[np.float64]) -> Candidate:
    return Candidate(poses.copy(), *(float(row[column]) for column in (kernel.SCORE, kernel.COST, kernel.EXCESS)))
