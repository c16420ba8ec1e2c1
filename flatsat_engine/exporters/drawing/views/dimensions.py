"""The annotations round the overall view: the origin, the datum edges, the flip axis and the dimensions."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from ezdxf.math import Vec2

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.datums import Round, datums_of
from flatsat_engine.analysis.geometry.shapes import plate
from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.sheet import STYLE, Sheet
from flatsat_engine.exporters.drawing.views import symbols
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import Bounds, bounds, extremes
from flatsat_engine.model import Point
from flatsat_engine.model.outline import Edge

BORDERS = (25.0, 25.0, 28.0, 30.0)
"""The most paper, in mm, that the annotations need to the left of the view, below it, to its right and above it."""
_ORDINATE_PITCH = 4.0
_MOST_CORNERS = 40
_DIMENSION_STYLE = "FLATSAT"
_ATTRIBUTES = {"layer": "DIMENSIONS"}


@dataclass(frozen=True)
class Ordinate:
    """The X (axis 0) or the Y of a feature, written at the end of its leader. `is_far` means above or to the right."""

    axis: int
    feature: Point
    end: Point
    is_far: bool


@dataclass(frozen=True)
class DatumMark:
    """A datum symbol that stands on an edge at `foot`, in view coordinates."""

    letter: str
    foot: Point
    outwards: Point


def ordinates(face: Face, scale: float) -> list[Ordinate]:
    """Return one ordinate dimension for each distinct X and Y of the features, with its leader to the nearer side.

    Where two values would touch on paper, only the earlier one is kept.
    """
    corners = _corners(face)
    features = [
        *(face.seen(each.centre) for each in datums_of(face.panel).features if isinstance(each, Round)),
        *(corners if len(corners) <= _MOST_CORNERS else []),
        *(end for pipe in face.channels for edge in pipe.edges for end in (edge.start, edge.end)),
    ]
    for cutout in face.profile.cutouts:
        left, bottom, right, top = bounds(cutout)
        features += [((left + right) / 2, (bottom + top) / 2)] if cutout.as_circle() else extremes(cutout)[:8]
    return [ordinate for axis in (0, 1) for ordinate in _along(axis, face, features, scale)]


def _along(axis: int, face: Face, features: list[Point], scale: float) -> list[Ordinate]:
    across = 1 - axis
    (low, high), (near, far) = face.extent[axis::2], face.extent[across::2]
    corners = sorted(_corners(face), key=lambda point: point[across])
    zero = [corner for corner in corners if abs(corner[axis]) < 1e-6][:1] or [(0.0, 0.0)] * face.shows_origin
    # The overall dimension gives the far end, unless the origin is elsewhere than at the near one.
    ends = [next(c for c in corners if abs(c[axis] - end) < 1e-6) for end in (low, high)] if abs(low) > 1e-6 else []
    fixed = [*zero, *ends]
    inner = [point for point in features if low + 0.001 < point[axis] < high - 0.001]

    def share(point: Point) -> float:
        return (point[across] - near) / (far - near)

    # A feature that is about as near to either side goes to the left or below, where most values are.
    inner.sort(key=lambda point: min(share(point), 1.5 * (1 - share(point)) + 0.25))
    taken, chosen = list[tuple[bool, float]](), []
    if axis == 1 and face.side == "rear":
        taken += [(True, (low + high) / 2 + side * scale) for side in (-2.5, 2.5)]  # The flip axis's label.
    for number, point in enumerate((*fixed, *inner), start=1):
        is_far, value = number > len(fixed) and share(point) > 0.7, point[axis]
        if all(abs(value - other) >= (_ORDINATE_PITCH * scale if side == is_far else 0.001) for side, other in taken):
            taken.append((is_far, value))
            to = far + 5 * scale if is_far else near - 7 * scale
            chosen.append(Ordinate(axis, point, (to, value) if axis else (value, to), is_far))
        if number == len(fixed):
            taken += [(True, low), (True, high)]  # The overall dimension's extension lines.
    return chosen


def _corners(face: Face) -> list[Point]:
    return [point for rim in face.profile.rims for point in extremes(rim)]


def datum_marks(face: Face, scale: float) -> list[DatumMark]:
    """The symbols of the datum edges or rim, each where it is clear of the ordinates and nearest to the middle."""
    lines = [(o.feature, np.add(o.end, _text_reach(o, scale))) for o in ordinates(face, scale)]
    left, bottom, right, top = face.extent
    lines.append(((left, (bottom + top) / 2), (right + 15 * scale, (bottom + top) / 2)))  # The flip axis.
    in_the_way, marks = shapely.MultiLineString(lines), []

    def room(mark: DatumMark) -> float:
        centre = symbols.datum_box((mark.foot[0] / scale, mark.foot[1] / scale), mark.outwards)
        return min(round(in_the_way.distance(shapely.Point(np.multiply(centre, scale))) / scale, 1), 6.0)

    for letter, feature in zip("BC", datums_of(face.panel).features, strict=False):
        if isinstance(feature, Edge):
            shares = sorted(np.linspace(0.1, 0.9, 33).tolist(), key=lambda share: round(abs(share - 0.5), 6))
            start, end = (Vec2(face.seen(point)) for point in (feature.start, feature.end))
            outwards = _outwards(face, feature)
            marks.append(max((DatumMark(letter, tuple(start.lerp(end, s)), outwards) for s in shares), key=room))
        elif feature.is_rim:
            ways = (Vec2.from_deg_angle(angle) for angle in (45, 135, 315, 225))
            centre, radius = Vec2(face.seen(feature.centre)), feature.diameter / 2
            marks.append(max((DatumMark(letter, tuple(centre + way * radius), tuple(way)) for way in ways), key=room))
    return marks


def _text_reach(ordinate: Ordinate, scale: float) -> Point:
    reach = (15 if ordinate.is_far else -15) * scale
    return (reach, 0.0) if ordinate.axis else (0.0, reach)


def _outwards(face: Face, edge: Edge) -> Point:
    (x0, y0), (x1, y1), length = edge.start, edge.end, edge.length
    x, y = (y1 - y0) / length, (x0 - x1) / length
    is_inwards = plate(face.panel).contains(shapely.Point(edge.middle[0] + 0.05 * x, edge.middle[1] + 0.05 * y))
    return (-x, -y * face.up) if is_inwards else (x, y * face.up)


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
        offset, value = Vec2(ordinate.end) - Vec2(ordinate.feature), ordinate.feature[ordinate.axis]
        # CAD programs show an ordinate without its sign.
        text = figure(value) if value < -0.0005 else "<>"
        add(
            ordinate.feature,
            offset,
            text=text,
            dimstyle=_DIMENSION_STYLE,
            override={"dimtad": 0},
            dxfattribs=_ATTRIBUTES,
        ).render()
    _add_overall(sheet, face, chosen)
    _add_axes(sheet, face)
    for mark in datum_marks(face, sheet.scale):
        symbols.add_datum(sheet, mark.letter, sheet.paper(mark.foot), mark.outwards)
    if face.side == "rear":
        x, y = sheet.paper((face.extent[2], sum(face.extent[1::2]) / 2))
        sheet.line((x, y), (x + 12, y), "AXES")
        sheet.text("FLIP", (x + 3, y + 1), "DIMENSIONS")
        sheet.text("AXIS", (x + 3, y - 3.5), "DIMENSIONS")


def borders(face: Face, scale: float) -> Bounds:
    """Return the borders that this face needs at this scale, in the order of BORDERS."""
    chosen = ordinates(face, scale)
    return *BORDERS[:2], _overall_offset(face, chosen, 1) + 3, _overall_offset(face, chosen, 0) + 5


def _overall_offset(face: Face, chosen: list[Ordinate], axis: int) -> float:
    """Return how far an overall dimension is from the view, in mm of paper, so that it clears all else on its side."""
    shared = (axis == 1 and face.side == "rear") or any(o.axis == axis and o.is_far for o in chosen)
    return 25.0 if shared else 13.0


def _add_overall(sheet: Sheet, face: Face, chosen: list[Ordinate]) -> None:
    corners = _corners(face)
    for axis, across in ((0, 1), (1, 0)):
        first = min(corners, key=lambda point: (round(point[axis], 6), -point[across]))
        last = max(corners, key=lambda point: (round(point[axis], 6), point[across]))
        line = [end + _overall_offset(face, chosen, axis) * sheet.scale for end in face.extent[2:]]
        sheet.space.add_linear_dim(
            line, first, last, angle=90 * axis, dimstyle=_DIMENSION_STYLE, dxfattribs=_ATTRIBUTES
        ).render()


def _add_axes(sheet: Sheet, face: Face) -> None:
    if face.shows_origin:
        symbols.add_origin(sheet)
    x, y = sheet.paper(face.extent[:2])
    if math.dist((x, y), sheet.origin) < 1e-6:
        sheet.text("ORIGIN", (x - 4, y - 6.5), "DIMENSIONS", align=2)
    x, y = x - 22, y - 22
    for name, dx, dy in (("X", 1, 0), ("Y", 0, 1)):
        sheet.arrow((x, y), (x + 8.5 * dx, y + 8.5 * dy), "DIMENSIONS")
        sheet.text(name, (x + 11 * dx, y + 11 * dy - 1.25), "DIMENSIONS", align=1)
