"""Units by their usual spellings, in lower case, as exact multiples of mm, kg, W and degrees."""

import math
from decimal import Decimal
from typing import Literal

Dimension = Literal["length", "mass", "power", "angle", "count"]

_SPELLINGS: dict[Dimension, dict[str, str]] = {
    "length": {
        "mm millimetre millimetres millimeter millimeters 毫米 мм": "1",
        "cm centimetre centimetres centimeter centimeters 厘米 см": "10",
        "m metre metres meter meters 米": "1000",
        "in inch inches \" '' ′′ ”": "25.4",
        "ft foot feet": "304.8",
    },
    "mass": {
        "kg kgs kilogram kilograms 千克 公斤 кг": "1",
        "g gram grams gramm 克 г": "0.001",
        "lb lbs lbm pound pounds": "0.45359237",
        "oz ounce ounces": "0.028349523125",
    },
    "power": {"w watt watts 瓦 вт": "1", "mw milliwatt milliwatts 毫瓦": "0.001", "kw kilowatt kilowatts 千瓦": "1000"},
    "angle": {"deg degree degrees ° 度": "1", "rad radian radians": repr(180 / math.pi)},
    "count": {"pcs pc ea x off stk 个 台 件": "1"},
}
UNITS: dict[str, tuple[Dimension, Decimal]] = {
    spelling: (dimension, Decimal(factor))
    for dimension, units in _SPELLINGS.items()
    for spellings, factor in units.items()
    for spelling in spellings.split()
}


def dimension_of(unit: str) -> Dimension | None:
    return UNITS[unit][0] if unit in UNITS else None


def choices(dimension: Dimension) -> str:
    return ", ".join(spellings.split()[0].replace("w", "W") for spellings in _SPELLINGS[dimension])
