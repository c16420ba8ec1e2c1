"""The sheets of one face: the whole view, any details, and as many more as the tables need."""

from collections.abc import Iterator, Sequence

import shapely

from flatsat_engine.exporters.drawing.notes.contents import tables_of
from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.sheet import Sheet
from flatsat_engine.exporters.drawing.paper.tables import TALL_COLUMN, add_tables, free_columns
from flatsat_engine.exporters.drawing.views.arrangement import BANNER, CAPTION, Arrangement, arrange_drawing, scale_text
from flatsat_engine.exporters.drawing.views.dimensions import add_dimensions, borders
from flatsat_engine.exporters.drawing.views.marks import Marks
from flatsat_engine.exporters.drawing.views.view import View
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import Bounds
from flatsat_engine.exporters.shop.specification import Specification

NOT_FOR_MANUFACTURE = "NOT FOR MANUFACTURE"


def sheets_of(
    face: Face, specification: Specification, cut_file: str, violations: Sequence[str], waivers: Sequence[str] = ()
) -> list[Sheet]:
    arrangement = arrange_drawing(Marks(face, specification), banner=bool(violations))
    seen_from = f"{face.side.upper()} FACE, SEEN FROM THE {face.side.upper()}"
    first, used = _view_sheet(arrangement, arrangement.overview, seen_from, borders(face, arrangement.overview.scale))
    add_dimensions(first, face)
    sheets = [first]
    for (name, _), view in zip(arrangement.overview.details, arrangement.details, strict=True):
        sheet, _ = _view_sheet(arrangement, view, f"DETAIL {name} OF THE {seen_from}", (0, 0, 0, 0))
        left, bottom, right, top = view.shown.bounds
        sheet.box((*sheet.paper((left, bottom)), *sheet.paper((right, top))), "AXES")
        sheets.append(sheet)
    with_views = len(sheets)

    def columns() -> Iterator[tuple[Sheet, Bounds]]:
        beside = arrangement.free.difference(shapely.box(*used).buffer(2, join_style="mitre"))
        yield from ((first, column) for column in free_columns(beside, arrangement.free.bounds))
        whole = free_columns(arrangement.free, arrangement.free.bounds)
        # A template's free area may be shaped so that a tall column fits only in the view's rectangle.
        if not any(top - bottom > TALL_COLUMN for _, bottom, _, top in whole):
            whole = free_columns(arrangement.free, arrangement.room)
        while True:
            sheets.append(Sheet(arrangement.template))
            yield from ((sheets[-1], column) for column in whole)

    add_tables(tables_of(arrangement, cut_file, violations, waivers), columns().__next__)
    for index, sheet in enumerate(sheets):
        scale = scale_text(sheet.scale) if index < with_views else "-"
        sheet.add_frame(_title_block(face, specification) | {"scale": scale, "sheet": f"{index + 1}/{len(sheets)}"})
        if violations:
            _add_banner(sheet)
    return sheets


def _view_sheet(arrangement: Arrangement, view: View, caption: str, border: Bounds) -> tuple[Sheet, Bounds]:
    """Start a sheet with the view at its top left. Returns the sheet and the bounds of the paper that the view uses."""
    left, _, right, top = arrangement.room
    x0, y0, x1, y1 = (value / view.scale for value in view.shown.bounds)
    sheet = Sheet(arrangement.template, view.scale, (left + border[0] - x0, top - CAPTION - border[3] - y1))
    caption = f"{caption} ({scale_text(view.scale)})"
    height = min(5.0, (right - left) / dxf_text.width(caption, 1))
    sheet.text(caption, (left, top - 6), "LABELS", height)
    view.draw(sheet)
    width = max(border[0] + x1 - x0 + border[2], dxf_text.width(caption, height))
    return sheet, (left, sheet.origin[1] + y0 - border[1], left + width, top)


def _title_block(face: Face, specification: Specification) -> dict[str, str]:
    problem, entries = face.problem, face.problem.drawing
    # Each face is a document of its own, so each needs its own number.
    return {name: getattr(entries, name) for name in ("owner", "date", "revision", "creator", "approver")} | {
        "number": f"{specification.drawing_number}{face.side[0].upper()}",
        "title": entries.title or problem.name,
        "face": f"Panel {face.panel.name}, {face.side} face",
        "type": "Panel drawing",
    }


def _add_banner(sheet: Sheet) -> None:
    left, _, right, top = sheet.template.free.bounds
    sheet.box((left, top - BANNER + 3, right, top), "WARNING")
    sheet.text(NOT_FOR_MANUFACTURE, ((left + right) / 2, top - 10), "WARNING", 7, align=1)
