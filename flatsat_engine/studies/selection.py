"""Choosing a handful of layouts: legal, non-dominated and visibly different."""

import math
from collections.abc import Sequence

import numpy as np

from flatsat_engine.analysis.judge import Result
from flatsat_engine.model import TOLERANCE, Component, Placement, Problem
from flatsat_engine.model.pose import angle_between
from flatsat_engine.studies.runner import weighted_objectives

_VISIBLE_SHIFT = 0.25
"""A shift is visible from this fraction of the footprint's shorter side."""
_VISIBLE_TURN = 15.0
_VISIBLE_SHARE = 0.2
"""Two layouts look different if at least this fraction of the changeable components look moved."""


def longest_move(result: Result) -> float:
    """Return the greatest distance in plan, in mm, that any component has moved from the baseline."""
    baseline = result.problem.baseline
    return max((_shift(baseline[name], at) for name, at in result.layout.items() if name in baseline), default=0.0)


def choose(results: Sequence[Result], limits: Sequence[float], count: int) -> list[Result]:
    """Choose up to `count` layouts from the Pareto front, and return them best score first.

    The best layout within each move limit is chosen first, then the layouts least like those already chosen.
    """
    legal = sorted((result for result in results if result.feasible), key=lambda result: result.score)
    values = {r: np.array([r.objectives[n] / r.scales[n] for n in weighted_objectives(r.problem)]) for r in legal}
    # Compare the move limit met, not the exact distance, so that moving slightly less cannot keep a worse layout.
    reach = {result: _tightest_limit_met(result, limits) for result in legal}

    def dominates(first: Result, second: Result) -> bool:
        no_worse = reach[first] <= reach[second] and (values[first] <= values[second] + 1e-9).all()
        return bool(no_worse and (reach[first] < reach[second] or (values[first] < values[second] - 1e-9).any()))

    def novelty(result: Result) -> tuple[bool, float]:
        if all(reach[result] != reach[other] for other in chosen):
            return True, -result.score
        return False, min(float(np.linalg.norm(values[result] - values[other])) for other in chosen)

    front = [result for result in legal if not any(dominates(other, result) for other in legal)]
    chosen: list[Result] = []
    while front and len(chosen) < count:
        chosen.append(max(front, key=novelty))
        front = [result for result in front if visibly_different(result, chosen[-1])]
    return sorted(chosen, key=lambda result: result.score)


def visibly_different(first: Result, second: Result) -> bool:
    movable = [component for component in first.problem.components if not component.fixed]
    apart = sum(_looks_moved(first.problem, c, first.layout[c.name], second.layout[c.name]) for c in movable)
    allowed = len(movable) if first.problem.max_changes is None else min(first.problem.max_changes, len(movable))
    return apart >= max(1, _VISIBLE_SHARE * allowed)


def _looks_moved(problem: Problem, component: Component, first: Placement, second: Placement) -> bool:
    length, width, _ = component.size
    # A footprint looks the same after a half turn, and a square one after a quarter.
    repeats = 4 if length == width else 2
    return (
        not _same_face(problem, first, second)
        or _shift(first, second) >= _VISIBLE_SHIFT * min(length, width)
        or angle_between(first.angle * repeats, second.angle * repeats) >= _VISIBLE_TURN * repeats
    )


def _tightest_limit_met(result: Result, limits: Sequence[float]) -> float:
    problem = result.problem
    if not all(_same_face(problem, home, result.layout[name]) for name, home in problem.baseline.items()):
        return math.inf
    longest = longest_move(result)
    return min((limit for limit in limits if longest <= limit + TOLERANCE), default=math.inf)


def _same_face(problem: Problem, first: Placement, second: Placement) -> bool:
    return problem.module[first.module].face == problem.module[second.module].face


def _shift(first: Placement, second: Placement) -> float:
    return math.hypot(first.x - second.x, first.y - second.y)
