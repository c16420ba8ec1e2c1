"""flatsat inspect"""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from flatsat_engine.cli.console import console, plain
from flatsat_engine.errors import InputError

Texts = list[str] | None


def register(app: typer.Typer) -> None:
    @app.command()
    def inspect(
        file: Annotated[Path, typer.Argument(help="A CSV, TSV, XLSX, ODS, DXF or STEP file.")],
        column: Annotated[Texts, typer.Option(metavar="KEY=HEADING", help="Table: a key's heading or letter.")] = None,
        unit: Annotated[Texts, typer.Option(metavar="KEY=UNIT", help="Table: a column's unit.")] = None,
        ignore: Annotated[Texts, typer.Option(metavar="HEADING", help="Table: a column to leave unread.")] = None,
        sheet: Annotated[str | None, typer.Option(help="Table: the sheet's name.")] = None,
        header_row: Annotated[int | None, typer.Option(help="Table: the header's row number.")] = None,
        decimal: Annotated[str | None, typer.Option(help="Table: the decimal mark, '.' or ','.")] = None,
        encoding: Annotated[str | None, typer.Option(help="Table: a code page, such as cp1252 or gbk.")] = None,
        layer: Annotated[Texts, typer.Option(help="DXF: a layer to read.")] = None,
        units: Annotated[str | None, typer.Option(help="DXF: mm, cm, m, in or ft.")] = None,
        gap: Annotated[float | None, typer.Option(help="DXF: the widest gap to close, in mm.")] = None,
        part: Annotated[int | None, typer.Option(help="DXF, STEP: which part, from the largest.")] = None,
        largest_hole: Annotated[
            float | None, typer.Option(help="DXF, STEP: the largest opening that may be covered, in mm.")
        ] = None,
        as_json: Annotated[bool, typer.Option("--json", help="Print everything read, as JSON.")] = False,
    ) -> None:
        """Show what an equipment table, an outline or a model is read as."""
        from flatsat_engine.formats.inspection import inspect_file

        if unit and units:
            raise InputError("--unit is for tables and --units for DXF; give one of them.")
        options = {"columns": _pairs(column, "--column"), "units": units or _pairs(unit, "--unit")}
        options |= {"ignore": ignore, "sheet": sheet, "header_row": header_row, "decimal": decimal}
        options |= {"encoding": encoding, "layer": layer, "gap": gap, "part": part, "largest_hole": largest_hole}
        found = inspect_file(file, {key: value for key, value in options.items() if value not in (None, [], {})})
        if as_json:
            print(json.dumps(found, indent=1))
        elif "components" in found:
            _show_table(found)
        else:
            _show_shape(found)


def _pairs(given: Texts, option: str) -> Any:
    for pair in given or ():
        if "=" not in pair:
            raise InputError(f"{option} {pair}: give a key and a value, as in {option} mass=...")
    return dict(pair.split("=", 1) for pair in given or ())


def _figures(value: Any, between: str = " × ") -> str:
    numbers = value if isinstance(value, list) else [value]
    return between.join(f"{round(number, 4) + 0.0:.10g}" for number in numbers)


def _show_table(found: dict[str, Any]) -> None:
    from rich.table import Table

    read = (f"{key} from {column['column']} '{column['heading']}'" for key, column in found["columns"].items())
    print(plain(f"Columns: {', '.join(read)}"))
    if found["unread"]:
        print(plain(f"Not read: {', '.join(found['unread'])}"))
    table = Table(box=None, pad_edge=False)
    for heading in ("Name", "Size (mm)", "Mass (kg)", "Power (W)", "Placement"):
        table.add_column(heading, justify="right" if heading.startswith(("Mass", "Power")) else "left", overflow="fold")
    for item in found["components"]:
        at = item.get("placement")
        place = f"{at['module']} ({_figures([at['x'], at['y']], ', ')}) {_figures(at['angle'])}°" if at else ""
        size = _figures(item["size"]) if "size" in item else "from its model"
        table.add_row(plain(item["name"]), size, _figures(item["mass"]), _figures(item.get("power", 0)), plain(place))
    console().print("", table, "", sep="")
    for row in found["skipped"]:
        name = f" '{row['name']}'" if row["name"] else ""
        print(plain(f"{'Incomplete' if row['faulty'] else 'Skipped'} row {row['row']}{name}: {row['reason']}"))
    mass, power = (sum(item.get(key, 0) for item in found["components"]) for key in ("mass", "power"))
    faulty = sum(row["faulty"] for row in found["skipped"])
    print(f"{len(found['components'])} components, {_figures(mass)} kg, {_figures(power)} W; {faulty} incomplete rows")


def _show_shape(found: dict[str, Any]) -> None:
    lines = {}
    if "size" in found:
        lines["Model"] = f"{_figures(found['size'])} mm, {found['volume']:.1f} mm³, {found['solids']} solid(s)"
    if "layers" in found:
        lines["Read in"] = found["units"]
        lines["Layers"] = ", ".join(f"{name} ({count})" for name, count in found["layers"].items())
    if "outline" in found:
        arcs = sum(len(vertex) > 2 for vertex in found["outline"])
        lines["Parts"] = str(found["parts"])
        lines["Outline"] = f"{_figures(found['extent'])} mm from ({_figures(found['corner'], ', ')})"
        lines["Edges"] = f"{len(found['outline']) - arcs} lines, {arcs} arcs"
        lines["Cut-outs"] = str(len(found["cutouts"]))
        lines["Holes"] = f"{len(found['holes'])}, which may be covered"
        lines["Area"] = f"{found['area']:.1f} mm², or {found['net_area']:.1f} mm² less the openings"
    if "thickness" in found:
        lines["Thickness"] = f"{_figures(found['thickness'])} mm, with the mid-plane at z = {_figures(found['z'])}"
    for side in ("front", "rear") if found.get("levels") else ():
        offsets = [level["offset"] for level in found["levels"] if level["side"] == side]
        lines[side.capitalize()] = f"levels at {_figures(offsets, ', ')} mm from the face" if offsets else "no level"
    for label, text in lines.items():
        print(plain(f"{label:<10} {text}"))
