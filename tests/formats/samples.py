"""Small illustrative files."""

import sys
from pathlib import Path

import ezdxf
import openpyxl
import pytest
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from flatsat_engine.errors import InputError
from flatsat_engine.formats.problem import problem_from_data
from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.table import read_table
from flatsat_engine.inputs.complaints import refuse

FROZEN = Path(__file__).parent / "frozen"
RECTANGLE = [[0, 0], [400, 0], [400, 300], [0, 300]]


def problem_data(**changes):
    return {
        "format": 1,
        "name": "demo",
        "weights": {"inertia": 1},
        "panels": [{"name": "main", "thickness": 20, "outline": RECTANGLE}],
        "modules": [{"name": "bay", "panel": "main", "side": "front"}],
        "components": [component()],
    } | changes


def component(**changes):
    return {"name": "Radio", "size": [100, 60, 40], "mass": 1.5} | changes


def load(folder=Path(), **changes):
    return problem_from_data(problem_data(**changes), "demo.toml", folder)


def components(path, partial=False, **options):
    table = read_table(path, TableOptions(**options), partial=partial)
    refuse([f"{table.source}: {row}" for row in table.skipped if row.faulty])
    return table.components


def refusal(action, *arguments, **options):
    with pytest.raises(InputError) as caught:
        action(*arguments, **options)
    return str(caught.value)


def need_workbooks():
    if sys.platform == "win32":
        pytest.importorskip("python_calamine", exc_type=ImportError, reason="its library does not load under Wine")


def write_xlsx(path, *, edit=None, **sheets):
    need_workbooks()
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(path)
    return path


def write_ods(path, rows, *styles):
    """A cell is a value, or a ready TableCell."""
    need_workbooks()
    document, table = OpenDocumentSpreadsheet(), Table(name="Units")
    for style in styles:
        document.automaticstyles.addElement(style)
    for cells in rows:
        table.addElement(row := cells if hasattr(cells, "qname") else TableRow())
        for value in () if row is cells else cells:
            row.addElement(value if hasattr(value, "qname") else ods_cell(value))
    document.spreadsheet.addElement(table)
    document.save(path)
    return path


def ods_cell(value, shown=None, **attributes):
    kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
    cell = TableCell(**kind, **attributes)
    cell.addElement(P(text=shown or str(value)))
    return cell


def write_dxf(path, draw, units=4, **options):
    document = ezdxf.new("R2010", units=units, setup=["linetypes"])
    draw(document.modelspace())
    document.saveas(path, **options)
    return path


def draw_lines(space, points, closed=True, **attributes):
    for start, end in zip(points, [*points[1:], *points[: int(closed)]], strict=False):
        space.add_line(start, end, dxfattribs=attributes)


def draw_plate(space, points=RECTANGLE, **attributes):
    return space.add_lwpolyline(points, format="xyb", close=True, dxfattribs=attributes)
