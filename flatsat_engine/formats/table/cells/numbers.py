"""Numbers as people write them: with either decimal mark, thousands separators and units."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from flatsat_engine.formats.table.sheet import Cell, CellError, folded
from flatsat_engine.formats.units import UNITS, Dimension, as_one_word, choices, dimension_of, in_celsius, spelt_out

_DIGITS = r"[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}(?![0-9])))*"
_QUANTITY = re.compile(rf"([-+]?)({_DIGITS})(e[-+]?[0-9]{{1,3}})? ?([^0-9]*|k?w/[cm]?m2k)")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONGEST = 100


def _plain(digits: str, mark: str) -> str | None:
    """The digits in Python's notation, if they are a number when `mark` is the decimal mark."""
    group = "[,'’ ]" if mark == "." else "[.'’ ]"
    if not re.fullmatch(rf"([0-9]*|[1-9][0-9]{{0,2}}({group}[0-9]{{3}})+)([{mark}][0-9]*)?", digits):
        return None
    return re.sub(group, "", digits).replace(mark, ".")


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that the cells use unambiguously."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str):
            for digits, exponent in re.findall(rf"({_DIGITS})(e[-+]?[0-9])?", folded(cell)[:_LONGEST]):
                possible = [mark for mark in ".," if _plain(digits.rstrip(".,"), mark)]
                if len(possible) == 1 and len(exponent + digits) < 18:
                    marks.update(possible)
    return marks


@dataclass
class Notation:
    """Reads the numbers of one table.

    `declared` is the user's decimal mark, and `seen` holds the marks that other cells use unambiguously. `inferred`
    collects the numbers in which a separator was read as a thousands separator only because of `seen`.
    """

    declared: str | None = None
    seen: set[str] = field(default_factory=set)
    comma_delimited: bool = False
    inferred: list[str] = field(default_factory=list)

    def split(self, cell: Cell) -> tuple[Decimal, str]:
        """Split a cell into its number and the text that follows it."""
        if isinstance(cell, float):
            if not math.isfinite(cell):
                raise CellError("is not a finite number; type the value")
            return Decimal(repr(cell)), ""
        text = as_one_word(folded(cell)[: 2 * _LONGEST].replace("−", "-")).removeprefix("'")
        match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST else None
        if not match:
            raise CellError("is not one number; type a single value")
        sign, digits, exponent, unit = match.groups("")
        return Decimal(sign + self._digits(digits, bool(exponent)) + exponent), unit.rstrip(".")

    def _digits(self, digits: str, has_exponent: bool) -> str:
        if has_exponent and re.fullmatch(r"[0-9]+[.,][0-9]+", digits):
            return digits.replace(",", ".")
        readings = [plain for mark in self.declared or ".," if (plain := _plain(digits, mark))]
        if not readings:
            rule = f" with '{self.declared}' as the decimal mark" if self.declared else ""
            raise CellError(f"is not one number{rule}; type a single value")
        if self.declared or not _EITHER_WAY.fullmatch(digits):
            return readings[0]
        marks = self.seen or ({"."} if self.comma_delimited and "." in digits else set())
        whole, fraction = re.sub("[.,]", "", digits), digits.replace(",", ".")
        if len(marks) != 1:
            raise CellError(
                f"could mean {whole} or {float(fraction):g}; "
                "write one of those, or set the table's decimal to '.' or ','"
            )
        if digits[-4] in marks:
            return fraction
        self.inferred.append(whole)
        return whole


def convert(number: Decimal, unit: str, dimension: Dimension) -> float:
    """Convert a number in `unit` to mm, kg, W, degrees, °C or W/m²·K."""
    unit = spelt_out(unit, dimension)
    if unit and dimension_of(unit) != dimension:
        if unit.endswith("*"):
            raise CellError("carries a footnote mark; check what the note says, then remove the mark")
        raise CellError(f"ends in '{unit}', which is not a unit of {dimension}; use {choices(dimension)}")
    if dimension == "temperature":
        return in_celsius(number, unit)
    return float(number * UNITS[unit][1]) if unit else float(number)
