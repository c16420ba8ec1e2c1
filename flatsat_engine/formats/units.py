"""Units by their usual lower-case spellings, as exact multiples of mm, kg, W, degrees and W/m²·K."""

import math
import re
from decimal import Decimal
from typing import Literal

Dimension = Literal["length", "mass", "power", "angle", "count", "temperature", "conductance", "fraction"]

_SPELLINGS: dict[Dimension, dict[str, str]] = {
    "length": {
        "mm millimetre millimetres millimeter millimeters 毫米 мм": "1",
        "cm centimetre centimetres centimeter centimeters zentimeter 厘米 см сантиметрах": "10",
        "m metre metres meter meters 米": "1000",
        "in inch inches zoll pouces pulgadas 英寸 дюймах \" '' ′′ ”": "25.4",
        "ft foot feet": "304.8",
    },
    "mass": {
        "kg kgs kilogram kilograms kilogramm 千克 公斤 кг": "1",
        "g gram grams gramm grammes gramos 克 г граммах": "0.001",
        "lb lbs lbm pound pounds 磅": "0.45359237",
        "oz ounce ounces": "0.028349523125",
    },
    "power": {"w watt watts 瓦 вт": "1", "mw milliwatt milliwatts 毫瓦": "0.001", "kw kilowatt kilowatts 千瓦": "1000"},
    "angle": {"deg degree degrees ° 度": "1", "rad radian radians": repr(180 / math.pi)},
    "count": {"pcs pc ea x off stk 个 台 件": "1"},
    "temperature": {"°c degc celsius oc": "1", "kelvin °k": "1", "°f degf fahrenheit": "1"},
    "conductance": {"w/m2k": "1", "w/cm2k": "10000", "w/mm2k": "1000000", "kw/m2k": "1000"},
    "fraction": {"%": "0.01"},
}
UNITS: dict[str, tuple[Dimension, Decimal]] = {
    spelling: (dimension, Decimal(factor))
    for dimension, units in _SPELLINGS.items()
    for spellings, factor in units.items()
    for spelling in spellings.split()
}
_CONDUCTANCE = re.compile(r"\b(k?w) ?[/ ·] ?\(?([cm]?m)\^?-?2 ?[·⋅*./ -]? ?(?:k|° ?c)(?:\^?-1)?(?!\w)\)?")


def dimension_of(unit: str) -> Dimension | None:
    return UNITS[unit][0] if unit in UNITS else None


def choices(dimension: Dimension) -> str:
    return ", ".join(usual_spelling(spellings.split()[0]) for spellings in _SPELLINGS[dimension])


def usual_spelling(unit: str) -> str:
    """Return the standard spelling of a unit, or an empty string if the unit is unknown."""
    groups = (spellings.split() for units in _SPELLINGS.values() for spellings in units)
    first = next((group[0] for group in groups if unit in group), "")
    return first.upper() if "°" in first else first.replace("w", "W").replace("2k", "2K")


def as_one_word(text: str) -> str:
    """Rewrite temperature and conductance units in folded text as the single words that `UNITS` lists."""
    return re.sub(r"(?:[°˚]|\bdeg\.?|\bdegrees) ?([cfk])\b", r"°\1", _CONDUCTANCE.sub(r"\1/\g<2>2k", text))


def spelt_out(unit: str, dimension: Dimension | None) -> str:
    """Normalize a unit's spelling. C, K, F and ° are expanded only where a temperature is expected."""
    unit = as_one_word(unit)
    return {"c": "°c", "°": "°c", "k": "kelvin", "f": "°f"}.get(unit, unit) if dimension == "temperature" else unit


def in_celsius(number: Decimal, unit: str) -> float:
    if unit in ("kelvin", "°k"):
        return float(number - Decimal("273.15"))
    return float((number - 32) * 5 / 9 if unit in ("°f", "degf", "fahrenheit") else number)
