"""What each move from the baseline is worth, found by asking the judge about the layout with it undone."""

import math
from dataclasses import dataclass, replace

from flatsat_engine.analysis.explanations.excuses import NO_EXCUSES, Excuses
from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.heat.temperatures import depends_on_temperatures
from flatsat_engine.analysis.judge import Result, findings_of
from flatsat_engine.analysis.requirements.max_changes import changed_components
from flatsat_engine.analysis.scene import Scene
from flatsat_engine.analysis.scoring.score import score_of
from flatsat_engine.model import TOLERANCE, Placement, Problem
from flatsat_engine.model.pose import Box, place
from flatsat_engine.model.waiver import Identity

MOST_PRICED = 400
"""Each change takes a solve of the reduced thermal model, whose time grows with the cube of the components."""


@dataclass(frozen=True)
class Change:
    """`worth` is how much the score would rise if this move alone were undone.

    `blockers` are the violations that undoing it would cause or deepen.
    """

    component: str
    before: Placement
    after: Placement
    worth: float
    blockers: tuple[Finding, ...]


def change_list(result: Result, excuses: Excuses = NO_EXCUSES) -> list[Change]:
    """Each component that the result moved or turned from its baseline placement, the most valuable first."""
    is_priced = counts_temperatures(result) and _may_matter(result.problem)
    scene = result.scene() if is_priced else replace(result.scene(), temperatures=None)
    # Of two with one identity, such as two zones at one wall, the deeper counts.
    faults = sorted((*result.violations, *result.waived), key=lambda violation: -violation.margin)
    standing = {_identity(fault): fault.margin for fault in faults}
    score = score_of(scene, result.scales)

    def is_violated(finding: Finding, undone: Scene) -> bool:
        has_moved = any(undone.boxes[name].has_moved for name in finding.components if name in undone.boxes)
        return finding.violated if has_moved else excuses.leave(finding)

    def undo(home: Box) -> Change:
        undone = scene.with_move(home)
        blockers = [
            finding
            for finding in findings_of(undone)
            if is_violated(finding, undone) and finding.margin < standing.get(_identity(finding), math.inf) - TOLERANCE
        ]
        blockers.sort(key=lambda finding: finding.margin)
        worth = score_of(undone, result.scales) - score
        return Change(home.name, home.placement, result.layout[home.name], worth, tuple(blockers))

    return sorted(map(undo, _homes(result)), key=lambda change: -change.worth)


def counts_temperatures(result: Result) -> bool:
    """Whether the change list takes temperatures into account."""
    return bool(result.temperatures) and len(result.layout) <= MOST_PRICED


def _may_matter(problem: Problem) -> bool:
    """Whether the temperatures can change a worth or a blocker. If not, the reduced model need not be built."""
    return depends_on_temperatures(problem) or any(m.panel not in problem.cooled_panels for m in problem.modules)


def _homes(result: Result) -> list[Box]:
    problem = result.problem
    return place(problem, {name: problem.baseline[name] for name in changed_components(problem, result.layout)})


def _identity(finding: Finding) -> Identity:
    # An excess in a sum is the same violation whichever components make it up.
    is_sum = finding.kind in ("capacity", "max_changes")
    return finding.kind, frozenset(() if is_sum else finding.components), finding.subject
