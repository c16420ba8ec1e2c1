"""Two satellites nested in the launch stack, cut along X where they come closest."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.prisms import Prism, prism_of, structure_prisms
from flatsat_engine.analysis.judge import Result
from flatsat_engine.analysis.scoring.stacking import Nesting, nesting
from flatsat_engine.exporters.lettering import one_line
from flatsat_engine.exporters.picture import marks
from flatsat_engine.exporters.picture.face import Frame
from flatsat_engine.exporters.picture.fonts import text_width
from flatsat_engine.exporters.picture.marks import Diagram, Label, Shape, Style

STACK_NOTES = (
    "Two satellites, seen from −Y and cut where they come closest.",
    "The orange pair sets the pitch; pale shapes are off the cut.",
)
_TALLEST = 420
_BESIDE, _BELOW, _LINE = 64, 12, 18
_CUT = (Style("#c5ccd3", marks.INK), Style("#b5cdee", marks.BLUE))
_OFF_THE_CUT = (Style("#5b687514", "#5b687538", 0.5), Style(f"{marks.BLUE}14", f"{marks.BLUE}38", 0.5))
_CLOSEST = "#f9b870"


def stack_views(stages: list[tuple[str, Result]], width: int) -> list[Diagram]:
    """Return a side view of each layout, all at one scale and with the lower satellites at the same height."""
    scenes = [result.scene() for _, result in stages]
    solids = [[*structure_prisms(scene.problem), *map(prism_of, scene.boxes.values())] for scene in scenes]
    nestings = [*map(nesting, scenes)]
    left, _, right, _ = scenes[0].problem.extent
    bottom = min(prism.low for prisms in solids for prism in prisms)
    top = max(prism.high + found.pitch for prisms, found in zip(solids, nestings, strict=True) for prism in prisms)
    scale = min((max(width, 450) - _BESIDE - 26) / (right - left), _TALLEST / (top - bottom))
    frame = Frame((left, bottom, right, top), scale)
    return [_view(suffix, solids[n], nestings[n], frame) for n, (suffix, _) in enumerate(stages)]


def _view(suffix: str, solids: list[Prism], found: Nesting, frame: Frame) -> Diagram:
    y = _cut_at(found)
    [(right, bottom)] = frame.pixels([(frame.bounds[2], frame.bounds[1])])
    lines = [f"Above: {one_line(found.above.label, 40)}", f"Below: {one_line(found.below.label, 40)}"]
    caption = f"Launch stack{suffix}: pitch {figure(found.pitch)} mm, cut at y = {figure(y, 0)}"
    diagram = Diagram(max(math.ceil(right) + _BESIDE, 450), math.ceil(bottom) + _BELOW + _LINE * len(lines), caption)
    satellites = [(0, 0.0, found.below), (1, found.pitch, found.above)]
    for number, lift, _ in satellites:
        diagram.shapes.extend(s for p in solids for s in _slices(p, p.plan, lift, frame, _OFF_THE_CUT[number]))
    line = shapely.LineString([(frame.bounds[0], y), (frame.bounds[2], y)])
    for number, lift, closest in satellites:
        diagram.shapes.extend(s for p in solids for s in _slices(p, p.plan & line, lift, frame, _CUT[number]))
        # Two solids that are only within the clearance of each other may share no Y, so the cut can miss them.
        shown = closest.plan & line or closest.plan
        diagram.shapes.extend(_slices(closest, shown, lift, frame, replace(_CUT[number], fill=_CLOSEST, width=1.5)))
    _add_pitch(diagram, frame, next(p.low for p in solids if p.is_panel), found.pitch)
    for number, text in enumerate(lines):
        at = (frame.pixels([frame.bounds[:2]])[0][0] + text_width(text) * 13 / 2, bottom + _BELOW + _LINE * number + 7)
        diagram.labels.append(Label((text,), at, 13, 0, marks.MUTED))
    return diagram


def _cut_at(found: Nesting) -> float:
    shared = found.below.plan & found.above.plan
    if shared.area:
        return float(shared.point_on_surface().y)
    return float(np.mean(shapely.shortest_line(found.below.plan, found.above.plan).xy[1]))


def _slices(prism: Prism, plan: shapely.Geometry, lift: float, frame: Frame, style: Style) -> Iterator[Shape]:
    low, high = prism.low + lift, prism.high + lift
    for left, _, right, _ in shapely.bounds(shapely.get_parts(plan)).clip(frame.bounds[0], frame.bounds[2]).tolist():
        if right > left:
            corners = frame.pixels([(left, low), (right, low), (right, high), (left, high)])
            yield Shape(corners, style, "stacked", prism.label)


def _add_pitch(diagram: Diagram, frame: Frame, z: float, pitch: float) -> None:
    (x, lower), (_, upper) = frame.pixels([(frame.bounds[2], z), (frame.bounds[2], z + pitch)])
    diagram.shapes.extend(Shape([(x + 4, y), (x + 20, y)], marks.TICK) for y in (lower, upper))
    diagram.shapes.append(Shape([(x + 14, lower), (x + 14, upper)], marks.TICK))
    diagram.labels.append(Label((figure(pitch, 0), "mm"), (x + 40, (lower + upper) / 2), 12))
