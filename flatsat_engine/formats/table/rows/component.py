"""One row of a table as a component in the problem file's format."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from flatsat_engine.formats.checks.geometry import check_component
from flatsat_engine.formats.schema.fields import celsius_to_data
from flatsat_engine.formats.schema.problem import ComponentEntry
from flatsat_engine.formats.schema.validation import validate
from flatsat_engine.formats.table.cells import values
from flatsat_engine.formats.table.cells.numbers import Notation, convert
from flatsat_engine.formats.table.cells.sides import SIDES, cylinder_box
from flatsat_engine.formats.table.cells.sizes import read_size
from flatsat_engine.formats.table.columns.headings import ACCESS_SIDES, DIMENSIONS, POINTS, THERMAL_KEYS
from flatsat_engine.formats.table.columns.mapping import Column
from flatsat_engine.formats.table.sheet import Cell, CellError, Sheet, Unreadable, cell_name, folded, is_blank, text_of
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import Complaints, shown
from flatsat_engine.inputs.reading import locate

_LONGEST_CELL = 50_000
_PLAIN_KEYS = (
    "name",
    "size",
    "mass",
    "power",
    "clearance",
    "angles",
    "modules",
    "fixed",
    "max_move",
    "holes",
    "insert",
    *POINTS,
    *THERMAL_KEYS,
)


class RowReader:
    """Reads rows as components.

    After `read`, `faults` holds the row's errors, and `guesses` the cells whose decimal mark was inferred from other
    cells.
    """

    def __init__(self, sheet: Sheet, columns: dict[str, Column], notation: Notation, folder: Path) -> None:
        self.sheet, self.columns, self.notation, self.folder = sheet, columns, notation, folder
        self.row = 0
        self.faults: list[str] = []
        self.guesses: list[str] = []

    def read(self, row: int, whole: bool) -> tuple[dict[str, Any], int]:
        """Return the row's component and its quantity. The mass and size are required only if `whole` is set."""
        self.row, self.faults, self.guesses = row, [], []
        found = {}
        for key, column in self.columns.items():
            if not is_blank(cell := self.sheet.cell(row, column.index)):
                self.notation.inferred.clear()
                try:
                    if (row, column.index) in self.sheet.struck:
                        raise CellError("is struck out; type the current value, or strike out the name too")
                    found[key] = self._value(key, cell)
                except CellError as error:
                    found[key] = None
                    self._fault(key, str(error))
                self.guesses += [f"{self._cell(key)} as {number}" for number in self.notation.inferred]
        self._require(found, ("name", "mass") if whole else ("name",))
        component = self._assemble(found, whole)
        quantity = self._quantity(found)
        if not self.faults:
            self._validate(component, whole)
        return component, quantity

    def figure_in(self, row: int, column: Column, key: str) -> float:
        self.row = row
        return self._measure(column, key, [self.sheet.cell(row, column.index)])[0]

    def figures(self, row: int) -> dict[str, float]:
        """Return the row's mass and power, omitting either if it cannot be read."""
        found = {}
        for key in self.columns.keys() & {"mass", "power"}:
            with suppress(CellError):
                found[key] = self.figure_in(row, self.columns[key], key)
        return found

    def _cell(self, key: str) -> str:
        index = self.columns[key].index
        text = text_of(self.sheet.cell(self.row, index))
        return f"{cell_name(self.row, index)} ({key}){f' {shown(text)}' if text else ''}"

    def _fault(self, key: str, fault: str) -> None:
        self.faults.append(f"cell {self._cell(key)} {fault}.")

    def _require(self, found: dict[str, Any], keys: tuple[str, ...]) -> None:
        for key in keys:
            if key in self.columns and key not in found:
                self._fault(key, "has no value; fill it in")

    def _value(self, key: str, cell: Cell) -> Any:
        if isinstance(cell, Unreadable):
            raise CellError(cell.fault)
        if isinstance(cell, str) and len(cell) > _LONGEST_CELL:
            raise CellError("is far too long; type the value again")
        measure = partial(self._measure, self.columns[key], key)
        match key:
            case "name" | "module":
                return values.read_text(cell)
            case "model":
                return str(locate(values.read_text(cell), self.folder))
            case "modules" | "insert":
                return values.read_names(cell)
            case "fixed":
                return values.read_flag(cell)
            case "size":
                return read_size(cell, self.columns[key].order, measure)
            case "cog" | "connector":
                return values.read_triple(cell, measure)
            case "max_temperature":
                limit = measure([top := values.top_of_range(cell)])[0]
                # A high limit cannot be mistaken for kelvin if its unit is stated.
                return celsius_to_data(limit) if self.columns[key].unit or self.notation.split(top)[1] else limit
            case "access":
                return values.read_access(cell, measure)
            case "holes":
                return values.read_holes(cell, measure)
            case "angles":
                return measure([cell]) if isinstance(cell, float) else values.read_angles(cell, measure)
        return measure([cell])[0]

    def _measure(self, column: Column, key: str, parts: list[Any]) -> list[float]:
        numbers = [self.notation.split(part) for part in parts]
        unit = numbers[-1][1] or column.unit
        if not unit and column.unit_column is not None:
            unit = folded(self.sheet.cell(self.row, column.unit_column))
            if not unit:
                raise CellError(f"has no unit in {cell_name(self.row, column.unit_column)}; fill that in")
        if not numbers[-1][1] and any(own for _, own in numbers):
            raise CellError("has a unit on only some of its numbers; put one on each, or on the last alone")
        if not unit and column.doubt:
            raise CellError(column.doubt)
        return [convert(number, own or unit, DIMENSIONS[key]) for number, own in numbers]

    def _assemble(self, found: dict[str, Any], whole: bool) -> dict[str, Any]:
        component = {key: found[key] for key in (*_PLAIN_KEYS, "model") if key in found}
        if "diameter" in found and not ("length" in found and "width" in found):
            along = [side for side in SIDES if side in found]
            if along not in ([], ["length"], ["height"]):
                self._fault("diameter", "comes with other sides; give a cylinder's diameter, and its height or length")
            elif along and not self.faults:
                found |= zip(SIDES, cylinder_box(found["diameter"], found[along[0]], along[0]), strict=True)
            elif not along:
                self._require(found, ("height" if "height" in self.columns else "length",))
        if all(side in found for side in SIDES):
            sides = [found[side] for side in SIDES]
            if component.setdefault("size", sides) != sides and not self.faults:
                self._fault("size", "differs from the length, width and height; correct one, or ignore its column")
        elif "size" not in found and (any(side in found for side in SIDES) or (whole and "model" not in found)):
            before = len(self.faults)
            self._require(found, ("size", *SIDES))
            if len(self.faults) == before:
                self._require(found, ("diameter", "model"))
        for key, axes in POINTS.items():
            if any(axis in found for axis in axes):
                component[key] = [found.get(axis, 0.0) for axis in axes]
        if access := (found.get("access") or {}) | {side: found[k] for k, side in ACCESS_SIDES.items() if k in found}:
            component["access"] = access
        if "x" in found or "y" in found:
            self._require(found, ("module", "x", "y"))
            component["placement"] = {key: found.get(key, 0.0) for key in ("module", "x", "y", "angle")}
        elif "module" in found or found.get("angle"):
            self._fault("x", "is blank; give x and y, or clear the module and angle")
        return component

    def _quantity(self, found: dict[str, Any]) -> int:
        quantity = found.get("qty")
        if quantity is None:
            return 1
        if not 0 <= quantity <= limits.COMPONENTS or quantity % 1:
            self._fault("qty", f"is not a whole number from 0 to {limits.COMPONENTS:,}; correct it")
            return 1
        if quantity > 1 and "x" in found:
            self._fault("qty", "puts several components at one placement; give each its own row")
        return int(quantity)

    def _validate(self, component: dict[str, Any], whole: bool) -> None:
        for key in (*SIDES, "mass", "power", "clearance", "max_move"):
            value = component.get("size", [1.0] * 3)[SIDES.index(key)] if key in SIDES else component.get(key, 0.0)
            if key in self.columns and (value < 0 or (value == 0 and key in SIDES)):
                self._fault(key, "is negative or zero; correct it" if key in SIDES else "is negative; correct it")
        if not self.faults:
            complaints = Complaints("", component)
            validate(ComponentEntry, component if whole else {"mass": 0.0} | component, complaints)
            check_component(component, (), complaints)
            self.faults += [error.removeprefix(": ") for error in complaints.errors]
