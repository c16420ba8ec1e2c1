"""The objectives. Each has one function here, with the name that it has in the registry, and a natural scale."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatsat_engine.analysis.geometry.mass import MM2_TO_M2, Array
from flatsat_engine.analysis.geometry.relief import module_area
from flatsat_engine.analysis.heat.temperatures import UNCOOLED, hot_spot_levels, uncooled
from flatsat_engine.analysis.scene import Scene, obstacle_boxes
from flatsat_engine.analysis.scoring.stacking import nesting, z_extent
from flatsat_engine.model import Problem
from flatsat_engine.model.pose import Box
from flatsat_engine.model.registry import OBJECTIVES, counterparts

MM3_TO_M3 = 1e-9
MM_TO_M = 1e-3
_USUAL_HOT_SPOT = 30.0
Value = Callable[[Scene], float]


@dataclass(frozen=True)
class _Overall:
    """The overall figures of a satellite that do not depend on its layout."""

    problem: Problem
    length: float
    width: float
    mass: float
    power: float
    tallest: float

    @property
    def mean_load(self) -> float:
        return self.power / max(1, len(self.problem.heat_pipes))

    @property
    def thickness(self) -> float:
        return float(np.ptp(fixed_heights(self.problem))) + 2 * self.tallest


_NATURAL_SCALES: dict[str, Callable[[_Overall], float]] = {}


def _scale(natural: Callable[[_Overall], float]) -> Callable[[Value], Value]:
    def note(objective: Value) -> Value:
        _NATURAL_SCALES[objective.__name__] = natural
        return objective

    return note


@_scale(lambda whole: whole.mass * (whole.length**2 + whole.width**2) / 6 * MM2_TO_M2)
def inertia(scene: Scene) -> float:
    return float(np.trace(scene.mass.inertia))


@_scale(lambda whole: sum(_module_areas(whole.problem)) * whole.tallest * MM3_TO_M3)
def volume(scene: Scene) -> float:
    modules, rises = scene.each(_module_and_rise, 2).T
    tallest = np.zeros(len(scene.problem.modules))
    np.maximum.at(tallest, modules.astype(int), rises)
    return float(tallest @ scene.once(_areas)) * MM3_TO_M3


@_scale(lambda whole: whole.power)
def off_pipe_power(scene: Scene) -> float:
    return scene.loads.off_pipes


@_scale(lambda whole: whole.mean_load)
def pipe_spread(scene: Scene) -> float:
    return float(np.std(scene.loads.pipes or 0.0))


@_scale(lambda whole: whole.power / whole.problem.thermal.regions)
def region_spread(scene: Scene) -> float:
    return float(np.std(scene.loads.regions))


@_scale(lambda whole: whole.mean_load * len({pipe.panel for pipe in whole.problem.heat_pipes}))
def pipe_peak(scene: Scene) -> float:
    peaks: dict[str, float] = {}
    for pipe, load in zip(scene.problem.heat_pipes, scene.loads.pipes, strict=True):
        peaks[pipe.panel] = max(peaks.get(pipe.panel, 0.0), load)
    return sum(peaks.values(), 0.0)


@_scale(lambda whole: whole.thickness)
def thickness(scene: Scene) -> float:
    return float(np.ptp(np.append(scene.each(z_extent, 2), fixed_heights(scene.problem))))


@_scale(
    lambda whole: sum(link.weight for link in whole.problem.connections) * (whole.length + whole.width) / 3 * MM_TO_M
)
def harness(scene: Scene) -> float:
    sources, targets, weights, obstacle_ends = scene.once(_cables)
    ends = np.vstack([scene.each(_cable_end, 3), obstacle_ends])
    return float(weights @ np.abs(ends[sources] - ends[targets]).sum(axis=1)) * MM_TO_M


@_scale(lambda whole: whole.thickness + whole.problem.stack.clearance)
def stack_pitch(scene: Scene) -> float:
    return nesting(scene).pitch


@_scale(lambda whole: _USUAL_HOT_SPOT)
def hot_spot(scene: Scene) -> float:
    found, levels = scene.temperatures, scene.once(_hot_spot_levels)
    assert found
    if uncooled(found, [*scene.boxes.values()]):
        return UNCOOLED
    return max([0.0, *(celsius - levels[name] for name, celsius in found.components.items())])


_VALUES = counterparts(OBJECTIVES, globals())


def objective_values(scene: Scene, names: Iterable[str] | None = None) -> dict[str, float]:
    return {name: _VALUES[name](scene) for name in (scene.problem.objectives if names is None else names)}


def natural_scales(problem: Problem) -> dict[str, float]:
    """A typical value of each objective, estimated without a layout."""
    left, bottom, right, top = problem.extent
    mass = sum(c.mass for c in problem.components) + sum(item.mass for item in problem.structure)
    power = sum(c.power for c in problem.components)
    tallest = max((c.size[2] for c in problem.components), default=0.0)
    whole = _Overall(problem, right - left, top - bottom, mass, power, tallest)
    return {name: _NATURAL_SCALES[name](whole) or 1.0 for name in problem.objectives}


def fixed_heights(problem: Problem) -> list[float]:
    """The bottom and the top of each panel and obstacle."""
    obstacles = [corner[2] for obstacle in problem.obstacles for corner in obstacle.corners]
    return [z for panel in problem.panels for z in panel.z_range] + obstacles


def _hot_spot_levels(scene: Scene) -> dict[str, float]:
    return hot_spot_levels(scene.problem)


def _module_areas(problem: Problem) -> list[float]:
    return [module_area(module, problem.panel[module.panel]) for module in problem.modules]


def _areas(scene: Scene) -> list[float]:
    return _module_areas(scene.problem)


def _module_and_rise(problem: Problem, box: Box) -> ArrayLike:
    return problem.module_number[box.module.name], box.component.rise


def _cable_end(problem: Problem, box: Box) -> ArrayLike:
    return box.to_world(box.component.connector)


def _cables(scene: Scene) -> tuple[NDArray[np.intp], NDArray[np.intp], Array, Array]:
    """The rows of each connection's source and target, its weight, and the connector positions of the obstacles.

    The obstacles' rows follow those of the boxes.
    """
    obstacles = scene.once(obstacle_boxes)
    rows = {name: row for row, name in enumerate((*scene.boxes, *obstacles))}
    links = [link for link in scene.problem.connections if link.source in rows and link.target in rows]
    ends = np.reshape([_cable_end(scene.problem, box) for box in obstacles.values()], (-1, 3))
    sources, targets = np.array([(rows[c.source], rows[c.target]) for c in links], np.intp).reshape(-1, 2).T
    return sources, targets, np.array([c.weight for c in links]), ends
