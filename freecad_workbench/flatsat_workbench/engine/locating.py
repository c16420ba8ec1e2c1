"""Which Python runs the engine."""

import os
import shutil
from pathlib import Path

import FreeCAD

from flatsat_workbench.common import WorkbenchError, tr
from flatsat_workbench.engine.addon import ADDON, has_engine_source, proven_environment, python_in, source_mark
from flatsat_workbench.engine.host import is_flatpak, is_snap

PREFERENCES = "User parameter:BaseApp/Preferences/Mod/FlatSat"
PYTHON_PREFERENCE = "EnginePython"


class EngineNotFoundError(WorkbenchError):
    """The engine is missing, or is not the version that this workbench needs."""

    def __init__(self, reason: str) -> None:
        if has_engine_source():
            advice = tr("Use FlatSat > Set up the engine, or choose its Python under Edit > Preferences > FlatSat.")
        else:
            advice = tr("With the engine that you want, run “flatsat install-workbench” again and restart FreeCAD.")
        super().__init__(f"{reason}\n\n{advice}")
        self.reason = reason


def refuse_snap() -> None:
    if is_snap():
        raise WorkbenchError(
            tr(
                "FlatSat Layout cannot work in FreeCAD's snap, which may not start the engine. "
                "Install FreeCAD as an AppImage, as a Flatpak or from your distribution."
            )
        )


def engine_command(python: str = "") -> list[str]:
    """Return the command that starts the engine.

    A Python that the user chose is always used, so that a wrong choice gives an error.
    """
    refuse_snap()
    chosen = python or FreeCAD.ParamGet(PREFERENCES).GetString(PYTHON_PREFERENCE) or os.environ.get("FLATSAT_PYTHON")
    if chosen:
        return _serve_with(chosen if is_flatpak() else shutil.which(os.path.expanduser(chosen)) or chosen)
    recorded = ADDON / "engine-python.txt"
    candidates = [Path(recorded.read_text("utf-8").strip())] if recorded.is_file() else []
    if has_engine_source() and (built := proven_environment()):
        if built["source"] != source_mark():
            raise EngineNotFoundError(tr("The addon has changed since its engine was set up, so that needs an update."))
        candidates.append(python_in(built["folder"]))
    for candidate in (*candidates, python_in(ADDON / ".venv")):
        # A Flatpak does not see the host's Python, to which an environment links.
        if candidate.is_file() or (is_flatpak() and candidate in candidates):
            return _serve_with(str(candidate))
    if script := shutil.which("flatsat"):
        return [script, "serve"]
    raise EngineNotFoundError(tr("The engine, which checks and optimizes layouts, is not set up yet."))


def _serve_with(python: str) -> list[str]:
    return [python, "-m", "flatsat_engine", "serve"]
