"""Violations of the boxes at the baseline that real solids or a waiver set aside."""

from dataclasses import dataclass

from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.judge import Result
from flatsat_engine.model.waiver import Identity


@dataclass(frozen=True)
class Excuses:
    """The excused violations. Each excuse holds only while its components stay at their baseline placements.

    `groups` are the single components and the pairs that are excused and have no violation left. `clashing` are the
    components whose solids cut into the structure, which their boxes may not show.
    """

    identities: frozenset[Identity] = frozenset()
    groups: frozenset[frozenset[str]] = frozenset()
    clashing: frozenset[str] = frozenset()

    @classmethod
    def of(cls, baseline: Result) -> "Excuses":
        def group(finding: Finding) -> frozenset[str]:
            return frozenset(name for name in finding.components if name in baseline.layout)

        violations = baseline.violations
        excused = [f for f in baseline.findings if (f.on_solids or f.waiver) and not f.violated]
        # The search measures all of a component's protrusions at the depth of the longest.
        protruding = {frozenset([c.name]) for c in baseline.problem.components if c.protrusions and c.placement}
        return cls(
            frozenset({f.identity for f in excused} - {v.identity for v in violations}),
            frozenset(({*map(group, excused)} | protruding) - {*map(group, violations), frozenset()}),
            frozenset(v.components[0] for v in violations if v.kind == "clash" and len(v.components) == 1),
        )

    def leave(self, finding: Finding) -> bool:
        """Whether a finding of the boxes at the baseline is still a violation."""
        return finding.violated and finding.identity not in self.identities


NO_EXCUSES = Excuses()
