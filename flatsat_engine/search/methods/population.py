"""The differential-evolution step of the default method: making a trial layout, and selecting the survivors."""

import numpy as np

from flatsat_engine.search.compiling.space import MODULE, Poses, Space, X, Y
from flatsat_engine.search.running.monitor import Candidate

FAR = 1.5
"""In typical component lengths. Two places farther apart than this are unrelated, so their difference is not used."""
PLACE = slice(X, Y + 1)


def survivors(members: list[Candidate], count: int) -> list[Candidate]:
    """Truncation selection: the best `count` members, with layouts of equal cost counted once."""
    distinct = {member.rank: member for member in members}
    return [distinct[rank] for rank in sorted(distinct)[:count]]


def trial(
    space: Space, rng: np.random.Generator, members: list[Candidate], target: int, mutation: float, crossover: float
) -> Poses:
    """DE/rand/1: mutant = base + mutation · (first - second), for three members other than the target.

    The mutant is crossed with the target along a straight cut, so that neighbours are inherited together.
    """
    own, others = members[target].poses, np.delete(np.arange(len(members)), target)
    mutant, first, second = (members[index].poses.copy() for index in rng.choice(others, 3, replace=len(others) < 3))
    step = (first - second)[:, PLACE]
    near = (first[:, MODULE] == second[:, MODULE]) & (np.hypot(*step.T) < FAR * space.length)
    near &= (first[:, MODULE] == mutant[:, MODULE]) & step.any(axis=1) & (mutant != space.home).any(axis=1)
    mutant[near, PLACE] = space.on_grid(mutant[near, PLACE] + mutation * step[near])
    axis, way = rng.choice([X, Y]), rng.choice([-1, 1])
    share = np.clip(crossover * rng.uniform(0, 2), 0, 1) if crossover < 1 else 1.0
    cut = np.quantile(way * own[space.movable, axis], share)
    taken = (way * own[:, axis] <= cut) | (way * mutant[:, axis] <= cut)
    return space.within_max_changes(np.where(taken[:, None], mutant, own), rng)
