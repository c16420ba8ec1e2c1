"""What the workbench may ask of the engine. Each takes the request and its arguments, and returns the answer."""

import warnings
from collections.abc import Callable
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from flatsat_engine import api
from flatsat_engine.analysis.explanations.free_spaces import free_spaces
from flatsat_engine.analysis.judge import Result
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.files import prepare_folder
from flatsat_engine.formats.linked.inserts import ILLUSTRATIVE, insert_types_in
from flatsat_engine.formats.loading import design_from_data, layout_from_data, read_design
from flatsat_engine.formats.problem import problem_from_data, problem_to_data, to_data, write_problem
from flatsat_engine.formats.result import placements_to_data, result_to_data, violation_to_data
from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.schema.validation import validate
from flatsat_engine.formats.table.preview import preview_table
from flatsat_engine.formats.table_writing import write_table
from flatsat_engine.inputs.complaints import Complaints
from flatsat_engine.model import Drawing, Inserts, Problem, Rule, Stack, Thermal, Tolerances
from flatsat_engine.model.registry import OBJECTIVES, RULES
from flatsat_engine.resources import bundled
from flatsat_engine.search.as_built import with_gaps_closed
from flatsat_engine.server.entries import check_panel, read_drilled, read_insert_types
from flatsat_engine.server.measuring import (
    measure_contact,
    measure_obstacle,
    measure_panel,
    measure_underside,
    split_module,
)
from flatsat_engine.server.request import Request
from flatsat_engine.verdict import verdict_on, waivers_for
from flatsat_engine.version import __version__

Data = dict[str, Any]


def describe(request: Request) -> Data:
    """Return the objectives, rules, defaults and templates from which the workbench builds its forms."""
    tables = {"thermal": Thermal, "inserts": Inserts, "tolerances": Tolerances, "stack": Stack, "drawing": Drawing}
    return {
        "version": __version__,
        "objectives": [asdict(objective) for objective in OBJECTIVES.values()],
        "rules": [asdict(kind) | {"scope": kind.scope.name} for kind in RULES.values()],
        "choices": {key.name: get_args(key.type) for key in fields(Rule) if get_origin(key.type) is Literal},
        "tables": {name: {key.name: key.default for key in fields(kind)} for name, kind in tables.items()},
        "insert_types": insert_types_in(ILLUSTRATIVE, Path()),
        "templates": {path.stem: str(path) for path in sorted(bundled("templates").glob("*.toml"))},
    }


def load(request: Request, path: str) -> Data:
    design = read_design(Path(path))
    problem = design.problem
    # Parts can be dragged in the workbench, so a hand-written waiver must record the state that it was given for.
    if problem.waivers:
        result = api.check(problem, design.layout)
        kept = (w for f in result.waived if f.waiver for w in waivers_for(result, [f], f.waiver.reason))
        problem = replace(problem, waivers=tuple(kept))
    return {"problem": problem_to_data(problem), "placements": placements_to_data(design.layout)}


def save(request: Request, problem: Data, path: str) -> Data:
    write_problem(_problem(problem), Path(path))
    return {}


def read_equipment(request: Request, path: str, options: Data | None = None) -> Data:
    complaints = Complaints(f"{path}: options", options)
    parsed = validate(TableOptions, options or {}, complaints)
    complaints.finish()
    assert parsed
    return preview_table(Path(path), parsed)


def write_equipment(request: Request, rows: list[Data], path: str) -> Data:
    write_table(rows, Path(path))
    return {}


def check(request: Request, problem: Data, temperatures: bool = True, colours: bool = False) -> Data:
    parsed = _problem(problem)
    result = api.check(parsed if temperatures else parsed.without_temperatures())
    if not colours or not result.temperatures:
        return _display_data(result)
    from flatsat_engine.server.heat_view import heat_view

    return _display_data(result) | {"heat": heat_view(result.problem, result.temperatures)}


def find_clashes(request: Request, problem: Data, placements: list[Data]) -> Data:
    parsed = with_gaps_closed(_problem(problem))
    layout = {**parsed.baseline, **layout_from_data({"placements": placements}, "the result", parsed)}
    result = verdict_on(parsed.without_temperatures(), layout, boxes_too=True)
    return {"clashes": [violation_to_data(violation) for violation in result.violations if violation.kind == "clash"]}


def accept(request: Request, problem: Data, reason: str, violations: list[Data] | None) -> Data:
    """Return waivers for the given violations, or for every violation if `violations` is None."""
    result = api.check(_problem(problem))
    chosen = {(v["kind"], frozenset(v["components"]), v["subject"]) for v in violations or ()}
    wanted = (violation for violation in result.violations if violations is None or violation.identity in chosen)
    return {"waivers": to_data(waivers_for(result, wanted, reason))}


def measure_gaps(request: Request, problem: Data) -> Data:
    """The gaps in the baseline that are narrower than the problem's clearance."""
    parsed = _problem(problem)
    result = api.check(replace(parsed.without_temperatures(), rules=(), waivers=()))
    tight = (violation for violation in result.violations if violation.kind in ("wall", "obstacle", "clearance"))
    usual = (v for v in tight if all(parsed.component[name].clearance is None for name in v.components))
    return {"gaps": sorted(parsed.clearance + violation.margin for violation in usual)}


