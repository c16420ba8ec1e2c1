"""Writes shapes to BREP files for the engine. BREP is exact, fast, and unaffected by FreeCAD's export settings."""

import json
import os
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import FreeCAD
import Part
from FreeCAD import Placement, Vector

from flatsat_workbench.common import Data, Shape, WorkbenchError, tr
from flatsat_workbench.document.geometry.axes import X, Z, rotation_from, tidy
from flatsat_workbench.document.geometry.digests import digest_of
from flatsat_workbench.engine.addon import addon_version

_KEPT_FOR = 30 * 24 * 3600  # seconds since a file was last used


def write_model(shape: Shape) -> str:
    """Write the shape and return the path. The file is named by its geometry, so equal shapes give equal requests."""
    path = _folder() / f"flatsat-{digest_of(shape)}.brep"
    try:
        if path.is_file():
            path.touch()
        else:
            _write(path, shape.exportBrepToString().encode())
    except OSError as error:
        message = tr("{path} cannot be written: {reason}. Free some space.", path=path, reason=error.strerror)
        raise WorkbenchError(message) from error
    return str(path)


def recall_figures(model: str) -> Data:
    """Return the cached measurements of the shape in this file, which may be from an earlier run of FreeCAD."""
    with suppress(OSError, ValueError, TypeError):
        figures = dict(json.loads((path := Path(model).with_suffix(".json")).read_bytes()))
        path.touch()
        return figures if figures.get("version") == addon_version() else {}
    return {}


def keep_figures(model: str, figures: Data) -> None:
    with suppress(OSError):
        _write(Path(model).with_suffix(".json"), json.dumps(figures | {"version": addon_version()}).encode())


def _write(path: Path, content: bytes) -> None:
    scratch = path.with_suffix(f".{os.getpid()}")
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch.write_bytes(content)
    scratch.replace(path)


@cache
def _folder() -> Path:
    folder = Path(FreeCAD.getUserCachePath(), "FlatSat")
    for path in folder.glob("flatsat-*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_FOR:
                path.unlink()
    return folder


def read_model(item: Data) -> Shape | None:
    """Load the `model` of a panel, obstacle or component, placed at its `model_frame`.

    None if there is no such file.
    """
    if not os.path.isfile(item.get("model", "")):
        return None
    try:
        shape = Part.read(item["model"])
        shape = shape.Solids[item["model_solid"] - 1] if "model_solid" in item else shape
    except (Part.OCCError, OSError, RuntimeError, IndexError) as error:
        raise WorkbenchError(tr("FreeCAD cannot read {path}. Export it again.", path=item["model"])) from error
    return Part.makeCompound([shape.transformed(placement_of(item.get("model_frame", {})).toMatrix(), True)])


def frame_keys(placement: Any) -> Data:
    """Convert a placement to a frame in the problem format."""
    x_axis, z_axis = ([round(value, 12) + 0.0 for value in placement.Rotation.multVec(axis)] for axis in (X, Z))
    return {"origin": [*map(tidy, placement.Base)], "x_axis": x_axis, "z_axis": z_axis}


def placement_of(frame: Data) -> Any:
    turn = rotation_from(Vector(*frame.get("z_axis", Z)), Vector(*frame.get("x_axis", X)))
    return Placement(Vector(*frame.get("origin", (0, 0, 0))), turn)
