"""A generated satellite as a user would hand it over: a problem file, with STEP files of its plates and parts."""

import json
from pathlib import Path
from typing import Any

import cadquery as cq

from soak.satellite import CORE, METAL, SKIN, Component, Cuboid, Panel, Pipe, Satellite

_FOOT_HEIGHT = 3.0
_SIDES = {1: "front", -1: "rear"}
Data = dict[str, Any]


def solid_of(box: Cuboid) -> cq.Solid:
    return cq.Solid.makeBox(
        box.right - box.left, box.top - box.bottom, box.high - box.low, (box.left, box.bottom, box.low)
    )


def blank_of(panel: Panel) -> cq.Shape:
    """Return the panel's solid before any bore or pipe channel is cut."""
    tools = [*map(solid_of, panel.cuts)]
    for tube in panel.tubes:
        start = (tube.left, (tube.bottom + tube.top) / 2, (tube.low + tube.high) / 2)
        tools.append(cq.Solid.makeCylinder((tube.top - tube.bottom) / 2, tube.right - tube.left, start, (1, 0, 0)))
    return solid_of(panel.block).cut(*tools).clean() if tools else solid_of(panel.block)


def write_problem(satellite: Satellite, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    panels = satellite.panels
    data = {
        "format": 1,
        "name": satellite.name,
        "clearance": satellite.clearance,
        "weights": {"inertia": 1, "hot_spot": int(satellite.weighs_hot_spot)},
        "inserts": {"diameter": satellite.bore, "depth": satellite.depth},
        "thermal": {"contact": satellite.contact, "pipe_coupling": satellite.coupling},
        "panels": [_panel(panel, folder) for panel in panels],
        "modules": [module for panel in panels for module in _modules(panel)],
        "heat_pipes": [_pipe(pipe, panel) for panel in panels for pipe in panel.pipes],
        "radiators": [
            {"panel": panel.name, "side": _SIDES[sink.up], "outline": sink.area.corners, "sink": sink.celsius}
            | {"emissivity": sink.emissivity, "conductance": sink.conductance}
            for panel in panels
            for sink in panel.sinks
        ],
        "obstacles": [
            {"name": f"Bracket {n}", "blocks": [{"outline": box.corners, "bottom": box.low, "top": box.high}]}
            for n, box in enumerate(satellite.obstacles, 1)
        ],
        "components": [
            _component(component, folder) | {"max_temperature": component.limit and f"{component.limit} °C"}
            for component in satellite.components
        ],
        "rules": [
            {"kind": "clear_path", "components": [component.name], "direction": "+y"}
            for component in satellite.components
            if component.looks_along_y
        ],
    }
    (path := folder / "problem.json").write_text(json.dumps(data, indent=1), "utf-8")
    return path


def _panel(panel: Panel, folder: Path) -> Data:
    data: Data = {"name": panel.name, "mass": 0.5, "z": panel.middle}
    if panel.sinks and panel.is_sandwich:
        data["sandwich"] = {"skin": SKIN, "skin_conductivity": METAL, "core_conductivity": CORE}
    elif panel.sinks:
        data["conductivity"] = METAL
    if panel.is_sandwich or not (panel.cuts or panel.tubes):
        return data | {"outline": panel.block.corners, "thickness": panel.block.high - panel.block.low}
    blank_of(panel).exportStep(str(folder / f"{panel.name}.step"))
    return data | {"outline": f"{panel.name}.step"}


def _modules(panel: Panel) -> list[Data]:
    module = {"name": f"{panel.name} deck", "panel": panel.name, "side": _SIDES[panel.up]}
    wells = panel.cuts if panel.is_sandwich else []
    return [module, *(module | {"name": "well", "outline": w.corners, "offset": w.low - w.high} for w in wells)]


def _pipe(pipe: Pipe, panel: Panel) -> Data:
    bonds = [{"pipe": other, "conductance": conductance} for other, conductance in pipe.bonds.items()]
    sizes = {"width": pipe.width, "height": pipe.height}
    return {"name": pipe.name, "panel": panel.name, "path": pipe.path, "bonds": bonds, **sizes}


def _component(component: Component, folder: Path) -> Data:
    data: Data = {
        "name": component.name,
        "mass": component.mass,
        "power": component.power,
        "access": {"+x": component.access},
    }
    data["holes"] = [(x, y, 3.4) for x, y in component.holes]
    if not component.foot:
        return data | {"size": component.size}
    centres = component.box.grown(-component.foot / 2).corners
    feet = (solid_of(Cuboid(x, y, x, y, 0, _FOOT_HEIGHT).grown(component.foot / 2)) for x, y in centres)
    solid_of(component.box._replace(low=_FOOT_HEIGHT)).fuse(*feet).clean().exportStep(
        str(folder / f"{component.name}.step")
    )
    return data | {"model": f"{component.name}.step"}