def optimize(request: Request, problem: Data, settings: Data) -> Data:
    parsed = _problem(problem)
    result = api.optimize(
        parsed, api.Settings(**settings), on_progress=_reporter(request), should_stop=request.stopped.is_set
    )
    return {"before": result_to_data(api.check(parsed)), **_display_data(result)}


def export(
    request: Request,
    problem: Data,
    last_run: Data | None,
    folder: str,
    formats: list[str],
    force: bool,
    frame: str,
    since: str | None = None,
) -> Data:
    result = api.check(_problem(problem))
    paths = []
    if "step" in formats or "dxf" in formats:
        paths += api.export(
            result, folder, step="step" in formats, dxf="dxf" in formats, force=force, frame=frame, since=since
        )
    if "report" in formats:
        from flatsat_engine.exporters.report import write_report

        paths.append(Path(folder, "report.html"))
        write_report(_with_last_run(last_run, result), paths[-1])
    return {"paths": [str(path) for path in paths], "feasible": result.feasible}


def run_tradeoffs(request: Request, problem: Data, folder: str, effort: float) -> Data:
    from flatsat_engine.studies.tradeoffs import study_tradeoffs

    return _run_study(study_tradeoffs, request, problem, folder, effort)


def run_changes(request: Request, problem: Data, folder: str, effort: float) -> Data:
    from flatsat_engine.studies.changes import study_changes

    return _run_study(study_changes, request, problem, folder, effort)


def _run_study(study: Callable[..., list[Any]], request: Request, problem: Data, folder: str, effort: float) -> Data:
    from flatsat_engine.studies.runner import Control, Stopped

    prepare_folder(Path(folder))
    control = Control(on_progress=_reporter(request), should_stop=request.stopped.is_set)
    try:
        found = study(_problem(problem), Path(folder), api.Settings(effort=effort), control)
    except Stopped as stopped:
        raise InputError(str(stopped)) from stopped
    if not any(each.result for each in found):
        raise InputError("The study found no legal layout. Run Optimize to see what prevents one.")
    return list_tradeoffs(request, problem, folder)


def list_tradeoffs(request: Request, problem: Data, folder: str) -> Data:
    """Return the results saved in a folder, judged against the current model, which may have changed since."""
    parsed, layouts, skipped = with_gaps_closed(_problem(problem)), [], []
    # Drop the limits on moves: they were measured from the study's baseline, and applying a result replaces that.
    components = tuple(replace(c, max_move=None) for c in parsed.components)
    parsed = replace(parsed, max_move=None, max_changes=None, components=components)
    for path in sorted(Path(folder).glob("*.json"), key=lambda path: (len(path.name), path.name)):
        try:
            design = read_design(path)
            result = replace(api.check(parsed, design.layout), run=design.run)
        except InputError as error:
            skipped.append(f"{path.name}: {error.messages[0]}")
            continue
        label = design.run.settings.get("label") if design.run else None
        layouts.append({"label": str(label or path.stem), **_display_data(result)})
    if not layouts:
        raise InputError(f"{folder}: holds no result for this model. Choose the folder of a study.", *skipped[:3])
    for message in skipped:
        warnings.warn(message, InputWarning, stacklevel=1)
    return {"before": result_to_data(api.check(parsed)), "layouts": layouts}


OPERATIONS: dict[str, Callable[..., Data]] = {
    operation.__name__: operation
    for operation in (
        describe,
        load,
        save,
        read_equipment,
        write_equipment,
        read_insert_types,
        read_drilled,
        check_panel,
        measure_panel,
        measure_obstacle,
        measure_contact,
        measure_underside,
        measure_gaps,
        split_module,
        check,
        accept,
        find_clashes,
        optimize,
        export,
        run_tradeoffs,
        run_changes,
        list_tradeoffs,
    )
}


def _problem(data: Data) -> Problem:
    # Sizes come from the document, and its paths are absolute.
    return problem_from_data(data, str(data.get("name")), Path.cwd(), measure_models=False)


def _display_data(result: Result) -> Data:
    """Return the result, with the access zones and cones that the workbench draws over it."""
    spaces = [vars(space) | {"corners": space.corners.tolist()} for space in free_spaces(result)]
    return {"result": result_to_data(result), "spaces": spaces}


def _reporter(request: Request) -> Callable[[api.Progress], None]:
    def report(progress: api.Progress) -> None:
        placements = placements_to_data(progress.layout) if progress.layout else None
        figures = {key: getattr(progress, key) for key in ("fraction", "seconds", "score", "message")}
        request.send("progress", placements=placements, feasible=bool(progress.feasible), **figures)

    return report


def _with_last_run(last_run: Data | None, result: Result) -> Result:
    """Attach the last run to the result, with the layout that it replaced as the baseline.

    This gives the report a before and an after. If it would change the verdict, the result is returned unchanged.
    """
    if last_run is None:
        return result
    run = design_from_data({**last_run, "problem": problem_to_data(result.problem)}, "the last run", Path.cwd())
    pinned = {c.name: c.placement for c in result.problem.components if c.fixed and c.placement}
    compared = verdict_on(result.problem.with_baseline({**run.layout, **pinned}), result.layout, run.run)
    return compared if compared.feasible == result.feasible else result
