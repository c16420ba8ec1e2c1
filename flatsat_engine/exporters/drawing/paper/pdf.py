"""The sheets as one PDF, drawn from their DXF entities so that the two cannot differ."""

import io
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

import ezdxf.path
from ezdxf.colors import aci2rgb
from ezdxf.disassemble import recursive_decompose
from ezdxf.entities import Circle, DXFGraphic, Hatch, Line, MText, Text
from ezdxf.math import Vec2
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.sheet import DASHES, Sheet
from flatsat_engine.exporters.drawing.paper.template import Words, lines_of

Pen = tuple[int, int, str]


def pdf_file(sheets: Sequence[Sheet], title: str) -> bytes:
    stream = io.BytesIO()
    # Otherwise the file names Helvetica without embedding it. The stubs have this argument's type wrong.
    font: Any = dxf_text.font().fontName
    canvas = Canvas(stream, invariant=True, pageCompression=True, initialFontName=font)
    canvas.setTitle(title)
    canvas.setAuthor("")
    canvas.setSubject("")
    canvas.setCreator("FlatSat Layout")
    for sheet in sheets:
        _Page(canvas, sheet).draw()
    canvas.save()
    return stream.getvalue()


@cache
def _is_simple(letter: str) -> bool:
    known = ord(letter) in dxf_text.font().face.charToGlyph and ord(letter) <= 0xFFFF
    return known and unicodedata.bidirectional(letter) not in ("R", "AL", "AN", "NSM")


class _Page:
    def __init__(self, canvas: Canvas, sheet: Sheet) -> None:
        self.canvas, self.sheet = canvas, sheet
        self.pens = {
            layer.dxf.name: (layer.color, layer.dxf.lineweight, layer.dxf.linetype) for layer in sheet.document.layers
        }
        self.pen: Pen | None = None

    def draw(self) -> None:
        canvas, sheet = self.canvas, self.sheet
        left, bottom, right, top = sheet.template.paper
        canvas.setPageSize(((right - left) * mm, (top - bottom) * mm))
        canvas.scale(mm, mm)
        canvas.translate(-left, -bottom)
        canvas.setLineJoin(1)
        for entity in sheet.space:
            self._take_pen(entity)
            for part in recursive_decompose([entity]) if entity.dxftype() == "DIMENSION" else [entity]:
                if isinstance(part, DXFGraphic) and part.dxftype() != "POINT":
                    self._draw(part)
        canvas.showPage()

    def _take_pen(self, entity: DXFGraphic) -> None:
        colour, weight, linetype = self.pens[entity.dxf.layer]
        if entity.dxf.layer == "SHEET":
            colour = entity.dxf.color if 0 < entity.dxf.color < 256 else colour
            weight = entity.dxf.lineweight if entity.dxf.lineweight > 0 else weight
        if self.pen != (colour, weight, linetype):
            self.pen = (colour, weight, linetype)
            # DXF colour 7 is black on a light background, and white on a dark one.
            rgb = (0.0, 0.0, 0.0) if colour == 7 else aci2rgb(colour).to_floats()
            self.canvas.setStrokeColorRGB(*rgb)
            self.canvas.setFillColorRGB(*rgb)
            self.canvas.setLineWidth(weight / 100)
            self.canvas.setDash(list(DASHES.get(linetype, ())))

    def _draw(self, entity: DXFGraphic) -> None:
        paper = self.sheet.paper
        if isinstance(entity, Text | MText):
            for words in lines_of(entity):
                self._write(words)
        elif isinstance(entity, Line):
            self.canvas.line(*paper(entity.dxf.start), *paper(entity.dxf.end))
        elif isinstance(entity, Circle) and entity.dxftype() == "CIRCLE":
            self.canvas.circle(*paper(entity.dxf.center), entity.dxf.radius / self.sheet.scale)
        else:
            path = self.canvas.beginPath()
            curves = [curve for curve in ezdxf.path.make_path(entity).sub_paths() if len(curve)]
            for curve in curves:
                start, *rest = (paper((vertex.x, vertex.y)) for vertex in curve.flattening(0.01 * self.sheet.scale))
                path.moveTo(*start)
                for point in rest:
                    path.lineTo(*point)
                if curve.is_closed:
                    path.close()
            filled = entity.dxftype() == "SOLID" or (isinstance(entity, Hatch) and entity.has_solid_fill)
            if curves:
                self.canvas.drawPath(path, stroke=not filled, fill=filled)

    def _write(self, words: Words) -> None:
        text, height = dxf_text.unescape(words.text), words.height / self.sheet.scale
        size = height / dxf_text.CAPITAL_SHARE
        direction = Vec2.from_deg_angle(words.rotation)
        along, across = direction * size * dxf_text.NARROWING, direction.orthogonal() * size
        at = Vec2(self.sheet.paper(words.at))
        if all(map(_is_simple, text)):
            line = self.canvas.beginText()
            line.setFont(dxf_text.font().fontName, 1)
            line.setTextTransform(*along, *across, *at - along * dxf_text.font().stringWidth(text, 1) * words.align / 2)
            line.textOut(text)
            self.canvas.drawText(line)
        else:
            room = dxf_text.width(text, height) / along.magnitude
            self.canvas.saveState()
            self.canvas.transform(*along, *across, *at - along * room * words.align / 2)
            self._fill_outlines(text, room)
            self.canvas.restoreState()

    def _fill_outlines(self, text: str, room: float) -> None:
        from flatsat_engine.exporters.drawing.paper.glyphs import outlines

        if not (rings := outlines(text)):
            return
        self.canvas.scale(min(1.0, max(room, 0.1) / max(0.1, *(ring[:, 0].max() for ring in rings))), 1)
        path = self.canvas.beginPath()
        for ring in rings:
            path.moveTo(*ring[0])
            for point in ring[1:].tolist():
                path.lineTo(*point)
        self.canvas.drawPath(path, stroke=False, fill=True, fillMode=1)
