"""A face, or a window on it, at one scale."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.shapes import pipe_strip
from flatsat_engine.exporters.drawing import dxf_text, relief
from flatsat_engine.exporters.drawing.dimensions import ordinates
from flatsat_engine.exporters.drawing.labels import Callout, Label, Placer
from flatsat_engine.exporters.drawing.sheet import Sheet
from flatsat_engine.exporters.dxf import add_contour
from flatsat_engine.exporters.face import Face
from flatsat_engine.exporters.profile import Bounds, bounds
from flatsat_engine.model import Outline, Point

OVERLAP = 15.0
"""How much, in mm of paper, a detail shows beyond its window."""
_AWKWARD_SHARE = 0.1
_ROOM_FOR_A_TAG = 6.5


@dataclass(frozen=True)
class View:
    """`window` of None is the whole face. Holes within `details` are tagged there, not here.

    Labels are in mm of paper from the datum.
    """

    face: Face
    scale: float
    window: Bounds | None = None
    details: tuple[tuple[str, Bounds], ...] = ()

    @cached_property
    def shown(self) -> shapely.Polygon:
        if self.window is None:
            return shapely.box(0, 0, *self.face.size)
        return shapely.box(*self.window).buffer(OVERLAP * self.scale, join_style="mitre")

    def on_paper(self, point: Point) -> Point:
        return point[0] / self.scale, point[1] / self.scale

    @cached_property
    def callouts(self) -> list[Callout]:
        face = self.face
        wanted = [
            (f"DETAIL {name}", (box[0] + self.scale, box[3] - 4 * self.scale), 0.0, False) for name, box in self.details
        ]
        wanted += [(str(f.item), f.centre, min(f.box.component.size[:2]) / 2, True) for f in face.footprints]
        wanted += [
            (bore.tag, bore.centre, bore.diameter / 2, False)
            for bore in face.bores
            if not any(holds(box, bore.centre) for _, box in self.details)
        ]
        wanted += [(f"P{n}", pipe.start, pipe.width / 2, False) for n, pipe in enumerate(face.pipes, start=1)]
        wanted += [(tag, *spot, False) for tag, spot in self._opening_spots.items()]
        return [
            replace(callout, anchor=self.on_paper(callout.anchor), radius=callout.radius / self.scale)
            for callout in (*(Callout(*each) for each in wanted), *relief.level_callouts(face, self.scale))
            if holds(self.window or self.shown.buffer(OVERLAP * self.scale).bounds, callout.anchor)
        ]

    @cached_property
    def _opening_spots(self) -> dict[str, tuple[Point, float]]:
        """A point in each opening and its distance from the edge; or no distance, if the tag fits inside."""
        spots = {}
        kinds = {"C": self.face.profile.cutouts, "H": relief.tagged_holes(self.face)}
        for tag, cutout in (
            (f"{letter}{n}", each) for letter in kinds for n, each in enumerate(kinds[letter], start=1)
        ):
            shape = shapely.Polygon(cutout.points())
            inside = shape.representative_point()
            centre, radius = cutout.as_circle() or ((inside.x, inside.y), inside.distance(shape.exterior))
            spots[tag] = centre, radius if radius < _ROOM_FOR_A_TAG * self.scale else 0.0
        return spots

    @cached_property
    def labels(self) -> list[Label]:
        face = self.face
        own = [(bore.centre, bore.diameter / 2) for bore in face.bores] + list(self._opening_spots.values())
        opposite = [(face.seen(bore.satellite), bore.diameter / 2) for bore in face.through_from_opposite]
        holes, faint = (
            np.array([(*centre, radius) for centre, radius in circles]).reshape(-1, 3) / self.scale
            for circles in (own, opposite)
        )
        edges = [shapely.LinearRing(np.array(outline.points()) / self.scale) for outline, _ in self._contours()]
        dimensions = [] if self.window else ordinates(self.face, self.scale)
        leaders = [shapely.LineString([self.on_paper(o.feature), self.on_paper(o.end)]) for o in dimensions]
        left, bottom, right, top = (side / self.scale for side in self.shown.bounds)
        placer = Placer((left, bottom, right, top), holes, faint, edges, leaders)
        return [label for callout in self.callouts if (label := placer.place(callout))]

    @property
    def awkward(self) -> set[Callout]:
        """What found no room, and the tags that lie on an edge or need a leader."""
        clear = {label.callout for label in self.labels if not (label.leader or label.on_an_edge)}
        free_to_stray = {label.callout for label in self.labels if label.callout.balloon or label.callout.always_led}
        return set(self.callouts) - clear - free_to_stray

    @property
    def cramped(self) -> bool:
        return len(self.labels) < len(self.callouts) or len(self.awkward) > max(2, _AWKWARD_SHARE * len(self.callouts))

    def _contours(self) -> Iterator[tuple[Outline, str]]:
        yield from ((outline, "OUTLINE") for outline in (*self.face.profile.rims, *self.face.profile.cutouts))
        yield from ((outline, "LEVELS") for outline in relief.level_contours(self.face))
        yield from ((hole, "HOLES") for hole in self.face.profile.holes)
        yield from ((footprint.outline, "FOOTPRINTS") for footprint in self.face.footprints)

    def _background(self) -> Iterator[tuple[BaseGeometry, str]]:
        """The lines that break where a label lies on them."""
        face = self.face
        yield from ((pipe_strip(pipe).exterior, "PIPES") for pipe in face.pipes)
        yield from ((shapely.LinearRing(outline.points()), "MODULES") for outline in face.obstacles)
        modules = [module for module in face.problem.modules if module.face == (face.panel.name, face.side)]
        for outline in dict.fromkeys(outline for module in modules for outline in (module.outline, *module.keep_outs)):
            if outline != face.panel.outline:
                yield shapely.LinearRing(face.seen_outline(outline).points()), "MODULES"
        yield from ((shapely.box(*box).exterior, "AXES") for _, box in self.details)
        if face.side == "rear" and self.window is None:
            yield shapely.LineString([(0, face.size[1] / 2), (face.size[0], face.size[1] / 2)]), "AXES"

    def draw(self, sheet: Sheet) -> None:
        face = self.face
        holes = [(Outline.circle(bore.centre, bore.diameter / 2), "HOLES") for bore in face.bores]
        holes += [
            (Outline.circle(face.seen(bore.satellite), bore.diameter / 2), "OPPOSITE_HOLES")
            for bore in face.through_from_opposite
        ]
        left, bottom, right, top = self.shown.buffer(0.02).bounds
        for outline, layer in (*self._contours(), *holes):
            x0, y0, x1, y1 = bounds(outline)
            if left <= x0 and bottom <= y0 and x1 <= right and y1 <= top:
                add_contour(sheet.space, outline, layer)
            elif x0 < right and y0 < top and left < x1 and bottom < y1:
                _add_lines(sheet, shapely.LinearRing(outline.points()).intersection(self.shown), layer)
        covered = shapely.transform(np.array([label.shape for label in self.labels], object), lambda p: p * self.scale)
        tree = shapely.STRtree(covered)
        for line, layer in self._background():
            in_the_way = shapely.union_all(covered[np.sort(tree.query(line, "intersects"))])
            _add_lines(sheet, line.intersection(self.shown).difference(in_the_way), layer)
        for label in self.labels:
            _add_label(sheet, label)


def holds(box: Bounds, point: Point) -> bool:
    return box[0] - 1e-6 <= point[0] <= box[2] + 1e-6 and box[1] - 1e-6 <= point[1] <= box[3] + 1e-6


def _add_lines(sheet: Sheet, lines: BaseGeometry, layer: str) -> None:
    for line in shapely.get_parts(lines):
        if line.length:
            sheet.space.add_lwpolyline(line.coords, dxfattribs={"layer": layer}).dxf.flags = 128  # Dash round corners.


def _add_label(sheet: Sheet, label: Label) -> None:
    def placed(point: Point) -> Point:
        return point[0] + sheet.origin[0], point[1] + sheet.origin[1]

    x, y = placed(label.centre)
    sheet.text(label.callout.text, (x, y - dxf_text.HEIGHT / 2), "LABELS", align=1)
    if label.leader:
        sheet.line(placed(label.leader[0]), placed(label.leader[1]), "LABELS")
    if label.callout.balloon:
        sheet.circle((x, y), label.callout.half_size[0], "LABELS")
        if label.leader:
            sheet.circle(placed(label.leader[0]), 0.2, "LABELS")
