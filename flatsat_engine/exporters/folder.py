"""Replacing the files of an earlier export, so that old and new are never mixed."""

import hashlib
import json
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.exporters.step.text import SIGNATURE
from flatsat_engine.files import prepare_folder, together, write_file

_MANIFEST = ".{}.exported"


@contextmanager
def exporting(folder: Path, name: str, result: Result) -> Iterator[None]:
    """Replace the earlier export with the files that the block writes, all at once.

    A hidden manifest records which layout each file shows, so that outdated files can be marked as superseded.
    """
    prepare_folder(folder)
    layout = hashlib.sha256(repr((result.problem, result.layout)).encode(errors="replace")).hexdigest()[:16]
    with together(folder, name) as files:
        yield
        for path in files.written:
            _refuse_foreign_model(path)
        manifest, names = folder / _MANIFEST.format(name), [path.name for path in files.written]
        entries = _read_manifest(manifest)
        stale = _stale(entries, layout, names)
        files.renamed = {folder / old: folder / f"{old}.superseded" for old in stale if (folder / old).is_file()}
        entries = {old: entries[old] for old in entries if old not in stale} | dict.fromkeys(names, layout)
        write_file(manifest, json.dumps(entries, indent=1, sort_keys=True))
    if files.renamed:
        listed = ", ".join(path.name for path in files.renamed)
        warnings.warn(
            f"These files are out of date, and were renamed to end in .superseded: {listed}", InputWarning, stacklevel=2
        )


def _stale(entries: dict[str, str], layout: str, written: Collection[str]) -> list[str]:
    """Return the earlier files that show another layout, and the shop's files that the new ones no longer include.

    FreeCAD documents are never included, because they may be in use.
    """
    redrawn = any(name.endswith(".dxf") for name in written)
    return [
        name
        for name, shown in entries.items()
        if name not in written
        and not name.endswith(".FCStd")
        and (shown != layout or (redrawn and name.endswith((".dxf", ".pdf", ".csv"))))
    ]


def was_exported(document: Path) -> bool:
    return any(document.name in _read_manifest(manifest) for manifest in document.parent.glob(_MANIFEST.format("*")))


def _read_manifest(path: Path) -> dict[str, str]:
    """Read a manifest, keeping only the names of this design's files in this folder. Empty if missing or damaged."""
    try:
        entries = dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    design = path.stem[1:]
    return {n: layout for n, layout in entries.items() if str(n).startswith(design) and Path(str(n)).name == n}


def _refuse_foreign_model(path: Path) -> None:
    """Refuse to overwrite another program's STEP file: panel.toml may take its outline from panel.step beside it."""
    try:
        with path.open("rb") as file:
            start = file.read(20_000)
    except OSError:
        return
    if b"ISO-10303-21" in start[:100] and f"'{SIGNATURE}'".encode() not in start:
        raise InputError(
            f"{path}: is a STEP file from another program and would be overwritten; choose another folder."
        )
