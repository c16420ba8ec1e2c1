"""Preparing an as-built design for the search: closing the gaps under its components, and honouring its waivers."""

from dataclasses import replace

from flatsat_engine.analysis.judge import Result
from flatsat_engine.model import Problem
from flatsat_engine.verdict import verdict_on

_PINNING = ("angle", "module", "max_height", "misfit", "on_heat_pipe", "temperature", "capacity")
"""The kernels cannot tell when a waiver of these kinds lapses, so its components stay where they are."""


def with_gaps_closed(problem: Problem) -> Problem:
    """Each free component is seated on its floor, unless that would make it illegal: then it stays as it stands."""
    seated = problem.seated()
    if seated is problem:
        return problem
    before, after = (_violators(each.without_temperatures()) for each in (problem, seated))
    return problem.with_components({n for n in after - before if problem.component[n].gap}, fixed=True).seated()


def within_waivers(baseline: Result) -> Problem:
    """The problem that the kernels solve: components under a waiver of a pinning kind are fixed, and a pipe whose
    overload is waived may carry what it carries now.
    """
    problem, waived = baseline.problem, [finding for finding in baseline.waived if finding.kind in _PINNING]
    if not waived:
        return problem
    overloads = {finding.subject: finding.amount for finding in waived if finding.kind == "capacity"}
    pipes = tuple(
        pipe if pipe.capacity is None else replace(pipe, capacity=pipe.capacity + overloads.get(pipe.name, 0.0))
        for pipe in problem.heat_pipes
    )
    pinned = {name for finding in waived for name in finding.components}
    return replace(problem, heat_pipes=pipes).with_components(pinned, fixed=True)


def _violators(problem: Problem) -> set[str]:
    violations = verdict_on(problem, problem.baseline).violations
    return {name for violation in violations for name in violation.components if name in problem.component}
