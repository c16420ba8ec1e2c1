"""Several renames in one folder, of which all happen or none."""

import errno
import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from flatsat_engine.errors import InputError

SCRATCH = ".flatsat-"
"""Name prefix of temporary files: new ones not yet in place, and old ones about to be deleted."""
Rename = tuple[str, str]
"""An old and a new file name in the folder. The new name must be unused by the time this rename runs."""
_NOTICE = (
    "DO NOT USE THESE FILES. FlatSat Layout is replacing them, or was stopped while it did, so some are missing.\n"
    "Run the same command again. It needs the next line to put the folder in order.\n"
)


def unwritable(path: Path, error: OSError) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        advice = "Free some space or choose another folder."
    elif os.path.isfile(path) and (isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)):
        advice = f"Close {path.name} in any program that has it open, check that it is not read-only, and try again."
    else:
        advice = "Choose another name or folder."
    return InputError(f"{path}: cannot be written ({error.strerror or error}). {advice}")


def require_replaceable(paths: Iterable[Path]) -> None:
    """Raise an InputError that names every path which cannot be replaced.

    Each file is renamed to its own name as a test, which Windows refuses if the file is open.
    """
    messages: list[str] = []
    for path in paths:
        try:
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, "it is a folder")
            if path.exists():
                path.replace(path)
        except OSError as error:
            messages += unwritable(path, error).messages
    if messages:
        raise InputError(*messages)


def rename_all(marker: Path, renames: Sequence[Rename]) -> None:
    """Perform all the renames, or roll them back on failure.

    The `marker` file exists meanwhile. It warns users not to use the files, and lists the renames so that a later run
    can roll them back.
    """
    folder, at = marker.parent, marker
    try:
        with marker.open("w", encoding="ascii") as notice:
            notice.write(_NOTICE + json.dumps(renames))
            notice.flush()
            os.fsync(notice.fileno())
        for old, new in renames:
            at = folder / (new if old.startswith(SCRATCH) else old)
            (folder / old).replace(folder / new)
        (at := marker).unlink()
    except BaseException as error:
        roll_back(marker)
        if isinstance(error, OSError):
            raise unwritable(at, error) from error
        raise
    _delete_scratch_files(folder, renames)


def roll_back(marker: Path) -> None:
    """Undo whichever of the renames listed in `marker` were carried out."""
    if not os.path.isfile(marker):
        return
    folder, renames = marker.parent, _listed_in(marker)
    try:
        for old, new in reversed(renames):
            if os.path.lexists(folder / new) and not os.path.lexists(folder / old):
                (folder / new).replace(folder / old)
        marker.unlink()
    except OSError as error:
        raise InputError(
            f"{marker}: the earlier files cannot be put back ({error.strerror or error}), so some are missing. "
            "Close any program that has a file of this folder open, and try again."
        ) from error
    _delete_scratch_files(folder, renames)


def _listed_in(marker: Path) -> list[Rename]:
    """Read the marker's renames. A truncated list counts as empty, since renaming starts only after it is written."""
    try:
        renames = [(old, new) for old, new in json.loads(marker.read_bytes().splitlines()[-1])]
        return renames if all(Path(name).name == name != ".." for pair in renames for name in pair) else []
    except (OSError, ValueError, TypeError, IndexError):
        return []


def _delete_scratch_files(folder: Path, renames: Sequence[Rename]) -> None:
    for name in (name for pair in renames for name in pair if name.startswith(SCRATCH)):
        with suppress(OSError):
            (folder / name).unlink()
