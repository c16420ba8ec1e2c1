"""Two small figures of a panel's construction: a typical section, and the direction of the core's ribbon."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.datums import datums_of
from flatsat_engine.exporters.drawing.paper.sheet import Sheet
from flatsat_engine.exporters.drawing.paper.tables import Figure
from flatsat_engine.exporters.drawing.views import symbols
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.specification import OPEN, Specification, is_none
from flatsat_engine.model import Point
from flatsat_engine.model.pose import cos_sin

# In mm of paper, from the figure's top left corner.
_LEFT, _RIGHT, _TOP, _BOTTOM, _SKIN = 20.0, 110.0, -10.0, -26.0, 1.0
_THROUGH, _BLIND, _PIPE, _CLOSURE = 58.0, 78.0, 96.0, 3.0
_LAYER = "SECTION"


def section_figures(face: Face, specification: Specification) -> Iterator[Figure]:
    yield Figure("TYPICAL SECTION, NOT TO SCALE", 36, lambda sheet, at: _Section(sheet, at, face, specification).draw())
    if face.panel.is_sandwich and (ribbon := face.panel.construction.ribbon) is not None:
        yield Figure("RIBBON DIRECTION, AS SEEN IN THE VIEW", 22, partial(_add_ribbon, face.up * ribbon % 180))


class _Section:
    """The face that the sheet shows is on top. There is one insert of each sort that the panel has, and one pipe."""

    def __init__(self, sheet: Sheet, corner: Point, face: Face, specification: Specification) -> None:
        self.sheet, self.corner, self.face, self.specification = sheet, corner, face, specification
        self.is_sandwich = face.panel.is_sandwich
        self.skin = _SKIN if self.is_sandwich else 0.0

    def draw(self) -> None:
        whole = shapely.box(_LEFT, _BOTTOM, _RIGHT, _TOP)
        taken = [*self._inserts(), *self._pipe()]
        if self.is_sandwich:
            inner = shapely.box(_LEFT, _BOTTOM + _SKIN, _RIGHT, _TOP - _SKIN)
            if not is_none(self.face.panel.construction.edge_closure):
                taken.append(inner & shapely.box(_RIGHT - _CLOSURE, _BOTTOM, _RIGHT, _TOP))
                self._shape(taken[-1], 135, 0.8)
                self._label("CLOSURE", (_RIGHT - _CLOSURE / 2, _BOTTOM + 3), above=False, align=2)
            self._shape(whole.difference(shapely.union_all([inner, *taken])), 45, 0.35)
            self._shape(inner.difference(shapely.union_all(taken)), 90, 2.0)
        else:
            self._shape(whole.difference(shapely.union_all(taken)), 45, 2.0 if self.specification.is_solid else 0)
        self._sizes()

    def _inserts(self) -> Iterator[BaseGeometry]:
        for x, is_blind in ((_THROUGH, False), (_BLIND, True)):
            groups = [g for g in self.specification.inserts if (g.kind.depth is not None) == is_blind]
            if not groups:
                continue
            # Blind inserts enter from this face, unless only the other one has any.
            is_from_below = is_blind and not any(bore.depth for bore in self.face.bores)
            mouth, inwards = (_BOTTOM, 1) if is_from_below else (_TOP, -1)
            depth, is_supplied = 9.0 if is_blind else _TOP - _BOTTOM, any(group.is_supplied for group in groups)
            bore = shapely.box(x - 3, mouth, x + 3, mouth + inwards * depth).normalize()
            if is_supplied:
                thread = shapely.box(x - 1.2, mouth, x + 1.2, mouth + inwards * (depth - 2 * is_blind)).normalize()
                self._shape(bore.difference(thread), 135, 0.7)
            name = "INSERT" if is_supplied else "HOLE"
            self._label(name, (x + 2.1, mouth + inwards * 2), above=not is_from_below)
            yield bore
            if self.is_sandwich:
                potting = shapely.box(x - 6, mouth, x + 6, mouth + inwards * (depth + 2)).normalize()
                potting &= shapely.box(_LEFT, _BOTTOM + _SKIN, _RIGHT, _TOP - _SKIN)
                self._shape(potting.difference(bore), 45, 1.2)
                if not is_blind or len(groups) == len(self.specification.inserts):
                    self._label("POTTING", (x + 4.5, mouth + inwards * 8), above=is_from_below)
                yield potting

    def _pipe(self) -> Iterator[BaseGeometry]:
        if not (channels := self.face.channels):
            return
        core = self.face.panel.core_thickness or math.inf
        inset = self.skin if all(pipe.height_in(self.face.panel) >= core for pipe in channels) else self.skin + 2.5
        pipe = shapely.box(_PIPE - 5, _BOTTOM + inset, _PIPE + 5, _TOP - inset)
        self._shape(pipe.difference(pipe.centroid.buffer(3.2, 8)), 135, 1.0)
        self._label("HEAT PIPE", (_PIPE + 4.2, _TOP - inset - 1), above=True)
        yield pipe

    def _sizes(self) -> None:
        face, specification = self.face, self.specification
        low, high = face.panel.z_range
        self._dimension(figure(specification.over_skins if self.is_sandwich else high - low), 4.0, 0.0)
        if self.is_sandwich:
            self._dimension(specification.core, 12.0, _SKIN)
        for side, y, above in ((face.side, _TOP, True), (face.opposite.side, _BOTTOM, False)):
            text = f"{side.upper()} SKIN {specification.skin}" if self.is_sandwich else f"{side.upper()} FACE"
            self._label(text, (_LEFT + 2, y), above, align=0)
            if datums_of(face.panel).side == side:
                symbols.add_datum(self.sheet, "A", self._at((_LEFT - 4, y)), (0.0, 1.0 if above else -1.0))
        if not self.is_sandwich and not specification.is_solid:
            self.sheet.text(OPEN, self._at((_LEFT + 12, (_TOP + _BOTTOM) / 2 - 1.25)), "TABLES", align=1)

    def _at(self, point: Point) -> Point:
        return self.corner[0] + point[0], self.corner[1] + point[1]

    def _dimension(self, text: str, x: float, inset: float) -> None:
        middle = (_TOP + _BOTTOM) / 2
        for y in (_TOP - inset, _BOTTOM + inset):
            self.sheet.line(self._at((x - 1, y)), self._at((_LEFT - 1, y)), "TABLES")
            self.sheet.arrow(self._at((x, middle)), self._at((x, y)), "TABLES")
        self.sheet.text(text, self._at((x - 0.8, middle)), "TABLES", align=1, rotation=90)

    def _label(self, text: str, point: Point, above: bool, align: int = 1) -> None:
        end = _TOP + 3.5 if above else _BOTTOM - 3.5
        self.sheet.line(self._at(point), self._at((point[0], end)), "TABLES")
        self.sheet.circle(self._at(point), 0.2, "TABLES")
        self.sheet.text(text, self._at((point[0], end + 0.8 if above else end - 3.3)), "TABLES", align=align)

    def _shape(self, shape: BaseGeometry, angle: float, pitch: float) -> None:
        """Outline a shape, and hatch it unless `pitch` is 0."""
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            self.sheet.polygon([*map(self._at, ring.coords[:-1])], _LAYER)
        along = np.array(cos_sin(angle))
        across = np.array([-along[1], along[0]])
        reach = shapely.get_coordinates(shape) @ across
        for offset in np.arange(reach.min() + pitch / 2, reach.max(), pitch) if pitch else ():
            line = shapely.LineString([offset * across - 200 * along, offset * across + 200 * along])
            for part in shapely.get_parts(line & shape):
                if part.length:
                    self.sheet.line(self._at(part.coords[0]), self._at(part.coords[-1]), "TABLES")


def _add_ribbon(angle: float, sheet: Sheet, corner: Point) -> None:
    """Draw seven cells, which have two walls along the ribbon, and an arrow that way."""
    (cos, sin), x, y = cos_sin(angle), corner[0] + 14, corner[1] - 11
    for cell in range(7):
        dx, dy = (3 * math.sqrt(3) * bool(cell) * part for part in cos_sin(angle + 30 + 60 * cell))
        corners = (cos_sin(angle + 60 * turn) for turn in range(6))
        sheet.polygon([(x + dx + 3 * c, y + dy + 3 * s) for c, s in corners], "TABLES")
    for way in (-9, 9):
        sheet.arrow((x + 24, y), (x + 24 + way * cos, y + way * sin), _LAYER)
    sheet.text(f"Ribbon (L) at {figure(angle)}° to X", (x + 38, y - 1.25), "TABLES")
