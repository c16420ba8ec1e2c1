"""The annotations round the overall view: the datum, the flip axis and the dimensions."""

from dataclasses import dataclass

from ezdxf.math import Vec2

from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.sheet import STYLE, Sheet
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import Bounds, bounds, extremes
from flatsat_engine.model import Point

BORDERS = (25.0, 25.0, 28.0, 30.0)
"""The most paper, in mm, that the annotations need to the left of the view, below it, to its right and above it."""
_ORDINATE_PITCH = 4.0
_MOST_CORNERS = 40
_DIMENSION_STYLE = "FLATSAT"
_ATTRIBUTES = {"layer": "DIMENSIONS"}


@dataclass(frozen=True)
class Ordinate:
    """The X (axis 0) or the Y of a feature, written at the end of its leader."""

    axis: int
    feature: Point
    end: Point


def ordinates(face: Face, scale: float) -> list[Ordinate]:
    """Return one ordinate dimension for each distinct X and Y of the features, with its leader to the nearer side.

    Where two values would touch on paper, only the earlier one is kept.
    """
    corners = _corners(face)
    features = [
        *(corners if len(corners) <= _MOST_CORNERS else []),
        *(end for pipe in face.channels for edge in pipe.edges for end in (edge.start, edge.end)),
    ]
    for cutout in face.profile.cutouts:
        left, bottom, right, top = bounds(cutout)
        features += [((left + right) / 2, (bottom + top) / 2)] if cutout.as_circle() else extremes(cutout)[:8]
    chosen: list[Ordinate] = []
    for axis, across in ((0, 1), (1, 0)):
        breadth = face.size[across]
        zero = min(corners, key=lambda point: (round(point[axis], 6), point[across]))
        inner = [point for point in features if 0.001 < point[axis] < face.size[axis] - 0.001]
        taken = [(False, 0.0), (True, 0.0), (True, face.size[axis])]  # The datum and the overall dimension.
        if axis == 1 and face.side == "rear":
            taken += [(True, face.size[1] / 2 + side * scale) for side in (-2.5, 2.5)]  # The flip axis's label.
        chosen.append(_ordinate_to(axis, zero, -7 * scale))
        # A feature that is about as near to either side goes to the datum's side, where most values are.
        for point in sorted(inner, key=lambda point: min(point[across], 1.5 * (breadth - point[across]) + breadth / 4)):
            far, value = point[across] > 0.7 * breadth, point[axis]
            if all(abs(value - other) >= (_ORDINATE_PITCH * scale if side == far else 0.001) for side, other in taken):
                taken.append((far, value))
                chosen.append(_ordinate_to(axis, point, breadth + 5 * scale if far else -7 * scale))
    return chosen


def _ordinate_to(axis: int, feature: Point, to: float) -> Ordinate:
    return Ordinate(axis, feature, (to, feature[1]) if axis else (feature[0], to))


def _corners(face: Face) -> list[Point]:
    return [point for rim in face.profile.rims for point in extremes(rim)]


def add_dimensions(sheet: Sheet, face: Face) -> None:
    sheet.document.dimstyles.add(
        _DIMENSION_STYLE,
        dxfattribs={
            **{"dimscale": sheet.scale, "dimlfac": 1, "dimdec": 3, "dimzin": 8, "dimdsep": ord(".")},
            **{"dimtxsty": STYLE, "dimtxt": dxf_text.HEIGHT, "dimtad": 1, "dimgap": 0.8},
            **{"dimasz": 2.5, "dimexo": 1.0, "dimexe": 1.5},
        },
    )
    sheet.document.header["$DIMSCALE"] = sheet.scale
    chosen = ordinates(face, sheet.scale)
    for ordinate in chosen:
        add = sheet.space.add_ordinate_y_dim if ordinate.axis else sheet.space.add_ordinate_x_dim
        offset = Vec2(ordinate.end) - Vec2(ordinate.feature)
        add(
            ordinate.feature, offset, dimstyle=_DIMENSION_STYLE, override={"dimtad": 0}, dxfattribs=_ATTRIBUTES
        ).render()
    _add_overall(sheet, face, chosen)
    _add_datum(sheet)
    if face.side == "rear":
        x, y = sheet.paper((face.size[0], face.size[1] / 2))
        sheet.line((x, y), (x + 12, y), "AXES")
        sheet.text("FLIP", (x + 3, y + 1), "DIMENSIONS")
        sheet.text("AXIS", (x + 3, y - 3.5), "DIMENSIONS")


def borders(face: Face, scale: float) -> Bounds:
    """Return the borders that this face needs at this scale, in the order of BORDERS."""
    chosen = ordinates(face, scale)
    return *BORDERS[:2], _overall_offset(face, chosen, 1) + 3, _overall_offset(face, chosen, 0) + 5


def _overall_offset(face: Face, chosen: list[Ordinate], axis: int) -> float:
    """Return how far an overall dimension is from the view, in mm of paper, so that it clears all else on its side."""
    shared = (axis == 1 and face.side == "rear") or any(o.axis == axis and o.end[1 - axis] > 0 for o in chosen)
    return 25.0 if shared else 10.0


def _add_overall(sheet: Sheet, face: Face, chosen: list[Ordinate]) -> None:
    corners = _corners(face)
    for axis, across in ((0, 1), (1, 0)):
        first = min(corners, key=lambda point: (round(point[axis], 6), -point[across]))
        last = max(corners, key=lambda point: (round(point[axis], 6), point[across]))
        line = [extent + _overall_offset(face, chosen, axis) * sheet.scale for extent in face.size]
        sheet.space.add_linear_dim(
            line, first, last, angle=90 * axis, dimstyle=_DIMENSION_STYLE, dxfattribs=_ATTRIBUTES
        ).render()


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
