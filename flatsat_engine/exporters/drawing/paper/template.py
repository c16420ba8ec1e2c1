"""Sheet templates: DXF files that hold a frame, a title block with fields, and the area that is free to draw in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path

import shapely
from ezdxf import bbox, recover
from ezdxf.disassemble import recursive_decompose
from ezdxf.document import Drawing
from ezdxf.entities import DXFGraphic, MText, Text
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec3
from ezdxf.path import make_path
from ezdxf.upright import upright

from flatsat_engine.errors import InputError
from flatsat_engine.exporters.shop.profile import Bounds
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.reading import check_file
from flatsat_engine.model import Point
from flatsat_engine.resources import bundled

FREE_LAYER = "FREE_AREA"
FIELD = re.compile(r"<([a-z_]+)(?::([1-9]\d*))?>")
FIELDS = ("owner", "number", "title", "date", "revision", "creator", "approver", "face", "type", "scale", "sheet")
_FIGURES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "SOLID", "HATCH")


@dataclass(frozen=True)
class Words:
    """One line of text. `at` is on its baseline; `align` is 0 at its left, 1 at its centre and 2 at its right."""

    text: str
    at: Point
    height: float
    align: int
    rotation: float


@dataclass(frozen=True, eq=False)
class Template:
    paper: Bounds
    free: shapely.Polygon
    figures: tuple[DXFGraphic, ...]
    words: tuple[Words, ...]


def templates_for(sheet: Path | None) -> Iterator[Template]:
    """Yield the user's sheet template if there is one, and otherwise the bundled ones from A3 up to A0."""
    for path in [sheet] if sheet else [bundled("templates") / "sheets" / f"A{size}.dxf" for size in (3, 2, 1, 0)]:
        check_file(path, limits.DXF_BYTES)
        yield _read(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=8)
def _read(path: Path, _modified: int) -> Template:
    try:
        document, _ = recover.readfile(path)
        entities = [entity for entity in recursive_decompose(document.modelspace()) if isinstance(entity, DXFGraphic)]
    except Exception as error:  # A damaged file fails in ezdxf in many ways.
        raise InputError(f"{path}: is not a DXF file that can be read; save the sheet again as DXF.") from error
    if not entities:
        raise InputError(f"{path}: holds nothing in model space; draw the sheet there and save it as DXF.")
    free = _free_area(path, [entity for entity in entities if entity.dxf.layer.upper() == FREE_LAYER])
    shown = [entity for entity in entities if _is_shown(entity, document)]
    figures = tuple(_standalone(entity, document) for entity in shown if entity.dxftype() in _FIGURES)
    words = tuple(line for entity in shown if isinstance(entity, Text | MText) for line in lines_of(entity))
    for name, _ in (found for line in words for found in FIELD.findall(line.text)):
        if name not in FIELDS:
            nearest = get_close_matches(name, FIELDS, 1, 0)[0]
            raise InputError(f"{path}: <{name}> is not a field of the title block; did you mean <{nearest}>?")
    extent = bbox.extents(figures)
    paper = (extent.extmin.x, extent.extmin.y, extent.extmax.x, extent.extmax.y) if extent.has_data else (0, 0, 0, 0)
    if not shapely.box(*paper).buffer(1e-6).covers(free):
        raise InputError(f"{path}: the paper's edge is missing; draw it as a rectangle round the whole sheet.")
    return Template(paper, free, figures, words)


def _free_area(path: Path, entities: list[DXFGraphic]) -> shapely.Polygon:
    curves = [make_path(entity) for entity in entities if entity.dxftype() in ("LINE", "LWPOLYLINE", "POLYLINE")]
    lines = [shapely.LineString([v.vec2.round(4) for v in curve.flattening(1)]) for curve in curves if len(curve)]
    areas = shapely.get_parts(shapely.polygonize(lines))
    if len(areas) != 1 or len(areas[0].exterior.coords) > 21:
        raise InputError(
            f"{path}: needs one closed outline of up to 20 corners on layer {FREE_LAYER}; "
            "draw it round the part of the sheet that is free for views and tables."
        )
    return areas[0]


def _is_shown(entity: DXFGraphic, document: Drawing) -> bool:
    name = entity.dxf.layer
    if name.upper() == FREE_LAYER or entity.dxf.invisible or getattr(entity, "is_invisible", False):
        return False
    return name not in document.layers or not (
        document.layers.get(name).is_off() or document.layers.get(name).is_frozen()
    )


def _standalone(entity: DXFGraphic, document: Drawing) -> DXFGraphic:
    """Return a copy that is independent of its file: it carries its layer's colour and line weight itself."""
    copy = entity.copy()
    upright(copy)
    if entity.dxf.layer in document.layers:
        layer = document.layers.get(entity.dxf.layer)
        if copy.dxf.lineweight < 0 <= layer.dxf.lineweight:
            copy.dxf.lineweight = layer.dxf.lineweight
        if copy.dxf.color in (0, 256):
            copy.dxf.color = layer.color
    copy.dxf.layer = "SHEET"
    copy.dxf.discard("linetype")
    return copy


def lines_of(entity: Text | MText) -> Iterator[Words]:
    """Split a TEXT or MTEXT entity into plain lines, each positioned on its baseline."""
    if isinstance(entity, MText):
        lines, at, rotation = list(entity.plain_text(split=True)), entity.dxf.insert, entity.get_rotation()
        row, align = divmod(entity.dxf.attachment_point - 1, 3)
        height, below_top = entity.dxf.char_height, row / 2
    else:
        alignment, at, _ = entity.get_placement()
        lines, height, rotation = [entity.plain_text()], entity.dxf.height, entity.dxf.rotation
        align = {1: 1, 2: 2, 4: 1}.get(entity.dxf.halign, 0)
        below_top = 0.5 if alignment is TextEntityAlignment.MIDDLE else {2: 0.5, 3: 0.0}.get(entity.dxf.valign, 1.0)
    pitch = height * 5 / 3
    top = below_top * (height + pitch * (len(lines) - 1))
    for index, line in enumerate(lines):
        baseline = at + Vec3.from_deg_angle(rotation + 90, top - height - index * pitch)
        yield Words(line, (baseline.x, baseline.y), height, align, rotation)
