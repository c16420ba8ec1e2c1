"""The user's real geometry handed to the engine, so that its STEP file holds parts and not boxes."""

from pathlib import Path

from ..common import Data
from .bodies import body_of
from .history import last_run
from .reading import Reading


def export_request(reading: Reading, formats: list[str], scratch: Path) -> Data:
    """What the engine needs to export this model. `scratch` must last until it has."""
    problem = _with_models(reading, scratch) if "step" in formats else reading.problem
    return {"problem": problem, "last_run": last_run(reading), "formats": formats}


def _with_models(reading: Reading, folder: Path) -> Data:
    """The problem, with a STEP `model` in `folder` for each part that is more than a box or a mesh."""
    components = []
    for number, unit in enumerate(reading.units.values()):
        body, data = body_of(unit.part), unit.data
        is_box = abs(sum(volume for volume, _ in body.moments) / unit.box.volume - 1) < 1e-9
        if body.shape.Solids and not body.meshes and not is_box:
            path = folder / f"{number}.step"
            body.shape.transformed(unit.box.placement.inverse().toMatrix(), True).exportStep(str(path))
            data = {**data, "model": str(path)}
        components.append(data)
    return {**reading.problem, "components": components}
