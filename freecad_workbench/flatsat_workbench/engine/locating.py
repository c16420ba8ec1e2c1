"""Which Python runs the engine, and an environment in which it can."""

import os
import shutil
from pathlib import Path

import FreeCAD

from ..common import WorkbenchError, tr

PREFERENCES = "User parameter:BaseApp/Preferences/Mod/FlatSat"
PYTHON_PREFERENCE = "EnginePython"

_ADDON = Path(__file__).resolve().parents[3]
# FreeCAD's bundles point these at their own libraries, which would kill another Python or swap its NumPy.
_FOREIGN_PREFIXES = ("PYTHON", "LD_", "DYLD_", "PIP_", "QT_", "CSF_")


class EngineNotFoundError(WorkbenchError):
    def __init__(self, reason: str) -> None:
        advice = tr(
            "In a terminal, in the folder you downloaded FlatSat Layout to, with Python 3.11 or later:\n\n"
            "    python -m pip install .\n"
            "    flatsat install-workbench\n\n"
            "If it is installed already, choose that Python under Edit > Preferences > FlatSat."
        )
        super().__init__(f"{reason}\n\n{advice}")


def engine_command(python: str = "") -> list[str]:
    """The command that starts the engine. An explicit choice that is wrong is reported, not passed over."""
    chosen = python or FreeCAD.ParamGet(PREFERENCES).GetString(PYTHON_PREFERENCE) or os.environ.get("FLATSAT_PYTHON")
    if chosen:
        return _serve_with(shutil.which(os.path.expanduser(chosen)) or chosen)
    recorded = _ADDON / "engine-python.txt"
    candidates = [Path(recorded.read_text("utf-8").strip())] if recorded.is_file() else []
    candidates += [_ADDON / ".venv" / "bin" / "python", _ADDON / ".venv" / "Scripts" / "python.exe"]
    for candidate in candidates:
        if candidate.is_file():
            return _serve_with(str(candidate))
    if script := shutil.which("flatsat"):
        return [script, "serve"]
    raise EngineNotFoundError(tr("The FlatSat Layout engine was not found."))


def engine_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.startswith(_FOREIGN_PREFIXES)}


def _serve_with(python: str) -> list[str]:
    return [python, "-m", "flatsat_engine", "serve"]
