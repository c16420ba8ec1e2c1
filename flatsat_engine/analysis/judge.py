"""A layout in, everything known about it out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.fit import neighbour_findings, own_findings
from flatsat_engine.analysis.inserts import insert_findings
from flatsat_engine.analysis.mass import MassProperties, mass_properties
from flatsat_engine.analysis.objectives import objective_values, score_scales, weighted_score
from flatsat_engine.analysis.rules import Scene, rule_findings
from flatsat_engine.analysis.thermal import Loads, capacity_findings, heat_loads, margin_findings
from flatsat_engine.model import Layout, Problem
from flatsat_engine.model.pose import place
from flatsat_engine.version import __version__


@dataclass(frozen=True)
class Run:
    """The search that made a layout.

    `history` holds (evaluations, best legal score). `obstacles` says why no legal layout can exist, if known.
    """

    seed: int
    settings: Mapping[str, Any]
    version: str = __version__
    history: tuple[tuple[int, float], ...] = ()
    interrupted: bool = False
    obstacles: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Result:
    """A judged layout. `findings` holds each requirement with its margin, met or not."""

    problem: Problem = field(repr=False)
    layout: Layout = field(repr=False)
    objectives: Mapping[str, float]
    scales: Mapping[str, float] = field(repr=False)
    mass: MassProperties = field(repr=False)
    loads: Loads = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)
    run: Run | None = field(default=None, repr=False)

    @property
    def score(self) -> float:
        return weighted_score(self.objectives, self.problem.weights, self.scales)

    @property
    def violations(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.violated)

    @property
    def feasible(self) -> bool:
        return not self.violations


def judge(
    problem: Problem, layout: Layout, run: Run | None = None, scales: Mapping[str, float] | None = None
) -> Result:
    """Pass the `scales` of an earlier result of the same problem to save scoring its baseline again."""
    boxes = place(problem, layout)
    mass, loads = mass_properties(problem, boxes), heat_loads(problem, boxes)
    unplaced = [name for name in problem.component if name not in layout]
    findings = (
        *(Finding("unplaced", (name,), -1.0, f"{name} has no placement", "") for name in unplaced),
        *(finding for box in boxes for finding in own_findings(problem, box)),
        *neighbour_findings(problem, boxes),
        *insert_findings(problem, boxes),
        *capacity_findings(problem, loads),
        *margin_findings(problem, boxes, loads),
        *rule_findings(Scene(problem, {box.name: box for box in boxes}, mass, loads)),
    )
    objectives = objective_values(problem, boxes, mass, loads)
    ordered = {box.name: box.placement for box in boxes}
    return Result(problem, ordered, objectives, scales or score_scales(problem), mass, loads, findings, run)
