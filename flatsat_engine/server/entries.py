"""The workbench's requests to check what a form holds, while the rest of the model may still be incomplete."""

from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.formats.checks.manufacture import check_manufacture
from flatsat_engine.formats.checks.references import unique_names
from flatsat_engine.formats.linked.inserts import holes_in_export, insert_types_in
from flatsat_engine.formats.problem import build, to_data
from flatsat_engine.formats.schema.fields import Entry
from flatsat_engine.formats.schema.manufacture import InsertTypes
from flatsat_engine.formats.schema.structure import PanelEntry
from flatsat_engine.formats.schema.validation import validate
from flatsat_engine.inputs.complaints import Complaints, refuse
from flatsat_engine.inputs.reading import locate
from flatsat_engine.model import InsertType, Panel, Problem
from flatsat_engine.server.request import Request

Data = dict[str, Any]


class _TypesEntry(Entry):
    insert_types: InsertTypes


def check_panel(request: Request, panel: Data) -> Data:
    """Refuse a panel whose construction or datums are wrong."""
    complaints = Complaints("", {"panels": [panel]})
    entry = validate(PanelEntry, panel, complaints, ("panels", 0))
    _finish(complaints)
    check_manufacture(Problem("", (build(Panel, entry, Path.cwd()),), (), (), {}), complaints)
    _finish(complaints)
    return {}


def read_insert_types(request: Request, insert_types: list[Data] | str) -> Data:
    """Check a list of insert types, or read the list that a text names, and return it."""
    data = {
        "insert_types": insert_types_in(insert_types, Path.cwd()) if isinstance(insert_types, str) else insert_types
    }
    complaints = Complaints("", data)
    parsed = validate(_TypesEntry, data, complaints)
    unique_names(data, "insert_types", complaints)
    _finish(complaints)
    assert parsed
    return {"insert_types": [to_data(build(InsertType, entry, Path.cwd())) for entry in parsed.insert_types]}


def read_drilled(request: Request, folder: str, panels: list[str]) -> Data:
    """Return the holes of the export in a folder, as the `drilled` key of a problem with these panels."""
    if not (holes := holes_in_export(locate(folder, Path.cwd()), panels)):
        raise InputError(f"{folder}: that export has no holes in these panels; choose another folder.")
    return {"drilled": holes}


def _finish(complaints: Complaints) -> None:
    """Raise the errors as sentences that start with their item, since they come from no file."""
    sentences = (error.removeprefix(": ") for error in complaints.errors)
    refuse([sentence[0].upper() + sentence[1:] for sentence in sentences])
