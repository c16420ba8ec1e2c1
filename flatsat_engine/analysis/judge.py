"""The judge: measures every requirement and objective of a layout."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from flatsat_engine.analysis.findings import Finding, counted
from flatsat_engine.analysis.geometry.mass import MassProperties
from flatsat_engine.analysis.heat.pipe_loads import Loads, capacity_findings, margin_findings
from flatsat_engine.analysis.heat.temperatures import Temperatures, temperature_findings
from flatsat_engine.analysis.requirements.access import access_findings
from flatsat_engine.analysis.requirements.fit import neighbour_findings, own_findings
from flatsat_engine.analysis.requirements.inserts import insert_findings
from flatsat_engine.analysis.requirements.max_changes import max_changes_findings
from flatsat_engine.analysis.requirements.protrusions import protrusion_findings
from flatsat_engine.analysis.requirements.rules import rule_findings
from flatsat_engine.analysis.scene import Scene
from flatsat_engine.analysis.scoring.objectives import objective_values
from flatsat_engine.analysis.scoring.score import score_scales, weighted_score
from flatsat_engine.model import Layout, Problem
from flatsat_engine.model.pose import place
from flatsat_engine.version import __version__


@dataclass(frozen=True)
class Run:
    """The search that made a layout.

    `history` holds (evaluations, best legal score). `impossibilities` are proofs that no legal layout exists.
    """

    seed: int
    settings: Mapping[str, Any]
    version: str = __version__
    history: tuple[tuple[int, float], ...] = ()
    interrupted: bool = False
    impossibilities: tuple[str, ...] = ()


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
    temperatures: Temperatures | None = field(default=None, repr=False)
    seconds: float = field(default=0.0, repr=False)
    """How long the judge took. A search uses this to reserve time for its final verdict."""
    before: "Result | None" = field(default=None, repr=False)
    """The verdict on the baseline, if a search has made it already."""

    @property
    def score(self) -> float:
        return weighted_score(self.objectives, self.problem.weights, self.scales)

    @property
    def violations(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.violated)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def waived(self) -> tuple[Finding, ...]:
        """The violations that a waiver covers."""
        return tuple(finding for finding in self.findings if finding.waiver)

    @property
    def is_complete(self) -> bool:
        """Whether every component is placed, so that the mass properties are the satellite's."""
        return len(self.layout) == len(self.problem.components)

    @property
    def legality(self) -> str:
        if not self.feasible:
            return "illegal"
        return f"legal with {counted(len(self.waived), 'waiver')}" if self.waived else "legal"

    def scene(self) -> Scene:
        return Scene(
            self.problem,
            {box.name: box for box in place(self.problem, self.layout)},
            self.mass,
            self.loads,
            self.temperatures,
        )


def judge(
    problem: Problem, layout: Layout, run: Run | None = None, scales: Mapping[str, float] | None = None
) -> Result:
    """Judge a layout by its boxes. Pass the `scales` of an earlier result to save scoring the baseline again."""
    started = time.monotonic()
    scene = Scene.of(problem, layout)
    unplaced = [name for name in problem.component if name not in layout]
    findings = (*(Finding("unplaced", (n,), -1.0, f"{n} has no placement", "") for n in unplaced), *findings_of(scene))
    ordered = {name: box.placement for name, box in scene.boxes.items()}
    objectives = objective_values(scene)
    scales = scales or score_scales(problem, objectives if ordered == problem.baseline else None)
    measured = objectives, scales, scene.mass, scene.loads, findings
    return Result(problem, ordered, *measured, run, scene.temperatures, time.monotonic() - started)


def findings_of(scene: Scene) -> Iterator[Finding]:
    """Yield every finding of a scene. If it has a focus, those that the focus cannot affect may be left out."""
    problem = scene.problem
    for box in scene.in_focus:
        yield from own_findings(problem, box)
    yield from neighbour_findings(problem, scene.nearby)
    yield from access_findings(problem, scene.nearby)
    yield from protrusion_findings(problem, scene.nearby)
    yield from insert_findings(problem, scene.nearby)
    yield from capacity_findings(problem, scene.loads)
    yield from margin_findings(problem, scene.in_focus, scene.loads)
    yield from temperature_findings(problem, scene.temperatures, [*scene.boxes.values()])
    yield from max_changes_findings(scene)
    yield from rule_findings(scene)
