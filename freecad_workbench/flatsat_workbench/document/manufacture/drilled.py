"""The holes that the panels have already. They are kept in the document, so the export's folder may move."""

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.storage import records
from flatsat_workbench.engine.session import ask


def holes_exported_to(document: Document, folder: str) -> list[Data]:
    panels = list(records.by_name(document, records.PANEL))
    if not panels:
        raise WorkbenchError(tr("There is no panel yet. Select a plate or a sketch and use FlatSat > Panel."))
    return list(ask(tr("Reading the holes…"), "read_drilled", folder=folder, panels=panels)["drilled"])


def set_holes(document: Document, holes: list[Data]) -> None:
    project, panels = records.project(document), records.by_name(document, records.PANEL)
    if not all(isinstance(hole, dict) and hole.get("panel") in panels and "side" in hole for hole in holes):
        raise WorkbenchError(tr("Each drilled hole needs the name of its panel, and its side."))
    records.update(project, {"drilled": holes or None})
    records.remember(project, "DrilledPanels", {name: panel.ID for name, panel in panels.items()} if holes else {})


def read_holes(document: Document) -> list[Data]:
    """Return the holes, with their panels' present names."""
    projects = records.find(document, records.PROJECT)
    if not projects or not (holes := records.values(projects[0]).get("drilled")):
        return []
    names = {panel.ID: name for name, panel in records.by_name(document, records.PANEL).items()}
    then = records.recall(projects[0], "DrilledPanels")
    holes = [hole | {"panel": names.get(then.get(hole["panel"]), hole["panel"])} for hole in holes]
    if lost := {hole["panel"] for hole in holes} - {*names.values()}:
        how = tr("Read the holes again or clear them, under FlatSat > Drilled holes.")
        raise WorkbenchError(tr("Panel {item} has drilled holes, but was deleted. {how}", item=min(lost), how=how))
    return holes
