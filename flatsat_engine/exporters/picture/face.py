"""One layout on one panel face, seen from +Z."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from flatsat_engine.analysis.explanations.free_spaces import FreeSpace
from flatsat_engine.analysis.geometry.relief import blocks_over
from flatsat_engine.analysis.geometry.shapes import patch_covering, pipe_strip, polygons, without_islands
from flatsat_engine.exporters.lettering import one_line
from flatsat_engine.exporters.picture import marks
from flatsat_engine.exporters.picture.fonts import fit
from flatsat_engine.exporters.picture.marks import Diagram, Label, Shape
from flatsat_engine.model import Panel, Point, Problem, Side
from flatsat_engine.model.pose import Box

_LEFT, _TOP, _RIGHT, _BOTTOM = 26, 18, 18, 26


@dataclass(frozen=True)
class Frame:
    """The part of the XY plane that a diagram shows, and its pixels per millimetre."""

    bounds: tuple[float, float, float, float]
    scale: float

    def pixels(self, points: ArrayLike) -> list[Point]:
        left, _, _, top = self.bounds
        scaled = (np.asarray(points)[:, :2] - (left, top)) * (self.scale, -self.scale) + (_LEFT, _TOP)
        return [(x, y) for x, y in scaled.tolist()]

    @property
    def window(self) -> shapely.Polygon:
        return shapely.box(*self.bounds)

    def shows(self, x: float, y: float) -> bool:
        left, bottom, right, top = self.bounds
        return left <= x <= right and bottom <= y <= top


def blank_diagram(frame: Frame, caption: str) -> Diagram:
    [(right, bottom)] = frame.pixels([(frame.bounds[2], frame.bounds[1])])
    return Diagram(math.ceil(right) + _RIGHT, math.ceil(bottom) + _BOTTOM, caption)


def empty_face(problem: Problem, face: tuple[str, Side], frame: Frame, caption: str) -> Diagram:
    """The panel with its modules, levels, keep-outs, openings, pipes, obstacles and rulers."""
    panel = problem.panel[face[0]]
    modules = [module for module in problem.modules if module.face == face]
    diagram = blank_diagram(frame, caption)
    rim = frame.pixels(panel.outline.points())
    diagram.shapes.append(Shape(rim, marks.PANEL))
    diagram.shapes.extend(_levels(panel, face[1], frame))
    module_style = replace(marks.MODULE, fill=None) if panel.levels else marks.MODULE
    for module in modules:
        corners = frame.pixels(module.outline.points())
        diagram.shapes.append(
            Shape(corners + corners[:1] if panel.levels else corners, module_style, "module", module.name)
        )
    diagram.shapes.extend(
        Shape(frame.pixels(shapely.get_coordinates(pipe_strip(pipe))), marks.PIPE, "pipe", pipe.name)
        for pipe in problem.heat_pipes
        if pipe.panel == panel.name
    )
    diagram.shapes.extend(Shape(frame.pixels(zone.points()), marks.KEEP_OUT) for m in modules for zone in m.keep_outs)
    diagram.shapes.extend(Shape(frame.pixels(cutout.points()), marks.CUTOUT) for cutout in panel.cutouts)
    diagram.shapes.extend(Shape(frame.pixels(hole.points()), marks.HOLE) for hole in panel.holes)
    for name, block in blocks_over(problem, panel, face[1]):
        shown = patch_covering(block).intersection(frame.window)
        pieces = (piece for part in polygons(shown).geoms for piece in without_islands(part))
        diagram.shapes.extend(Shape(frame.pixels(p.exterior.coords), marks.OBSTACLE, "obstacle", name) for p in pieces)
    diagram.shapes.append(Shape([*rim, rim[0]], marks.RIM))
    add_rulers(diagram, frame)
    return diagram


def _levels(panel: Panel, side: Side, frame: Frame) -> list[Shape]:
    """Return the shapes of the side's levels, largest first, so that inner contours are painted over outer ones."""
    levels = sorted((level for level in panel.levels if level.side == side), key=lambda level: -level.offset)
    contours = []
    for rank, level in enumerate(levels):
        style = marks.level_style(rank / max(1, len(levels) - 1))
        contours += [(floor.outline, style) for floor in level.floors]
        contours += [
            (cutout, replace(style, fill=marks.PANEL.fill)) for floor in level.floors for cutout in floor.cutouts
        ]
    contours.sort(key=lambda each: (-round(each[0].area, 1), each[1].fill != marks.PANEL.fill))
    return [Shape(frame.pixels(contour.points()), style) for contour, style in contours]


