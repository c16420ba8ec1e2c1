"""The distances that a rule limits. Large groups have millions of pairs, so only the tightest are measured."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.geometry.shapes import footprint
from flatsat_engine.analysis.requirements.fit import z_gap
from flatsat_engine.analysis.scene import Scene, obstacle_boxes
from flatsat_engine.model import Problem, Rule
from flatsat_engine.model.pose import Box

MOST_PAIRS = 2500
"""If a rule has more pairs than this, only each component's tightest pair is reported."""
_ROUNDING = 1e-9


def distances(scene: Scene, rule: Rule, sign: int) -> Iterator[tuple[Box, Box, float]]:
    """Yield the rule's pairs with their distances. `sign` is 1 for a minimum distance, and -1 for a maximum."""
    is_large = len(scene.problem.subjects(rule)) * len(rule.others) > MOST_PAIRS
    for first, second in _tightest_pairs(scene, rule, sign) if is_large else scene.pairs(rule):
        yield first, second, _between(first, second, rule)


def _between(first: Box, second: Box, rule: Rule) -> float:
    if rule.measure == "centres":
        return math.dist(first.centre, second.centre)
    return math.hypot(footprint(first).distance(footprint(second)), max(0.0, z_gap(first, second)))


def _tightest_pairs(scene: Scene, rule: Rule, sign: int) -> list[tuple[Box, Box]]:
    obstacles = list(scene.once(obstacle_boxes).values())
    boxes = [*scene.boxes.values(), *obstacles]
    extents = np.vstack([scene.each(_extents, 9), *(_extents(scene.problem, box) for box in obstacles)])
    if rule.measure == "centres":
        extents[:, 3:] = 0.0
    sides = scene.once(_Sides).of(rule)
    pairs: dict[frozenset[int], tuple[Box, Box]] = {}
    for (own, others), order in zip((sides, sides[::-1]), (1, -1), strict=True):
        columns = np.ascontiguousarray(extents[others].T)
        for row in own[own == scene.rows[scene.focus.name]].tolist() if scene.focus else own.tolist():
            if candidates := _candidates(extents[row], columns, others == row, sign):
                measured = (sign * _between(boxes[row], boxes[others[candidate]], rule) for candidate in candidates)
                other = int(others[candidates[int(np.argmin([*measured])) if len(candidates) > 1 else 0]])
                first, second = (boxes[row], boxes[other])[::order]
                pairs.setdefault(frozenset((row, other)), (first, second))
    return list(pairs.values())


class _Sides:
    """The row numbers of the items in a rule's two lists. The scene's boxes are numbered first, then the obstacles."""

    def __init__(self, scene: Scene) -> None:
        self._problem = scene.problem
        self._rows = {name: row for row, name in enumerate((*scene.boxes, *scene.once(obstacle_boxes)))}
        self._known: dict[int, list[NDArray[np.intp]]] = {}

    def of(self, rule: Rule) -> list[NDArray[np.intp]]:
        if id(rule) not in self._known:
            lists = self._problem.subjects(rule), rule.others
            self._known[id(rule)] = [np.array([self._rows[n] for n in each if n in self._rows], int) for each in lists]
        return self._known[id(rule)]


def _extents(_: Problem, box: Box) -> ArrayLike:
    """The box's centre, then the half sides of two axis-aligned boxes: one that encloses it, and one inside it."""
    outer = np.abs(box.rotation) @ box.component.size / 2
    spread = float(np.abs(box.rotation[0, :2]).sum())
    side = min(box.component.size[:2]) / 2 / spread
    return [*box.centre, *outer, *(outer[:2] if spread < 1 + 1e-12 else (side, side)), outer[2]]


def _candidates(own: Array, others: Array, is_self: NDArray[np.bool_], sign: int) -> list[int]:
    """The columns of `others` that may be the tightest, judged by lower and upper bounds on their distances."""
    if is_self.all():
        return []
    apart = np.abs(others[:3] - own[:3, None])
    gaps = (np.maximum(apart - others[halves] - own[halves, None], 0.0) for halves in (slice(3, 6), slice(6, 9)))
    tightest, loosest = [np.where(is_self, np.inf, sign * np.sqrt((gap * gap).sum(axis=0))) for gap in gaps][::sign]
    surest = int(loosest.argmin())
    return [*dict.fromkeys([surest, *np.flatnonzero(tightest < loosest[surest] - _ROUNDING).tolist()])]
