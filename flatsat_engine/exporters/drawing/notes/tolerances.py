"""The datum features in words, and the tolerances in the frames of ISO 1101."""

from collections.abc import Iterator, Sequence
from functools import partial

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.datums import Feature, Round, datums_of
from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.sheet import Sheet
from flatsat_engine.exporters.drawing.paper.tables import Figure, Table
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.specification import OPEN, Specification
from flatsat_engine.model import Point

_FRAME, _PITCH = 5.0, 7.0
Frame = tuple[bool, tuple[str, ...], str]
"""Whether it is of position rather than flatness, its other cells, and what it applies to."""


def datums_table(face: Face) -> Table:
    datums = datums_of(face.panel)
    level = f", at its level of height {figure(datums.level)}" if datums.level else ""
    features = [_described(feature, face) for feature in datums.features]
    missing = f"{OPEN}: the panel has no two straight edges at an angle, and no two round holes."
    rows = [("A", f"The {datums.side} face{level}."), *zip("BC", features or [missing, OPEN], strict=True)]
    return Table("DATUMS, THE SAME ON BOTH FACES", ("Datum", "Feature, in this view's X and Y"), rows, (1,))


def _described(feature: Feature, face: Face) -> str:
    if isinstance(feature, Round):
        x, y = map(figure, face.seen(feature.centre))
        return f"The axis of the Ø{figure(feature.diameter)} {'rim' if feature.is_rim else 'hole'} at X {x}, Y {y}."
    (x0, y0), (x1, y1) = (map(figure, end) for end in sorted(map(face.seen, (feature.start, feature.end))))
    if y0 == y1:
        return f"The edge at Y {y0}, from X {x0} to {x1}."
    return f"The edge at X {x0}, from Y {y0} to {y1}." if x0 == x1 else f"The edge from ({x0}, {y0}) to ({x1}, {y1})."


def tolerance_blocks(face: Face, specification: Specification) -> Iterator[Figure | Table]:
    limits = face.problem.tolerances

    def zone(value: float | None, prefix: str = "") -> str:
        return f"{prefix}{value:.6f}".rstrip("0").rstrip(".") if value else OPEN

    frames: list[Frame] = [(False, (zone(limits.flatness),), "Flatness of datum A")]
    if specification.inserts:
        frames += [
            (True, (zone(limits.position, "Ø"), "A", "B", "C"), "Each hole in the hole table"),
            (True, (f"{zone(limits.pattern, 'Ø')} CZ", "A"), "The holes of one component, to each other"),
        ]
    yield Figure("TOLERANCES", _PITCH * len(frames) - 4, partial(_add_frames, frames))
    rows = [("General:", limits.general or OPEN)]
    rows += [("Exact:", "X and Y in the hole table are theoretically exact.")] if face.bores else []
    yield Table("", ("", ""), rows, (1,))


def _add_frames(frames: Sequence[Frame], sheet: Sheet, corner: Point) -> None:
    for row, (is_position, cells, subject) in enumerate(frames):
        x, top = corner[0], corner[1] - row * _PITCH
        bottom, baseline = top - _FRAME, top - (_FRAME + dxf_text.HEIGHT) / 2
        _add_characteristic(sheet, (x + 3.5, top - _FRAME / 2), is_position)
        for cell in ("", *cells):
            width = max(dxf_text.width(cell) + 3, _FRAME) if cell else 7.0
            sheet.box((x, bottom, x + width, top), "DATUMS")
            sheet.text(cell, (x + width / 2, baseline), "DATUMS", align=1)
            x += width
        sheet.text(subject, (max(x, corner[0] + 38) + 3, baseline), "TABLES")


def _add_characteristic(sheet: Sheet, centre: Point, is_position: bool) -> None:
    x, y = centre
    if is_position:
        sheet.circle(centre, 1.1, "DATUMS")
        sheet.line((x - 1.8, y), (x + 1.8, y), "DATUMS")
        sheet.line((x, y - 1.8), (x, y + 1.8), "DATUMS")
    else:
        sheet.polygon([(x - 2.3, y - 1.1), (x + 1.1, y - 1.1), (x + 2.3, y + 1.1), (x - 1.1, y + 1.1)], "DATUMS")
