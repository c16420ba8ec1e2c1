"""One job for the engine's command line, run in `freecadcmd`: read, build or update a document."""

import json
import os
import traceback
from pathlib import Path

import FreeCAD

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.editing.building import new_document
from flatsat_workbench.document.editing.write_back import apply_result, reading_for
from flatsat_workbench.document.reading import read_document
from flatsat_workbench.document.storage.appearance import add_appearance, copy_appearance
from flatsat_workbench.engine.session import session


def run(job_file: str) -> None:
    """Run the job and write answer.json beside its file.

    FreeCAD's exit status does not show whether a script failed.
    """
    path = Path(job_file)
    job = json.loads(path.read_text("utf-8"))
    try:
        with session(job["python"]):
            answer = {"read": _read, "build": _build, "update": _update}[job["task"]](job)
    except WorkbenchError as error:
        answer = {"error": str(error)}
    except Exception as error:
        answer = {"error": f"FreeCAD failed: {traceback.format_exception_only(error)[-1].strip()}"}
    path.with_name("answer.json").write_text(json.dumps(answer), "utf-8")
    os._exit(0)  # exit without saving FreeCAD's settings, which an open window may be using


def _open(path: str) -> Document:
    try:
        return FreeCAD.openDocument(path)
    except (OSError, RuntimeError) as error:
        raise WorkbenchError(tr("FreeCAD cannot open it ({reason}). Save it again.", reason=error)) from error


def _read(job: Data) -> Data:
    reading = read_document(_open(job["source"]))
    return {"problem": reading.located_problem, "notes": reading.notes}


def _build(job: Data) -> Data:
    document = new_document(job["result"]["problem"], job["result"]["placements"])
    document.saveAs(job["target"])
    add_appearance(Path(job["target"]), document)
    return {}


def _update(job: Data) -> Data:
    document = _open(job["source"])
    apply_result(reading_for(document, job["result"], copies=False), job["result"])
    document.saveAs(job["target"])
    copy_appearance(Path(job["source"]), Path(job["target"]))
    return {}
