"""Both skins of each cooled panel and the components on them, coloured by temperature on one scale."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from PIL import Image
from scipy import ndimage

from flatsat_engine.analysis.geometry.shapes import area_within, pipe_strip, polygons, without_islands
from flatsat_engine.analysis.heat.fem.setting import SKIN
from flatsat_engine.analysis.heat.fem.solving import Solution
from flatsat_engine.analysis.judge import Result
from flatsat_engine.exporters.heat_colours import Scale
from flatsat_engine.exporters.lettering import one_line
from flatsat_engine.exporters.picture import marks
from flatsat_engine.exporters.picture.face import Frame, add_rulers, blank_diagram, name_label, round_values
from flatsat_engine.exporters.picture.marks import Backdrop, Diagram, Label, Shape, Style
from flatsat_engine.model import Panel, Side
from flatsat_engine.model.pose import place

_PIXELS_PER_SAMPLE = 3
_BAR_LEFT, _BAR_WIDTH = 26, 420
_PIPE, _RADIATOR = Style(None, "#6b7785", 0.5), Style(None, "#5a2fa0", 1.5)
_BLANK = Style("#ffffff", "#ffffff", 0.5)


@dataclass(frozen=True)
class HeatMaps:
    """`faces` has a list for each skin, with one diagram for each layout. `bar` is the colour scale."""

    faces: list[list[Diagram]]
    bar: Diagram
    note: str


def heat_maps(stages: list[tuple[str, Result]], frames: dict[str, Frame]) -> HeatMaps:
    problem = stages[-1][1].problem
    scale = Scale.over([result.temperatures for _, result in stages if result.temperatures])
    faces = []
    for name, panel in problem.cooled_panels.items():
        solutions = [result.temperatures.panels[name] for _, result in stages if result.temperatures]
        backdrops = [_backdrops(solution, frames[name], scale) for solution in solutions]
        for side, skin in SKIN.items():
            diagrams = [
                blank_diagram(frames[name], f"Temperatures of {one_line(name, 40)}, {side}{suffix}")
                for suffix, _ in stages
            ]
            for diagram, (_, result) in zip(diagrams, stages, strict=True):
                _add_structure(diagram, result, panel, side, frames[name])
                _add_components(diagram, result, (name, side), frames[name], scale)
            faces.append(
                [replace(diagram, backdrop=both[skin]) for diagram, both in zip(diagrams, backdrops, strict=True)]
            )
    note = "Each component is coloured by its own temperature, and hides the skin under it."
    if problem.heat_pipes:
        note += " Grey lines are heat pipes."
    if any(radiator.outline for radiator in problem.radiators):
        note += " Violet lines are radiators."
    return HeatMaps(faces, _bar(scale), note)


def _backdrops(solution: Solution, frame: Frame, scale: Scale) -> list[Backdrop]:
    """Return a temperature image of each skin.

    Pixels off the panel take the colour of the nearest one on it, so that no white bleeds in at the rim.
    """
    left, bottom, right, top = frame.bounds
    columns, rows = (
        max(2, math.ceil(side * frame.scale / _PIXELS_PER_SAMPLE)) for side in (right - left, top - bottom)
    )
    ys, xs = np.meshgrid(
        np.linspace(top, bottom, 2 * rows + 1)[1::2], np.linspace(left, right, 2 * columns + 1)[1::2], indexing="ij"
    )
    which, triangles, shares = solution.mesh.locate(np.column_stack([xs.ravel(), ys.ravel()]))
    fields = np.full((2, rows * columns), np.nan)
    fields[:, which] = (solution.elements.sampler(triangles, shares) @ solution.skins.T).T
    is_off = ~np.isin(np.arange(rows * columns), which).reshape(rows, columns)
    nearest = tuple(ndimage.distance_transform_edt(is_off, return_distances=False, return_indices=True))
    corners = frame.pixels([(left, top), (right, bottom)])
    return [Backdrop(Image.fromarray(scale.colours(f.reshape(rows, columns)[nearest])), *corners) for f in fields]


def _add_structure(diagram: Diagram, result: Result, panel: Panel, side: Side, frame: Frame) -> None:
    problem, openings = result.problem, panel.cutouts + panel.holes
    beyond = frame.window.buffer(2 / frame.scale, join_style="mitre") - area_within(panel.outline)
    pieces = (piece for part in polygons(beyond).geoms for piece in without_islands(part))
    diagram.shapes.extend(Shape(frame.pixels(piece.exterior.coords), _BLANK) for piece in pieces)
    strips = (pipe_strip(pipe) for pipe in problem.heat_pipes if pipe.panel == panel.name)
    diagram.shapes.extend(Shape(frame.pixels(shapely.get_coordinates(strip)), _PIPE) for strip in strips)
    diagram.shapes.extend(Shape(frame.pixels(opening.points()), marks.HOLE) for opening in openings)
    radiators = [r.outline for r in problem.radiators if r.outline and (r.panel, r.side) == (panel.name, side)]
    for outline, style in [(panel.outline, marks.RIM), *((outline, _RADIATOR) for outline in radiators)]:
        for ring in shapely.get_rings(shapely.get_parts(area_within(outline) & frame.window)):
            diagram.shapes.append(Shape(frame.pixels(ring.coords), style))
    add_rulers(diagram, frame)


def _add_components(diagram: Diagram, result: Result, face: tuple[str, Side], frame: Frame, scale: Scale) -> None:
    assert result.temperatures
    too_hot = {name for v in result.violations if v.kind == "temperature" for name in v.components}
    for box in place(result.problem, result.layout):
        if box.module.face != face or not frame.shows(box.placement.x, box.placement.y):
            continue
        celsius = result.temperatures.components.get(box.name, math.nan)
        style = Style(scale.colour(celsius), *(("#7a0010", 3.0) if box.name in too_hot else (marks.INK, 1.0)))
        diagram.shapes.append(Shape(frame.pixels(box.corners()), style, "heated", box.name))
        degrees = "?" if math.isnan(celsius) else f"{round(celsius)}°"
        if label := name_label(box, frame, f"{one_line(box.name, 60)} {degrees}") or name_label(box, frame, degrees):
            diagram.labels.append(replace(label, size=min(label.size, 14)))


def _bar(scale: Scale) -> Diagram:
    image = Image.fromarray(scale.colours(np.linspace(scale.low, scale.high, _BAR_WIDTH)[None]))
    diagram = Diagram(
        _BAR_LEFT + _BAR_WIDTH + 50, 44, "Scale", backdrop=Backdrop(image, (_BAR_LEFT, 2), (_BAR_LEFT + _BAR_WIDTH, 18))
    )
    for value in round_values(scale.low, scale.high, (scale.high - scale.low) / 10):
        x = _BAR_LEFT + _BAR_WIDTH * (value - scale.low) / (scale.high - scale.low)
        diagram.shapes.append(Shape([(x, 18), (x, 23)], marks.TICK))
        diagram.labels.append(Label((f"{value:g}",), (x, 32), 12))
    diagram.labels.append(Label(("°C",), (_BAR_LEFT + _BAR_WIDTH + 18, 10), 13))
    return diagram
