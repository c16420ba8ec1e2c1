"""Which column holds which key, and in which unit. Whatever could be read two ways is refused."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from flatsat_engine.formats.complaints import listed, refuse, shown, suggestion, warn
from flatsat_engine.formats.schema import TableOptions
from flatsat_engine.formats.table.header import Header
from flatsat_engine.formats.table.headings import DIMENSIONS, KEYS, POINTS, SIDES, THERMAL_KEYS, resembles
from flatsat_engine.formats.table.sheet import Sheet, cell_name, column_letters, folded, is_blank
from flatsat_engine.formats.units import UNITS, choices, dimension_of, spelt_out

_SIZE_PARTS = (*SIDES, "depth", "diameter")
_COUNTS = ("units", "pcs", "pieces", "amount", "no. off")
_COUNTS_OR_INDICES = ("number", "no", "n", "#")
_TELLTALES = {
    "model": re.compile(r"\.ste?p$"),
    "connector": re.compile(r"^[\[( ]*(?:[-+−]?[\d.,]+ ?[a-z\"]{0,2}[;, ]+){2}[-+−]?[\d.,]+ ?[a-z\"]{0,2}[\]) ]*$"),
    "contact": re.compile(r"^[\d.,' ]+(e[-+]?\d+)? ?(k?w.*)?$"),
    "max_temperature": re.compile(r"\d"),
    "access": re.compile(r"[-+−–] ?[xyz]\b.*\d|\d.*[-+−–] ?[xyz]\b|^[\d.,]+ ?[a-z]{0,2}$"),
}
"""These headings are as often over a part number, a plug, a person or a remark: one cell must look like a value."""
_TITLE_UNIT = re.compile(r"(?:\bin |\bunits? ?: ?|单位 ?: ?|[(\[])([^\W\d_]+)(?=$|[ ]*[,;.)\]]| and | unless )")


@dataclass(frozen=True)
class Column:
    """`unit` applies to cells without one; `unit_column` may give it row by row; `doubt` says why neither can."""

    index: int
    heading: str
    unit: str = ""
    order: tuple[int, ...] = (0, 1, 2)
    unit_column: int | None = None
    doubt: str = ""


class ColumnChooser:
    def __init__(self, sheet: Sheet, header: Header, options: TableOptions, source: str) -> None:
        self.sheet, self.header, self.options, self.source = sheet, header, options, source
        self.errors: list[str] = []
        self.chosen: dict[str, int] = {}
        self.free = set(range(len(header.texts)))

    def choose(self, partial: bool, thermal: bool) -> dict[str, Column]:
        self._take_options()
        self._take_headings(thermal)
        self._settle_meanings()
        self._look_for_missing(partial, thermal)
        columns = {key: self._column(key, index) for key, index in self.chosen.items()}
        refuse([f"{self.source}: {error}" for error in self.errors])
        return self._with_doubts(columns)

    def _values(self, column: int) -> list[str]:
        cells = (self.sheet.cell(row, column) for row in range(self.header.last_row + 1, len(self.sheet.rows)))
        return [folded(cell) for cell in cells if cell != "" and not is_blank(cell)]

    def _is_numeric(self, column: int) -> bool:
        values = self._values(column)
        return 2 * sum(bool(re.fullmatch(r"[-+\d.,' ]+[a-z]{0,2}", value[:50])) for value in values) > len(values)

    def _named(self, column: int) -> str:
        return f"{cell_name(self.header.row, column)} {shown(self.header.texts[column])}"

    def _way_out(self, key: str, column: int) -> str:
        return f'columns = {{ {key} = "{column_letters(column)}" }}'

    def _find(self, wanted: str) -> list[int]:
        if not (found := self.header.find(wanted)):
            known = filter(None, self.header.texts)
            self.errors.append(f"no column is headed {shown(wanted)}; {suggestion(wanted, known)}")
        self.free -= set(found)
        return found

    def _take_options(self) -> None:
        for key in (*self.options.columns, *self.options.units):
            if key not in KEYS:
                self.errors.append(f"{shown(key)} is no key of a column; {suggestion(key, KEYS)}")
        for wanted in self.options.ignore:
            self._find(wanted)
        for key, wanted in self.options.columns.items():
            if (found := self._find(wanted)) and key in KEYS:
                self._take(key, found)

    def _take(self, key: str, found: list[int]) -> None:
        if len(found) > 1:
            self.errors.append(
                f"{' and '.join(map(self._named, found[:5]))} could each be the {key}; "
                f"choose one, as in {self._way_out(key, found[0])}."
            )
        self.chosen[key] = found[0]
        self.free -= set(found)

    def _take_headings(self, thermal: bool) -> None:
        candidates = defaultdict(list)
        for column in sorted(self.free):
            if (key := self.header.heading(column).key) and key not in self.chosen:
                candidates[key].append(column)
        mapped_parts = any(part in self.chosen for part in _SIZE_PARTS)
        for key in _SIZE_PARTS if "size" in self.chosen else ("size",) if mapped_parts else ():
            candidates.pop(key, None)
        for key, telltale in _TELLTALES.items():
            candidates[key] = [c for c in candidates[key] if any(telltale.search(v[-80:]) for v in self._values(c))]
        for key in () if thermal else THERMAL_KEYS:
            if (found := candidates.pop(key, None)) and key == "max_temperature":
                warn(
                    f"{self.source}: the limits in {self._named(found[0])} are not held, as there is no thermal model; "
                    "add a sandwich and a radiator, or ignore the column."
                )
        if names := candidates["name"]:
            ranks = {c: (not self._values(c), self._is_numeric(c), self.header.heading(c).rank) for c in names}
            candidates["name"] = [column for column in names if ranks[column] == min(ranks.values())]
        for key, found in candidates.items():
            if key == "power":
                found += [column for column in self._lookalikes(key) if not self._is_total(column)]
            if found:
                self._take(key, found)

    def _is_total(self, column: int) -> bool:
        return bool({"total", "sum", "subtotal", "gesamt"} & set(self.header.heading(column).words))

    def _lookalikes(self, key: str) -> list[int]:
        headings = {column: self.header.heading(column) for column in sorted(self.free)}
        return [
            c for c, heading in headings.items() if not heading.key and resembles(heading, key) and self._holds(key, c)
        ]

    def _counts(self) -> list[int]:
        """Columns that may be a quantity under a vague heading; a running number never repeats."""
        return [
            column
            for column in sorted(self.free)
            if (heading := folded(self.header.texts[column]).rstrip(".")) in (*_COUNTS, *_COUNTS_OR_INDICES)
            and self._is_numeric(column)
            and (heading in _COUNTS or len(set(values := self._values(column))) < len(values))
        ]

    def _holds(self, key: str, column: int) -> bool:
        return self._is_numeric(column) if key in DIMENSIONS else bool(self._values(column))

    def _settle_meanings(self) -> None:
        chosen = self.chosen
        missing = [side for side in SIDES if side not in chosen]
        if "depth" in chosen:
            depth = chosen.pop("depth")
            if missing == ["length"]:
                chosen["length"], chosen["width"] = chosen["width"], depth
            elif len(missing) == 1:
                chosen[missing[0]] = depth
        if "x" not in chosen and "y" not in chosen:
            for one, many in (("module", "modules"), ("angle", "angles")):
                if one in chosen:
                    chosen.setdefault(many, chosen.pop(one))
        elif not {"module", "x", "y"} <= chosen.keys():
            given = next(chosen[axis] for axis in "xy" if axis in chosen)
            self.errors.append(
                f"{self._named(given)} is read as a position, which needs columns module, x and y; add the others, "
                f"ignore it, or if it is a size set {self._way_out('length', given)}."
            )
        for key, what in (("cog", "centre of gravity"), ("connector", "connector")):
            if 0 < sum(axis in chosen for axis in POINTS[key]) < 3:
                self.errors.append(f"the {what} needs columns {key} x, {key} y and {key} z; add the others.")

    def _look_for_missing(self, partial: bool, thermal: bool) -> None:
        chosen = self.chosen
        needed = ["name"] if partial else ["name", "mass"]
        if "size" not in chosen and any(part in chosen for part in _SIZE_PARTS):
            needed += ["height"] if "diameter" in chosen else SIDES
        elif not partial and "model" not in chosen:
            needed.append("size")
        watched = (*needed, "mass", "power", "qty", "clearance", "max_move", "fixed", "angle" if "x" in chosen else "")
        watched += ("max_temperature",) * (thermal and not partial)
        for key in (key for key in watched if key and key not in chosen):
            near = self._lookalikes(key) + (self._counts() if key == "qty" else [])
            if near:
                each = " of one component" if key in ("mass", "power") else ""
                self.errors.append(
                    f"{self._named(near[0])} may be the {key}{each}, but is not understood; set "
                    f'{self._way_out(key, near[0])} to read it, or ignore = ["{column_letters(near[0])}"].'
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
        column = Column(index, self.header.texts[index], order=heading.order)
        if dimension is None:
            return column
        given = self.options.units.get(key) or (self.options.units.get("size") if key in _SIZE_PARTS else None)
        unit = folded(given) if given else heading.unit or next(iter(heading.bracketed), "")
        unit = spelt_out(unit, dimension)
        if unit and dimension_of(unit) != dimension and key != "qty":
            self.errors.append(
                f"{self._named(index)} is in {shown(unit)}, which is no unit of {dimension}; "
                f'set units = {{ {key} = "..." }} to one of {choices(dimension)}.'
            )
        return replace(column, unit="" if key == "qty" else unit)

    def _with_doubts(self, columns: dict[str, Column]) -> dict[str, Column]:
        """Units that are given elsewhere: in a column of their own, over a neighbouring column, or in a title."""
        title = " ; ".join(folded(cell) for row in self.sheet.rows[: max(self.header.row, 0)] for cell in row if cell)
        hints = [(unit, "the title") for unit in _TITLE_UNIT.findall(title) if unit in UNITS]
        hints += [(c.unit, shown(c.heading)) for key, c in columns.items() if key in _SIZE_PARTS and c.unit]
        unit_columns = {index: self._unit_dimensions(index) for index in sorted(self.free)}
        for key, column in columns.items():
            if column.unit or key not in ("size", *_SIZE_PARTS, "x", "y", "mass", "power"):
                continue
            own = [index for index, dimensions in unit_columns.items() if DIMENSIONS[key] in dimensions]
            others = [hint for hint in hints if UNITS[hint[0]][0] == DIMENSIONS[key] and UNITS[hint[0]][1] != 1]
            if own and key not in ("x", "y"):
                after = [index for index in own if index > column.index]
                columns[key] = replace(column, unit_column=after[0] if after else own[-1])
            elif others:
                unit, where = others[0]
                way_out = f'put it in the heading, or set units = {{ {key} = "{unit}" }}'
                doubt = f"has no unit, but {where} speaks of {unit}; {way_out}"
                columns[key] = replace(column, doubt=doubt)
        return columns

    def _unit_dimensions(self, column: int) -> set[str | None]:
        found = [dimension_of(value) for value in self._values(column)]
        is_unit_column = 2 * found.count(None) < len(found)
        return set(found) if is_unit_column else set()
