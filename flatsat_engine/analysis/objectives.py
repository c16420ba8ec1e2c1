"""The eight objectives, and the score that combines them."""

from collections.abc import Mapping

import numpy as np

from flatsat_engine.analysis.mass import MM2_TO_M2, MassProperties, mass_properties
from flatsat_engine.analysis.relief import module_area
from flatsat_engine.analysis.thermal import Loads, heat_loads
from flatsat_engine.model import Layout, Module, Problem
from flatsat_engine.model.pose import Box, anchors, place

MM3_TO_M3 = 1e-9
MM_TO_M = 1e-3


def objective_values(problem: Problem, boxes: list[Box], mass: MassProperties, loads: Loads) -> dict[str, float]:
    tallest: dict[str, float] = {}
    for box in boxes:
        tallest[box.module.name] = max(tallest.get(box.module.name, 0.0), box.component.rise)
    peaks: dict[str, float] = {}
    for pipe, load in zip(problem.heat_pipes, loads.pipes, strict=True):
        peaks[pipe.panel] = max(peaks.get(pipe.panel, 0.0), load)
    centres = {box.name: box.centre for box in (*boxes, *anchors(problem).values())}
    wired = [link for link in problem.connections if link.source in centres and link.target in centres]
    values = {
        "inertia": np.trace(mass.inertia),
        "volume": sum(_area(problem, problem.module[name]) * height for name, height in tallest.items()) * MM3_TO_M3,
        "off_pipe_power": sum(box.component.power for box in boxes if not loads.contacts[box.name]),
        "pipe_spread": np.std(loads.pipes) if loads.pipes else 0.0,
        "region_spread": np.std(loads.regions),
        "pipe_peak": sum(peaks.values()),
        "thickness": np.ptp(fixed_heights(problem) + [z for box in boxes for z in box.z_range]),
        "harness": sum(c.weight * np.abs(centres[c.source] - centres[c.target]).sum() for c in wired) * MM_TO_M,
    }
    return {name: float(value) for name, value in values.items()}


def _area(problem: Problem, module: Module) -> float:
    return module_area(module, problem.panel[module.panel])


def fixed_heights(problem: Problem) -> list[float]:
    """The bottom and the top of each panel and obstacle."""
    obstacles = [corner[2] for obstacle in problem.obstacles for corner in obstacle.corners]
    return [z for panel in problem.panels for z in panel.z_range] + obstacles


def objectives_of(problem: Problem, layout: Layout) -> dict[str, float]:
    boxes = place(problem, layout)
    return objective_values(problem, boxes, mass_properties(problem, boxes), heat_loads(problem, boxes))


def natural_scales(problem: Problem) -> dict[str, float]:
    """A typical size for each objective that needs no layout."""
    left, bottom, right, top = problem.extent
    length, width = right - left, top - bottom
    mass = sum(c.mass for c in problem.components) + sum(item.mass for item in problem.structure)
    power = sum(c.power for c in problem.components)
    tallest = max((c.size[2] for c in problem.components), default=0.0)
    mean_load = power / max(1, len(problem.heat_pipes))
    scales = {
        "inertia": mass * (length**2 + width**2) / 6 * MM2_TO_M2,
        "volume": sum(_area(problem, module) for module in problem.modules) * tallest * MM3_TO_M3,
        "off_pipe_power": power,
        "pipe_spread": mean_load,
        "region_spread": power / problem.thermal.regions,
        "pipe_peak": mean_load * len({pipe.panel for pipe in problem.heat_pipes}),
        "thickness": float(np.ptp(fixed_heights(problem))) + 2 * tallest,
        "harness": sum(link.weight for link in problem.connections) * (length + width) / 3 * MM_TO_M,
    }
    return {name: value or 1.0 for name, value in scales.items()}


def score_scales(problem: Problem) -> dict[str, float]:
    """Each objective's divisor: the given scale, else a complete baseline's value, else the natural scale."""
    scales = natural_scales(problem)
    if len(problem.baseline) == len(problem.components):
        baseline = objectives_of(problem, problem.baseline)
        scales |= {name: value for name, value in baseline.items() if value > 1e-9 * scales[name]}
    return scales | dict(problem.scales)


def weighted_score(values: Mapping[str, float], weights: Mapping[str, float], scales: Mapping[str, float]) -> float:
    total = sum(weights.values())
    return sum(weight * values[name] / scales[name] for name, weight in weights.items()) / total if total else 0.0
