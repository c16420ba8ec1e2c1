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
    """The stack pitch, and the two solids that set it: one in the satellite `below`, and one in that `above`."""

    pitch: float
    below: Prism
    above: Prism


class StructurePitch:
    """The pitch that the panels and obstacles need.

    Two solids that overlap in plan touch at `contact_pitch = top of the lower one - bottom of the upper one`. The stack
    pitch is the greatest of these, plus the clearance.
    """

    def __init__(self, problem: Problem) -> None:
        self.prisms, self._clearance = structure_prisms(problem), problem.stack.clearance
        self._lows, self._highs = np.array([(prism.low, prism.high) for prism in self.prisms]).T
        self._plans = shapely.STRtree([*map(_shrunk, self.prisms)])
        self.contact_pitch, self.pair = 0.0, (self.prisms[0], self.prisms[0])
        for below, above in self._plans.query(self._plans.geometries, "dwithin", self._clearance).T.tolist():
            if (contact_pitch := self._highs[below] - self._lows[above]) > self.contact_pitch:
                self.contact_pitch, self.pair = float(contact_pitch), (self.prisms[below], self.prisms[above])

    def contact_pitch_with(self, problem: Problem, box: Box) -> ArrayLike:
        """The box's greatest contact pitch, and the index of the prism that sets it, or -1 for the box itself."""
        low, high = box.z_extent
        near = self._plans.query(shrunk_plan(box), "dwithin", self._clearance)
        pitches = np.maximum(high - self._lows[near], self._highs[near] - low)
        return max([(high - low, -1), *zip(pitches.tolist(), near.tolist(), strict=True)])


def nesting(scene: Scene) -> Nesting:
    structure, clearance = scene.once(_structure), scene.problem.stack.clearance
    contact_pitch, pair = structure.contact_pitch, structure.pair
    own = scene.each(structure.contact_pitch_with, 2)
    if len(own) and own[:, 0].max() >= contact_pitch:
        row = int(own[:, 0].argmax())
        box, partner = prism_of(scene.at(row)), int(own[row, 1])
        contact_pitch, pair = own[row, 0], (box, box if partner < 0 else structure.prisms[partner])
    (lows, highs), (firsts, seconds) = scene.each(z_extent, 2).T, scene.close_pairs(clearance)
    pitches = np.maximum(highs[firsts] - lows[seconds], highs[seconds] - lows[firsts])
    if len(pitches) and pitches.max() > contact_pitch:
        contact_pitch, pair = (
            pitches.max(),
            (prism_of(scene.at(firsts[pitches.argmax()])), prism_of(scene.at(seconds[pitches.argmax()]))),
        )
    first, second = pair
    in_order = first.high - second.low >= second.high - first.low
    return Nesting(float(contact_pitch) + clearance, *(pair if in_order else (second, first)))


def z_extent(problem: Problem, box: Box) -> ArrayLike:
    return box.z_extent


def _structure(scene: Scene) -> StructurePitch:
    return StructurePitch(scene.problem)


@lru_cache(maxsize=8192)
def _shrunk(prism: Prism) -> BaseGeometry:
    return prism.plan.buffer(-TOLERANCE / 2, join_style="mitre")
