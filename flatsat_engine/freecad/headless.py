"""FreeCAD documents read and written from the command line, by the workbench's own code in `freecadcmd`."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path
from typing import Any

from flatsat_engine.analysis.judge import Result
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.files import replacing
from flatsat_engine.formats.result import result_to_data
from flatsat_engine.freecad.locating import freecad_command
from flatsat_engine.resources import bundled

_TIME_LIMIT = 1800  # seconds


def read_document(path: Path) -> dict[str, Any]:
    """The problem in a document, as in a problem file."""
    _require_document(path)
    answer = _run(path, task="read", source=str(path.resolve()))
    for note in answer["notes"]:
        warnings.warn(f"{path}: {note}", InputWarning, stacklevel=2)
    return dict(answer["problem"])


def write_document(result: Result, path: Path) -> None:
    """A new document, with the components at the result's placements."""
    _write(path, task="build", result=result_to_data(result))


def write_optimized_document(source: Path, result: Result, path: Path) -> None:
    """A copy of the user's document, with their own parts moved."""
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
        _run(path, target=str(scratch.resolve()), **job)


def _run(subject: Path, **job: Any) -> dict[str, Any]:
    command = [*freecad_command(), str(bundled("freecad_workbench") / "flatsat_batch.py")]
    with tempfile.TemporaryDirectory(prefix="flatsat-") as folder:
        job_file, answer_file = Path(folder, "job.json"), Path(folder, "answer.json")
        job_file.write_text(json.dumps({**job, "python": sys.executable}), "utf-8")
        environment = {**freecad_environment(), "FLATSAT_JOB": str(job_file)}
        try:
            ended = subprocess.run(
                command, env=environment, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TIME_LIMIT
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"{subject}: FreeCAD could not be run ({error}). Check that it starts.") from error
        if not answer_file.is_file():
            last_words = ended.stderr.decode(errors="replace").strip()[-500:]
            raise InputError(f"{subject}: FreeCAD ended without an answer. Check that it opens the file. {last_words}")
        answer: dict[str, Any] = json.loads(answer_file.read_text("utf-8"))
    if "error" in answer:
        raise InputError(f"{subject}: {answer['error']}")
    return answer


def freecad_environment() -> dict[str, str]:
    """Ours, without what would lead FreeCAD's embedded Python to the engine's libraries."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "VIRTUAL_ENV"))}
