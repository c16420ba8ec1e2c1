"""Assigning a key and a unit to each column. Anything ambiguous is refused."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.table.cells.sides import SIDES, Order, split_order
from flatsat_engine.formats.table.cells.total_names import heads_totals
from flatsat_engine.formats.table.columns.header import Header
from flatsat_engine.formats.table.columns.headings import DIMENSIONS, KEYS, POINTS, SIZE_PARTS, THERMAL_KEYS, resembles
from flatsat_engine.formats.table.columns.unit_notes import noted_units
from flatsat_engine.formats.table.sheet import Sheet, cell_name, folded, is_blank
from flatsat_engine.formats.units import UNITS, choices, dimension_of, spelt_out
from flatsat_engine.inputs.complaints import inline, listed, shown, suggestion, warn

_COUNTS = ("units", "pcs", "pieces", "amount", "off", "copies", "instances", "sets")
_COUNTS_OR_INDICES = ("number", "no", "n", "#")
_VALUE_PATTERNS = {
    "model": re.compile(r"\.ste?p$"),
    "connector": re.compile(r"^[\[( ]*(?:[-+−]?[\d.,]+ ?[a-z\"]{0,2}[;, ]+){2}[-+−]?[\d.,]+ ?[a-z\"]{0,2}[\]) ]*$"),
    "contact": re.compile(r"^[\d.,' ]+(e[-+]?\d+)? ?(k?w.*)?$"),
    "max_temperature": re.compile(r"\d"),
    "access": re.compile(r"[-+−–] ?[xyz]\b.*\d|\d.*[-+−–] ?[xyz]\b|^[\d.,]+ ?[a-z]{0,2}$"),
}
"""Patterns that at least one cell must match, as these headings also head part numbers, plugs, people or remarks."""
_SIZE_CELL = re.compile(r"\d[^x×*]{0,8}[x×*].{0,4}\d[^x×*]{0,8}[x×*].{0,4}\d")


@dataclass(frozen=True)
class Column:
    """A column that is read.

    `unit` applies to cells that have no unit, and `unit_column` may give the unit row by row. `doubt` is the error for
    a cell whose unit remains ambiguous.
    """

    index: int
    heading: str
    unit: str = ""
    order: Order = field(default_factory=Order)
    unit_column: int | None = None
    doubt: str = ""


class Columns:
    """The columns of a table.

    `read` maps each key to its column, which is a best guess if there are `errors`. `free` holds the indices of the
    columns that no key uses.
    """

    def __init__(
        self, sheet: Sheet, header: Header, options: TableOptions, source: str, partial: bool, thermal: bool
    ) -> None:
        self.sheet, self.header, self.options, self.source = sheet, header, options, source
        self.errors: list[str] = []
        self.chosen: dict[str, int] = {}
        self.free = set(range(len(header.texts)))
        self._take_options()
        self._take_headings(thermal)
        self._take_axes_as_sides()
        self._resolve_sides()
        self._resolve_positions()
        self._look_for_missing(partial, thermal)
        self.read = self._with_doubts({key: self._column(key, index) for key, index in self.chosen.items()})

    def named(self, column: int) -> str:
        return f"{cell_name(max(self.header.row, 0), column)} {shown(self.header.texts[column])}"

    def taking(self, key: str, column: int) -> str:
        return f'columns = {{ {key} = "{self.header.reference(column)}" }}'

    def ignoring(self, *columns: int) -> str:
        return f"ignore = {inline([self.header.reference(column) for column in columns])}"

    def totals_of(self, key: str) -> list[int]:
        """Return the unread columns that hold each row's total mass or power."""
        return [column for column in self._lookalikes(key) if heads_totals(self.header.texts[column])]

    def like(self, key: str, index: int) -> Column:
        """Return an unread column set up like the key's column, but in its own unit if its heading has one."""
        unit = self.header.heading(index).unit
        return replace(self.read[key], index=index, unit=unit or self.read[key].unit)

    def _values(self, column: int) -> list[str]:
        cells = (self.sheet.cell(row, column) for row in range(self.header.last_row + 1, len(self.sheet.rows)))
        return [folded(cell) for cell in cells if cell != "" and not is_blank(cell)]

    def _is_numeric(self, column: int) -> bool:
        values = self._values(column)
        return 2 * sum(bool(re.fullmatch(r"[-+\d.,' ]+[a-z]{0,2}", value[:50])) for value in values) > len(values)

    def _find(self, wanted: str) -> list[int]:
        if not (found := self.header.find(wanted)):
            known = filter(None, self.header.texts)
            self.errors.append(f"no column is headed {shown(wanted)}; {suggestion(wanted, known)}")
        self.free -= set(found)
        return found

    def _take_options(self) -> None:
        for key in (*self.options.columns, *self.options.units):
            if key not in KEYS:
                self.errors.append(f"{shown(key)} is not a column key; {suggestion(key, KEYS)}")
        for wanted in self.options.ignore:
            self._find(wanted)
        for key, wanted in self.options.columns.items():
            if (found := self._find(wanted)) and key in KEYS:
                self._take(key, found)

    def _take(self, key: str, found: list[int]) -> None:
        if len(found) > 1:
            self.errors.append(
                f"{' and '.join(map(self.named, found[:5]))} could each be the {key}; "
                f"choose one, as in {self.taking(key, found[0])}."
            )
        self.chosen[key] = found[0]
        self.free -= set(found)

    def _take_headings(self, thermal: bool) -> None:
        candidates = defaultdict(list)
        for column in sorted(self.free):
            if (key := self.header.heading(column).key) and key not in self.chosen:
                candidates[key].append(column)
        mapped_parts = any(part in self.chosen for part in SIZE_PARTS)
        for key in SIZE_PARTS if "size" in self.chosen else ("size",) if mapped_parts else ():
            candidates.pop(key, None)
        for key, pattern in _VALUE_PATTERNS.items():
            candidates[key] = [c for c in candidates[key] if any(pattern.search(v[-80:]) for v in self._values(c))]
        for key in () if thermal else THERMAL_KEYS:
            if (found := candidates.pop(key, None)) and key == "max_temperature":
                warn(
                    f"{self.source}: the limits in {self.named(found[0])} are not checked, as there is no thermal "
                    "model; "
                    "add a sandwich and a radiator, or ignore the column."
                )
        for key in ("name", "depth", "thickness"):
            ranks = {
                c: (not self._values(c), self._is_numeric(c), self.header.heading(c).rank) for c in candidates[key]
            }
            candidates[key] = [column for column in ranks if ranks[column] == min(ranks.values())]
        for key, found in candidates.items():
            if key == "power":
                found += [column for column in self._lookalikes(key) if column not in self.totals_of(key)]
            if found:
                self._take(key, found)
        for key in ("mass", "power") if "qty" in self.chosen else ():
            if key not in self.chosen and len(totals := self.totals_of(key)) == 1 == len(self._lookalikes(key)):
                self._take(key, totals)

    def _lookalikes(self, key: str) -> list[int]:
        headings = {column: self.header.heading(column) for column in sorted(self.free)}
        return [
            c for c, heading in headings.items() if not heading.key and resembles(heading, key) and self._holds(key, c)
        ]

    def _counts(self) -> list[int]:
        """Return the columns that may be a quantity under a vague heading. A running number never repeats."""
        found = []
        for column in (column for column in sorted(self.free) if self._is_numeric(column)):
            heading, values = folded(self.header.texts[column]).rstrip("."), self._values(column)
            is_count = heading.rpartition(" ")[2] in _COUNTS and (heading in _COUNTS or set(values) != {"1"})
            if is_count or (heading in _COUNTS_OR_INDICES and len(set(values)) < len(values)):
                found.append(column)
        return found

    def _holds(self, key: str, column: int) -> bool:
        return self._is_numeric(column) if key in DIMENSIONS and key != "size" else bool(self._values(column))

    def _take_axes_as_sides(self) -> None:
        """Read bare X, Y and Z as a size, if nothing else gives one and no module column makes them a position."""
        chosen = self.chosen
        heights = [column for column in self.free if self.header.heading(column).words == ("z",)]
        axes = [chosen[a] for a in "xy" if a in chosen and self.header.heading(chosen[a]).words == (a,)] + heights
        if len(axes) == 3 and not {"module", "size", "model", *SIDES} & {*chosen} and "x" not in self.options.columns:
            del chosen["x"], chosen["y"]
            for side, column in zip(SIDES, axes, strict=True):
                self._take(side, [column])
            warn(f"{self.source}: {listed(map(self.named, axes))} were read as the length, width and height.")

    def _resolve_sides(self) -> None:
        """Use a thickness or depth column for the side that is missing."""
        chosen = self.chosen
        if (thickness := chosen.pop("thickness", None)) is not None and "size" not in chosen:
            has_plan = bool({"length", "width", "diameter"} & chosen.keys())
            chosen.setdefault("height" if "height" not in chosen and has_plan else "depth", thickness)
        missing = [side for side in SIDES if side not in chosen]
        if (depth := chosen.pop("depth", None)) is None:
            return
        if missing == ["length"]:
            chosen["length"], chosen["width"] = chosen["width"], depth
        elif len(missing) == 1:
            chosen[missing[0]] = depth
        elif len(missing) == 2 and "width" in missing and self.header.heading(depth).words == ("d",):
            chosen.setdefault("diameter", depth)

    def _resolve_positions(self) -> None:
        chosen = self.chosen
        if "x" not in chosen and "y" not in chosen:
            for one, many in (("module", "modules"), ("angle", "angles")):
                if one in chosen:
                    chosen.setdefault(many, chosen.pop(one))
        elif not {"module", "x", "y"} <= chosen.keys():
            given = [chosen[axis] for axis in "xy" if axis in chosen]
            self.errors.append(
                f"{self.named(given[0])} is read as a position, which needs columns module, x and y; add the others, "
                f"or set {self.ignoring(*given)}."
            )
        for key, what in (("cog", "centre of gravity"), ("connector", "connector")):
            if 0 < sum(axis in chosen for axis in POINTS[key]) < 3:
                self.errors.append(f"the {what} needs columns {key} x, {key} y and {key} z; add the others.")

    def _look_for_missing(self, partial: bool, thermal: bool) -> None:
        chosen = self.chosen
        needed = ["name"] if partial else ["name", "mass"]
        if "size" not in chosen and any(part in chosen for part in SIZE_PARTS):
            needed += SIDES if "diameter" not in chosen else [] if "length" in chosen else ["height"]
        elif not partial and "model" not in chosen:
            needed.append("size")
        watched = (*needed, "mass", "power", "qty", "clearance", "max_move", "fixed", "angle" if "x" in chosen else "")
        watched += ("max_temperature",) if thermal and not partial else ()
        for key in (key for key in watched if key and key not in chosen):
            near = self._lookalikes(key) + (self._counts() if key == "qty" else [])
            if key == "size":
                near = [c for c in (*near, *sorted(self.free)) if any(map(_SIZE_CELL.search, self._values(c)[:20]))]
            if near:
                each = " of one component" if key in ("mass", "power") else ""
                otherwise = "name the right column in the same way" if key in needed else self.ignoring(*near)
                self.errors.append(
                    f"{self.named(near[0])} may be the {key}{each}, but is not understood; set "
                    f"{self.taking(key, near[0])} to read it, or {otherwise}."
                )
            elif key in needed:
                what = "size, or length, width and height" if key == "size" else key
                self.errors.append(
                    f"row {self.header.row + 1} has no heading for the {what} among "
                    f'{listed(filter(None, self.header.texts))}; rename one, or set columns = {{ {key} = "heading" }}.'
                )
        if "power" not in chosen and not partial and not self.errors:
            warn(f"{self.source}: has no power column, so every component dissipates 0 W.")

    def _column(self, key: str, index: int) -> Column:
        heading, dimension = self.header.heading(index), DIMENSIONS.get(key)
        column = Column(index, self.header.texts[index], order=self._order(index) if key == "size" else Order())
        if dimension is None:
            return column
        given = self.options.units.get(key) or (self.options.units.get("size") if key in SIZE_PARTS else None)
        unit = folded(given) if given else heading.unit or next(iter(heading.bracketed), "")
        unit = spelt_out(unit, dimension)
        if unit and dimension_of(unit) != dimension and key != "qty":
            self.errors.append(
                f"{self.named(index)} is in {shown(unit)}, which is not a unit of {dimension}; "
                f'set units = {{ {key} = "..." }} to one of {choices(dimension)}.'
            )
        return replace(column, unit="" if key == "qty" else unit)

    def _order(self, index: int) -> Order:
        given = self.options.order
        order = split_order(folded(given))[0] if given else self.header.heading(index).order or Order()
        if not (order and order.box):
            self.errors.append(
                f"the order of the sides in {shown(given) if given else self.named(index)} is not understood; "
                'give it by L, W and H, as in order = "L x W x H".'
            )
        return order or Order()

    def _with_doubts(self, columns: dict[str, Column]) -> dict[str, Column]:
        """Account for units given elsewhere: in a column of their own, over a neighbouring column, or in a title."""
        hints = [(c.unit, shown(c.heading)) for key, c in columns.items() if key in SIZE_PARTS and c.unit in UNITS]
        has_one_unit = len({unit for unit, _ in hints}) <= 1
        hints += noted_units(self.sheet, self.header)
        unit_columns = {index: self._unit_dimensions(index) for index in sorted(self.free)}
        for key, column in columns.items():
            if column.unit or key not in ("size", *SIZE_PARTS, "x", "y", "mass", "power"):
                continue
            own = [index for index, dimensions in unit_columns.items() if DIMENSIONS[key] in dimensions]
            others = [hint for hint in hints if UNITS[hint[0]][0] == DIMENSIONS[key] and UNITS[hint[0]][1] != 1]
            if own and key not in ("x", "y"):
                after = [index for index in own if index > column.index]
                columns[key] = replace(column, unit_column=after[0] if after else own[-1])
            elif others:
                unit, where = others[0]
                all_or_one = "size" if key in SIZE_PARTS and has_one_unit else key
                fix = f'put the true unit in the heading, or set units = {{ {all_or_one} = "{unit}" }}'
                doubt = f"has no unit, but {where} mentions {unit}; {fix}"
                columns[key] = replace(column, doubt=doubt)
        return columns

    def _unit_dimensions(self, column: int) -> set[str | None]:
        found = [dimension_of(value) for value in self._values(column)]
        is_unit_column = 2 * found.count(None) < len(found)
        return set(found) if is_unit_column else set()
