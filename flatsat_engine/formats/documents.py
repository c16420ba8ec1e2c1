"""FreeCAD documents, read and written by the workbench's own code."""

import warnings
import zipfile
from pathlib import Path
from typing import Any

from flatsat_engine.analysis.judge import Result
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.files import replacing
from flatsat_engine.formats.result import result_to_data
from flatsat_engine.freecad.headless import run_job


def read_document(path: Path) -> dict[str, Any]:
    """Return the problem in a FreeCAD document, in the format of a problem file."""
    _require_document(path)
    answer = run_job(path, task="read", source=str(path.resolve()))
    for note in answer["notes"]:
        warnings.warn(f"{path}: {note}", InputWarning, stacklevel=2)
    return dict(answer["problem"])


def write_document(result: Result, path: Path) -> None:
    """Write a new document with the components at the result's placements."""
    _write(path, task="build", result=result_to_data(result))


def write_optimized_document(source: Path, result: Result, path: Path) -> None:
    """Write a copy of the user's document, with its parts moved to the result's placements."""
    if path.exists() and path.samefile(source):
        raise InputError(f"{path}: the optimized copy would replace your document. Choose another folder.")
    _write(path, task="update", source=str(source.resolve()), result=result_to_data(result))


def _require_document(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            archive.getinfo("Document.xml")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except (zipfile.BadZipFile, KeyError) as error:
        raise InputError(f"{path}: is not a FreeCAD document, or is damaged. Save it again from FreeCAD.") from error


def _write(path: Path, **job: Any) -> None:
    with replacing(path) as scratch:
        run_job(path, target=str(scratch.resolve()), **job)
