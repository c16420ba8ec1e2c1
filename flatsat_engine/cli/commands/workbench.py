"""`flatsat install-workbench` and `flatsat uninstall-workbench`."""

from pathlib import Path
from typing import Annotated

import typer

from flatsat_engine.cli.console import plain
from flatsat_engine.freecad.locating import mod_folders

ModFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="FreeCAD's Mod folder, if it is not in a usual place.")
]


def register(app: typer.Typer) -> None:
    @app.command()
    def install_workbench(mod_dir: ModFolder = None) -> None:
        """Add the FlatSat workbench to FreeCAD."""
        from flatsat_engine.freecad.installing import install

        for folder in [mod_dir] if mod_dir else mod_folders():
            print(plain(f"Installed {install(folder)}"))
        print("Restart FreeCAD and choose FlatSat in the list of workbenches.")

    @app.command()
    def uninstall_workbench(mod_dir: ModFolder = None) -> None:
        """Remove the FlatSat workbench from FreeCAD. Your documents can still be opened."""
        from flatsat_engine.freecad.installing import uninstall

        removed = [path for folder in ([mod_dir] if mod_dir else mod_folders()) if (path := uninstall(folder))]
        print(plain("\n".join(f"Removed {path}" for path in removed)) or "The workbench is not installed.")
