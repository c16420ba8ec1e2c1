"""What stands round the whole view: the datum, the flip axis and the dimensions."""

from collections.abc import Iterable

from flatsat_engine.exporters.drawing import lettering
from flatsat_engine.exporters.drawing.sheet import STYLE, Sheet
from flatsat_engine.exporters.face import Face
from flatsat_engine.exporters.profile import bounds, extremes
from flatsat_engine.model import Point

MARGINS = (25.0, 25.0, 24.0, 13.0)
"""The paper that these need at the left of the view, below it, at its right and above it."""
_ORDINATE_PITCH = 4.0
_MOST_CORNERS = 40
_ATTRIBUTES = {"layer": "DIMENSIONS"}


def add_dimensions(sheet: Sheet, face: Face) -> None:
    sheet.document.dimstyles.add(
        STYLE,
        dxfattribs={
            **{"dimscale": sheet.scale, "dimlfac": 1, "dimdec": 3, "dimzin": 8, "dimdsep": ord(".")},
            **{"dimtxsty": STYLE, "dimtxt": lettering.HEIGHT, "dimtad": 1, "dimgap": 0.8},
            **{"dimasz": 2.5, "dimexo": 1.0, "dimexe": 1.5},
        },
    )
    sheet.document.header["$DIMSCALE"] = sheet.scale
    corners = [point for rim in face.profile.rims for point in extremes(rim)]
    _add_overall(sheet, face, corners)
    features = [
        *(corners if len(corners) <= _MOST_CORNERS else []),
        *(end for pipe in face.channels for end in (pipe.start, pipe.end)),
    ]
    for cutout in face.profile.cutouts:
        left, bottom, right, top = bounds(cutout)
        features += [((left + right) / 2, (bottom + top) / 2)] if cutout.as_circle() else extremes(cutout)[:8]
    for axis in (0, 1):
        zero = min(corners, key=lambda point: (round(point[axis], 6), point[1 - axis]))
        _add_ordinates(sheet, face, axis, [zero, *features])
    _add_datum(sheet)
    if face.side == "rear":
        x, y = sheet.paper((face.size[0], face.size[1] / 2))
        sheet.line((x, y), (x + 12, y), "AXES")
        sheet.text("FLIP", (x + 3, y + 1), "DIMENSIONS")
        sheet.text("AXIS", (x + 3, y - 3.5), "DIMENSIONS")


def _add_overall(sheet: Sheet, face: Face, corners: list[Point]) -> None:
    for axis, offset in ((0, 7), (1, 20)):
        first = min(corners, key=lambda point: (round(point[axis], 6), -point[1 - axis]))
        last = max(corners, key=lambda point: (round(point[axis], 6), point[1 - axis]))
        line = [extent + offset * sheet.scale for extent in face.size]
        sheet.space.add_linear_dim(line, first, last, angle=90 * axis, dimstyle=STYLE, dxfattribs=_ATTRIBUTES).render()


def _add_ordinates(sheet: Sheet, face: Face, axis: int, features: Iterable[Point]) -> None:
    """One for each value, from the feature nearest the margin. Where figures would touch, the earlier one stays."""
    nearest: dict[float, Point] = {}
    for point in features:
        value = round(point[axis], 3)
        if value in nearest:
            nearest[value] = min(nearest[value], point, key=lambda candidate: candidate[1 - axis])
        elif 0 <= value < face.size[axis] - 0.001 and all(
            abs(value - other) >= _ORDINATE_PITCH * sheet.scale for other in nearest
        ):
            nearest[value] = point
    add = sheet.space.add_ordinate_y_dim if axis else sheet.space.add_ordinate_x_dim
    for point in nearest.values():
        length = point[1 - axis] + 7 * sheet.scale
        offset = (-length, 0) if axis else (0, -length)
        add(point, offset, dimstyle=STYLE, override={"dimtad": 0}, dxfattribs=_ATTRIBUTES).render()


def _add_datum(sheet: Sheet) -> None:
    x, y = sheet.origin
    sheet.circle((x, y), 2, "DIMENSIONS")
    for sign in (-2, 2):
        sheet.triangle([(x, y), (x + sign, y), (x, y + sign)], "DIMENSIONS")
    sheet.text("DATUM", (x - 4, y - 6.5), "DIMENSIONS", align=2)
    x, y = x - 22, y - 22
    for name, dx, dy in (("X", 1, 0), ("Y", 0, 1)):
        sheet.line((x, y), (x + 8 * dx, y + 8 * dy), "DIMENSIONS")
        barbs = [(x + 6 * dx + side * dy, y + 6 * dy + side * dx) for side in (-0.6, 0.6)]
        sheet.triangle([(x + 8.5 * dx, y + 8.5 * dy), *barbs], "DIMENSIONS")
        sheet.text(name, (x + 11 * dx, y + 11 * dy - 1.25), "DIMENSIONS", align=1)
