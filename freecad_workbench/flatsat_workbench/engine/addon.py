"""The addon's own folder, and the environment that it has built for the engine."""

import hashlib
import json
import os
import sys
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import FreeCAD

from flatsat_workbench.common import Data

ADDON = Path(__file__).resolve().parents[3]


@cache
def addon_version() -> str:
    return ElementTree.parse(ADDON / "package.xml").getroot().findtext("{*}version", "")


def has_engine_source() -> bool:
    """Whether the addon includes the engine's source. A copy made by `flatsat install-workbench` does not."""
    return (ADDON / "pyproject.toml").is_file()


@cache
def source_mark() -> str:
    """Return a hash of the engine's source, which detects changes even within one version."""
    files = [ADDON / "pyproject.toml", *ADDON.glob("flatsat_engine/**/*.*"), *ADDON.glob("templates/**/*.*")]
    contents = (path.read_bytes() for path in sorted(files) if "__pycache__" not in path.parts)
    return hashlib.sha256(b"".join(contents)).hexdigest()


def environments_folder() -> Path:
    """Return the folder for the engine's virtual environments.

    It is outside Mod, which an update replaces, and outside Windows' roaming profile, which is copied at each login.
    """
    is_local = sys.platform == "win32" and not os.environ.get("FREECAD_USER_HOME")
    local = os.environ.get("LOCALAPPDATA") if is_local else None
    return Path(local or FreeCAD.getUserAppDataDir(), "FlatSatEngine")


def python_in(environment: Path) -> Path:
    return environment / "Scripts" / "python.exe" if sys.platform == "win32" else environment / "bin" / "python"


def proven_environment() -> Data | None:
    """Return the `folder` and the `source` hash of the last environment that passed its trial, or None."""
    try:
        record = json.loads((environments_folder() / "current.json").read_text("utf-8"))
        return {"folder": environments_folder() / record["folder"], "source": record["source"]}
    except (OSError, ValueError, KeyError, TypeError):
        return None


def record_as_proven(environment: Path) -> None:
    scratch = environment / "current.json"
    scratch.write_text(json.dumps({"folder": environment.name, "source": source_mark()}), "utf-8")
    scratch.replace(environment.parent / scratch.name)
