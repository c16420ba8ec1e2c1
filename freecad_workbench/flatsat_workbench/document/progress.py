"""The state of each step of the workflow, for the Steps dock."""

from dataclasses import dataclass

from flatsat_workbench.common import Document, WorkbenchError, tr
from flatsat_workbench.document import settings
from flatsat_workbench.document.editing import history
from flatsat_workbench.document.parts.matter import weigh
from flatsat_workbench.document.parts.occurrence import locate
from flatsat_workbench.document.reading import read_document
from flatsat_workbench.document.storage import records

_MOST_NAMED = 4


@dataclass(frozen=True)
class State:
    is_done: bool
    text: str


def states_of(document: Document) -> dict[str, State]:
    """Return the state of each step that can be judged from the document alone."""
    parts = records.find(document, records.COMPONENT)
    count = tr("Components: {count}", count=len(parts))
    return {
        "panel": _panel(document),
        "parts": State(bool(parts), count if parts else tr("Select parts in the model, or add STEP files.")),
        "masses": _masses(document),
        "rules": _rules(document),
        "optimize": _search(document),
    }


def applicable(objectives: list[dict[str, str]], document: Document) -> list[dict[str, str]]:
    """Return the objectives that apply to this model, and any other that has a weight."""
    roles = {"heat_pipes": records.HEAT_PIPE, "connections": records.CONNECTION, "radiators": records.RADIATOR}
    present = {"", *(need for need, role in roles.items() if records.find(document, role))}
    if any(records.values(record).get("power") for record in records.find(document, records.COMPONENT)):
        present.add("power")
    weights = settings.read_table(document, "weights")
    return [each for each in objectives if each["needs"] in present or weights.get(each["name"])]


def _named(names: list[str]) -> str:
    return ", ".join([*names[:_MOST_NAMED], "…"] if len(names) > _MOST_NAMED else names)


def _panel(document: Document) -> State:
    names = list(records.by_name(document, records.PANEL))
    return State(bool(names), _named(names) or tr("Select a plate, a tray or a closed sketch."))


def _masses(document: Document) -> State:
    parts, missing = records.by_name(document, records.COMPONENT), []
    try:
        for name, record in parts.items():
            if "mass" not in (given := records.values(record)) and weigh([locate(record)], given).mass is None:
                missing.append(name)
    except WorkbenchError as error:
        return State(False, str(error))
    if missing:
        return State(False, tr("No mass for: {items}", items=_named(missing)))
    return State(bool(parts), tr("Each component has one.") if parts else tr("Type them, or import a table."))


def _rules(document: Document) -> State:
    if not (project := records.find(document, records.PROJECT)):
        return State(False, tr("Say what must hold, and what counts as better."))
    clearance = records.values(project[0]).get("clearance", 0)
    if not any(settings.read_table(document, "weights").values()):
        return State(False, tr("No objective has a weight."))
    count = len(records.find(document, records.RULE))
    return State(True, tr("Clearance: {clearance} mm. Rules: {count}", clearance=clearance, count=count))


def _search(document: Document) -> State:
    if not any("LastRun" in project.PropertiesList for project in records.find(document, records.PROJECT)):
        return State(False, tr("No layout has been applied yet."))
    try:
        reading = read_document(document)
    except WorkbenchError as error:
        return State(False, str(error).partition("\n")[0])
    if history.last_run(reading) is None:
        return State(False, tr("Parts have moved since the last Apply."))
    if (is_legal := history.is_legal(reading)) is None:
        return State(False, tr("The model has changed since the last Apply. Check it."))
    return State(is_legal, tr("A legal layout is applied.") if is_legal else tr("The applied layout is illegal."))
