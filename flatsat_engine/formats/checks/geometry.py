"""Checks that the shapes in a problem fit together. Values that the schema rejects are skipped."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from typing import Any

from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.relief import ON_CENTRE, mounting_area
from flatsat_engine.analysis.geometry.shapes import area_within
from flatsat_engine.analysis.requirements.protrusions import is_a_screw
from flatsat_engine.formats.checks.references import Data, entries
from flatsat_engine.formats.schema.contours import outline_from
from flatsat_engine.formats.schema.fields import AnyVertices, Point, Triple, Vertices
from flatsat_engine.formats.schema.problem import HolePattern, Holes, Size
from flatsat_engine.formats.schema.validation import if_valid
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import Complaints, Place, listed, shown
from flatsat_engine.model import TOLERANCE, Component, Hole, Outline, Problem
from flatsat_engine.model.outline import CHORD_ERROR

SMALLEST_LIKELY_PANEL = 20.0
SMALLEST_LIKELY_COMPONENT = 3.0
DENSEST_LIKELY = 25e-6
"""In kg/mm³: denser than any metal."""
_KEYS_WITH_OUTLINES = (
    *("panels", "modules", "rules", "radiators", "obstacles", "levels", "floors", "walls"),
    *("blocks", "material", "undrillable", "slopes"),
)


def holes_of(holes: list[list[float]] | HolePattern | str) -> tuple[Hole, ...]:
    if isinstance(holes, str):  # The model could not be measured, and that has been reported.
        return ()
    if isinstance(holes, list):
        return tuple(Hole(*hole) for hole in holes)
    x, y = (pitch / 2 for pitch in holes.pitch)
    return tuple(Hole(*corner, holes.diameter) for corner in ((-x, -y), (x, -y), (x, y), (-x, y)))


def outlines_in(data: Data, depth: int = 0) -> Iterator[Outline]:
    """Yield every list of vertices in the data as an outline, whether or not it is valid."""
    for _, component in entries(data, "components"):
        yield from outlines_in({"floors": component["sole"]}, 2) if "sole" in component else ()
    for _, item in (entry for key in _KEYS_WITH_OUTLINES for entry in entries(data, key)):
        lists = [item[key] for key in ("cutouts", "keep_outs", "holes") if isinstance(item.get(key), list)]
        for outline in chain([item.get("outline")], *lists):
            if vertices := if_valid(AnyVertices, outline):
                yield outline_from(vertices)
        yield from outlines_in(item, depth + 1) if depth < 2 else ()


def _area(outline: Any) -> BaseGeometry | None:
    vertices = if_valid(Vertices, outline)
    return area_within(outline_from(vertices)) if vertices else None


def check_geometry(data: Data, complaints: Complaints) -> None:
    panels = {shown(panel.get("name")): _area(panel.get("outline")) for _, panel in entries(data, "panels")}
    stepped = {shown(panel.get("name")) for _, panel in entries(data, "panels") if panel.get("levels")}
    faces = defaultdict(list)
    for place, module in entries(data, "modules"):
        panel = panels.get(shown(module.get("panel")))
        area = panel if module.get("outline") is None else _area(module["outline"])
        if area is None:
            continue
        faces[shown(module.get("panel")), shown(module.get("side"))].append((place, module, area))
        if panel is not None and area.intersection(panel).area <= TOLERANCE:
            complaints.error(
                place,
                f"lies wholly off panel {shown(module['panel'])}; give both outlines in the satellite's frame, in mm.",
            )
    for on_face in faces.values():
        for (_, other, first), (place, module, second) in combinations(on_face, 2):
            if _may_overlap(other.get("offset"), module.get("offset"), shown(module.get("panel")) in stepped):
                continue
            if first.intersects(second) and not (shared := first.intersection(second)).buffer(-TOLERANCE).is_empty:
                spot = shared.representative_point()
                complaints.error(
                    place,
                    f"overlaps module {shown(other.get('name'))} on the same face by {shared.area:.6g} mm², around "
                    f"({spot.x:.6g}, {spot.y:.6g}); move an edge, or put one on the other side.",
                )
    for place, pipe in entries(data, "heat_pipes"):
        start, end = if_valid(Point, pipe.get("start")), if_valid(Point, pipe.get("end"))
        if start and end and math.dist(start, end) < limits.SMALLEST_LENGTH:
            complaints.error(place, "starts where it ends; move its start or its end.")
    for place, component in entries(data, "components"):
        check_component(component, place, complaints)


def _may_overlap(first: Any, second: Any, has_levels: bool) -> bool:
    """Whether two modules' offsets let them overlap in plan.

    On a panel with levels, both need an offset and the offsets must differ. Without levels, the outline of a module
    with an offset defines its floor, so it may overlap only a module on the plain face.
    """
    if has_levels:
        return None not in (first, second) and first != second
    return bool(first) != bool(second)


def check_component(component: Data, place: Place, complaints: Complaints) -> None:
    size = if_valid(Size, component.get("size"))
    holes = holes_of(if_valid(Holes, component.get("holes", [])) or [])
    for number, hole in enumerate(holes, 1):
        name = f"hole {number} at ({hole.x:g}, {hole.y:g})"
        if hole.diameter < limits.SMALLEST_LENGTH:
            complaints.error((*place, "holes"), f"{name} has a diameter of {hole.diameter:g}; give one above 0.")
        elif size and max(abs(hole.x) - size[0] / 2, abs(hole.y) - size[1] / 2) > TOLERANCE:
            complaints.error(
                (*place, "holes"),
                f"{name} is outside the {size[0]:g} × {size[1]:g} footprint; measure holes from its centre, "
                "and include the feet in the size.",
            )
    if len({(hole.x, hole.y) for hole in holes}) < len(holes):
        complaints.error((*place, "holes"), "two holes share one centre; remove one.")
    # The centre of gravity or the connector of a part with protrusions may well be below its base.
    for key in ("cog", "connector") if not component.get("protrusions") else ():
        point = if_valid(Triple, component[key]) if key in component else None
        if size and point and any(abs(at) > side / 2 + TOLERANCE for at, side in zip(point, size, strict=True)):
            complaints.warning((*place, key), "lies outside the box; it is measured from the box centre, in mm.")


def check_whole(problem: Problem, on_levels: Problem, complaints: Complaints) -> None:
    """Refuse a panel without material, and warn of input that is allowed but is usually a mistake.

    `problem` is the problem as written, so that its indices match the file. `on_levels` is the same problem with its
    modules split by level.
    """
    _warn_of_units(problem, complaints)
    for index, panel in enumerate(problem.panels):
        whole = area_within(panel.outline)
        if area_within(panel.outline, panel.cutouts).is_empty:
            complaints.error(("panels", index, "cutouts"), "leave nothing of the panel; make them smaller.")
        for number, cutout in enumerate(panel.cutouts):
            if not whole.intersects(area_within(cutout)):
                complaints.warning(("panels", index, "cutouts", number), "lies off the panel, so it has no effect.")
    for index, component in enumerate(problem.components):
        _check_protrusions(component, ("components", index), complaints)
    complaints.finish()
    for index, module in enumerate(problem.modules):
        panel, area = problem.panel[module.panel], area_within(module.outline)
        if not area.difference(area_within(panel.outline)).buffer(-2 * CHORD_ERROR).is_empty:
            complaints.warning(("modules", index), f"lies partly off panel '{panel.name}'; only the rest is used.")
        if mounting_area(on_levels.module[module.name], on_levels.panel[module.panel]).is_empty:
            covers = "keep-outs, cut-outs and walls" if panel.levels else "keep-outs and cut-outs"
            complaints.warning(("modules", index), f"is covered by {covers}, so nothing fits in it.")
        for number, keep_out in enumerate(module.keep_outs):
            if not area.intersects(area_within(keep_out)):
                complaints.warning(("modules", index, "keep_outs", number), "lies off the module, so it has no effect.")


def _check_protrusions(component: Component, place: Place, complaints: Complaints) -> None:
    length, width, _ = component.size
    for number, each in enumerate(component.protrusions):
        where = (*place, "protrusions", number)
        if max(abs(each.x) + (each.length - length) / 2, abs(each.y) + (each.width - width) / 2) > ON_CENTRE:
            complaints.error(where, "reaches outside the footprint; enlarge the size to hold it.")
        if not is_a_screw(component, each) and not component.fixed:
            complaints.error(
                where, "is not centred on a mounting hole, so no bore is cut for it; add a hole, or set fixed."
            )
    if component.grip is not None and not component.protrusions:
        complaints.error((*place, "grip"), "needs protrusions for its screws and nuts; add them, or remove it.")


def _warn_of_units(problem: Problem, complaints: Complaints) -> None:
    for index, panel in enumerate(problem.panels):
        left, bottom, right, top = area_within(panel.outline).bounds
        if max(right - left, top - bottom) < SMALLEST_LIKELY_PANEL or panel.thickness < 0.2:
            size = f"{right - left:.4g} × {top - bottom:.4g} × {panel.thickness:.4g}"
            complaints.warning(("panels", index), f"{size} looks like metres; lengths are read as mm.")
    for doubt in doubts_of_units([(c.name, c.size, c.mass) for c in problem.components]):
        complaints.warning((), doubt)


def doubts_of_units(components: list[tuple[str, Sequence[float], float]]) -> Iterator[str]:
    """Yield warnings of sizes or masses that seem to be in the wrong unit. Each component is (name, size, mass)."""
    if tiny := dict.fromkeys(name for name, size, _ in components if max(size) < SMALLEST_LIKELY_COMPONENT):
        yield f"the size of {listed(tiny)} looks like metres; lengths are read as mm."
    if dense := [
        name for name, size, mass in components if mass > DENSEST_LIKELY * math.prod(size) and name not in tiny
    ]:
        yield f"{listed(dense)} would be denser than any metal; masses are read as kg, not g, and sizes as mm."
