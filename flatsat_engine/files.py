"""Atomic writing of files and sets of files.

A full disk, a file open in another program or a killed process never leaves a partial file, or a mix of old and new.
"""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from flatsat_engine.renames import SCRATCH, rename_all, require_replaceable, roll_back, unwritable


@dataclass
class FileSet:
    """Pending changes to one folder, which are applied together."""

    folder: Path
    written: dict[Path, Path] = field(default_factory=dict)
    """Maps each final path to the scratch file that will replace it."""
    renamed: dict[Path, Path] = field(default_factory=dict)
    removed: list[Path] = field(default_factory=list)


_open_set: ContextVar[FileSet | None] = ContextVar("open_set", default=None)


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f"{SCRATCH}{secrets.token_hex(6)}{path.suffix}")


def _remove(scratch: Path) -> None:
    with suppress(OSError):
        scratch.unlink()


def prepare_folder(folder: Path) -> None:
    """Create the folder and check that it is writable, so that a long run does not fail at its end."""
    # tempfile is avoided because on Windows it retries for ever in a folder that it may not write to.
    probe = _scratch_beside(folder / "probe")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.write_bytes(b"0")
    except OSError as error:
        raise unwritable(folder, error) from error
    finally:
        _remove(probe)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix; it takes the place of `path` if the block succeeds."""
    scratch, files = _scratch_beside(path), _open_set.get()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        if files and path.parent == files.folder:
            files.written[path] = scratch
        else:
            scratch.replace(path)
    except BaseException as error:
        _remove(scratch)
        if isinstance(error, OSError):
            raise unwritable(path, error) from error
        raise


def write_file(path: Path, content: str | bytes) -> None:
    """Write atomically; text is UTF-8 with its line ends as given."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def together(folder: Path, name: str) -> Iterator[FileSet]:
    """Commit all the files that the block writes into `folder` when it ends, or none of them.

    Every old file is moved away before any new one is moved in. The file written last is moved away first and moved in
    last, so its presence shows that the set is complete.
    """
    marker, files = folder / f"{name}-INCOMPLETE.txt", FileSet(folder)
    roll_back(marker)
    token = _open_set.set(files)
    try:
        yield files
        leaving = [*reversed(files.written), *files.removed, *files.renamed.values()]
        require_replaceable([*leaving, *files.renamed])
        moves = [(path, _scratch_beside(path)) for path in leaving if os.path.lexists(path)]
        moves += [*files.renamed.items(), *((scratch, path) for path, scratch in files.written.items())]
        rename_all(marker, [(old.name, new.name) for old, new in moves])
    finally:
        _open_set.reset(token)
        # If the marker remains, keep the scratch files: a later run uses them to see how far the renames got.
        for scratch in () if os.path.exists(marker) else files.written.values():
            _remove(scratch)
