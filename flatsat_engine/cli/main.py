"""The entry point, and the one place where errors become messages and exit codes."""

import gc
import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer

from flatsat_engine.cli import commands
from flatsat_engine.cli.console import BAD_INPUT, show_error, show_warning
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.version import __version__


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"flatsat {__version__}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

    @app.callback()
    def flatsat(
        version: Annotated[
            bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
        ] = False,
    ) -> None:
        """Place equipment on a flat-panel satellite.

        Exit status: 0 done and legal, 1 the layout is illegal, 2 bad input or usage.
        """

    for found in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{found.name}").register(app)
    return app


def _show_python_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    show_warning(str(message))


def main(arguments: list[str] | None = None) -> None:
    # Imports and large problems make millions of lasting objects, which Python would otherwise scan again and again.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # A console with a narrow code page must not crash on a name or a unit.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = _show_python_warning
        try:
            build_app()(arguments, prog_name="flatsat")
        except InputError as error:
            show_error(error)
            sys.exit(BAD_INPUT)
