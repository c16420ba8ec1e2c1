"""Writing files so that a full disk, an open file or a kill never leaves half of one, or old ones beside new."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from flatsat_engine.renames import SCRATCH, refuse_held, rename_all, take_back, unwritable


@dataclass
class FileSet:
    """The changes to one folder that wait for each other."""

    folder: Path
    written: dict[Path, Path] = field(default_factory=dict)
    """The scratch file that is to take each path."""
    renamed: dict[Path, Path] = field(default_factory=dict)
    removed: list[Path] = field(default_factory=list)


_waiting: ContextVar[FileSet | None] = ContextVar("waiting", default=None)


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f"{SCRATCH}{secrets.token_hex(6)}{path.suffix}")


def _remove(scratch: Path) -> None:
    with suppress(OSError):
        scratch.unlink()


def prepare_folder(folder: Path) -> None:
    """Create the folder and prove that it takes data, so that a long run does not fail at its end."""
    # Not by tempfile, which on Windows retries for ever in a folder that it may not write to.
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
    scratch, files = _scratch_beside(path), _waiting.get()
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
    """The files that the block writes into `folder` all take their places when it ends, or none does.

    Every old file leaves before a new one arrives. The last one written is the first to leave and the last to arrive.
    """
    marker, files = folder / f"{name}-INCOMPLETE.txt", FileSet(folder)
    take_back(marker)
    token = _waiting.set(files)
    try:
        yield files
        leaving = [*reversed(files.written), *files.removed, *files.renamed.values()]
        refuse_held([*leaving, *files.renamed])
        moves = [(path, _scratch_beside(path)) for path in leaving if os.path.lexists(path)]
        moves += [*files.renamed.items(), *((scratch, path) for path, scratch in files.written.items())]
        rename_all(marker, [(old.name, new.name) for old, new in moves])
    finally:
        _waiting.reset(token)
        # A later run tells by these how far the renames got.
        for scratch in () if os.path.exists(marker) else files.written.values():
            _remove(scratch)
