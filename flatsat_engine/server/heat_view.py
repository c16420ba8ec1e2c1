"""Temperatures as coloured meshes, for the workbench to draw."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from flatsat_engine.analysis.geometry.relief import ground_at
from flatsat_engine.analysis.heat.fem.setting import SKIN
from flatsat_engine.analysis.heat.fem.solving import Solution
from flatsat_engine.analysis.heat.temperatures import Temperatures
from flatsat_engine.exporters.heat_colours import STOPS, Scale
from flatsat_engine.model import Panel, Problem
from flatsat_engine.model.structure import NORMALS

_QUARTERS = [(0, 3, 4), (3, 1, 5), (4, 5, 2), (3, 5, 4)]
_MOST_QUARTERED = 10_000
_SKIN_OFFSET = 0.2
"""Distance in mm by which a coloured skin is lifted off the real face, so that the face does not hide it."""


def heat_view(problem: Problem, found: Temperatures) -> dict[str, Any]:
    """Return the colour scale, each component's colour and the coloured skins. Colours are RGB, 0 to 255."""
    scale = Scale.over([found])
    skins = (skin for name, solution in found.panels.items() for skin in _skins(problem.panel[name], solution, scale))
    components = {name: scale.colours(celsius).tolist() for name, celsius in found.components.items()}
    return {"low": scale.low, "high": scale.high, "stops": STOPS, "components": components, "skins": list(skins)}


def _skins(panel: Panel, solution: Solution, scale: Scale) -> Iterator[dict[str, Any]]:
    """Yield a coloured mesh for each level of each side of the panel."""
    mesh, elements = solution.mesh, solution.elements
    pieces = _QUARTERS if len(mesh.triangles) <= _MOST_QUARTERED else [(0, 1, 2)]
    floors = [(level.side, level.offset, mesh.within(ground_at(panel, level).material)) for level in panel.levels]
    for side, offset, chosen in floors or [(side, 0.0, np.arange(len(mesh.triangles))) for side in SKIN]:
        nodes, triangles = np.unique(elements.nodes[chosen][:, pieces], return_inverse=True)
        z = np.full(len(nodes), panel.surface_z(side, offset) + NORMALS[side] * _SKIN_OFFSET)
        yield {
            "corners": np.column_stack([elements.points[nodes], z]).round(2).tolist(),
            "faces": triangles.reshape(-1, 3).tolist(),
            "colours": scale.colours(solution.skins[SKIN[side], nodes]).tolist(),
        }
