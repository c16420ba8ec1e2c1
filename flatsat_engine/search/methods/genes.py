"""A layout as a vector in the unit cube, for plain DE and for any other optimizer of real numbers."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.search.compiling.space import ANGLE, MODULE, Poses, X, Y
from flatsat_engine.search.kernel.annealing import anneal as kernel
from flatsat_engine.search.running.evaluator import Evaluator, as_candidate
from flatsat_engine.search.running.monitor import Monitor

Vectors = NDArray[np.float64]
PENALTY = 5.0
"""The penalty for a violation one component length deep, at a coefficient of 1, in typical changes of the score."""
BETWEEN_SOLVES = 3
"""The work between two corrections of the estimates, as a multiple of the cost of one correction."""


class Genes:
    """Four genes a movable component: which module, where in that module's bounding box, and which angle."""

    def __init__(self, evaluator: Evaluator, monitor: Monitor, penalties: Mapping[str, float]) -> None:
        self.evaluator, self.monitor, self.penalties = evaluator, monitor, penalties
        space = self.space = evaluator.space
        self.size = 4 * len(space.movable)
        permitted = space.permitted[space.movable]
        self._modules, self._module_counts = np.argsort(~permitted, axis=1, kind="stable"), permitted.sum(axis=1)
        self._home = space.home[space.movable]
        components = [space.problem.components[i] for i in space.movable]
        options = [c.angles or (home, *range(360)) for c, home in zip(components, self._home[:, ANGLE], strict=True)]
        self._angle_counts = np.array([len(angles) for angles in options])
        self._angles = np.array([np.resize(angles, self._angle_counts.max()) for angles in options], dtype=float)
        self._rows = np.arange(len(components))
        self._home_genes = self.encode(space.home).reshape(-1, 4)
        self.solves, self.until_solve = 0, 0.0

    def encode(self, poses: Poses) -> Vectors:
        poses = poses[self.space.movable]
        boxes = self.space.boxes[poses[:, MODULE].astype(int)]
        module = ((self._modules == poses[:, [MODULE]]).argmax(axis=1) + 0.5) / self._module_counts
        angle = (np.abs(self._angles - poses[:, [ANGLE]]).argmin(axis=1) + 0.5) / self._angle_counts
        position = (poses[:, X : Y + 1] - boxes[:, :2]) / (boxes[:, 2:] - boxes[:, :2])
        return np.column_stack([module, position, angle]).clip(0, 1).ravel()

    def decode(self, vectors: Vectors) -> Poses:
        genes = vectors.reshape(len(vectors), -1, 4).clip(0, 1 - 1e-12)
        modules = self._modules[self._rows, (genes[..., MODULE] * self._module_counts).astype(int)]
        boxes = self.space.boxes[modules]
        position = boxes[..., :2] + genes[..., X : Y + 1] * (boxes[..., 2:] - boxes[..., :2])
        home = self._home[:, X : Y + 1]
        at_home = (np.abs(position - home) < self.space.grid / 2).all(axis=2, keepdims=True)
        angles = self._angles[self._rows, (genes[..., ANGLE] * self._angle_counts).astype(int)]
        layouts = np.repeat(self.space.home[None], len(vectors), axis=0)
        position = np.where(at_home, home, self.space.on_grid(position))
        layouts[:, self.space.movable] = np.dstack([modules, position, angles])
        if self.space.limits_changes:
            self._keep_largest_changes(layouts, genes)
        return layouts

    def _keep_largest_changes(self, layouts: Poses, genes: Vectors) -> None:
        """Keep only the changes whose genes differ most from home, so that every vector meets max_changes."""
        space = self.space
        away = np.square(genes - self._home_genes).sum(axis=2)[:, np.isin(space.movable, space.optional)]
        staying = space.optional[np.argsort(-away, axis=1, kind="stable")[:, space.optional_changes :]]
        layouts[np.arange(len(layouts))[:, None], staying] = space.home[staying]

    def cost(self, vectors: Vectors) -> NDArray[np.float64]:
        """The score plus penalties of each vector. The best layout goes to the monitor; with estimates, only once it is
        solved.
        """
        price = PENALTY * self.evaluator.typical_change
        overlap, wall, rules, balance = (
            price * self.penalties.get(n, 1.0) for n in ("overlap", "wall", "rules", "balance")
        )
        self.evaluator.set_weights((overlap, wall, rules, rules), balance)
        layouts = self.decode(vectors)
        rows = self.evaluator.rows(layouts)
        best = np.lexsort((rows[:, kernel.COST], rows[:, kernel.EXCESS]))[0]
        self.monitor.count(len(vectors))
        if not (estimates := self.evaluator.estimates):
            self.monitor.offer(as_candidate(layouts[best], rows[best]))
        elif self.until_solve > 0:
            self.until_solve -= len(vectors) * len(layouts[0]) * estimates.move_cost
        else:
            self.monitor.offer(self.evaluator.candidate(layouts[best]))
            self.solves, self.until_solve = self.solves + 1, BETWEEN_SOLVES * estimates.solve_cost
            rows = self.evaluator.rows(layouts)
        return rows[:, kernel.ENERGY]

    def scatter(self, poses: Poses, count: int, randomness: float, rng: np.random.Generator) -> Vectors:
        """A first population: the layout itself, then copies with noise of that standard deviation on each gene."""
        vectors = self.encode(poses) + randomness * rng.standard_normal((count, self.size))
        unplaced = np.repeat(self._home[:, MODULE] < 0, 4)
        vectors = np.where(unplaced, rng.random(vectors.shape), vectors)
        vectors[0] = self.encode(poses)
        return vectors.clip(0, 1)
