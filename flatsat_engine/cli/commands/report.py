"""`flatsat report`."""

from pathlib import Path
from typing import Annotated

import typer

from flatsat_engine.cli.console import ILLEGAL, note, plain
from flatsat_engine.cli.options import DesignFile


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    file: DesignFile,
    out: Annotated[
        Path | None,
        typer.Option(help="The folder for report.html, or an .html file. Default: beside FILE.", metavar="DIR"),
    ] = None,
) -> None:
    """Write a design review report: one self-contained, printable HTML file."""
    from flatsat_engine.api import load_result
    from flatsat_engine.exporters.report import write_report

    result = load_result(file)
    out = out or file.parent
    path = out if out.suffix.lower() in (".html", ".htm") else out / "report.html"
    write_report(result, path)
    print(plain(f"Wrote {path}"))
    if not result.feasible:
        note("The layout is illegal; the report lists why.")
        raise typer.Exit(ILLEGAL)
