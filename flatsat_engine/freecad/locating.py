"""Where FreeCAD's program and its Mod folders are on Linux, macOS and Windows."""

import os
import re
import shutil
import sys
from pathlib import Path

from flatsat_engine.errors import InputError

OVERRIDE = "FLATSAT_FREECAD"
_NAMES = ("freecadcmd", "FreeCADCmd")
_FLATPAK = "org.freecad.FreeCAD"


def freecad_command() -> list[str]:
    """The command that runs a script in FreeCAD without a window."""
    if chosen := os.environ.get(OVERRIDE):
        program = shutil.which(os.path.expanduser(chosen))
        if program is None:
            raise InputError(f"{OVERRIDE} is {chosen}, which is not a program. Set it to FreeCAD's freecadcmd.")
        return [program, "freecadcmd"] if program.lower().endswith(".appimage") else [program]
    found = [path for name in _NAMES if (path := shutil.which(name))] or installed_programs(sys.platform)
    if not found:
        snap = ""
        if shutil.which("freecad.cmd"):
            snap = "The snap cannot work: it is confined, and cannot start the engine. "
        raise InputError(
            f"{snap}FreeCAD was not found, and .FCStd files need it. Install FreeCAD 0.20 or later, "
            f"or set {OVERRIDE} to its freecadcmd program or AppImage."
        )
    return [str(found[0])]


def installed_programs(platform: str) -> list[Path]:
    """Return the freecadcmd programs in the usual places outside the PATH, newest version first."""
    if platform == "win32":
        local = os.environ.get("LOCALAPPDATA")
        roots = [
            Path(os.environ.get("PROGRAMFILES", "C:/Program Files")),
            *([Path(local, "Programs")] if local else []),
        ]
        patterns = ["FreeCAD*/bin/FreeCADCmd.exe"]
    elif platform == "darwin":
        roots = [Path("/Applications"), Path.home() / "Applications"]
        patterns = [
            f"FreeCAD*.app/Contents/{folder}/{name}" for folder in ("Resources/bin", "MacOS") for name in _NAMES
        ]
    else:
        roots = [Path("/usr/lib"), Path("/usr/lib64"), Path("/opt")]
        patterns = [f"[Ff]ree[Cc][Aa][Dd]*/bin/{name}" for name in _NAMES]
    found = [path for root in roots for pattern in patterns for path in root.glob(pattern)]
    return sorted(found, key=lambda path: [int(n) for n in re.findall(r"\d+", str(path))], reverse=True)


def mod_folders(platform: str = sys.platform) -> list[Path]:
    """The Mod folder of each FreeCAD that this user has run, or else the usual one."""
    if custom := os.environ.get("FREECAD_USER_DATA") or os.environ.get("FREECAD_USER_HOME"):
        return [Path(custom) / "Mod"]
    home = Path.home()
    if platform == "win32":
        roots = [Path(os.environ.get("APPDATA") or home / "AppData/Roaming") / "FreeCAD"]
    elif platform == "darwin":
        roots = [home / "Library/Application Support/FreeCAD"]
    else:
        roots = [
            Path(os.environ.get("XDG_DATA_HOME") or home / ".local/share") / "FreeCAD",
            home / ".var/app" / _FLATPAK / "data/FreeCAD",
        ]
    used = [root for root in roots if root.is_dir()] or roots[:1]
    # From 1.1 on, each release has a folder such as v1-1. Without one it uses the root, as earlier ones do.
    return [folder / "Mod" for root in used for folder in (root, *sorted(root.glob("v[0-9]*-[0-9]*")))]
