"""Every face before and after, at one scale."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from flatsat_engine.analysis.explanations.free_spaces import FreeSpace, free_spaces
from flatsat_engine.analysis.findings import counted, figure
from flatsat_engine.analysis.judge import Result
from flatsat_engine.exporters.lettering import one_line
from flatsat_engine.exporters.picture import marks
from flatsat_engine.exporters.picture.face import Frame, empty_face, move_shapes, name_label, space_shapes
from flatsat_engine.exporters.picture.marks import Diagram, Label, Shape, component_style, swatch
from flatsat_engine.exporters.picture.stack import stack_views
from flatsat_engine.model import Panel, Problem
from flatsat_engine.model.pose import Box, place, same_place
from flatsat_engine.model.structure import NORMALS
from flatsat_engine.verdict import verdict_on

if TYPE_CHECKING:
    from flatsat_engine.exporters.picture.heat_maps import HeatMaps

VIEW_NOTE = "Every face is seen from +Z (the rear through the panel), X to the right and Y up, in mm."
_PLAN_SIZE = (900, 640)
_LEGIBLE_SIDE = 30
_MOST_ZOOM = 1.6
_MOST_PIXELS = 5e6
_MOST_ARROWS = 40


@dataclass(frozen=True)
class Comparison:
    """All the diagrams of a result. `before` is None if there is no baseline, or the layout is the baseline.

    `faces` has a list for each face, with one diagram for each layout. `key` names the components whose footprints had
    room for a number only. `stacks` has a side view of each layout in the launch stack, if the problem weights the
    stack pitch or sets a stack clearance.
    """

    before: Result | None
    faces: list[list[Diagram]]
    legend: list[tuple[Diagram, str]]
    key: dict[int, str]
    crowded: bool
    stacks: list[Diagram]
    heat: "HeatMaps | None"


def verdict(result: Result) -> str:
    unplaced = len(result.problem.components) - len(result.layout)
    count = len(result.violations) - unplaced
    faults = [counted(count, "violation")] if count > 0 else []
    if unplaced > 0:
        faults.append(f"{unplaced} not placed")
    return f"illegal ({', '.join(faults)})" if faults else result.legality


@lru_cache(maxsize=1)
def compare(result: Result) -> Comparison:
    """Lay out the diagrams of a result. Cached, because the picture and the report both need them."""
    problem = result.problem
    moved = [name for name, now in result.layout.items() if not same_place(now, problem.baseline.get(name))]
    differs = problem.baseline and (moved or len(result.layout) != len(problem.baseline))
    before = _baseline_verdict(result) if differs else None
    stages = [(" · before", before), (" · after", result)] if before else [("", result)]
    boxes = {shown: place(problem, shown.layout) for _, shown in stages}
    spaces = {shown: free_spaces(shown) for _, shown in stages}
    frames = _frames(problem, [*chain(*boxes.values())], [*chain(*spaces.values())])
    used = {module.face for module in problem.modules}
    key: dict[int, str] = {}
    faces = []
    for face in [(panel.name, side) for panel in problem.panels for side in NORMALS]:
        if face in used:
            frame, diagrams = frames[face[0]], []
            for suffix, shown in stages:
                here = [box for box in boxes[shown] if box.module.face == face]
                visible = [box for box in here if frame.shows(box.placement.x, box.placement.y)]
                hidden = f" ({len(here) - len(visible)} outside the picture)" if len(here) > len(visible) else ""
                diagrams.append(empty_face(problem, face, frame, f"{one_line(face[0], 40)}, {face[1]}{suffix}{hidden}"))
                _add_components(diagrams[-1], shown, visible, spaces[shown], frame, key)
            faces.append(diagrams)
    crowded = any(
        len({shape.name for shape in diagrams[-1].shapes if shape.kind == "move"}) > _MOST_ARROWS for diagrams in faces
    )
    is_stacked = problem.weights.get("stack_pitch") or problem.stack.clearance
    stacks = stack_views(stages, max(diagrams[0].width for diagrams in faces)) if is_stacked else []
    heat = None
    if result.temperatures:
        from flatsat_engine.exporters.picture.heat_maps import heat_maps

        heat = heat_maps(stages, frames)
    return Comparison(before, faces, _legend(problem, faces), dict(sorted(key.items())), crowded, stacks, heat)


def _baseline_verdict(result: Result) -> Result:
    if result.before and result.before.problem is result.problem:
        return result.before
    return verdict_on(result.problem, result.problem.baseline, scales=result.scales)


def _frames(problem: Problem, boxes: list[Box], spaces: list[FreeSpace]) -> dict[str, Frame]:
    bounds = {panel.name: _bounds(panel, boxes, spaces) for panel in problem.panels}
    sizes = np.array([(right - left, top - bottom) for left, bottom, right, top in bounds.values()])
    scale = float((_PLAN_SIZE / sizes).min())
    if problem.components:
        small_side = float(np.percentile([min(component.size[:2]) for component in problem.components], 25))
        scale = min(max(scale, _LEGIBLE_SIDE / small_side), _MOST_ZOOM * scale)
    scale = min(scale, math.sqrt(_MOST_PIXELS / sizes.prod(axis=1).sum()))
    return {name: Frame(shown, scale) for name, shown in bounds.items()}


def _bounds(panel: Panel, boxes: list[Box], spaces: list[FreeSpace]) -> tuple[float, float, float, float]:
    """Return the bounds of the panel and its overhangs, limited so that a stray component cannot shrink the rest."""
    rim = np.array(panel.outline.points())
    reach = np.ptp(rim, axis=0).max() / 4
    here, low, high = [box for box in boxes if box.module.panel == panel.name], rim.min(axis=0), rim.max(axis=0)
    owners = {box.name for box in here}
    # Include just enough of each cone to show where it points.
    stubs = (space.corners[:, :2].clip(low - reach / 8, high + reach / 8) for space in spaces if space.owner in owners)
    points = np.vstack([rim, *(box.corners() for box in here), *stubs]).clip(low - reach, high + reach)
    (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return left, bottom, right, top


def _add_components(
    diagram: Diagram, result: Result, boxes: list[Box], spaces: list[FreeSpace], frame: Frame, key: dict[int, str]
) -> None:
    problem = result.problem
    at_fault = {name for violation in result.violations for name in violation.components}
    numbers = {name: number for number, name in enumerate(problem.component, 1)}
    top_power = _top_power(problem) or 1.0
    here = {box.name for box in boxes}
    kept_free = space_shapes([space for space in spaces if space.owner in here], frame)
    diagram.shapes.extend(shape for shape in kept_free if shape.style is not marks.BLOCKED)
    # Large ones first, so that an overlap hides nothing.
    for box in sorted(boxes, key=lambda box: -box.component.size[0] * box.component.size[1]):
        style = component_style(box.component.power / top_power, box.component.fixed, box.name in at_fault)
        diagram.shapes.append(Shape(frame.pixels(box.corners()), style, "component", box.name))
        if (label := name_label(box, frame)) is None:
            key[numbers[box.name]] = one_line(box.name, 40)
            label = Label((str(numbers[box.name]),), frame.pixels([box.centre])[0], 10)
        diagram.labels.append(label)
    diagram.shapes.extend(shape for shape in kept_free if shape.style is marks.BLOCKED)
    # Over components, an unblocked cone is drawn as an outline, so that it does not tint their power colours.
    cones, line = (shape for shape in kept_free if shape.style is marks.CONE), replace(marks.CONE, fill=None)
    diagram.shapes.extend(replace(cone, points=cone.points + cone.points[:1], style=line) for cone in cones)
    for box in boxes:
        if any(box.component.connector):
            [spot] = frame.pixels([box.to_world(box.component.connector)])
            diagram.shapes.append(Shape(marks.arc(spot, 3.5), marks.CONNECTOR, "connector", box.name))
        if not same_place(box.placement, box.component.placement):
            diagram.shapes.extend(move_shapes(problem, box, frame))
    if result.is_complete and result.mass.mass and frame.shows(*result.mass.centre[:2]):
        diagram.shapes.extend(marks.balance_mark(frame.pixels([result.mass.centre])[0]))


def _top_power(problem: Problem) -> float:
    return max((component.power for component in problem.components), default=0.0)


def _legend(problem: Problem, faces: list[list[Diagram]]) -> list[tuple[Diagram, str]]:
    """Return a swatch and a caption for each kind of mark that the diagrams actually use."""
    drawn = {shape.style for diagrams in faces for diagram in diagrams for shape in diagram.shapes}
    fills = {style.fill for style in drawn}
    move = Shape(marks.arrow((4, 9), (27, 9)), marks.MOVE, "move")
    entries = [
        (True, swatch(component_style(0)), "0 W"),
        (_top_power(problem) > 0, swatch(component_style(1)), f"{figure(_top_power(problem))} W"),
        (any(c.fixed for c in problem.components), swatch(component_style(0, fixed=True)), "fixed"),
        (any(s.stroke == marks.RED for s in drawn), swatch(component_style(0, at_fault=True)), "in violation"),
        (marks.PIPE in drawn, swatch(marks.PIPE), "heat pipe"),
        (marks.KEEP_OUT in drawn, swatch(marks.KEEP_OUT), "keep-out"),
        (marks.CUTOUT in drawn, swatch(marks.CUTOUT), "cut-out"),
        (marks.HOLE in drawn, swatch(Shape(marks.arc((14, 9), 4), marks.HOLE)), "hole"),
        (marks.OBSTACLE.fill in fills, swatch(marks.OBSTACLE), "obstacle"),
        (marks.level_style(1).fill in fills, swatch(marks.level_style(0)), "outermost level"),
        (marks.level_style(1).fill in fills, swatch(marks.level_style(1)), "deepest level"),
        (marks.ZONE in drawn, swatch(marks.ZONE), "access zone"),
        (marks.CONNECTOR in drawn, swatch(Shape(marks.arc((14, 9), 3.5), marks.CONNECTOR)), "connector"),
        (
            marks.CONE in drawn,
            swatch(Shape([(2, 9), (26, 2), (26, 16)], marks.CONE)),
            "field of view (round if end-on)",
        ),
        (marks.BLOCKED in drawn, swatch(marks.BLOCKED), "blocked zone or view"),
        (marks.BALANCE[0] in drawn, swatch(*marks.balance_mark((14, 9))), "centre of mass"),
        (marks.MOVE in drawn, swatch(move), "move"),
        (marks.FACE_CHANGE in drawn, swatch(move, Shape(marks.arc((6, 9), 4), marks.FACE_CHANGE)), "from another face"),
    ]
    return [(sample, text) for shown, sample, text in entries if shown]
