"""The workbench for macros. It needs no window.

A function that changes the document is one undo step. Each raises `WorkbenchError` with a message for the user.
A `part` is an object, or (object, sub-name) such as (assembly, "Inner.Unit.") or (plate, "Face6").
`keys` are those of the problem format; a component also takes `density` in kg/m³.
"""

import tempfile
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import FreeCAD

from .common import Data, Document, DocumentObject, WorkbenchError, tr
from .document import building, defining, equipment, models, mounting, records, settings, write_back
from .document.occurrence import Occurrence
from .document.reading import read_document
from .document.records import one_undo_step
from .engine.client import Engine

__all__ = [
    "WorkbenchError",
    "add_connection",
    "add_rule",
    "apply",
    "check",
    "define_components",
    "define_heat_pipes",
    "define_keep_out",
    "define_module",
    "define_panel",
    "export",
    "export_problem",
    "import_problem",
    "optimize",
    "read_problem",
    "set_component",
    "set_mounting_face",
    "set_settings",
    "take_holes",
]

_Part = Any
_Path = str | PathLike[str]


def import_problem(path: _Path) -> Document:
    """A new document from a problem or result file."""
    loaded = _ask("load", path=_absolute(path))
    return building.new_document(loaded["problem"], loaded["placements"])


def export_problem(document: Document, path: _Path) -> None:
    """Write the model as a TOML or JSON problem file."""
    _ask("save", problem=read_problem(document), path=_absolute(path))


def read_problem(document: Document) -> Data:
    """The model as it stands, in the problem format."""
    reading = read_document(document)
    _warn(reading.notes)
    return reading.problem


def define_panel(document: Document, part: _Part, **keys: Any) -> DocumentObject:
    with one_undo_step(document, tr("Define panel")):
        return defining.define_panel(document, _occurrence(part), keys)


def define_module(document: Document, part: _Part, **keys: Any) -> DocumentObject:
    with one_undo_step(document, tr("Define module")):
        return defining.define_area(document, records.MODULE, _occurrence(part), keys)


def define_keep_out(document: Document, part: _Part, **keys: Any) -> DocumentObject:
    with one_undo_step(document, tr("Define keep-out")):
        return defining.define_area(document, records.KEEP_OUT, _occurrence(part), keys)


def define_heat_pipes(document: Document, part: _Part, **keys: Any) -> list[DocumentObject]:
    with one_undo_step(document, tr("Define heat pipes")):
        return defining.define_heat_pipes(document, _occurrence(part), keys)


def define_components(document: Document, parts: Iterable[_Part], **keys: Any) -> list[DocumentObject]:
    with one_undo_step(document, tr("Define components")):
        return defining.define_components(document, [_occurrence(part) for part in parts], keys)


def set_component(document: Document, component: str, /, **keys: Any) -> None:
    """None unsets a key; `name` renames."""
    with one_undo_step(document, tr("Edit equipment")):
        equipment.update_components(document, {component: keys})


def set_mounting_face(document: Document, face: _Part) -> None:
    with one_undo_step(document, tr("Set mounting face")):
        mounting.set_mounting_face(document, _occurrence(face))


def take_holes(document: Document, component: str, largest: float = mounting.LARGEST_BOLT_HOLE) -> list[list[float]]:
    """Take the hole pattern from the part's base, and return it."""
    with one_undo_step(document, tr("Take hole pattern")):
        return mounting.take_hole_pattern(records.named(document, records.COMPONENT, component), largest)


def set_settings(document: Document, **keys: Any) -> None:
    """Top-level keys, such as clearance=20 or weights={"inertia": 1}."""
    with one_undo_step(document, tr("Edit settings")):
        settings.write_settings(document, keys)


def add_rule(document: Document, kind: str, outline: _Part = None, **keys: Any) -> DocumentObject:
    """`outline` is the sketch or face of an `inside` rule."""
    zone = None if outline is None else _occurrence(outline)
    with one_undo_step(document, tr("Add rule")):
        return settings.add_relation(document, records.RULE, {"kind": kind, **keys}, zone)


def add_connection(document: Document, first: str, second: str, weight: float = 1) -> DocumentObject:
    with one_undo_step(document, tr("Add connection")):
        return settings.add_relation(document, records.CONNECTION, {"from": first, "to": second, "weight": weight})


def check(document: Document) -> Data:
    """The present layout judged, as in result.json."""
    return dict(_ask("check", problem=read_problem(document))["result"])


def optimize(document: Document, on_progress: Callable[[Data], None] | None = None, **search: Any) -> Data:
    """A better layout, as in result.json, for `apply`. `search` takes time_limit, seed, method and so on."""
    return dict(_ask("optimize", on_progress=on_progress, problem=read_problem(document), settings=search)["result"])


def apply(document: Document, result: Data, copies: bool = False) -> None:
    """Move the parts, or with `copies` make a separate group and leave them alone."""
    with one_undo_step(document, tr("Apply layout")):
        write_back.apply_result(read_document(document), result, copies)


def export(
    document: Document, folder: _Path, formats: Iterable[str] = ("step", "dxf", "report"), force: bool = False
) -> list[str]:
    """Write the files and return their paths. An illegal layout is refused unless forced."""
    reading, formats = read_document(document), list(formats)
    _warn(reading.notes)
    with tempfile.TemporaryDirectory() as scratch:
        request = models.export_request(reading, formats, Path(scratch))
        return list(_ask("export", folder=_absolute(folder), force=force, **request)["paths"])


def _ask(operation: str, **arguments: Any) -> Data:
    with Engine() as engine:
        answer = engine.call(operation, **arguments)
    _warn(answer["warnings"])
    return answer


def _warn(notes: list[str]) -> None:
    for note in notes:
        FreeCAD.Console.PrintWarning(f"FlatSat: {note}\n")


def _occurrence(part: _Part) -> Occurrence:
    return Occurrence.of(*part) if isinstance(part, tuple) else Occurrence.of(part)


def _absolute(path: _Path) -> str:
    return str(Path(path).expanduser().resolve())
