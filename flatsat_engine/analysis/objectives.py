"""The eight objectives, and the score that combines them."""

from collections.abc import Mapping

import numpy as np

from flatsat_engine.analysis.mass import MM2_TO_M2, MassProperties, mass_properties
from flatsat_engine.analysis.thermal import Loads, heat_loads
from flatsat_engine.model import Layout, Problem
from flatsat_engine.model.pose import Body, place

MM3_TO_M3 = 1e-9
MM_TO_M = 1e-3


def objective_values(problem: Problem, bodies: list[Body], mass: MassProperties, loads: Loads) -> dict[str, float]:
    tallest: dict[str, float] = {}
    for body in bodies:
        tallest[body.module.name] = max(tallest.get(body.module.name, 0.0), body.component.size[2])
    peaks: dict[str, float] = {}
    for pipe, load in zip(problem.heat_pipes, loads.pipes, strict=True):
        peaks[pipe.panel] = max(peaks.get(pipe.panel, 0.0), load)
    centres = {body.name: body.centre for body in bodies}
    wired = [link for link in problem.connections if link.source in centres and link.target in centres]
    values = {
        "inertia": np.trace(mass.inertia),
        "volume": sum(problem.module[name].outline.area * height for name, height in tallest.items()) * MM3_TO_M3,
        "off_pipe_power": sum(body.component.power for body in bodies if not loads.contacts[body.name]),
        "pipe_spread": np.std(loads.pipes) if loads.pipes else 0.0,
        "region_spread": np.std(loads.regions),
        "pipe_peak": sum(peaks.values()),
        "thickness": np.ptp(panel_surfaces(problem) + [z for body in bodies for z in body.z_range]),
        "harness": sum(c.weight * np.abs(centres[c.source] - centres[c.target]).sum() for c in wired) * MM_TO_M,
    }
    return {name: float(value) for name, value in values.items()}


def panel_surfaces(problem: Problem) -> list[float]:
    return [panel.z + side * panel.thickness / 2 for panel in problem.panels for side in (-1, 1)]


def objectives_of(problem: Problem, layout: Layout) -> dict[str, float]:
    bodies = place(problem, layout)
    return objective_values(problem, bodies, mass_properties(problem, bodies), heat_loads(problem, bodies))


def natural_scales(problem: Problem) -> dict[str, float]:
    """A typical size for each objective that needs no layout."""
    left, bottom, right, top = problem.extent
    length, width = right - left, top - bottom
    mass = sum(c.mass for c in problem.components) + sum(panel.mass for panel in problem.panels)
    power = sum(c.power for c in problem.components)
    tallest = max((c.size[2] for c in problem.components), default=0.0)
    mean_load = power / max(1, len(problem.heat_pipes))
    scales = {
        "inertia": mass * (length**2 + width**2) / 6 * MM2_TO_M2,
        "volume": sum(module.outline.area for module in problem.modules) * tallest * MM3_TO_M3,
        "off_pipe_power": power,
        "pipe_spread": mean_load,
        "region_spread": power / problem.thermal.regions,
        "pipe_peak": mean_load * len({pipe.panel for pipe in problem.heat_pipes}),
        "thickness": float(np.ptp(panel_surfaces(problem))) + 2 * tallest,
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
