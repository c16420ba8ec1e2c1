"""Copying the workbench into FreeCAD's Mod folder, and taking it out again."""

import shutil
import sys
import tempfile
from pathlib import Path

from flatsat_engine.errors import InputError
from flatsat_engine.files import prepare_folder
from flatsat_engine.resources import bundled

ADDON = "FlatSatLayout"
_RECORD = "engine-python.txt"  # tells the workbench which Python to run, and marks the copy as ours


def install(mod_folder: Path) -> Path:
    """Replace any earlier copy, and return the new one."""
    target = mod_folder / ADDON
    if (target.exists() or target.is_symlink()) and not _is_our_copy(target):
        raise InputError(f"{target} exists and was not made by this command. Move it away, then try again.")
    prepare_folder(mod_folder)
    try:
        with tempfile.TemporaryDirectory(dir=mod_folder, prefix=".flatsat-") as scratch:
            staged = Path(scratch) / ADDON
            junk = shutil.ignore_patterns("__pycache__")
            source = bundled("freecad_workbench")
            shutil.copytree(source, staged / source.name, ignore=junk, copy_function=shutil.copyfile)
            shutil.copy(bundled("package.xml"), staged)
            (staged / _RECORD).write_text(sys.executable, "utf-8")
            if target.exists():
                target.rename(Path(scratch) / "earlier")
            staged.rename(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error}). Close FreeCAD and try again.") from error
    return target


def uninstall(mod_folder: Path) -> Path | None:
    """Remove the installed copy and return its path, or None if there is none. A user's own clone is left alone."""
    target = mod_folder / ADDON
    if not _is_our_copy(target):
        return None
    try:
        shutil.rmtree(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be removed ({error}). Close FreeCAD and try again.") from error
    return target


def _is_our_copy(folder: Path) -> bool:
    return (folder / _RECORD).is_file() and not folder.is_symlink() and not (folder / ".git").exists()
