"""Asks the engine to measure panels and obstacles, as it does for a STEP file, and caches the answers."""

import json
from functools import lru_cache
from typing import Any

from flatsat_workbench.common import Data, tr
from flatsat_workbench.document.geometry.model_files import frame_keys
from flatsat_workbench.engine.session import ask


def solids_at(model: str, placement: Any, densities: list[float] | None = None) -> Data:
    """Describe a model file for an engine request. `placement` takes the model into the frame to measure it in."""
    is_mixed = len(set(densities or ())) > 1
    return {"model": model, "model_frame": frame_keys(placement), "densities": densities if is_mixed else None}


def measured(name: str, operation: str, **arguments: Any) -> Data:
    """Return the engine's answer to a measuring request. The answer is cached and shared, so do not change it."""
    return _answer(name, operation, json.dumps(arguments))


@lru_cache(maxsize=4096)
def _answer(name: str, operation: str, arguments: str) -> Data:
    return ask(tr("Measuring {item}…", item=name), operation, name=name, **json.loads(arguments))


def model_keys(solids: Data) -> Data:
    return {key: solids[key] for key in ("model", "model_frame")}


def mass_keys(moments: Data | None, mass: float) -> Data:
    """Return the mass keys of a problem item. `moments` are for a mass of 1 kg, and the inertia is scaled to `mass`."""
    keys: Data = {"mass": mass}
    for key, value in (moments or {}).items() if mass else ():
        keys[key] = [[mass * term for term in row] for row in value] if key == "inertia" else value
    return keys
