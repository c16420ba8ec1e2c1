"""A layout's boxes, with the measurements that several requirements share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from flatsat_engine.analysis.geometry.mass import Array, MassProperties, mass_properties, mass_with_move
from flatsat_engine.analysis.geometry.shapes import footprint
from flatsat_engine.analysis.heat.pipe_loads import Loads, heat_loads, loads_with_move
from flatsat_engine.analysis.heat.temperatures import Temperatures, temperatures_of
from flatsat_engine.model import TOLERANCE, Layout, Problem, Rule
from flatsat_engine.model.pose import Box, anchors, place

if TYPE_CHECKING:
    from flatsat_engine.analysis.heat.estimate.balance import Balance

Value = TypeVar("Value")
Measure = Callable[[Problem, Box], ArrayLike]


@dataclass(frozen=True, eq=False)
class Scene:
    """A layout as the judge sees it. `with_move` returns a scene in which the moved box is the `focus`.

    Such a scene offers rules only the boxes that the move affects, and measures only the focus again. A requirement
    that is written once therefore serves both a whole layout and hundreds of single moves.
    """

    problem: Problem
    boxes: dict[str, Box]
    mass: MassProperties
    loads: Loads
    temperatures: Temperatures | None
    focus: Box | None = None
    _unmoved: "Scene | None" = None
    _known: dict[Any, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, layout: Layout, fineness: float = 1.0) -> "Scene":
        boxes = place(problem, layout)
        return cls(
            problem,
            {box.name: box for box in boxes},
            mass_properties(problem, boxes),
            heat_loads(problem, boxes),
            temperatures_of(problem, boxes, fineness),
        )

    def with_move(self, box: Box) -> "Scene":
        problem, was = self.problem, self.boxes[box.name]
        mass, loads = mass_with_move(self.mass, was, box), loads_with_move(problem, self.loads, was, box)
        boxes = self.boxes | {box.name: box}
        if temperatures := self.temperatures:
            balance = self.once(_balance)
            temperatures = temperatures.changed_as(balance.temperatures, balance.with_move(box))
        return Scene(problem, boxes, mass, loads, temperatures, box, self)

    def once(self, derive: Callable[["Scene"], Value]) -> Value:
        """Return `derive(scene)` for the scene before any move, and cache it."""
        if self._unmoved:
            return self._unmoved.once(derive)
        if derive not in self._known:
            self._known[derive] = derive(self)
        return self._known[derive]  # type: ignore[no-any-return]

    def each(self, measure: Measure, width: int) -> Array:
        """Return `measure` of each box as a row of `width` numbers. After a move, only the focus is measured again."""
        if measure not in self._known:
            if self._unmoved and self.focus:
                rows = self._unmoved.each(measure, width).copy()
                rows[self.rows[self.focus.name]] = measure(self.problem, self.focus)
            else:
                rows = np.array([measure(self.problem, box) for box in self.boxes.values()], float).reshape(-1, width)
            self._known[measure] = rows
        return self._known[measure]  # type: ignore[no-any-return]

    @property
    def rows(self) -> dict[str, int]:
        return self.once(_rows)

    def at(self, row: int) -> Box:
        return self.boxes[self.once(_names)[row]]

    @property
    def in_focus(self) -> list[Box]:
        return [self.focus] if self.focus else list(self.boxes.values())

    @cached_property
    def nearby(self) -> list[Box]:
        """The focus, then the boxes whose clearances, access zones or inserts can meet its own. With no focus, all."""
        if not self.focus:
            return self.in_focus
        reaches, own = self.each(_reach, 4), self.rows[self.focus.name]
        near = (np.abs(reaches[:, :2] - reaches[own, :2]) <= reaches[:, 2:] + reaches[own, 2:]).all(axis=1)
        return [self.focus, *(self.at(row) for row in np.flatnonzero(near).tolist() if row != own)]

    def close_pairs(self, distance: float) -> NDArray[np.intp]:
        """The pairs of boxes that overlap in plan or are closer than the distance, as a (2, n) array of row numbers."""
        if self._unmoved and self.focus:
            pairs, own = self._unmoved.close_pairs(distance), self.rows[self.focus.name]
            near = self.once(_plans).query(shrunk_plan(self.focus), "dwithin", distance)
            near = near[near != own]
            return np.hstack([pairs[:, (pairs != own).all(axis=0)], np.stack([near, np.full_like(near, own)])])
        if (key := ("close pairs", distance)) not in self._known:
            plans = self.once(_plans)
            pairs = plans.query(plans.geometries, "dwithin", distance)
            self._known[key] = pairs[:, pairs[0] < pairs[1]]
        return self._known[key]  # type: ignore[no-any-return]

    def subjects(self, rule: Rule) -> list[Box]:
        names = self.problem.subjects(rule)
        if self.focus:
            return [self.focus] if self.focus.name in names else []
        return [self.boxes[name] for name in names if name in self.boxes]

    def pairs(self, rule: Rule) -> list[tuple[Box, Box]]:
        """The pairs of boxes with one from each of the rule's two lists. The lists may also name obstacles."""
        obstacles = self.once(obstacle_boxes)
        named = self.problem.pairs(rule, self.focus.name if self.focus else None)
        found = ((self.boxes.get(a) or obstacles.get(a), self.boxes.get(b) or obstacles.get(b)) for a, b in named)
        return [(first, second) for first, second in found if first and second]

    def against_others(self, rule: Rule) -> list[tuple[Box, list[Box]]]:
        """Each of the rule's components, with the other boxes to test it against."""
        subjects = (self.boxes[name] for name in self.problem.subjects(rule) if name in self.boxes)
        return [
            (box, [b for b in (self.boxes.values() if box is self.focus else self.in_focus) if b is not box])
            for box in subjects
        ]


def obstacle_boxes(scene: Scene) -> dict[str, Box]:
    return anchors(scene.problem)


def shrunk_plan(box: Box) -> shapely.Polygon:
    """The footprint shrunk by half the tolerance, so that two boxes exactly at a distance do not count as closer."""
    return footprint(box, -TOLERANCE / 2)


def _balance(scene: Scene) -> "Balance":
    from flatsat_engine.analysis.heat.estimate.balance import Balance
    from flatsat_engine.analysis.heat.estimate.model import ReducedModel

    return Balance(ReducedModel(scene.problem), scene.in_focus)


def _plans(scene: Scene) -> shapely.STRtree:
    return shapely.STRtree([*map(shrunk_plan, scene.boxes.values())])


def _names(scene: Scene) -> list[str]:
    return list(scene.boxes)


def _rows(scene: Scene) -> dict[str, int]:
    return {name: row for row, name in enumerate(scene.boxes)}


def _reach(problem: Problem, box: Box) -> ArrayLike:
    """The box's centre in plan, then how far its clearance, access zones and inserts reach in X and in Y."""
    gap, component = problem.inserts.to_insert, box.component
    rims = [math.hypot(h.x, h.y) + problem.insert_for(component, h).radius + gap for h in component.holes]
    beyond = max([problem.clearance_of(component), *(depth for _, depth in component.access)])
    halves = np.abs(box.rotation[:2]) @ component.size / 2 + beyond
    return [*box.centre[:2], *np.maximum(halves, max(rims, default=0.0))]
