"""A view of a whole face, or of a window on it, at one scale."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, tee

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import pipe_strip
from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.sheet import Sheet
from flatsat_engine.exporters.drawing.views import symbols
from flatsat_engine.exporters.drawing.views.dimensions import datum_marks, ordinates
from flatsat_engine.exporters.drawing.views.labels import Callout, Label, Placer
from flatsat_engine.exporters.drawing.views.marks import Marks
from flatsat_engine.exporters.shop.dxf import add_contour
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import Bounds, bounds
from flatsat_engine.model import Outline, Point

OVERLAP = 15.0
"""How much, in mm of paper, a detail shows beyond its window."""
_AWKWARD_SHARE = 0.1
_ROOM_FOR_A_TAG = 6.5


@dataclass(frozen=True)
class View:
    """A view of the part of a face within `window`, or of the whole face if that is None.

    Holes within `details` are tagged in those detail views, not here. Label positions are in mm of paper from the
    origin.
    """

    marks: Marks
    scale: float
    window: Bounds | None = None
    details: tuple[tuple[str, Bounds], ...] = ()

    @cached_property
    def shown(self) -> shapely.Polygon:
        if self.window is None:
            return shapely.box(*self.face.extent)
        return shapely.box(*self.window).buffer(OVERLAP * self.scale, join_style="mitre")

    def on_paper(self, point: Point) -> Point:
        return point[0] / self.scale, point[1] / self.scale

    @property
    def face(self) -> Face:
        return self.marks.face

    @cached_property
    def _around(self) -> Bounds:
        """The bounds beyond which no feature can affect the view."""
        return self.shown.buffer(OVERLAP * self.scale).bounds

    @cached_property
    def callouts(self) -> list[Callout]:
        marks, scale = self.marks, self.scale
        detailed = {hole for _, box in self.details for hole in self._holes(box) if _contains(box, hole.anchor)}
        wanted = [Callout(f"DETAIL {name}", (box[0] + scale, box[3] - 4 * scale), 0.0) for name, box in self.details]
        wanted += [] if self.window else marks.datum_holes
        wanted += marks.balloons.near(self._around)
        wanted += [hole for hole in self._holes(self._around) if hole not in detailed]
        wanted += [Callout(f"P{n}", pipe.start, pipe.width / 2) for n, pipe in enumerate(self.face.pipes, start=1)]
        return [
            self._scaled(callout)
            for callout in (*wanted, *self._openings, *marks.levels(scale))
            if _contains(self.window or self._around, callout.anchor)
        ]

    def _holes(self, area: Bounds) -> list[Callout]:
        return [*self.marks.bores.near(area), *self.marks.vacated.near(area)]

    def _scaled(self, callout: Callout) -> Callout:
        radius = callout.radius / self.scale
        symbol = callout.symbol + symbols.growth(radius) if callout.symbol else 0.0
        return replace(callout, anchor=self.on_paper(callout.anchor), radius=max(radius, symbol))

    @cached_property
    def _openings(self) -> list[Callout]:
        """The callouts of the openings. Where a tag fits inside its opening, the radius is 0 so that it goes there."""
        room = _ROOM_FOR_A_TAG * self.scale
        return [each if each.radius < room else replace(each, radius=0.0) for each in self.marks.openings]

    def _placed(self) -> Iterator[Label | None]:
        marks, around = self.marks, self._around
        features = (*self._holes(around), *self._openings, *marks.datum_holes)
        own = [(each.anchor, self._scaled(each).radius * self.scale) for each in features]
        own += [] if self.window else [((0.0, 0.0), symbols.ORIGIN * self.scale)]
        holes, faint = (
            np.array([(*centre, radius) for centre, radius in circles]).reshape(-1, 3) / self.scale
            for circles in (own, marks.opposite_bores.near(around))
        )
        edges = [shapely.LinearRing(np.array(each.points()) / self.scale) for each, _ in marks.contours.near(around)]
        dimensions = [] if self.window else ordinates(self.face, self.scale)
        leaders = [shapely.LineString([self.on_paper(o.feature), self.on_paper(o.end)]) for o in dimensions]
        for mark in [] if self.window else datum_marks(self.face, self.scale):
            x, y = symbols.datum_box(self.on_paper(mark.foot), mark.outwards)
            leaders += [shapely.LineString([(x - 3, y - rise), (x + 3, y + rise)]) for rise in (-3, 3)]
        left, bottom, right, top = (side / self.scale for side in self.shown.bounds)
        return map(Placer((left, bottom, right, top), holes, faint, edges, leaders).place, self.callouts)

    @cached_property
    def _placing(self) -> Iterator[Label | None]:
        """A lazy, shared iterator over the labels. Each `copy` starts from the first, and no label is placed twice."""
        return tee(self._placed(), 1)[0]

    @cached_property
    def labels(self) -> list[Label]:
        return [label for label in copy(self._placing) if label]

    @property
    def awkward(self) -> set[Callout]:
        """The callouts that found no room, and the tags that lie on an edge or were forced to use a leader."""
        return set(self.callouts) - {label.callout for label in self.labels if not _is_awkward(label)}

    @property
    def cramped(self) -> bool:
        allowed = max(2, _AWKWARD_SHARE * len(self.callouts))
        faults = accumulate(_is_awkward(label) if label else math.inf for label in copy(self._placing))
        return any(count > allowed for count in faults)

    def _background(self) -> Iterator[tuple[BaseGeometry, str]]:
        """Yield the lines that are interrupted where a label lies on them, each with its layer."""
        face = self.face
        yield from ((ring, "PIPES") for pipe in face.pipes for ring in shapely.get_rings(pipe_strip(pipe)))
        yield from ((shapely.LinearRing(outline.points()), "MODULES") for outline in face.obstacles)
        modules = [module for module in face.problem.modules if module.face == (face.panel.name, face.side)]
        for outline in dict.fromkeys(outline for module in modules for outline in (module.outline, *module.keep_outs)):
            if outline != face.panel.outline:
                yield shapely.LinearRing(face.seen_outline(outline).points()), "MODULES"
        yield from ((shapely.box(*box).exterior, "AXES") for _, box in self.details)
        if face.side == "rear" and self.window is None:
            left, bottom, right, top = face.extent
            yield shapely.LineString([(x, (bottom + top) / 2) for x in (left, right)]), "AXES"
        yield from ((shapely.LineString(bar), "CONNECTORS") for bar in self.marks.connectors.near(self._around))

    def draw(self, sheet: Sheet) -> None:
        marks, around = self.marks, self._around
        holes = [(Outline.circle(bore.anchor, bore.radius), "HOLES") for bore in marks.bores.near(around)]
        holes += [(Outline.circle(*circle), "OPPOSITE_HOLES") for circle in marks.opposite_bores.near(around)]
        left, bottom, right, top = self.shown.buffer(0.02).bounds
        for outline, layer in (*marks.contours.near(around), *holes):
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
        self._add_symbols(sheet)
        for label in self.labels:
            _add_label(sheet, label)

    def _add_symbols(self, sheet: Sheet) -> None:
        marks, shown = self.marks, self.shown.bounds
        for bore in (bore for bore in marks.bores.near(shown) if _contains(shown, bore.anchor)):
            at, grown = sheet.paper(bore.anchor), symbols.growth(bore.radius / self.scale)
            symbols.add_insert(sheet, at, marks.specification.group_of[bore.text], grown=grown)
            if bore.text in marks.revised:
                symbols.add_revised(sheet, at, grown)
        for hole in marks.vacated.near(shown):
            symbols.add_deleted(sheet, sheet.paper(hole.anchor))


def _is_awkward(label: Label) -> bool:
    is_free_to_stray = label.callout.balloon or label.callout.needs_leader
    return bool(label.leader or label.on_an_edge) and not is_free_to_stray


def _contains(box: Bounds, point: Point) -> bool:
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
    half_width, half_height = label.callout.half_size
    if label.callout.style == "underlined":
        sheet.line((x - half_width, y - half_height - 0.4), (x + half_width, y - half_height - 0.4), "LABELS")
    if label.callout.style == "datum":
        half = symbols.DATUM_BOX / 2
        sheet.box((x - half, y - half, x + half, y + half), "DATUMS")
        if label.leader:
            dx, dy = np.subtract(label.leader[1], label.leader[0]) / math.dist(*label.leader)
            symbols.add_datum_foot(sheet, placed(label.leader[0]), (dx, dy))
            end = placed(label.leader[1])
            sheet.line(end, (min(max(end[0], x - half), x + half), min(max(end[1], y - half), y + half)), "LABELS")
    if label.callout.balloon:
        sheet.circle((x, y), label.callout.half_size[0], "LABELS")
        if label.leader:
            sheet.circle(placed(label.leader[0]), 0.2, "LABELS")
