"""The symbols in a view, whose sizes are in mm of paper."""

import math
from itertools import product

from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.sheet import Sheet
from flatsat_engine.exporters.shop.specification import InsertGroup
from flatsat_engine.model import Point

INSERT, REVISED, DELETED, ORIGIN = 1.2, 2.6, 1.3, 2.0
"""The radius of each symbol, in mm of paper."""
DATUM_BOX, DATUM_STEM = 5.0, 2.5
_OUTLINES = ((4, 45.0), (4, 0.0), (6, 0.0), (5, 90.0))
"""The number of corners and the angle of the first. Triangles are left for revisions, and circles for real holes."""
_SYMBOLS = [(outline, filling) for filling, outline in product(("none", "half", "cross", "whole"), _OUTLINES)]


def _polygon(centre: Point, radius: float, corners: int, first: float) -> list[Point]:
    angles = (math.radians(first + 360 * corner / corners) for corner in range(corners))
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


def growth(bore: float) -> float:
    """How much the symbols on a bore of this radius on paper are enlarged, so that they do not run into its circle."""
    return max(1.45 * bore + 0.4 - INSERT, 0.0) if bore < INSERT + 0.6 else 0.0


def add_insert(sheet: Sheet, centre: Point, group: InsertGroup, layer: str | None = None, grown: float = 0.0) -> None:
    """Draw the symbol of a type of insert, by default on that type's own layer."""
    if group.number is None:
        return
    layer = layer or sheet.layer(f"INSERT_{group.label}")
    outline, filling = _SYMBOLS[group.number % len(_SYMBOLS)]
    sheet.polygon(corners := _polygon(centre, INSERT + grown, *outline), layer)
    filled = {"half": len(corners) // 2, "whole": len(corners)}.get(filling, 0)
    for index in range(filled):
        sheet.triangle([centre, corners[index], corners[(index + 1) % len(corners)]], layer)
    for corner in corners if filling == "cross" else ():
        sheet.line(centre, corner, layer)


def add_revised(sheet: Sheet, centre: Point, grown: float) -> None:
    sheet.polygon(_polygon(centre, REVISED + grown, 3, 90.0), "REVISION")


def add_deleted(sheet: Sheet, centre: Point) -> None:
    corners = _polygon(centre, DELETED, 4, 45.0)
    sheet.line(corners[0], corners[2], "REVISION")
    sheet.line(corners[1], corners[3], "REVISION")


def add_origin(sheet: Sheet) -> None:
    x, y = sheet.origin
    sheet.circle((x, y), ORIGIN, "DIMENSIONS")
    for reach in (-ORIGIN, ORIGIN):
        sheet.triangle([(x, y), (x + reach, y), (x, y + reach)], "DIMENSIONS")


def datum_box(foot: Point, outwards: Point) -> Point:
    """The centre of the box of a datum symbol that stands at `foot`."""
    reach = DATUM_STEM + DATUM_BOX / 2 * (abs(outwards[0]) + abs(outwards[1]))
    return foot[0] + outwards[0] * reach, foot[1] + outwards[1] * reach


def add_datum(sheet: Sheet, letter: str, foot: Point, outwards: Point) -> None:
    """Draw the datum symbol of ISO 5459: a filled triangle on the feature, joined to a letter in a box."""
    (x, y), half = datum_box(foot, outwards), DATUM_BOX / 2
    to_side = half / max(map(abs, outwards))
    add_datum_foot(sheet, foot, outwards)
    sheet.line(foot, (x - outwards[0] * to_side, y - outwards[1] * to_side), "DATUMS")
    sheet.box((x - half, y - half, x + half, y + half), "DATUMS")
    sheet.text(letter, (x, y - dxf_text.HEIGHT / 2), "DATUMS", align=1)


def add_datum_foot(sheet: Sheet, foot: Point, outwards: Point) -> None:
    (x, y), (dx, dy) = foot, outwards
    sheet.triangle([(x - dy, y + dx), (x + dy, y - dx), (x + 1.7 * dx, y + 1.7 * dy)], "DATUMS")
