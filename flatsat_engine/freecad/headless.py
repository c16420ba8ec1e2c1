"""Running one job of the workbench's code in `freecadcmd`."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.freecad.locating import freecad_command
from flatsat_engine.resources import bundled

_TIME_LIMIT = 1800  # seconds


def run_job(subject: Path, **job: Any) -> dict[str, Any]:
    """Run the job in FreeCAD and return its answer. `subject` is the file that error messages name."""
    program, workbench = freecad_command(), bundled("freecad_workbench")
    with tempfile.TemporaryDirectory(prefix="flatsat-") as folder:
        job_file, answer_file = Path(folder, "job.json"), Path(folder, "answer.json")
        job_file.write_text(json.dumps({**job, "python": sys.executable}), "utf-8")
        # FreeCAD imports a script by its name, so one of the same name in Mod would run instead.
        command = [*program, str(shutil.copy(workbench / "flatsat_batch.py", Path(folder, "flatsat_own_job.py")))]
        environment = {**freecad_environment(), "FLATSAT_JOB": str(job_file), "FLATSAT_WORKBENCH": str(workbench)}
        try:
            ended = subprocess.run(
                command, env=environment, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TIME_LIMIT
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"{subject}: FreeCAD could not be run ({error}). Check that it starts.") from error
        if not answer_file.is_file():
            stderr_tail = ended.stderr.decode(errors="replace").strip()[-500:]
            raise InputError(f"{subject}: FreeCAD ended without an answer. Check that it opens the file. {stderr_tail}")
        answer: dict[str, Any] = json.loads(answer_file.read_text("utf-8"))
    if "error" in answer:
        raise InputError(f"{subject}: {answer['error']}")
    return answer


def freecad_environment() -> dict[str, str]:
    """Return this process's environment, without the variables that would lead FreeCAD to the engine's libraries."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "VIRTUAL_ENV"))}
