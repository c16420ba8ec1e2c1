"""New from template, problem files in and out, and the exports."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import FreeCADGui

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.editing import building, history
from flatsat_workbench.document.manufacture.revisions import next_folders, revision_in
from flatsat_workbench.document.reading import read_document
from flatsat_workbench.gui.link import ask_engine
from flatsat_workbench.gui.qt import (
    button,
    choose_file,
    choose_folder,
    column,
    label,
    reporting,
    show_dialog,
    show_message,
    show_status,
)
from flatsat_workbench.gui.selection import active_document
from flatsat_workbench.gui.widgets.fields import CHOICE, FLAG, TEXT, Field
from flatsat_workbench.gui.widgets.forms import Dialog, Form

_last_folders: dict[str, dict[str, str]] = {}  # what the export dialog last held, for each document
_exports: dict[str, tuple[str, list[str]]] = {}  # the folder, and the undo steps that led to what was written there
listeners: list[Callable[[], object]] = []
"""Called after an export."""


def export_of(document: Document) -> str:
    """Return the folder of the last export if it was legal and the model has not changed since, or else ""."""
    folder, steps = _exports.get(document.Uid, ("", []))
    return folder if steps == document.UndoNames else ""


def new_from_template(description: Data) -> None:
    templates = description["templates"]
    form = Form([Field("template", tr("Template"), CHOICE, options=tuple(templates))], {})
    dialog = Dialog(
        tr("New from template"), column(label(tr("The templates' figures are illustrative.")), form), form.values
    )
    dialog.accepted.connect(lambda: _load(templates[form.values()["template"]]))
    show_dialog(dialog)


def import_problem() -> None:
    choose_file(tr("Import problem"), tr("Problems and results (*.toml *.json)"), _load)


def export_problem() -> None:
    problem = read_document(active_document()).located_problem

    def save(path: str) -> None:
        done = tr("Wrote {path}", path=path)
        ask_engine(tr("Writing the problem…"), "save", lambda _: show_status(done), problem=problem, path=path)

    choose_file(tr("Export problem"), tr("Problems (*.toml *.json)"), save, save_as="problem.toml")


def export(kind: str, title: str) -> None:
    document = active_document()
    reading, identity, steps = read_document(document), document.Uid, document.UndoNames
    beside = Path(document.FileName).with_suffix("") if document.FileName else Path.home() / "FlatSat"
    fields = [Field("folder", tr("Folder"), TEXT, required=True)]
    if kind == "dxf":
        tip = tr("The folder of the last revision. Its holes keep their tags, and the changes are marked and listed.")
        fields.append(Field("since", tr("Earlier export"), TEXT, tip, tr("none")))
    if kind != "report":
        fields.append(Field("force", tr("Export even if illegal, marked NOT FOR MANUFACTURE"), FLAG))
    revision = str(reading.problem.get("drawing", {}).get("revision", ""))
    offered = next_folders({"folder": f"{beside}-export"} | _last_folders.get(identity, {}), revision)
    form = Form(fields, offered)

    def check_folder() -> None:
        if (held := revision_in(_absolute(form.values()["folder"]))) and held != revision:
            text = tr("That folder holds revision {revision}, which would be lost. Choose a new folder.", revision=held)
            raise WorkbenchError(text)

    def run() -> None:
        values = form.values()
        folders: dict[str, str] = {key: _absolute(values[key]) for key in ("folder", "since") if key in values}
        _last_folders[identity] = offered | folders
        folder = folders["folder"]

        def report(answer: Data) -> None:
            names = [Path(path).name for path in answer["paths"]]
            # Warnings come first, because a long message is cut short.
            lines = [*answer["warnings"], *reading.notes, tr("Wrote to {folder}:", folder=folder), *names]
            _exports[identity] = folder if answer["feasible"] else "", steps
            for listener in listeners:
                listener()
            show_message("\n".join(lines), is_problem=bool(answer["warnings"]))

        since = folders.get("since") or None
        request = history.export_request(reading, [kind], values.get("force", False), "document", since)
        ask_engine(tr("Exporting…"), "export", report, folder=folder, **request)

    for field in (field for field in fields if field.kind == TEXT):
        choose = partial(choose_folder, field.label, form.editor(field.key).setText)
        form.add_beside(field.key, button(tr("Browse…"), f"browse_{field.key}", choose))
    dialog = Dialog(title, form, check_folder)
    dialog.accepted.connect(reporting(run))
    dialog.resize(620, 0)
    show_dialog(dialog)


def _absolute(path: str | None) -> str:
    return str(Path(path).expanduser().resolve()) if path else ""


def _load(path: str) -> None:
    def build(loaded: Data) -> None:
        document = building.new_document(loaded["problem"], loaded["placements"])
        view: Any = FreeCADGui.getDocument(document.Name).ActiveView
        view.viewIsometric()
        view.fitAll()
        if loaded["warnings"]:
            show_message("\n".join(loaded["warnings"]))

    ask_engine(tr("Reading the problem…"), "load", build, path=path)
