"""The tables of what the shop supplies: the bill of materials, and the types of insert with their symbols."""

from functools import partial

from flatsat_engine.analysis.findings import figure
from flatsat_engine.exporters.drawing.paper.tables import Table
from flatsat_engine.exporters.drawing.views import symbols
from flatsat_engine.exporters.shop.face import Face, depth_text
from flatsat_engine.exporters.shop.specification import Specification


def materials_table(specification: Specification) -> Table:
    rows = []
    for row in specification.supplies:
        mass = row.mass if isinstance(row.mass, str) else f"{figure(row.mass)} kg"
        size = f"{row.size}, mass {mass}" if mass else row.size
        rows.append((str(row.quantity), row.description, row.specification, size))
    headings = ("Qty", "Description", "Material or part number", "Size")
    return Table(
        f"BILL OF MATERIALS, FOR THE {'REWORK' if specification.is_rework else 'WHOLE PANEL'}",
        headings,
        rows,
        (1, 2, 3),
    )


def inserts_table(face: Face, specification: Specification) -> Table:
    groups = specification.inserts
    rows = [
        (
            "",
            group.name,
            group.thread,
            figure(group.kind.bore),
            depth_text(group.kind.depth),
            specification.potting_of(group),
            str(sum(bore.side == face.side for bore in group.bores)),
            str(len(group.bores)),
        )
        for group in groups
    ]
    headings = ("Sym.", "Type", "Thread", "Ø cut", "Depth", "Ø potting", face.side.capitalize(), "Panel")
    drawn = [partial(symbols.add_insert, group=group, layer="TABLES") for group in groups]
    return Table("INSERTS", headings, rows, (1, 2), drawn)
