"""The reduced thermal model as the arrays that the kernels read."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.analysis.heat.estimate.model import ReducedModel
from flatsat_engine.analysis.heat.temperatures import hot_spot_levels
from flatsat_engine.model import HeatPipe
from flatsat_engine.search.kernel.memory.heat_records import VARIANCE_X, VARIANCE_Y


def fill(world: NDArray[Any], model: ReducedModel, pipes: list[HeatPipe], waived: dict[str, float]) -> None:
    """`pipes` are in the kernels' order. `waived` has the kelvin by which components may exceed their limits."""
    patches = [tuple(port) for own in model.ports.values() for port in own]
    figures = {
        "on": True,
        "ports": len(patches),
        "stride": 8 * math.ceil(len(patches) / 8),
        "modes": model.resolution.all_modes,
        "limited": len(model.limited),
        "panels": len(model.losses),
        "usual": model.resolution.usual,
    }
    for key, value in figures.items():
        world["estimate"][key] = value
    tables: dict[str, Any] = {
        "patches": patches,
        "thermals": _thermals(model, waived),
        "rasters": _rasters(model, world["cells"][0]),
        "radiators": [(*losses, 0.0, 0.0, 0.0) for losses in model.losses.values()],
        "limited_pipes": [(pipes.index(pipe), pipe.max_transport, 0.0, 0.0, 0.0) for pipe in model.limited],
    }
    for name, rows in tables.items():
        world[name][0, : len(rows)] = rows
    world["sources"]["module"][0, : len(model.ports)] = -1  # so that each is measured at its first pose
    world["bells"][0, VARIANCE_X : VARIANCE_Y + 1] = 1.0  # The columns that pad a row must not divide by zero.


def _thermals(model: ReducedModel, waived: dict[str, float]) -> list[tuple[Any, ...]]:
    problem, rows, first = model.problem, [], 0
    levels = hot_spot_levels(problem)
    for component in problem.components:
        ports, (length, width) = model.ports[component.name], component.size[:2]
        shaded = length * width / sum(4 * port.half_length * port.half_width for port in ports)
        limit = math.inf if component.max_temperature is None else component.max_temperature
        limit += waived.get(component.name, 0.0) - problem.thermal.uncertainty
        rows.append(((first, first + len(ports)), component.emissivity, shaded, levels[component.name], limit, 0.0))
        first += len(ports)
    return rows


def _rasters(model: ReducedModel, cells: NDArray[np.float32]) -> list[tuple[Any, ...]]:
    """A row for each module. Each raster is copied into `cells` once."""
    firsts, used = {}, 0
    for raster in dict.fromkeys(model.rasters.values()):
        firsts[raster], cells[used : used + raster.cells.size] = used, raster.cells.ravel()
        used += raster.cells.size
    panels = list(model.losses)
    return [
        (own.left, own.bottom, own.side, *own.cells.shape[1::-1], firsts[own], panels.index(module.panel))
        if (own := model.rasters.get(module.name))
        else (0.0, 0.0, 1.0, 0, 0, 0, -1)
        for module in model.problem.modules
    ]
