"""How closely identical satellites nest in the launch stack."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.prisms import Prism, prism_of, structure_prisms
from flatsat_engine.analysis.scene import Scene, shrunk_plan
from flatsat_engine.model import TOLERANCE, Problem
from flatsat_engine.model.pose import Box


@dataclass(frozen=True)
class Nesting:
    """The pitch, and the two solids that set it: one of the satellite `below`, and one of that `above`."""

    pitch: float
    below: Prism
    above: Prism


class Structure:
    """What the panels and obstacles ask of the pitch. A span is the top of one solid less the bottom of another."""

    def __init__(self, problem: Problem) -> None:
        self.prisms, self._clearance = structure_prisms(problem), problem.stack.clearance
        self._lows, self._highs = np.array([(prism.low, prism.high) for prism in self.prisms]).T
        self._plans = shapely.STRtree([*map(_shrunk, self.prisms)])
        self.span, self.pair = 0.0, (self.prisms[0], self.prisms[0])
        for below, above in self._plans.query(self._plans.geometries, "dwithin", self._clearance).T.tolist():
            if (span := self._highs[below] - self._lows[above]) > self.span:
                self.span, self.pair = float(span), (self.prisms[below], self.prisms[above])

    def span_with(self, problem: Problem, box: Box) -> ArrayLike:
        """The box's greatest, and the number of the prism that gives it: -1 for the box itself."""
        low, high = box.z_extent
        near = self._plans.query(shrunk_plan(box), "dwithin", self._clearance)
        spans = np.maximum(high - self._lows[near], self._highs[near] - low)
        return max([(high - low, -1), *zip(spans.tolist(), near.tolist(), strict=True)])


def nesting(scene: Scene) -> Nesting:
    structure, clearance = scene.once(_structure), scene.problem.stack.clearance
    span, pair = structure.span, structure.pair
    own = scene.each(structure.span_with, 2)
    if len(own) and own[:, 0].max() >= span:
        row = int(own[:, 0].argmax())
        box, partner = prism_of(scene.at(row)), int(own[row, 1])
        span, pair = own[row, 0], (box, box if partner < 0 else structure.prisms[partner])
    (lows, highs), (firsts, seconds) = scene.each(z_extent, 2).T, scene.close_pairs(clearance)
    spans = np.maximum(highs[firsts] - lows[seconds], highs[seconds] - lows[firsts])
    if len(spans) and spans.max() > span:
        span, pair = (
            spans.max(),
            (prism_of(scene.at(firsts[spans.argmax()])), prism_of(scene.at(seconds[spans.argmax()]))),
        )
    first, second = pair
    in_order = first.high - second.low >= second.high - first.low
    return Nesting(float(span) + clearance, *(pair if in_order else (second, first)))


def z_extent(problem: Problem, box: Box) -> ArrayLike:
    return box.z_extent


def _structure(scene: Scene) -> Structure:
    return Structure(scene.problem)


@lru_cache(maxsize=8192)
def _shrunk(prism: Prism) -> BaseGeometry:
    return prism.plan.buffer(-TOLERANCE / 2, join_style="mitre")
