"""Checks that a panel's construction, its datums and the components' insert types fit the rest of the problem."""

from itertools import compress

import numpy as np
import shapely

from flatsat_engine.analysis.geometry.datums import DatumError, datums_of
from flatsat_engine.analysis.geometry.shapes import pipe_strip, plate
from flatsat_engine.inputs.complaints import Complaints, Place, listed
from flatsat_engine.model import TOLERANCE, Component, Panel, Problem
from flatsat_engine.model.inserts import type_for
from flatsat_engine.model.outline import CHORD_ERROR


def check_manufacture(problem: Problem, complaints: Complaints) -> None:
    for number, panel in enumerate(problem.panels):
        _check_construction(panel, ("panels", number, "construction"), complaints)
        if key := "edges" if panel.datums.edges else "holes" if panel.datums.holes else "":
            try:
                datums_of(panel)
            except DatumError as error:
                complaints.error(("panels", number, "datums", key), str(error))
    _warn_of_deep_bores(problem, complaints)
    check_drilled(problem, complaints)
    for number, component in enumerate(problem.components):
        if component.insert:
            _check_named_inserts(problem, component, ("components", number, "insert"), complaints)
    for number, pipe in enumerate(problem.heat_pipes):
        panel = problem.panel[pipe.panel]
        if pipe.cuts_skins_of(panel) and (pipe.height or 0.0) <= panel.thickness:
            message = f"is more than the {panel.core_thickness:g} mm between the skins of panel '{panel.name}'"
            complaints.warning(("heat_pipes", number, "height"), f"{message}; make it less, or leave it out.")


def check_drilled(problem: Problem, complaints: Complaints) -> None:
    """Refuse drilled holes that the panel, as it now is, cannot have."""
    for panel in problem.panels:
        if not (holes := [hole for hole in problem.drilled if hole.panel == panel.name]):
            continue
        centres, radii = shapely.points([hole.centre for hole in holes]), np.array([hole.bore / 2 for hole in holes])
        shape, reach = plate(panel), radii - 2 * CHORD_ERROR
        is_inside = shapely.covers(shape, centres) & (shapely.distance(centres, shape.boundary) > reach)
        faults = {"are off it, or break into an edge or a cut-out": ~is_inside}
        for pipe in (pipe for pipe in problem.heat_pipes if pipe.panel == panel.name):
            faults[f"are in heat pipe '{pipe.name}'"] = shapely.distance(centres, pipe_strip(pipe)) < reach
        for fault, at_fault in faults.items():
            if names := listed(hole.tag or f"({hole.x:g}, {hole.y:g})" for hole in compress(holes, at_fault)):
                fix = "restore the panel as it was drilled, or check that this is its export"
                complaints.error(("drilled",), f"holes {names} of panel '{panel.name}' {fault}; {fix}.")


def _check_construction(panel: Panel, place: Place, complaints: Complaints) -> None:
    construction = panel.construction
    if construction.material and panel.is_sandwich:
        complaints.error((*place, "material"), "is for a solid panel, but this has skins; give skin_material and core.")
    if construction.has_layers and panel.conductivity:
        complaints.error(place, "has skins or a core, but the panel has the conductivity of a solid plate; remove one.")
    if construction.skin and panel.sandwich and abs(construction.skin - panel.sandwich.skin) > TOLERANCE:
        complaints.error((*place, "skin"), f"differs from the {panel.sandwich.skin:g} mm of sandwich.skin; remove it.")
    elif construction.skin and 2 * construction.skin >= panel.thickness:
        complaints.error((*place, "skin"), f"leaves no core in {panel.thickness:g} mm; give it in mm.")


def _warn_of_deep_bores(problem: Problem, complaints: Complaints) -> None:
    depths: list[tuple[Place, float | None]] = [(("inserts", "depth"), problem.inserts.depth)]
    depths += [(("insert_types", number, "depth"), kind.depth) for number, kind in enumerate(problem.insert_types)]
    for place, depth in depths:
        for panel in (panel for panel in problem.panels if panel.skin and not panel.levels):
            if depth and 0 < panel.thickness - depth < (panel.skin or 0.0) - TOLERANCE:
                complaints.warning(place, f"reaches into the far skin of panel '{panel.name}'; make it less.")


def _check_named_inserts(problem: Problem, component: Component, place: Place, complaints: Complaints) -> None:
    if not component.holes:
        complaints.warning(place, "has no effect, because the component has no holes; add them.")
    for diameter in dict.fromkeys(hole.diameter for hole in component.holes):
        if not (found := type_for(diameter, problem.insert_types, component.insert)):
            complaints.error(place, f"names no type whose bolt passes through its hole of {diameter:g} mm; add one.")
        elif not found.is_usual_for(diameter):
            message = f"puts '{found.name}' under a hole of {diameter:g} mm, which is wide for that bolt"
            complaints.warning(place, f"{message}; if the holes take different bolts, list a type for each.")
