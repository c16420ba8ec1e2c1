"""The public Python API: load, check, optimize, export."""

import math
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.errors import InputError
from flatsat_engine.errors import InputWarning as InputWarning
from flatsat_engine.formats.checks.manufacture import check_drilled
from flatsat_engine.formats.issued import drilled_holes, read_issue
from flatsat_engine.formats.loading import read_design
from flatsat_engine.formats.result import write_result
from flatsat_engine.inputs.complaints import Complaints
from flatsat_engine.model import Layout, Problem
from flatsat_engine.model import Placement as Placement
from flatsat_engine.search.settings import Progress, Settings
from flatsat_engine.verdict import verdict_on


def load(path: str | PathLike[str]) -> Problem:
    """Read the problem from a problem file, a result file or a FreeCAD document."""
    return read_design(Path(path)).problem


def load_result(path: str | PathLike[str]) -> Result:
    """Read a saved result, or the baseline of a problem file or FreeCAD document, and judge it again."""
    design = read_design(Path(path))
    return verdict_on(design.problem, design.layout, design.run)


def save_result(result: Result, path: str | PathLike[str]) -> None:
    write_result(result, Path(path))


def as_drilled(problem: Problem, folder: str | PathLike[str]) -> Problem:
    """Return the problem on panels that were drilled from the export in `folder`.

    New inserts must keep clear of those holes. Each component that is not fixed starts where that export had it.
    """
    issue = read_issue(Path(folder), list(problem.panel))
    free = {component.name for component in problem.components if not component.fixed}
    built = {name: at for name, at in issue.layout.items() if name in free and at.module in problem.module}
    holes = drilled_holes(issue, list(problem.panel), Path(folder))
    drilled = replace(problem.with_baseline({**problem.baseline, **built}), drilled=holes)
    check_drilled(drilled, complaints := Complaints(str(folder), {}))
    complaints.finish()
    return drilled


def check(problem: Problem, layout: Layout | None = None) -> Result:
    """Judge `layout`, or the problem's baseline if no layout is given."""
    layout = problem.baseline if layout is None else layout
    errors = []
    for name, placement in layout.items():
        if name not in problem.component:
            errors.append(f"The layout places '{name}', which is not a component of {problem.name}; correct the name.")
        elif placement.module not in problem.module:
            errors.append(f"The layout puts {name} in '{placement.module}', which is not a module; correct the name.")
        elif not math.isfinite(placement.x + placement.y + placement.angle):
            errors.append(f"The placement of {name} is not valid; give its x, y and angle as finite numbers.")
    if errors:
        raise InputError(*errors)
    return verdict_on(problem, layout)


def optimize(
    problem: Problem,
    settings: Settings | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Search for the best layout and return it, judged.

    If no legal layout was found, the result is the least bad one, so check `feasible`. Both callbacks run on the
    calling thread several times a second. If `should_stop` returns true, or Ctrl-C is pressed, the best layout so far
    is returned.
    """
    from flatsat_engine.search.solve import solve

    return solve(problem, settings or Settings(), on_progress, should_stop)


def export(
    result: Result,
    folder: str | PathLike[str],
    *,
    name: str | None = None,
    step: bool = True,
    dxf: bool = True,
    fcstd: bool = False,
    envelopes: bool = False,
    force: bool = False,
    frame: str = "satellite",
    since: str | PathLike[str] | None = None,
) -> list[Path]:
    """Write the chosen formats and return the files' paths. An illegal layout is refused unless `force` is true.

    `frame` chooses the STEP file's coordinates: "satellite", or "document" for those of the FreeCAD document that the
    problem was read from. `since` is the folder of an earlier export, against which the changes are marked and listed.
    """
    from flatsat_engine.exporters.design import ExportOptions, export_design

    options = ExportOptions(step, dxf, fcstd, envelopes, force, frame, None if since is None else Path(since))
    return export_design(result, Path(folder), name or result.problem.name, options)
