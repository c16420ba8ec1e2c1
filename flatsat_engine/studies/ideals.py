"""The Longjiang-3 paper's workflow: find each objective's ideal, normalise between it and the baseline, then refine."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.analysis.scoring.score import weighted_score
from flatsat_engine.files import together
from flatsat_engine.formats.safe_csv import write_csv
from flatsat_engine.model import Problem
from flatsat_engine.model.registry import OBJECTIVES
from flatsat_engine.search.settings import Settings
from flatsat_engine.studies.defaults import IDEALS_ROUNDS, IDEALS_SEEDS
from flatsat_engine.studies.runner import Control, Runner, Search, seeded, weighted_objectives
from flatsat_engine.studies.saving import save_layout

COLUMNS = ("objective", "unit", "weight", "baseline", "ideal", "result", "normalised")
_IDEAL_EFFORT = 0.1
_REFINING_EFFORT = 0.5
_LEAST_RANGE = 1e-6
"""As a fraction of the objective's scale.

A narrower range is rounding noise, and dividing by it would swamp the other objectives.
"""


@dataclass(frozen=True)
class ObjectiveRange:
    """One objective's range. `worst` is the baseline's value or, without one, the worst of the ideal layouts.

    `ideal` is None if no legal layout was found for it.
    """

    ideal: float | None
    worst: float | None
    scale: float

    @property
    def width(self) -> float | None:
        if self.ideal is None or self.worst is None or self.worst - self.ideal <= _LEAST_RANGE * self.scale:
            return None
        return self.worst - self.ideal

    def normalise(self, value: float) -> float | None:
        """Return (value − ideal) / (worst − ideal), or None if the objective has no room to improve."""
        return None if self.width is None or self.ideal is None else (value - self.ideal) / self.width


@dataclass(frozen=True)
class IdealsStudy:
    """`baseline` is None unless it places every component."""

    baseline: Result | None
    ranges: Mapping[str, ObjectiveRange]
    result: Result

    def rows(self) -> list[tuple[str, str, float, float | None, float | None, float, float | None]]:
        """Return a row for each weighted objective, with its cells in the order of COLUMNS."""
        weights, values = self.result.problem.weights, self.result.objectives
        before = self.baseline.objectives if self.baseline else {}
        return [
            (n, OBJECTIVES[n].unit, weights[n], before.get(n), limits.ideal, values[n], limits.normalise(values[n]))
            for n, limits in self.ranges.items()
        ]


def study_ideals(
    problem: Problem, folder: Path, settings: Settings, control: Control, *, seeds: int = IDEALS_SEEDS
) -> IdealsStudy:
    """Run the study, and write result.json, layout.png, report.html and ideals.csv."""
    names = weighted_objectives(problem)
    free = problem.with_baseline({c.name: c.placement for c in problem.components if c.fixed and c.placement})
    alone = [
        Search(replace(free, weights={name: 1.0}), each)
        for name in names
        for each in seeded(settings, seeds, _IDEAL_EFFORT, rounds=None)
    ]
    refining = seeded(settings, seeds, _REFINING_EFFORT, rounds=settings.rounds or IDEALS_ROUNDS)
    runner = Runner(problem, folder, settings, control, len(alone) + len(refining))
    baseline = runner.baseline if len(problem.baseline) == len(problem.components) else None
    # These searches ran without a baseline to measure moves from, so their layouts may break the limits on moves.
    ideals = [r for r in runner.run(alone) if all(v.kind in ("max_move", "max_changes") for v in r.violations)]
    ranges = {name: _range_of(name, ideals, baseline, runner.baseline.scales[name]) for name in names}

    # Subtracting the ideals only shifts the score, so normalising only needs to divide by the ranges.
    scales = {name: limits.width or limits.scale for name, limits in ranges.items()}
    weights = {name: problem.weights[name] for name in names}
    notes = {"study": "ideals", "scales": scales}
    results = runner.run([Search(replace(problem, scales=scales), each, notes) for each in refining])
    best = min(results, key=lambda r: (len(r.violations), weighted_score(r.objectives, weights, scales)))
    study = IdealsStudy(baseline, ranges, best)
    with together(folder, "result"):
        write_csv(folder / "ideals.csv", COLUMNS, study.rows())
        save_layout(best, folder / "result.json", folder / "layout.png", folder / "report.html")
    return study


def _range_of(name: str, ideals: list[Result], baseline: Result | None, scale: float) -> ObjectiveRange:
    legal = [*ideals, baseline] if baseline and baseline.feasible else ideals
    values = [result.objectives[name] for result in legal]
    return ObjectiveRange(
        min(values, default=None), baseline.objectives[name] if baseline else max(values, default=None), scale
    )
