"""Replacing the files of an earlier export, so that old and new are never mixed."""

import hashlib
import json
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.exporters.step.text import SIGNATURE
from flatsat_engine.files import prepare_folder, replacing, write_file

_LEDGER = ".{}.exported"


class ExportFolder:
    """A hidden ledger beside the files says which layout each of them shows."""

    def __init__(self, folder: Path, name: str, result: Result) -> None:
        prepare_folder(folder)
        self.name = name
        self._folder = folder
        self._ledger = folder / _LEDGER.format(name)
        self._entries = _read_ledger(self._ledger)
        self._layout = hashlib.sha256(repr((result.problem, result.layout)).encode(errors="replace")).hexdigest()[:16]

    def write(self, files: Mapping[str, bytes]) -> list[Path]:
        """Nothing is replaced until every new file is whole."""
        paths = [self._folder / name for name in files]
        for path in paths:
            _refuse_foreign_model(path)
        with ExitStack() as stack:
            for path in paths:
                stack.enter_context(replacing(path)).write_bytes(files[path.name])
            self._set_aside_stale(files)
            self._record(list(files))
        return paths

    def record_document(self, path: Path) -> None:
        self._record([path.name])

    def _record(self, names: list[str]) -> None:
        self._entries |= dict.fromkeys(names, self._layout)
        write_file(self._ledger, json.dumps(self._entries, indent=1, sort_keys=True))

    def _set_aside_stale(self, files: Mapping[str, bytes]) -> None:
        """Files of another layout, and sheets that the new drawings lack. A FreeCAD document may be in use."""
        redrawn = any(name.endswith(".dxf") for name in files)
        stale = [
            self._folder / name
            for name, layout in self._entries.items()
            if name not in files
            and not name.endswith(".FCStd")
            and (layout != self._layout or (redrawn and name.endswith(".dxf")))
        ]
        present = [path for path in stale if path.is_file()]
        for path in present:
            try:
                path.replace(path.with_name(f"{path.name}.superseded"))
            except OSError as error:
                raise InputError(
                    f"{path}: is out of date but cannot be renamed ({error.strerror}); remove it."
                ) from error
        for path in stale:
            del self._entries[path.name]
        if present:
            names = ", ".join(path.name for path in present)
            warnings.warn(f"Out of date, so renamed to end in .superseded: {names}", InputWarning, stacklevel=2)


def was_exported(document: Path) -> bool:
    return any(document.name in _read_ledger(ledger) for ledger in document.parent.glob(_LEDGER.format("*")))


def _read_ledger(path: Path) -> dict[str, str]:
    """Empty if missing or damaged. It can name nothing but this design's files in this folder."""
    try:
        entries = dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    design = path.stem[1:]
    return {n: layout for n, layout in entries.items() if str(n).startswith(design) and Path(str(n)).name == n}


def _refuse_foreign_model(path: Path) -> None:
    """panel.toml may well take its outline from a panel.step beside it."""
    try:
        with path.open("rb") as file:
            start = file.read(20_000)
    except OSError:
        return
    if b"ISO-10303-21" in start[:100] and f"'{SIGNATURE}'".encode() not in start:
        raise InputError(
            f"{path}: is a STEP file from another program and would be overwritten; choose another folder."
        )
