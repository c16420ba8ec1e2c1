"""What each move from the baseline is worth, found by asking the judge about the layout with it undone."""

import math
from dataclasses import dataclass

from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.judge import Result, findings_of
from flatsat_engine.analysis.score import score_of
from flatsat_engine.model import TOLERANCE, Placement
from flatsat_engine.model.pose import place, same_place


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


def change_list(result: Result) -> list[Change]:
    """Each component that the result moved or turned from its baseline placement, the most valuable first."""
    problem, scene = result.problem, result.scene()
    # Of two with one identity, such as two zones at one wall, the deeper counts.
    standing = {_identity(v): v.margin for v in sorted(result.violations, key=lambda violation: -violation.margin)}
    score = score_of(scene, result.scales)
    changes = []
    for home in place(problem, problem.baseline):
        now = result.layout.get(home.name)
        if now is None or same_place(now, home.placement):
            continue
        undone = scene.with_move(home)
        blockers = [
            finding
            for finding in findings_of(undone)
            if finding.violated and finding.margin < standing.get(_identity(finding), math.inf) - TOLERANCE
        ]
        blockers.sort(key=lambda finding: finding.margin)
        changes.append(Change(home.name, home.placement, now, score_of(undone, result.scales) - score, tuple(blockers)))
    return sorted(changes, key=lambda change: -change.worth)


def _identity(finding: Finding) -> tuple[str, frozenset[str], str]:
    # An overloaded pipe is the same violation whichever components are on it.
    return finding.kind, frozenset(() if finding.kind == "capacity" else finding.components), finding.subject
