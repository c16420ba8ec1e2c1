"""Replacing the paths in a problem by what the files hold."""

from pathlib import Path

from flatsat_engine.formats.complaints import Complaints
from flatsat_engine.formats.references import Data, entries


def resolve_links(data: Data, folder: Path, complaints: Complaints, measure_models: bool) -> None:
    for place, panel in entries(data, "panels"):
        if "thickness" not in panel:
            complaints.error((*place, "thickness"), "is missing; add it.")
    for place, item in entries(data, "components"):
        if "size" not in item:
            complaints.error((*place, "size"), "is missing; add it.")