def round_values(low: float, high: float, least_step: float) -> list[float]:
    """Return tick values from `low` to `high`, in steps of 1, 2 or 5 times a power of ten and at least `least_step`."""
    decade = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade >= least_step)
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def add_rulers(diagram: Diagram, frame: Frame) -> None:
    left, bottom, right, top = frame.bounds
    for value in round_values(left, right, 60 / frame.scale):
        [(x, y)] = frame.pixels([(value, bottom)])
        diagram.shapes.append(Shape([(x, y + 3), (x, y + 8)], marks.TICK))
        diagram.labels.append(Label((f"{value:g}",), (x, y + 17), 11, 0, marks.MUTED))
    for value in round_values(bottom, top, 60 / frame.scale):
        [(x, y)] = frame.pixels([(left, value)])
        diagram.shapes.append(Shape([(x - 3, y), (x - 8, y)], marks.TICK))
        diagram.labels.append(Label((f"{value:g}",), (x - 17, y), 11, 90, marks.MUTED))


def name_label(box: Box, frame: Frame, text: str = "") -> Label | None:
    """Return a label with `text`, or by default the component's name, or None if it does not fit the footprint.

    It runs along whichever side allows the larger font.
    """
    length, width = (side * frame.scale for side in box.component.size[:2])
    [centre] = frame.pixels([box.centre])
    labels = [
        Label(fitted[0], centre, fitted[1], 90 - (90 - box.placement.angle - turn) % 180)
        for turn, room in ((0, (length, width)), (90, (width, length)))
        if (fitted := fit(text or one_line(box.name, 80), *room))
    ]
    # Prefer horizontal text, even at a slightly smaller size.
    return max(labels, key=lambda label: label.size - abs(label.angle) / 25, default=None)


def move_shapes(problem: Problem, box: Box, frame: Frame) -> list[Shape]:
    """An arrow from the baseline's place, with a ring at its tail if that was on another face."""
    home = box.component.placement
    if home is None or not frame.shows(home.x, home.y):
        return []
    move = np.array([box.placement.x - home.x, box.placement.y - home.y, 0.0])
    length = float(np.linalg.norm(move)) * frame.scale
    shapes = []
    [tail] = frame.pixels([(home.x, home.y)])
    if length >= 2:
        # The head stops at the footprint's edge, clear of the name. A short arrow shows how that edge moved.
        covered = 1 / (2 * np.abs(move @ box.rotation) / box.component.size).max()
        edge = box.centre - covered * move
        head, edge_before = frame.pixels([edge, edge - move])
        tail = tail if (1 - covered) * length >= 14 else edge_before
        shapes.append(Shape(marks.arrow(tail, head), marks.MOVE, "move", box.name))
    if problem.module[home.module].face != box.module.face:
        shapes.append(Shape(marks.arc(tail, 4), marks.FACE_CHANGE, "move", box.name))
    return shapes


def space_shapes(spaces: list[FreeSpace], frame: Frame) -> list[Shape]:
    """Return the plan of each access zone or cone, clipped to the frame."""
    shapes = []
    for space in spaces:
        style = marks.BLOCKED if space.is_blocked else marks.ZONE if space.kind == "access" else marks.CONE
        shown = shapely.MultiPoint(space.corners[:, :2]).convex_hull.intersection(frame.window)
        if shown.area:
            shapes.append(Shape(frame.pixels(shown.exterior.coords[:-1]), style, space.kind, space.owner))
    return shapes
