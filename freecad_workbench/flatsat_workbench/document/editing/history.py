"""The layout before the last Apply. It is stored in the document, so it is saved and undone with the model."""

import hashlib
import json

from flatsat_workbench.common import Data
from flatsat_workbench.document.reading import Reading
from flatsat_workbench.document.storage import records

_RUN_KEYS = ("seed", "settings", "version", "history", "interrupted")
_verdicts: dict[str, bool] = {}


def placements_in(reading: Reading) -> list[Data]:
    return [{"name": name, **c.data["placement"]} for name, c in reading.components.items() if "placement" in c.data]


def remember_run(before: Reading, after: Reading, result: Data) -> None:
    run = {key: result[key] for key in _RUN_KEYS if key in result}
    text = json.dumps({**run, "placements": placements_in(before), "applied": result["placements"]})
    records.set_internal(project := records.project(before.document), "LastRun", "String", text)
    records.remember(project, "LastVerdict", {_digest(after): result["feasible"]} if "feasible" in result else {})


def note_verdict(reading: Reading, is_legal: bool) -> None:
    _verdicts[_digest(reading)] = is_legal


def is_legal(reading: Reading) -> bool | None:
    """Return the verdict of the last Check or Apply on the current model, or None if there has been none."""
    known = records.recall(records.project(reading.document), "LastVerdict") | _verdicts
    return known.get(_digest(reading))


def _digest(reading: Reading) -> str:
    return hashlib.sha256(json.dumps(reading.problem, sort_keys=True).encode()).hexdigest()[:24]


def old_placements(reading: Reading) -> list[Data]:
    """Return the placements before the last Apply, for the components and modules that still exist."""
    modules = {area.data["name"] for area in reading.structure.areas}
    earlier = _stored(reading).get("placements", [])
    return [p for p in earlier if p["name"] in reading.components and p["module"] in modules]


def last_run(reading: Reading) -> Data | None:
    """Return the search that made this layout, with its starting placements, or None if a part has moved since."""
    run = _stored(reading)
    if run.pop("applied", None) != placements_in(reading):
        return None
    return {**run, "placements": old_placements(reading)}


def export_request(reading: Reading, formats: list[str], force: bool, frame: str, since: str | None) -> Data:
    request = {"formats": formats, "force": force, "frame": frame, "since": since}
    return {"problem": reading.located_problem, "last_run": last_run(reading), **request}


def _stored(reading: Reading) -> Data:
    return dict(json.loads(getattr(records.project(reading.document), "LastRun", "{}")))
