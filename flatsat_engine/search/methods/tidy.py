"""Taking back the changes that gain next to nothing."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.search.compiling.space import ANGLE, MODULE, Poses, Space, X, Y
from flatsat_engine.search.running.evaluator import Evaluator
from flatsat_engine.search.running.monitor import Candidate

PARTNERS = 4
"""How many exchanges to try for each of a set of identical components, the most promising first."""
SURE = 0.01
"""In mm: far more than any rounding or tolerance of the kernels."""


def tidy(evaluator: Evaluator, best: Candidate, out_of_time: Callable[[], bool]) -> Candidate:
    """Undo each change that gains less than the price of moving. Identical components get their nearest places."""
    if out_of_time():
        return best
    if not evaluator.estimates:
        return _tidied(evaluator, best, out_of_time)
    tidied = evaluator.candidate(_tidied(evaluator, evaluator.candidate(best.poses), out_of_time).poses)
    return min(best, tidied, key=lambda candidate: candidate.rank)


def _tidied(evaluator: Evaluator, best: Candidate, out_of_time: Callable[[], bool]) -> Candidate:
    space = evaluator.space
    groups = [placed for group in space.identical if len(placed := group[space.home[group, MODULE] >= 0].tolist()) > 1]
    halves = np.array([component.size[:2] for component in space.problem.components]) / 2
    while True:
        before, poses = best, best.poses.copy()
        for rows, replacement in _reversals(space, groups, poses):
            if out_of_time():
                return best
            trial = poses.copy()
            trial[rows] = replacement
            if not best.excess and len(rows) == 1 and _lands_on_another(space, halves, poses, rows[0], trial[rows[0]]):
                continue
            candidate = evaluator.estimate(trial)
            if candidate.excess <= best.excess and candidate.cost < best.cost - 1e-12:
                best, poses[:] = candidate, trial
        if best is before:
            return best


def _lands_on_another(space: Space, halves: NDArray[np.float64], poses: Poses, i: int, pose: Poses) -> bool:
    """Whether component i would surely overlap a moved one at this pose. That spares evaluating the whole layout.

    An overlap with one that is at home may be excused, so it is left to the kernels.
    """
    reach = halves[i].max() + halves.max()
    near = np.flatnonzero(np.abs(poses[:, X] - pose[X]) < reach)
    near = near[(np.abs(poses[near, Y] - pose[Y]) < reach) & (poses[near, MODULE] == pose[MODULE]) & (near != i)]
    own = _inner_halves(halves[i], pose[ANGLE])
    return any(
        (np.abs(poses[j, X:ANGLE] - pose[X:ANGLE]) < own + _inner_halves(halves[j], poses[j, ANGLE]) - SURE).all()
        and np.abs(poses[j] - space.home[j]).max() > SURE
        for j in near
    )


def _inner_halves(halves: NDArray[np.float64], angle: float) -> NDArray[np.float64]:
    """The half sides along X and Y of a rectangle that lies inside a turned footprint."""
    if angle % 90:
        return np.full(2, halves.min() / np.sqrt(2))
    return halves[::-1] if angle % 180 else halves


def _reversals(space: Space, groups: list[list[int]], poses: Poses) -> Iterator[tuple[list[int], Poses]]:
    """Yield the edits to try, as component numbers and their new poses. The caller updates `poses` between them."""
    home = space.home

    def away(homes: Poses, places: Poses) -> NDArray[np.float64]:
        offsets = places - homes
        return np.hypot(offsets[..., X], offsets[..., Y]) + offsets.any(axis=-1) * space.length

    for group in groups:
        for i in group:
            now = away(home[i], poses[i]) + away(home[group], poses[group])
            savings = now - away(home[i], poses[group]) - away(home[group], poses[i])
            for partner in np.argsort(-savings, kind="stable")[:PARTNERS]:
                if savings[partner] > 0:
                    yield [i, group[partner]], poses[[group[partner], i]]
    moved = [i for i in space.movable.tolist() if home[i, MODULE] >= 0 and (poses[i] != home[i]).any()]
    yield moved, home[moved]
    for i in moved:
        yield [i], home[i]
        if poses[i, MODULE] != home[i, MODULE] and (poses[i, X:] != home[i, X:]).any():
            yield [i], np.append(poses[i, MODULE], home[i, X:])
        if poses[i, ANGLE] != home[i, ANGLE]:
            yield [i], np.append(poses[i, :ANGLE], home[i, ANGLE])
            yield [i], np.append(home[i, :ANGLE], poses[i, ANGLE])
