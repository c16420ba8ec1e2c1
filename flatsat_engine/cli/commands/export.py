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

_WORDS = {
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
        typer.Argument(metavar="FILE...", help="Problems, results or FreeCAD documents; or folders or patterns."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write. Several designs get a folder each.")],
    step: Annotated[bool, typer.Option("--step", help="The STEP assembly.")] = False,
    dxf: Annotated[bool, typer.Option("--dxf", help="Cutting files, drawings (DXF, PDF) and hole tables.")] = False,
    fcstd: Annotated[bool, typer.Option("--fcstd", help="A FreeCAD document; needs FreeCAD.")] = False,
    envelopes: Annotated[bool, typer.Option("--envelopes", help="Add clearance envelopes to the STEP file.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Export an illegal layout, marked as such.")] = False,
    frame: Annotated[
        str, typer.Option(metavar="satellite|document", help="The STEP file's coordinates.")
    ] = "satellite",
    workers: Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes; default: one a core.")] = None,
) -> None:
    """Write STEP assemblies, cutting files and drawings. With no format given: --step and --dxf."""
    from flatsat_engine.exporters.batch import export_all
    from flatsat_engine.exporters.design import ExportOptions
    from flatsat_engine.exporters.inputs import find_inputs

    if not (step or dxf or fcstd):
        step = dxf = True
    if envelopes and not step:
        raise InputError("--envelopes adds to the STEP file; give --step too.")
    options = ExportOptions(step, dxf, fcstd, envelopes, force, frame)
    inputs = find_inputs(files, out)
    for path in inputs.skipped:
        note(f"skipped {path}: not a design")
    for argument in inputs.empty:
        show_error(InputError(f"{argument}: no problem, result or FreeCAD document found; check the path."))
    outcomes = []
    if inputs.jobs:
        note(f"Exporting {len(inputs.jobs)} design{'s' * (len(inputs.jobs) > 1)} to {out}")
    for outcome in export_all(inputs.jobs, options, workers):
        outcomes.append(outcome)
        note(f"[{len(outcomes)}/{len(inputs.jobs)}] {outcome.job.source}: {_WORDS[outcome.status]}")
        for message in outcome.warnings:
            show_warning(message)
        show_error(InputError(*outcome.errors))
    _summarise(sorted(outcomes, key=lambda outcome: outcome.job.source), inputs.empty)
    statuses = {outcome.status for outcome in outcomes}
    if inputs.empty or "failed" in statuses:
        sys.exit(BAD_INPUT)
    sys.exit(0 if statuses == {"exported"} else ILLEGAL)


def _summarise(outcomes: "list[Outcome]", empty: list[str]) -> None:
    lines = [str(path) for path in outcomes[0].files] if len(outcomes) == 1 else []
    lines += [f"{_WORDS[o.status]}: {o.job.source}" for o in outcomes if o.status != "exported"]
    lines += [f"failed: {argument}" for argument in empty]
    counts = Counter(outcome.status for outcome in outcomes) + Counter(failed=len(empty))
    totals = "; ".join(f"{counts[status]} {words}" for status, words in _WORDS.items() if counts[status])
    files = sum(len(outcome.files) for outcome in outcomes)
    for line in (*lines, f"{totals}. {files} file{'s' * (files != 1)} written."):
        print(plain(line))
