"""One sheet of a drawing, as a DXF document.

The part is drawn full size in the coordinates of the hole table, and the frame is scaled up round it. So whatever a
reader measures in a CAD program is true, and programs that lack paper space show the whole sheet.
"""

import math
from collections.abc import Iterable, Mapping

from ezdxf.math import Matrix44

from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.template import FIELD, Template, Words
from flatsat_engine.exporters.lettering import one_line
from flatsat_engine.exporters.shop.dxf import new_document
from flatsat_engine.exporters.shop.profile import Bounds
from flatsat_engine.model import Point

STYLE = "unicode"
"""LibreCAD uses a text style's name as the font name, and its "unicode" font has the most characters."""
DASHES = {"HIDDEN": (3.0, 1.0), "CENTER": (8.0, 1.0, 0.5, 1.0), "PHANTOM": (6.0, 1.0, 0.5, 1.0, 0.5, 1.0)}
"""Alternating dash and gap lengths of each line type, in mm of paper."""
_BLACK, _GREY, _RED, _BLUE = 7, 8, 1, 5
# Colour, line weight in hundredths of a mm, and line type.
_LAYERS = {
    "SHEET": (_BLACK, 25, "Continuous"),
    "OUTLINE": (_BLACK, 50, "Continuous"),
    "HOLES": (_BLACK, 25, "Continuous"),
    "OPPOSITE_HOLES": (_GREY, 13, "Continuous"),
    "LEVELS": (_BLACK, 18, "Continuous"),
    "PIPES": (_BLACK, 18, "HIDDEN"),
    "MODULES": (_GREY, 13, "PHANTOM"),
    "FOOTPRINTS": (_BLACK, 25, "Continuous"),
    "AXES": (_BLACK, 18, "CENTER"),
    "DIMENSIONS": (_BLACK, 18, "Continuous"),
    "LABELS": (_BLACK, 18, "Continuous"),
    "DATUMS": (_BLACK, 25, "Continuous"),
    "CONNECTORS": (_BLACK, 100, "Continuous"),
    "SECTION": (_BLACK, 25, "Continuous"),
    "REVISION": (_BLUE, 25, "Continuous"),
    "TABLES": (_BLACK, 13, "Continuous"),
    "WARNING": (_RED, 70, "Continuous"),
}
_SMALLEST_TEXT = 1.8


class Sheet:
    """`scale` is mm on the part per mm on paper; `origin` is where the part's origin falls on the paper.

    The methods take paper coordinates. Geometry goes straight into `space`, at full size.
    """

    def __init__(self, template: Template, scale: float = 1.0, origin: Point = (0.0, 0.0)) -> None:
        self.template, self.scale, self.origin = template, scale, origin
        self.document = new_document((*self.model(template.paper[:2]), *self.model(template.paper[2:])))
        self.space = self.document.modelspace()
        self.document.styles.add(STYLE, font="arial.ttf")
        for name, lengths in DASHES.items():
            pattern = [-length * scale if index % 2 else length * scale for index, length in enumerate(lengths)]
            self.document.linetypes.add(name, [sum(lengths) * scale, *pattern])
        for name, (colour, weight, linetype) in _LAYERS.items():
            self.document.layers.add(name, color=colour, lineweight=weight, linetype=linetype)

    def layer(self, name: str) -> str:
        """Add a layer of thin black lines, unless it exists. Returns its name."""
        if name not in self.document.layers:
            self.document.layers.add(name, color=_BLACK, lineweight=18)
        return name

    def model(self, point: Point) -> Point:
        (x, y), (left, bottom) = point, self.origin
        return round((x - left) * self.scale, 6), round((y - bottom) * self.scale, 6)

    def paper(self, point: Point) -> Point:
        return point[0] / self.scale + self.origin[0], point[1] / self.scale + self.origin[1]

    def line(self, start: Point, end: Point, layer: str) -> None:
        self.space.add_line(self.model(start), self.model(end), dxfattribs={"layer": layer})

    def box(self, box: Bounds, layer: str) -> None:
        left, bottom, right, top = box
        self.polygon(((left, bottom), (right, bottom), (right, top), (left, top)), layer)

    def polygon(self, corners: Iterable[Point], layer: str) -> None:
        self.space.add_lwpolyline(map(self.model, corners), close=True, dxfattribs={"layer": layer})

    def arrow(self, start: Point, tip: Point, layer: str) -> None:
        (x, y), length = tip, math.dist(start, tip)
        dx, dy = (x - start[0]) / length, (y - start[1]) / length
        self.line(start, (x - dx, y - dy), layer)
        self.triangle([tip, *((x - 2.5 * dx + side * dy, y - 2.5 * dy - side * dx) for side in (-0.5, 0.5))], layer)

    def circle(self, centre: Point, radius: float, layer: str) -> None:
        self.space.add_circle(self.model(centre), radius * self.scale, dxfattribs={"layer": layer})

    def triangle(self, corners: Iterable[Point], layer: str) -> None:
        self.space.add_solid(list(map(self.model, corners)), dxfattribs={"layer": layer})

    def text(
        self, text: str, at: Point, layer: str, height: float = dxf_text.HEIGHT, align: int = 0, rotation: float = 0.0
    ) -> None:
        """Add one line of text. `at` and `align` have the same meanings as in `Words`."""
        if not text:
            return
        where = self.model(at)
        attributes = {"layer": layer, "style": STYLE, "width": dxf_text.NARROWING, "insert": where}
        if align:
            attributes |= {"halign": align, "align_point": where}
        self.space.add_text(
            dxf_text.escape(text), height=height * self.scale, rotation=rotation or None, dxfattribs=attributes
        )

    def add_frame(self, fields: Mapping[str, str]) -> None:
        to_model = Matrix44.translate(-self.origin[0], -self.origin[1], 0) @ Matrix44.scale(self.scale)
        for figure in self.template.figures:
            self.space.add_foreign_entity(figure.copy().transform(to_model), copy=False)
        for words in self.template.words:
            self._add_filled(words, fields)

    def _add_filled(self, words: Words, fields: Mapping[str, str]) -> None:
        """Add template text with its fields filled in.

        Text that is too long is shrunk, then wrapped, then cut short.
        """
        text = one_line(FIELD.sub(lambda field: fields[field[1]], words.text))
        room = sum(int(width) for _, width in FIELD.findall(words.text) if width)
        lines, height = [text], words.height
        if room and dxf_text.width(text, height) > room:
            height = max(0.999 * room / dxf_text.width(text, 1), min(height, _SMALLEST_TEXT))
            lines = dxf_text.wrap(text, room, height)
            if len(lines) > 2:
                lines[1:] = [lines[1][:-2] + "…"]
        for row, line in enumerate(reversed(lines)):
            at = Matrix44.z_rotate(math.radians(words.rotation)).transform((0, row * 1.4 * height)) + words.at
            self.text(line, (at.x, at.y), "SHEET", height, words.align, words.rotation)
