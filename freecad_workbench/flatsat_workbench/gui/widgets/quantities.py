"""Numbers as they are typed into FreeCAD's own fields: with a unit, a decimal comma or a sum."""

import math
import re

from FreeCAD import Units

from flatsat_workbench.common import WorkbenchError, tr
from flatsat_workbench.gui.qt import QtCore

_UNITS = {
    **{unit: unit for unit in ("mm", "kg", "W", "s", "K")},
    **{"°": "deg", "kg/m³": "kg/m^3", "W/m²K": "W/m^2/K", "W/mK": "W/m/K", "W·m": "W*m"},
}
"""Maps each unit as labels show it to the spelling that FreeCAD parses."""
_THOUSANDS_OR_DECIMALS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?!\d)")


def unit_in(label: str) -> str:
    """Return the unit in brackets at the end of a label, or "" if there is no known unit."""
    found = re.search(r"\(([^()]*)\)$", label)
    return found[1] if found and found[1] in _UNITS else ""


def number_in(text: str, unit: str) -> float:
    """Parse `text` as a number in `unit`, which is also the unit of a bare number.

    The caller puts the field's label in front of any error message.
    """
    if QtCore.QLocale().decimalPoint() != "," and (doubt := _THOUSANDS_OR_DECIMALS.search(text)):
        readings = {"first": doubt[0].replace(",", ""), "second": f"{float(doubt[0].replace(',', '.')):g}"}
        raise WorkbenchError(tr("“{text}” could be {first} or {second}. Type one of those.", text=text, **readings))
    plain = re.sub(r"(?<=\d),(?=\d)", ".", text).replace("−", "-").replace("²", "^2").replace("³", "^3")
    plain = plain.replace("·", "*")
    plain = re.sub(r"W/(c?m)(\^2)?K\b", r"W/\1\2/K", plain)
    try:
        number = float(plain)
    except ValueError:
        number = _converted(text, plain, unit)
    if not math.isfinite(number):
        raise WorkbenchError(tr("“{text}” is not a number.", text=text))
    return number


def _converted(text: str, plain: str, unit: str) -> float:
    # FreeCAD ignores text that it does not understand, and would read a range as a subtraction.
    is_clear = re.fullmatch(r"[-+]?[\d.(][\w .+*/^()°\"'µ]*", plain) and not re.search(r"\d +\d|\.\d*\.", plain)
    try:
        quantity = Units.Quantity(plain) if is_clear else None
    except Exception:  # Its parser's errors differ between versions.
        quantity = None
    if quantity is None:
        return math.nan
    if quantity.Unit == Units.Unit():
        return float(quantity.Value)
    one = Units.Quantity(f"1 {_UNITS.get(unit, '')}")
    if quantity.Unit != one.Unit:
        how = tr("cannot be given in {unit}", unit=unit) if unit else tr("must have no unit")
        raise WorkbenchError(f"“{text}” {how}.")
    return float(f"{quantity.Value / one.Value:.12g}")
