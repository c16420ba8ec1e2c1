"""`flatsat init`."""

from pathlib import Path
from typing import Annotated

import typer

from flatsat_engine.cli.console import plain
from flatsat_engine.errors import InputError
from flatsat_engine.files import write_file
from flatsat_engine.resources import bundled


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="[TEMPLATE] DIR", help="TEMPLATE is starter (the default), engineered-32 or flatsat-32."
        ),
    ],
) -> None:
    """Start a project: write DIR/problem.toml from a template."""
    templates = {path.stem: path for path in sorted(bundled("templates").glob("*.toml"))}
    if len(arguments) > 2:
        raise InputError("init takes a template and a folder; put quotes round a folder name that has spaces.")
    template, folder = ("starter", *arguments)[-2:]
    if template not in templates:
        raise InputError(f"There is no template '{template}'; use one of {', '.join(templates)}.")
    if len(arguments) == 1 and folder in templates:
        raise InputError(f"'{folder}' is a template; add the folder to write to: flatsat init {folder} DIR")
    target = Path(folder, "problem.toml")
    if target.exists():
        raise InputError(f"{target} already exists and was not overwritten; choose another folder.")
    write_file(target, templates[template].read_bytes())
    print(plain(f'Wrote {target}. Next:\n  flatsat optimize "{target}" --out "{Path(folder, "out")}"'))
