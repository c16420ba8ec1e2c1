"""Finding a Python from which the engine's environment can be built."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import FreeCAD

from flatsat_workbench.common import WorkbenchError, tr
from flatsat_workbench.engine import host

VERSIONS = ("3.13", "3.12", "3.11", "3.14")
"""The Python versions for which every library has wheels, in order of preference."""
_PATIENCE = 20  # seconds
_PROBE = """
import json, pkgutil, sys
have = [module[1] for module in pkgutil.iter_modules()] + list(sys.builtin_module_names)
lacks = [name for name in ("venv", "ensurepip", "_ssl") if name not in have]
print(json.dumps([sys.executable, "%d.%d" % sys.version_info[:2], sys.maxsize > 2**32, lacks]))
"""


@dataclass(frozen=True)
class Python:
    path: str
    version: str


def find_python(chosen: str = "") -> Python:
    """Return the first suitable Python. If there is none, the error says what is wrong with each that was found."""
    faults: dict[str, str] = {}
    for command in [[chosen]] if chosen else _candidates():
        if not (found := _probe(command)):
            faults |= {chosen: tr("it is no Python, or cannot be run")} if chosen else {}
            continue
        path, version, is_64_bit, lacks = found
        if version not in VERSIONS:
            faults[path] = tr("it is Python {version}", version=version)
        elif not is_64_bit:
            faults[path] = tr("it is for 32 bits")
        elif lacks:
            faults[path] = tr("it lacks {modules}; on Debian or Ubuntu, install python3-venv", modules=", ".join(lacks))
        else:
            return Python(path, version)
    advice = tr(
        "No suitable Python was found. Install Python {first} to {last} for 64 bits, from python.org or your system's "
        "packages, and try again.",
        first=min(VERSIONS),
        last=max(VERSIONS),
    )
    raise WorkbenchError("\n".join([advice, *(f"{path}: {fault}." for path, fault in faults.items())]))


def _candidates() -> Iterator[list[str]]:
    names = [*(f"python{version}" for version in VERSIONS), "python3", "python"]
    if host.is_flatpak():
        yield from ([name] for name in names)
        return
    if sys.platform == "win32" and (launcher := shutil.which("py")):
        yield from ([launcher, f"-{version}"] for version in VERSIONS)
    # A program started from the macOS Finder has neither Homebrew nor python.org's installs on its PATH.
    folders = [*os.get_exec_path(), *(("/opt/homebrew/bin", "/usr/local/bin") if sys.platform == "darwin" else ())]
    own = Path(FreeCAD.getHomePath(), "bin")
    # An AppImage's Python disappears when it closes. Elsewhere FreeCAD's Python is the last resort, because an upgrade
    # moves it.
    others = [
        folder for folder in folders if not folder.startswith(os.environ.get("APPDIR") or "\0") and Path(folder) != own
    ]
    for group in (others, [] if os.environ.get("APPIMAGE") else [str(own)]):
        found = (shutil.which(name, path=folder) for name in names for folder in group if folder)
        yield from ([path] for path in dict.fromkeys(filter(None, found)))


def _probe(command: list[str]) -> tuple[str, str, bool, list[str]] | None:
    try:
        process = host.start([*command, "-E", "-c", _PROBE], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    except OSError:
        return None
    try:
        path, version, is_64_bit, lacks = json.loads(process.communicate(timeout=_PATIENCE)[0].splitlines()[-1])
    except (subprocess.TimeoutExpired, ValueError, TypeError, IndexError):
        return None
    finally:
        host.end(process)
    return path, version, is_64_bit, lacks
