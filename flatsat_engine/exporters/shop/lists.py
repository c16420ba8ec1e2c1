"""The CSV files for the shop: a face's hole table, a panel's bill of materials, and the changes of a revision."""

from collections.abc import Iterable, Mapping, Sequence

from flatsat_engine.analysis.geometry.bores import is_drilled
from flatsat_engine.exporters.shop.changes import Change
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.package import Package
from flatsat_engine.exporters.shop.specification import Specification
from flatsat_engine.formats.safe_csv import csv_text
from flatsat_engine.model import DrilledHole
from flatsat_engine.model.structure import NORMALS

Row = Mapping[str, str | float | None]
_HOLE = ("tag", "x", "y", "diameter", "component", "depth", "bolt_diameter", "satellite_x", "satellite_y", "seen_from")
_TYPE = ("insert", "thread", "part_number", "potting_diameter")
_CHANGE = (
    *("change", "panel", "seen_from", "tag", "x", "y", "diameter", "depth", "insert", "component"),
    *("earlier_tag", "earlier_x", "earlier_y", "satellite_x", "satellite_y", "detail"),
)


def hole_table(face: Face) -> bytes:
    has_types = face.problem.insert_types or any(bore.insert for bore in face.bores)
    header = (*_HOLE, *(["level"] if face.panel.levels else []), *(_TYPE if has_types else ()))
    rows = ({**_hole(bore, face), "drilled": "yes" if is_drilled(face.problem, bore) else "no"} for bore in face.bores)
    return _csv((*header, "drilled") if face.problem.drilled else header, rows)


def bill_of_materials(specification: Specification) -> bytes:
    rows = (vars(row) | {"item": n, "mass_kg": row.mass} for n, row in enumerate(specification.supplies, start=1))
    return _csv(("item", "description", "specification", "size", "quantity", "mass_kg"), rows)


def change_list(package: Package) -> bytes:
    faces = {(p.name, side): Face(package, p, side) for p in package.problem.panels for side in NORMALS}

    def row(change: Change) -> Row:
        cells: dict[str, str | float | None] = {"change": change.kind, "panel": change.panel, "detail": change.detail}
        if change.hole:
            cells |= _hole(change.hole, face := faces.get((change.panel, change.hole.side)))
            if change.was and change.kind == "moved":
                cells |= {f"earlier_{key}": value for key, value in _hole(change.was, face).items()}
        return cells

    return _csv(_CHANGE, map(row, package.changes))


def _hole(bore: DrilledHole, face: Face | None) -> Row:
    """`face` is None for a hole of a panel that has been deleted."""
    x, y = face.seen(bore.centre) if face else (None, None)
    return vars(bore) | {
        "x": x,
        "y": y,
        "diameter": bore.bore,
        "depth": bore.depth or "THRU",
        "bolt_diameter": bore.bolt,
        "satellite_x": bore.x,
        "satellite_y": bore.y,
        "seen_from": bore.side,
        "potting_diameter": bore.potting,
    }


def _csv(header: Sequence[str], rows: Iterable[Row]) -> bytes:
    def cell(key: str, value: str | float | None) -> str | float | None:
        return (
            value if value is None or isinstance(value, str) or key in ("item", "quantity") else round(value, 4) + 0.0
        )

    return csv_text(header, ([cell(key, row.get(key)) for key in header] for row in rows)).encode("utf-8-sig")
