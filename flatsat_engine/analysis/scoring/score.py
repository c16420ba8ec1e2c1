"""The score that combines the objectives."""

from collections.abc import Mapping

from flatsat_engine.analysis.scene import Scene
from flatsat_engine.analysis.scoring.objectives import natural_scales, objective_values
from flatsat_engine.model import Problem
from flatsat_engine.model.registry import OBJECTIVES


def score_scales(problem: Problem, baseline: Mapping[str, float] | None = None) -> dict[str, float]:
    """Each objective's divisor: the given scale, else a complete baseline's value, else the natural scale.

    Pass the objective values of the `baseline` if they are known, to save computing them again.
    """
    scales = natural_scales(problem)
    if len(problem.baseline) == len(problem.components):
        baseline = baseline or objective_values(Scene.of(problem, problem.baseline))
        scales |= {name: value for name, value in baseline.items() if value > 1e-9 * scales[name]}
    return scales | dict(problem.scales)


def weighted_score(values: Mapping[str, float], weights: Mapping[str, float], scales: Mapping[str, float]) -> float:
    """`score = Σ weight · value / scale ÷ Σ weight`, or zero if nothing has a weight."""
    total = sum(weights.values())
    return (
        sum(weight * values[name] / scales[name] for name, weight in weights.items() if weight) / total
        if total
        else 0.0
    )


def score_of(scene: Scene, scales: Mapping[str, float]) -> float:
    """The score of a scene, from only its weighted objectives. Without temperatures, thermal ones count as zero."""
    weights = {name: weight for name, weight in scene.problem.weights.items() if weight}
    known = [name for name in weights if scene.temperatures or not OBJECTIVES[name].needs_temperatures]
    return weighted_score(dict.fromkeys(weights, 0.0) | objective_values(scene, known), weights, scales)
