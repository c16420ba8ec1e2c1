"""`flatsat check`."""

from pathlib import Path
from typing import Annotated

import typer

from flatsat_engine.cli.console import ILLEGAL
from flatsat_engine.cli.options import DesignFile


def register(app: typer.Typer) -> None:
    app.command()(check)


def check(
    file: DesignFile,
    layout: Annotated[
        Path | None, typer.Option(metavar="JSON", help="Judge the placements in this file instead of FILE's own.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON instead of tables.")] = False,
) -> None:
    """Judge a layout: objectives, mass properties, loads, temperatures and violations."""
    import json

    from flatsat_engine import api
    from flatsat_engine.cli import summary
    from flatsat_engine.formats.loading import read_layout
    from flatsat_engine.formats.result import result_to_data

    if layout is None:
        result = api.load_result(file)
    else:
        problem = api.load(file)
        result = api.check(problem, read_layout(layout, problem))
    if as_json:
        print(json.dumps(result_to_data(result), indent=1))
    else:
        summary.print_objectives(result)
        summary.print_mass_properties(result)
        summary.print_loads(result)
        summary.print_temperatures(result)
        summary.print_verdict(result)
    raise typer.Exit(0 if result.feasible else ILLEGAL)
