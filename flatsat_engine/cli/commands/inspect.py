"""flatsat inspect"""

import json
import re
import tomllib
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from flatsat_engine.cli.console import BAD_INPUT, console, note, plain, show_error, show_warning
from flatsat_engine.errors import InputError, InputWarning

Texts = list[str] | None
_ADVICE = re.compile(
    r'\b(columns|units|ignore|order|line_totals|scale) = (\{[^{}]*\}|\[[^][]*\]|"[^"]*"|\d+(?:\.\d+)?)'
)


def register(app: typer.Typer) -> None:
    @app.command()
    def inspect(
        file: Annotated[Path, typer.Argument(help="A CSV, TSV, XLSX, ODS, DXF or STEP file.")],
        column: Annotated[
            Texts,
            typer.Option(metavar="KEY=HEADING", help="Table: the column to read a key from, by heading or letter."),
        ] = None,
        unit: Annotated[Texts, typer.Option(metavar="KEY=UNIT", help="Table: the unit of a key's column.")] = None,
        ignore: Annotated[Texts, typer.Option(metavar="HEADING", help="Table: a column to ignore.")] = None,
        sheet: Annotated[str | None, typer.Option(help="Table: the sheet's name.")] = None,
        header_row: Annotated[
            int | None, typer.Option(help="Table: the row number of the header, or 0 if there is none.")
        ] = None,
        order: Annotated[
            str | None, typer.Option(help="Table: the order of the dimensions in a size, such as WxHxD.")
        ] = None,
        line_totals: Annotated[
            str | None,
            typer.Option(help="Table: which values are totals for the row's quantity: 'mass', 'mass,power' or 'none'."),
        ] = None,
        decimal: Annotated[str | None, typer.Option(help="Table: the decimal mark, '.' or ','.")] = None,
        encoding: Annotated[str | None, typer.Option(help="Table: the text encoding, such as cp1252 or gbk.")] = None,
        layer: Annotated[Texts, typer.Option(help="DXF: a layer to read.")] = None,
        units: Annotated[str | None, typer.Option(help="DXF: the unit of length: mm, cm, m, in or ft.")] = None,
        scale: Annotated[
            float | None, typer.Option(help="DXF: the factor to multiply lengths by, such as 2 for a view at 1:2.")
        ] = None,
        gap: Annotated[
            float | None, typer.Option(help="DXF: the widest gap between line ends to close, in mm.")
        ] = None,
        part: Annotated[int | None, typer.Option(help="DXF, STEP: which part to read; 1 is the largest.")] = None,
        largest_hole: Annotated[
            float | None, typer.Option(help="DXF, STEP: the largest opening that components may cover, in mm.")
        ] = None,
        as_json: Annotated[bool, typer.Option("--json", help="Print everything read, as JSON.")] = False,
    ) -> None:
        """Show how an equipment table, an outline or a model is read."""
        if unit and units:
            raise InputError("--unit is for tables and --units for DXF; give one of them.")
        options = {"columns": _pairs(column, "--column"), "units": units or _pairs(unit, "--unit")}
        options |= {"ignore": ignore, "sheet": sheet, "header_row": header_row, "decimal": decimal}
        options |= {"encoding": encoding, "layer": layer, "gap": gap, "part": part, "largest_hole": largest_hole}
        options = {
            key: value
            for key, value in (options | {"order": order, "scale": scale}).items()
            if value not in (None, [], {})
        }
        if line_totals is not None:
            options["line_totals"] = [key.strip() for key in line_totals.split(",") if key.strip() != "none"]
        found = _inspected(file, options)
        if as_json:
            print(json.dumps(found, indent=1))
        elif "components" in found:
            _show_table(found)
        else:
            _show_shape(found)


def _inspected(file: Path, options: dict[str, Any]) -> dict[str, Any]:
    """Inspect the file and print its warnings and errors.

    Those messages suggest problem-file keys, so the equivalent command-line flags are printed after them.
    """
    from flatsat_engine.formats.inspection import inspect_file

    found, refusal = {}, InputError()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            found = inspect_file(file, options)
        except InputError as error:
            refusal = error
    warning_texts = [str(warning.message) for warning in caught]
    for text in warning_texts:
        show_warning(text)
    show_error(refusal)
    for line in dict.fromkeys(
        _as_flags([*warning_texts, *refusal.messages, *(r["reason"] for r in found.get("skipped", ()))])
    ):
        note(line)
    if refusal.messages:
        raise typer.Exit(BAD_INPUT)
    return found


