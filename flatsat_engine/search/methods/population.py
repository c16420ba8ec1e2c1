"""How layouts differ, which of them to keep, and how to make a trial from several."""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from flatsat_engine.search.compiling.space import MODULE, Poses, Space, X, Y
from flatsat_engine.search.methods.mirror import Mirror
from flatsat_engine.search.running.monitor import Candidate

FAR = 1.5
"""In typical component lengths. Two places farther apart than this are simply different."""
PLACE = slice(X, Y + 1)


class Breeder:
    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self.space, self.rng, self._mirror = space, rng, Mirror(space)
        traits = np.array([(c.mass, c.power, c.size[0] * c.size[1]) for c in space.problem.components])
        # The large, heavy and hot components decide what kind of layout it is; the rest follow in any anneal.
        self._importance = (traits / np.maximum(traits.sum(axis=0), 1e-12)).sum(axis=1)
        if space.limits_changes:  # There the kind is which ones are changed, however small.
            self._importance = np.ones(len(traits))

    def distances(self, members: list[Candidate]) -> NDArray[np.float64]:
        """Between each two, or between one and the other's mirror image if that is less."""
        layouts = np.array([member.poses for member in members])
        places, images = self._places(layouts), self._places(self._mirror(layouts))
        return np.array([np.minimum(self._apart(own, places), self._apart(own, images)) for own in places])

    def survivors(self, members: list[Candidate], count: int, spacing: float) -> list[Candidate]:
        """The best that lie more than `spacing` from every better survivor; if too few do, the most distant."""
        ranked = sorted(members, key=lambda member: member.rank)
        distances, kept = self.distances(ranked), [0]
        nearest = distances[0]
        while len(kept) < min(count, len(ranked)):
            nearest[kept] = -1.0
            clear = np.flatnonzero(nearest > spacing)
            kept.append(int(clear[0] if len(clear) else nearest.argmax()))
            nearest = np.minimum(nearest, distances[kept[-1]])
        return [ranked[index] for index in kept]

    def trial(self, members: list[Candidate], target: int, mutation: float, crossover: float) -> Poses:
        """DE/rand/1, crossed with the target along a straight cut, so that neighbours are inherited together."""
        own, others = members[target].poses, np.delete(np.arange(len(members)), target)
        donors = self.rng.choice(others, 3, replace=len(others) < 3)
        mutant, first, second = (self._matched(members[index].poses, own) for index in donors)
        # A difference means something only where the two agree about a component's whereabouts.
        step = (first - second)[:, PLACE]
        near = (first[:, MODULE] == second[:, MODULE]) & (np.hypot(*step.T) < FAR * self.space.length)
        near &= (first[:, MODULE] == mutant[:, MODULE]) & step.any(axis=1) & (mutant != self.space.home).any(axis=1)
        mutant[near, PLACE] = self.space.on_grid(mutant[near, PLACE] + mutation * step[near])
        axis, way = self.rng.choice([X, Y]), self.rng.choice([-1, 1])
        share = np.clip(crossover * self.rng.uniform(0, 2), 0, 1) if crossover < 1 else 1.0
        cut = np.quantile(way * own[self.space.movable, axis], share)
        taken = (way * own[:, axis] <= cut) | (way * mutant[:, axis] <= cut)
        return self.space.within_max_changes(np.where(taken[:, None], mutant, own), self.rng)

    def _places(self, layouts: Poses) -> NDArray[np.float64]:
        """Identical components are taken in order of X, so exchanging them makes no difference."""
        places = layouts[..., PLACE].copy()
        for group in self.space.identical:
            order = np.lexsort((places[:, group, 1], places[:, group, 0]))
            places[:, group] = np.take_along_axis(places[:, group], order[..., None], axis=1)
        return places

    def _apart(self, own: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.float64]:
        gaps = np.linalg.norm(others - own, axis=-1) / (FAR * self.space.length)
        return np.asarray(np.minimum(gaps, 1) @ self._importance)

    def _matched(self, poses: Poses, model: Poses) -> Poses:
        """The layout or its mirror image, with identical components exchanged, as near the model as it can be."""
        forms = np.array([poses, self._mirror(poses)])
        for form, group in product(forms, self.space.identical):
            apart = np.linalg.norm(model[group, None, PLACE] - form[None, group, PLACE], axis=-1)
            form[group] = form[group[linear_sum_assignment(apart)[1]]]
        return np.asarray(forms[self._apart(model[:, PLACE], forms[..., PLACE]).argmin()])
