"""Building the STEP assembly: a named, coloured tree of panels, modules and components."""

import tempfile
from itertools import cycle
from pathlib import Path

import cadquery as cq

from flatsat_engine.errors import InputError
from flatsat_engine.exporters.shop.package import Package
from flatsat_engine.exporters.step import solids
from flatsat_engine.exporters.step.crowded_faces import add_in_pieces, joined
from flatsat_engine.exporters.step.structure import structure_parts
from flatsat_engine.exporters.step.text import Names, reproducible
from flatsat_engine.model import Frame
from flatsat_engine.model.pose import Box
from flatsat_engine.solids.loading import silence_opencascade

_PANEL, _PIPE, _ENVELOPE = (0.78, 0.79, 0.81), (0.80, 0.42, 0.18), (1.0, 0.85, 0.2, 0.25)
_OBSTACLE = (0.55, 0.52, 0.6)
_MODULES = ((0.27, 0.47, 0.67), (0.13, 0.53, 0.2), (0.8, 0.73, 0.27), (0.67, 0.2, 0.47), (0.4, 0.8, 0.93))


def step_file(package: Package, title: str, envelopes: bool, force: bool, frame: Frame | None) -> bytes:
    """Return the STEP file's bytes. `frame` places the satellite in the file's coordinates."""
    problem, boxes = package.problem, package.boxes
    names, whole = Names(), solids.location(frame) if frame else None
    root = cq.Assembly(name=names.stand_in(title))
    structure = structure_parts(package)
    colours = dict(zip(problem.module, cycle(_MODULES), strict=False))
    for panel in problem.panels:
        branch = cq.Assembly(name=names.stand_in(panel.name))
        for part in (part for part in structure if part.panel == panel.name):
            add_in_pieces(branch, part.solid, names.stand_in(part.name), cq.Color(*(_PIPE if part.is_pipe else _PANEL)))
        for module in problem.modules:
            if module.panel == panel.name and (held := [box for box in boxes if box.module is module]):
                parts = [(box.name, box, solids.component_solid(box.component, force)) for box in held]
                branch.add(_group(names, module.name, parts, colours[module.name]))
        root.add(branch, loc=whole)
    if problem.obstacles:
        branch = cq.Assembly(name=names.stand_in("Obstacles"))
        for obstacle in problem.obstacles:
            branch.add(solids.obstacle_solid(obstacle), name=names.stand_in(obstacle.name), color=cq.Color(*_OBSTACLE))
        root.add(branch, loc=whole)
    zones = [
        (f"{box.name} clearance", box, solids.envelope_solid(box.component, clearance))
        for box in boxes
        if envelopes and (clearance := problem.clearance_of(box.component)) > 0.001
    ]
    if zones:
        root.add(_group(names, "Clearance envelopes", zones, _ENVELOPE), loc=whole)
    return reproducible(joined(_written(root)), names, title).encode("ascii")


def _group(names: Names, name: str, parts: list[tuple[str, Box, cq.Shape]], colour: tuple[float, ...]) -> cq.Assembly:
    group = cq.Assembly(name=names.stand_in(name))
    for label, box, solid in parts:
        group.add(solid, name=names.stand_in(label), loc=solids.location(box.frame), color=cq.Color(*colour))
    return group


def _written(root: cq.Assembly) -> str:
    silence_opencascade()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "assembly.step")
        root.export(str(path), write_pcurves=False)
        text = path.read_text("ascii", errors="ignore") if path.exists() else ""
    # OpenCascade raises no error when a write fails, so check that the file is complete.
    if not text.rstrip().endswith("END-ISO-10303-21;"):
        raise InputError(f"{tempfile.gettempdir()}: cannot write the temporary STEP file. Free some space there.")
    return text
