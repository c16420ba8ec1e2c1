"""flatsat export"""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flatsat_engine.cli.console import BAD_INPUT, ILLEGAL, note, plain, show_error, show_warning
from flatsat_engine.errors import InputError

if TYPE_CHECKING:
    from flatsat_engine.exporters.batch import Outcome

_STATUS_TEXT = {
    "exported": "exported",
    "forced": "illegal, exported NOT FOR MANUFACTURE",
    "refused": "illegal, refused",
    "failed": "failed",
}


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="Problem files, results, FreeCAD documents, or folders or patterns of them."
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder to write to. Several designs get a subfolder each.")
    ],
    step: Annotated[bool, typer.Option("--step", help="Write the STEP assembly.")] = False,
    dxf: Annotated[
        bool, typer.Option("--dxf", help="Write cutting files, drawings, hole tables and bills of materials.")
    ] = False,
    fcstd: Annotated[bool, typer.Option("--fcstd", help="Write a FreeCAD document. Needs FreeCAD.")] = False,
    envelopes: Annotated[bool, typer.Option("--envelopes", help="Add clearance envelopes to the STEP file.")] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Export even an illegal layout, marked NOT FOR MANUFACTURE.")
    ] = False,
    frame: Annotated[
        str, typer.Option(metavar="satellite|document", help="The coordinate frame of the STEP file.")
    ] = "satellite",
    since: Annotated[
        Path | None, typer.Option(metavar="DIR", help="An earlier export. Its tags are kept, and changes are marked.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes to use.  [default: up to one for each core]")
    ] = None,
) -> None:
    """Write STEP assemblies, cutting files and drawings. The default formats are --step and --dxf."""
    from flatsat_engine.analysis.findings import counted
    from flatsat_engine.exporters.batch import export_all
    from flatsat_engine.exporters.design import ExportOptions
    from flatsat_engine.exporters.inputs import find_inputs

    if not (step or dxf or fcstd):
        step = dxf = True
    if envelopes and not step:
        raise InputError("--envelopes adds to the STEP file; give --step too.")
    options = ExportOptions(step, dxf, fcstd, envelopes, force, frame, since)
    inputs = find_inputs(files, out)
    for path in inputs.skipped:
        note(f"skipped {path}: not a design")
    for argument in inputs.empty:
        show_error(InputError(f"{argument}: no problem, result or FreeCAD document found; check the path."))
    outcomes = []
    if inputs.jobs:
        note(f"Exporting {counted(len(inputs.jobs), 'design')} to {out}")
    for outcome in export_all(inputs.jobs, options, workers):
        outcomes.append(outcome)
        note(f"[{len(outcomes)}/{len(inputs.jobs)}] {outcome.job.source}: {_STATUS_TEXT[outcome.status]}")
        for message in outcome.warnings:
            show_warning(message)
        show_error(InputError(*outcome.errors))
    _summarise(sorted(outcomes, key=lambda outcome: outcome.job.source), inputs.empty)
    statuses = {outcome.status for outcome in outcomes}
    if inputs.empty or "failed" in statuses:
        sys.exit(BAD_INPUT)
    sys.exit(0 if statuses == {"exported"} else ILLEGAL)


def _summarise(outcomes: "list[Outcome]", empty: list[str]) -> None:
    from flatsat_engine.analysis.findings import counted

    lines = [str(path) for path in outcomes[0].files] if len(outcomes) == 1 else []
    lines += [f"{_STATUS_TEXT[o.status]}: {o.job.source}" for o in outcomes if o.status != "exported"]
    lines += [f"failed: {argument}" for argument in empty]
    counts = Counter(outcome.status for outcome in outcomes) + Counter(failed=len(empty))
    totals = "; ".join(f"{counts[status]} {words}" for status, words in _STATUS_TEXT.items() if counts[status])
    files = sum(len(outcome.files) for outcome in outcomes)
    for line in (*lines, f"{totals}. {counted(files, 'file')} written."):
        print(plain(line))