def _as_flags(messages: Iterable[str]) -> Iterator[str]:
    """For each `key = value` that the messages suggest, yield a sentence giving the equivalent flags."""
    for advice in (
        advice for message in messages for advice in _ADVICE.finditer(message) if '"heading"' not in advice[0]
    ):
        try:
            key, value = advice[1], tomllib.loads(advice[0])[advice[1]]
        except tomllib.TOMLDecodeError:
            continue
        if isinstance(value, dict):
            flags = [f"--{key.removesuffix('s')} {name}={text}" for name, text in value.items()]
        elif key == "line_totals":
            flags = [f"--line-totals {','.join(map(str, value)) or 'none'}"]
        else:
            flags = [
                f"--{key} {str(each).replace(' ', '')}" for each in (value if isinstance(value, list) else [value])
            ]
        yield f"On the command line, {advice[0]} is {' '.join(flags)}"


def _pairs(given: Texts, option: str) -> Any:
    for pair in given or ():
        if "=" not in pair:
            raise InputError(f"{option} {pair}: give a key and a value, as in {option} mass=...")
    return dict(pair.split("=", 1) for pair in given or ())


def _format_numbers(value: Any, between: str = " × ") -> str:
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
        place = (
            f"{at['module']} ({_format_numbers([at['x'], at['y']], ', ')}) {_format_numbers(at['angle'])}°"
            if at
            else ""
        )
        size = _format_numbers(item["size"]) if "size" in item else "from its model"
        table.add_row(
            plain(item["name"]),
            size,
            _format_numbers(item["mass"]),
            _format_numbers(item.get("power", 0)),
            plain(place),
        )
    console().print("", table, "", sep="")
    for row in found["skipped"]:
        name = f" '{row['name']}'" if row["name"] else ""
        print(plain(f"{'Incomplete' if row['faulty'] else 'Skipped'} row {row['row']}{name}: {row['reason']}"))
    mass, power = (sum(item.get(key, 0) for item in found["components"]) for key in ("mass", "power"))
    faulty = sum(row["faulty"] for row in found["skipped"])
    totals = f"{_format_numbers(mass)} kg, {_format_numbers(power)} W"
    print(f"{len(found['components'])} components, {totals}; {faulty} incomplete rows")


def _show_shape(found: dict[str, Any]) -> None:
    lines = {}
    if "size" in found:
        lines["Model"] = f"{_format_numbers(found['size'])} mm, {found['volume']:.1f} mm³, {found['solids']} solid(s)"
    if "layers" in found:
        lines["Read in"] = found["units"]
        lines["Layers"] = ", ".join(f"{name} ({count})" for name, count in found["layers"].items())
    if "outline" in found:
        arcs = sum(len(vertex) > 2 for vertex in found["outline"])
        choices = (f"{number}: {part}" for number, part in enumerate(found["choices"][:30], 1))
        lines["Parts"] = f"\n{'':11}".join(choices) if found["parts"] > 1 else "1"
        lines["Outline"] = f"{_format_numbers(found['extent'])} mm from ({_format_numbers(found['corner'], ', ')})"
        lines["Edges"] = f"{len(found['outline']) - arcs} lines, {arcs} arcs"
        lines["Cut-outs"] = str(len(found["cutouts"]))
        lines["Holes"] = f"{len(found['holes'])}, which may be covered"
        lines["Area"] = f"{found['area']:.1f} mm², or {found['net_area']:.1f} mm² without the openings"
    if "thickness" in found:
        lines["Thickness"] = (
            f"{_format_numbers(found['thickness'])} mm, with the mid-plane at z = {_format_numbers(found['z'])}"
        )
    for side in ("front", "rear") if found.get("levels") else ():
        offsets = [level["offset"] for level in found["levels"] if level["side"] == side]
        lines[side.capitalize()] = (
            f"levels at {_format_numbers(offsets, ', ')} mm from the face" if offsets else "no level"
        )
    for label, text in lines.items():
        print(plain(f"{label:<10} {text}"))
