"""The one transform from a placement to 3D."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatsat_engine.model.outline import Outline, Point
from flatsat_engine.model.problem import TOLERANCE, Component, Hole, Layout, Placement, Problem, Rectangle
from flatsat_engine.model.structure import Frame, Module, Obstacle

_QUARTER_TURNS = {0.0: (1.0, 0.0), 90.0: (0.0, 1.0), 180.0: (-1.0, 0.0), 270.0: (0.0, -1.0)}
_ON_NO_PANEL = Module("", "", "front", Outline(()))


def cos_sin(degrees: float) -> Point:
    """The cosine and sine of an angle. They are exact at quarter turns, so an edge drawn on a line stays on it."""
    radians = math.radians(degrees)
    return _QUARTER_TURNS.get(degrees % 360) or (math.cos(radians), math.sin(radians))


def angle_between(first: float, second: float) -> float:
    return abs((first - second + 180) % 360 - 180)


def same_place(first: Placement, second: Placement | None) -> bool:
    return (
        second is not None
        and first.module == second.module
        and math.hypot(first.x - second.x, first.y - second.y) <= TOLERANCE
        and angle_between(first.angle, second.angle) <= TOLERANCE
    )


@dataclass(frozen=True)
class Box:
    """A component's box at a placement. Its own frame has the origin at the centre and the base at -Z."""

    component: Component
    placement: Placement
    module: Module
    base_z: float

    @property
    def name(self) -> str:
        return self.component.name

    @cached_property
    def rotation(self) -> NDArray[np.float64]:
        """On the rear face the box is first turned over about its own X axis, so it is never mirrored."""
        (cos, sin), up = cos_sin(self.placement.angle), self.module.normal
        return np.array([[cos, -sin * up, 0.0], [sin, cos * up, 0.0], [0.0, 0.0, up]])

    @cached_property
    def centre(self) -> NDArray[np.float64]:
        z = self.base_z + self.module.normal * self.component.size[2] / 2
        return np.array([self.placement.x, self.placement.y, z])

    @cached_property
    def z_range(self) -> tuple[float, float]:
        top = self.base_z + self.module.normal * self.component.size[2]
        return min(self.base_z, top), max(self.base_z, top)

    @cached_property
    def z_extent(self) -> tuple[float, float]:
        """The range of Z including the protrusions, which `z_range` leaves out."""
        tip = self.base_z - self.module.normal * self.component.depth
        return min(tip, self.z_range[0]), max(tip, self.z_range[1])

    @property
    def has_moved(self) -> bool:
        return not same_place(self.placement, self.component.placement)

    @property
    def frame(self) -> Frame:
        (x, y, z), (along, _, up) = self.centre.tolist(), map(tuple, self.rotation.T.tolist())
        return Frame((x, y, z), along, up)

    def to_world(self, points: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(points, dtype=float) @ self.rotation.T + self.centre

    def corners(self, grown_by: float = 0.0) -> NDArray[np.float64]:
        """The footprint's four corners in XY."""
        x, y = (side / 2 + grown_by for side in self.component.size[:2])
        return self.to_world([(-x, -y, 0), (x, -y, 0), (x, y, 0), (-x, y, 0)])[:, :2]

    @cached_property
    def access_zones(self) -> dict[str, "Box"]:
        """The space kept free at each side, as tall as the box itself."""
        zones, height = self.component.access_zones, self.component.size[2]
        return {side: self._attached(zone, height, self.base_z) for side, zone in zones.items()}

    @cached_property
    def protrusions(self) -> list["Box"]:
        return [
            self._attached(each, each.depth, self.base_z - self.module.normal * each.depth)
            for each in self.component.protrusions
        ]

    def _attached(self, plan: Rectangle, height: float, base_z: float) -> "Box":
        x, y, _ = self.to_world((plan.x, plan.y, 0.0)).tolist()
        space = Component(self.name, (plan.length, plan.width, height), 0.0)
        return Box(space, replace(self.placement, x=x, y=y), self.module, base_z)

    def hole_centre(self, hole: Hole) -> Point:
        x, y, _ = self.to_world((hole.x, hole.y, 0.0))
        return float(x), float(y)


def place(problem: Problem, layout: Layout) -> list[Box]:
    """The placed components, in the problem's order."""
    boxes = []
    for component in problem.components:
        if placement := layout.get(component.name):
            boxes.append(box_at(problem, component, placement))
    return boxes


def box_at(problem: Problem, component: Component, placement: Placement) -> Box:
    module = problem.module[placement.module]
    gap = component.gap if component.gap and same_place(placement, component.placement) else 0.0
    return Box(component, placement, module, problem.surface_z(module) + module.normal * (component.standoff + gap))


def box_round(obstacle: Obstacle) -> Box:
    (left, bottom, low), (right, top, high) = obstacle.corners
    block = Component(obstacle.name, (right - left, top - bottom, high - low), obstacle.mass)
    box = Box(block, Placement("", (left + right) / 2, (bottom + top) / 2), _ON_NO_PANEL, low)
    if obstacle.connector is None:
        return box
    return replace(box, component=replace(block, connector=tuple((obstacle.connector - box.centre).tolist())))


def anchors(problem: Problem) -> dict[str, Box]:
    """The boxes of the obstacles that distance rules and connections name."""
    if not problem.obstacles:
        return {}
    named = {name for rule in problem.rules for name in (*(rule.components or ()), *rule.others)}
    named |= {name for link in problem.connections for name in (link.source, link.target)}
    return {obstacle.name: box_round(obstacle) for obstacle in problem.obstacles if obstacle.name in named}
