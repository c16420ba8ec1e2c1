"""The whole verdict on a layout: the judge's findings on boxes, tests of the real solids, and the waivers."""

from collections.abc import Mapping
from dataclasses import replace

from flatsat_engine.analysis.judge import Result, Run, judge
from flatsat_engine.model import Layout, Problem
from flatsat_engine.verdict.as_built import measured_again
from flatsat_engine.verdict.clashes import clashes_in, has_solids
from flatsat_engine.verdict.waivers import waivers_for, with_waivers

__all__ = ["verdict_on", "waivers_for"]


def verdict_on(
    problem: Problem,
    layout: Layout,
    run: Run | None = None,
    scales: Mapping[str, float] | None = None,
    *,
    boxes_too: bool = False,
) -> Result:
    """Judge a layout. Every result that a user sees comes from here.

    Pass the `scales` of an earlier result of the same problem to save scoring its baseline again. With `boxes_too`, two
    things that have no CAD model are also reported as a clash if they share a volume.
    """
    result = judge(problem, layout, run, scales)
    clashes = clashes_in(result, boxes_too) if boxes_too or has_solids(problem) else []
    findings = (*clashes, *measured_again(result, clashes))
    return with_waivers(result if findings == result.findings else replace(result, findings=findings))
