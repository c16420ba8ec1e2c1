"""Several renames in one folder, of which all happen or none."""

import errno
import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from flatsat_engine.errors import InputError

SCRATCH = ".flatsat-"
"""How the name of a file starts while it is on its way in or out."""
Rename = tuple[str, str]
"""Names in the folder. The second is free when its turn comes."""
_NOTICE = (
    "DO NOT USE THESE FILES. FlatSat Layout is replacing them, or was stopped while it did, so some are missing.\n"
    "Run the same command again. It needs the next line to put the folder in order.\n"
)


def unwritable(path: Path, error: OSError) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        advice = "Free some space or choose another folder."
    elif os.path.isfile(path) and (isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)):
        advice = f"Close {path.name} in any program that has it open, see that it is not read-only, and try again."
    else:
        advice = "Choose another name or folder."
    return InputError(f"{path}: cannot be written ({error.strerror or error}). {advice}")


def refuse_held(paths: Iterable[Path]) -> None:
    """Names every file that could not be replaced. Windows will not rename an open file, even to its own name."""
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
    """While `marker` exists it warns people off, and tells a later run what to take back."""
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
        take_back(marker)
        if isinstance(error, OSError):
            raise unwritable(at, error) from error
        raise
    _discard(folder, renames)


def take_back(marker: Path) -> None:
    """Undo the renames that `marker` lists, as far as they got."""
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
    _discard(folder, renames)


def _listed_in(marker: Path) -> list[Rename]:
    """A list that is cut short was never acted on."""
    try:
        renames = [(old, new) for old, new in json.loads(marker.read_bytes().splitlines()[-1])]
        return renames if all(Path(name).name == name != ".." for pair in renames for name in pair) else []
    except (OSError, ValueError, TypeError, IndexError):
        return []


def _discard(folder: Path, renames: Sequence[Rename]) -> None:
    for name in (name for pair in renames for name in pair if name.startswith(SCRATCH)):
        with suppress(OSError):
            (folder / name).unlink()
