"""Where each component may go. A layout is an array here, with a row of module number, x, y and angle for each
component.
"""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.analysis.explanations.excuses import NO_EXCUSES, Excuses
from flatsat_engine.analysis.explanations.impossible import usable_modules
from flatsat_engine.analysis.geometry.shapes import area_within
from flatsat_engine.model import TOLERANCE, Component, Layout, Module, Placement, Problem
from flatsat_engine.model.pose import angle_between, same_place
from flatsat_engine.search.compiling.allowed_areas import ModuleAreas

Poses = NDArray[np.float64]
MODULE, X, Y, ANGLE = range(4)
FINEST_GRID = 1e-4


class Space:
    """The source of every layout that the kernels see, since they do not check modules, angles or fixed components.

    A component's home is the allowed pose that is nearest to its baseline placement.
    """

    def __init__(self, problem: Problem, excuses: Excuses = NO_EXCUSES) -> None:
        self.problem, self.excuses = problem, excuses
        components = problem.components
        self.grid = max(problem.grid, FINEST_GRID)
        self.length = float(np.mean([math.sqrt(c.size[0] * c.size[1]) for c in components]))
        self.movable = np.flatnonzero([not c.fixed for c in components])
        self.module_areas = {module.name: ModuleAreas(problem, module) for module in problem.modules}
        areas = [areas.area for areas in self.module_areas.values()]
        self.boxes = np.array(
            [
                (area_within(m.outline) if area.is_empty else area).bounds
                for m, area in zip(problem.modules, areas, strict=True)
            ]
        )
        self._module_sizes = np.array([area.area + TOLERANCE for area in areas])
        self.permitted = np.zeros((len(components), len(problem.modules)), dtype=bool)
        self.home = np.tile([-1.0, 0.0, 0.0, 0.0], (len(components), 1))
        for i, component in enumerate(components):
            usable = usable_modules(problem, component)
            usable = [module for module in usable if self._has_room(component, module)] or usable
            if component.placement and frozenset([component.name]) in excuses.groups:
                usable.append(problem.module[component.placement.module])
            # One that fits nowhere still needs a place in the least bad layout.
            usable = usable or [module for module in problem.modules if component.may_use(module)]
            self.permitted[i, [self.problem.module_number[module.name] for module in usable or problem.modules]] = True
            if component.placement:
                self.home[i] = self._nearest_allowed(i, component.placement)
        self.optional = np.array([i for i in self.movable.tolist() if self.is_baseline(i)], dtype=np.int_)
        """The movable components that could stay where they are."""
        placed = int((self.home[self.movable, MODULE] >= 0).sum())
        self.forced_changes = placed - len(self.optional)
        self.limits_changes = problem.max_changes is not None and problem.max_changes < placed
        self.max_changes = int(problem.max_changes or 0) if self.limits_changes else len(components)

    @property
    def optional_changes(self) -> int:
        """How many of the optional components may be changed."""
        return int(np.clip(self.max_changes - self.forced_changes, 0, len(self.optional)))

    @property
    def effective_size(self) -> float:
        """The number of components in a problem without max_changes that would take as much work as this one."""
        count = len(self.movable)
        return math.sqrt(count * max(1, count - len(self.optional) + self.optional_changes))

    def changed(self, poses: Poses) -> NDArray[np.int_]:
        """The optional components that are not at home."""
        return self.optional[(poses != self.home)[self.optional].any(axis=1)]

    def changes(self, poses: Poses) -> int:
        """The number of changes, as max_changes counts them."""
        return self.forced_changes + len(self.changed(poses))

    def within_max_changes(self, poses: Poses, rng: np.random.Generator) -> Poses:
        """The layout with randomly chosen changes undone until it meets max_changes."""
        if self.limits_changes:
            poses, surplus = poses.copy(), rng.permutation(self.changed(poses))[self.optional_changes :]
            poses[surplus] = self.home[surplus]
        return poses

    def _has_room(self, component: Component, module: Module) -> bool:
        """Whether the module is wide enough for the component, which the top of a boss or a wall seldom is."""
        areas = self.module_areas[module.name]
        if areas.is_plain or (component.placement and component.placement.module == module.name):
            return True
        return areas.of(component).width >= min(component.size[:2]) + 2 * self.problem.clearance_of(component)

    def _nearest_allowed(self, i: int, placement: Placement) -> tuple[int, float, float, float]:
        component, module, angle = (
            self.problem.components[i],
            self.problem.module_number[placement.module],
            placement.angle,
        )
        if component.fixed:
            return module, placement.x, placement.y, angle
        if not self.permitted[i, module]:
            point = np.array([placement.x, placement.y])
            away = np.hypot(*(np.clip(point, self.boxes[:, :2], self.boxes[:, 2:]) - point).T)
            module = int(np.where(self.permitted[i], away, np.inf).argmin())
        if component.angles:
            angle = min(component.angles, key=lambda allowed: angle_between(allowed, placement.angle))
        return module, placement.x, placement.y, angle

    def is_baseline(self, i: int) -> bool:
        """Whether the component's home is its placement, which is so unless that has a forbidden module or angle."""
        module, x, y, angle = self.home[i].tolist()
        home = Placement(self.problem.modules[int(module)].name, x, y, angle)
        return same_place(home, self.problem.components[i].placement)

    def random(self, rng: np.random.Generator) -> Poses:
        """Any allowed module, position and angle; overlaps are left for the search."""
        count = len(self.home)
        shares = np.cumsum(self.permitted * self._module_sizes, axis=1)
        modules = (shares > rng.random((count, 1)) * shares[:, -1:]).argmax(axis=1)
        low, high = self.boxes[modules, :2], self.boxes[modules, 2:]
        options = [c.angles or (0.0, 90.0) for c in self.problem.components]
        angles = [choices[int(pick * len(choices))] for choices, pick in zip(options, rng.random(count), strict=True)]
        poses = np.column_stack([modules, self.on_grid(low + rng.random((count, 2)) * (high - low)), angles])
        tied = np.array([c.fixed for c in self.problem.components])
        poses[tied] = self.home[tied]
        return poses

    def start(self, rng: np.random.Generator) -> Poses:
        """The baseline, with the components it leaves out placed at random."""
        return np.where(self.home[:, :1] >= 0, self.home, self.random(rng))

    def on_grid(self, positions: Poses) -> Poses:
        return np.round(positions / self.grid) * self.grid

    def alike(self, count: int) -> list[list[int]]:
        """For each component, the movable ones nearest in size and power that share a module with it."""
        components = self.problem.components
        typical_power = np.mean([c.power for c in components]) or 1.0
        traits = np.log([(*sorted(c.size[:2]), c.power + typical_power / 10) for c in components])[self.movable]
        found: list[list[int]] = [[] for _ in components]
        permitted, columns = self.permitted[self.movable].astype(np.float32), traits.T.copy()
        for row, i in enumerate(self.movable):
            unlike = np.abs(columns - traits[row, :, None]).sum(axis=0)
            others = np.flatnonzero(permitted @ permitted[row])
            others = others[others != row]
            if len(others) > count:  # Only the nearest need sorting.
                others = others[unlike[others] <= np.partition(unlike[others], count)[count]]
            found[i] = self.movable[others[unlike[others].argsort(kind="stable")[:count]]].tolist()
        return found

    @cached_property
    def identical(self) -> list[NDArray[np.int_]]:
        """Groups of movable components that could take each other's places, rules aside."""
        groups = defaultdict(list)
        for i in self.movable.tolist():
            c = self.problem.components[i]
            groups[c.size, c.mass, c.power, c.angles, self.permitted[i].tobytes()].append(i)
        return [np.array(group) for group in groups.values() if len(group) > 1]

    def to_layout(self, poses: Poses) -> Layout:
        layout = {}
        for component, (module, x, y, angle) in zip(self.problem.components, poses.tolist(), strict=True):
            placement = Placement(self.problem.modules[int(module)].name, round(x, 9) + 0.0, round(y, 9) + 0.0, angle)
            home = component.placement
            layout[component.name] = home if home and same_place(placement, home) else placement
        return layout
