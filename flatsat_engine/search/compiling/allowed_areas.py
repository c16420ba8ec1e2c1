"""Where each component may lie in each module. That depends on its height, its size and its feet."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.exposed_pipes import obstacles_and_exposed_pipes
from flatsat_engine.analysis.geometry.relief import ground_of, layers_of, mounting_area, shares_height
from flatsat_engine.analysis.geometry.shapes import everywhere_but, most_width, patch_covering, polygons
from flatsat_engine.analysis.geometry.support import may_lack_support
from flatsat_engine.analysis.requirements.protrusions import clamped_area
from flatsat_engine.model import TOLERANCE, Component, Module, Placement, Problem
from flatsat_engine.model.pose import box_at

WIDEST_BRIDGED = 1.0
"""The search moves a component over a pocket only if the pocket's width is at most this times the component's length.

The judge asks only for support, which a small component balanced on a crossing of two walls would have.
"""


@dataclass(frozen=True, eq=False)
class AllowedArea:
    """Where a footprint may lie in one module. `elsewhere` is `at_home` less the pockets that are too wide to bridge.

    `material` is what can support the footprint, or None if no footprint can lack support.
    """

    at_home: BaseGeometry
    elsewhere: BaseGeometry
    material: BaseGeometry | None

    @cached_property
    def width(self) -> float:
        return most_width(self.elsewhere)


class ModuleAreas:
    """The allowed areas of one module. Components that the same obstacles and pockets restrict share one."""

    def __init__(self, problem: Problem, module: Module) -> None:
        self._problem, self._module = problem, module
        self.ground = ground_of(module, problem.panel[module.panel])
        self.area = mounting_area(module, problem.panel[module.panel])
        blocks = (
            (block, patch_covering(block))
            for obstacle in obstacles_and_exposed_pipes(problem)
            for block in obstacle.blocks
        )
        floor = problem.surface_z(module)
        over = (floor, math.inf) if module.side == "front" else (-math.inf, floor)
        self._blocks = [(b, plan) for b, plan in blocks if shares_height(b, over) and plan.intersects(self.area)]
        self.is_plain = not self._blocks and not len(self.ground.voids)
        self._plain = AllowedArea(self.area, self.area, None)
        self._known: dict[tuple[tuple[int, ...], int, bool], AllowedArea] = {}
        self._below: dict[tuple[float, float, float | None], AllowedArea] = {}

    def of(self, component: Component) -> AllowedArea:
        if self.is_plain:
            return self._plain
        z_range = box_at(self._problem, component, Placement(self._module.name, 0.0, 0.0)).z_range
        in_the_way = tuple(n for n, (block, _) in enumerate(self._blocks) if shares_height(block, z_range))
        too_wide = self.ground.void_widths > WIDEST_BRIDGED * max(component.size[:2])
        key = in_the_way, int(np.sum(too_wide)), may_lack_support(component, self.ground)
        if key not in self._known:
            at_home = _without(self.area, [self._blocks[number][1] for number in in_the_way])
            elsewhere = _without(at_home, list(self.ground.voids[too_wide]))
            self._known[key] = AllowedArea(at_home, elsewhere, self.ground.material if key[2] else None)
        return self._known[key]

    def below(self, component: Component) -> AllowedArea:
        """Where the component's protrusions may lie, with each taken to be as long as the longest."""
        problem, module = self._problem, self._module
        base = box_at(problem, component, Placement(module.name, 0.0, 0.0)).base_z
        low, high = sorted((base, base - module.normal * component.depth))
        grip = None if component.grip is None else component.grip - component.standoff
        if (low, high, grip) not in self._below:
            blocks = (block for obstacle in obstacles_and_exposed_pipes(problem) for block in obstacle.blocks)
            layers = (layer for panel in problem.panels if panel.name != module.panel for layer in layers_of(panel))
            plans = [patch_covering(block) for block in blocks if shares_height(block, (low, high))]
            plans += [plan for bottom, top, plan in layers if min(high - bottom, top - low) > TOLERANCE]
            free = everywhere_but(shapely.union_all(plans))
            clamped = free if grip is None else _without(clamped_area(module, self.ground.panel, grip), plans)
            self._below[low, high, grip] = AllowedArea(free, clamped, None)
        return self._below[low, high, grip]


def _without(area: BaseGeometry, shapes: list[BaseGeometry]) -> BaseGeometry:
    return polygons(area.difference(shapely.union_all(shapes))) if shapes else area
