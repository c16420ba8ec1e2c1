"""Interpreting a column's heading: which key it holds, and in which unit."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from flatsat_engine.formats.table.cells.sides import NAMES, SIDES, Order, split_order
from flatsat_engine.formats.units import UNITS, Dimension, as_one_word, dimension_of

SIZE_PARTS = tuple(NAMES)
POINTS = {key: tuple(f"{key}_{axis}" for axis in "xyz") for key in ("cog", "connector")}
"""The keys that are points. Each is given as one column of three numbers, or as three columns."""
ACCESS_SIDES = {f"access_{way}_{axis}": sign + axis for axis in "xy" for way, sign in (("plus", "+"), ("minus", "-"))}

_LETTERS = {"length": ("l", "lx"), "width": ("w", "b", "ly"), "height": ("h", "lz"), "depth": "d", "thickness": "t"}
# Where a table has several headings for a name or a size, the earlier one here is taken.
_HEADINGS = {
    "name": "name, component name, equipment name, unit name, item name, part name, component, components, equipment, "
    "item, unit, part, device, designation, label, description, id, bezeichnung, bauteil, komponente, nom, nombre, "
    "名称, 设备名称, 单机名称, 设备, 单机, 组件, наименование, product name, device name, product, gerät, équipement, "
    "composant, equipo, componente, название, 名稱, 名前, 品名, 이름, 명칭, 품명",
    "size": "size, dimensions, dimension, dims, dim, envelope, abmessungen, abmessung, grösse, encombrement, taille, "
    "dimensiones, tamaño, 尺寸, 外形尺寸, 包络尺寸, 寸法, 外形寸法, サイズ, "
    "габариты, размеры, габаритные размеры, 크기, 치수",
    **{side: ", ".join([*NAMES[side].split(), *_LETTERS.get(side, ())]) for side in NAMES},
    "mass": "mass, weight, wt, m, masse, gewicht, poids, masa, peso, 质量, 重量, 質量, масса, вес, 질량, 무게, 중량",
    "power": "power, dissipation, power dissipation, dissipated power, heat dissipation, thermal dissipation, heat, "
    "heat load, power consumption, consumption, watts, pwr, p, leistung, verlustleistung, puissance, potencia, "
    "功耗, 功率, 热耗, 消費電力, мощность, тепловыделение, 전력, 소비전력",
    "qty": "qty, quantity, count, number of units, no of units, anzahl, menge, stück, stückzahl, "
    "quantité, qté, cantidad, 数量, 數量, 個数, количество, кол во, 수량",
    "clearance": "clearance",
    "angles": "angles, allowed angles",
    "modules": "modules, allowed modules",
    "fixed": "fixed, locked",
    "max_move": "max move",
    "module": "module, placement module",
    "x": "x, placement x, position x, x position, pos x",
    "y": "y, placement y, position y, y position, pos y",
    "angle": "angle, placement angle, rotation",
    "cog": "cog, cg, centre of gravity, center of gravity",
    "cog_x": "cog x, cg x",
    "cog_y": "cog y, cg y",
    "cog_z": "cog z, cg z",
    "connector": "connector, connector position, connector point, connector location",
    **{key: key.replace("_", " ") for key in (*POINTS["connector"], *ACCESS_SIDES)},
    "access": "access, access zone, access zones, access depth",
    "max_temperature": "max temperature, max temp, tmax, t max, temperature limit, temp limit, maximum temperature, "
    "temperature max, temp max, upper temperature limit, max operating temperature, max operating temp, "
    "maximum operating temperature, operating temperature, operating temp, operating temperature range, "
    "temperature range, maximaltemperatur, 最高温度, 工作温度",
    "contact": "contact, contact conductance, thermal contact, interface conductance",
    "emissivity": "emissivity, emittance, ir emissivity, ε, emissionsgrad, 发射率",
    "holes": "holes, mounting holes, hole pattern",
    "insert": "insert, insert type",
    "model": "model, step, step file, cad model, model file",
}
KEYS = tuple(_HEADINGS)
THERMAL_KEYS = ("max_temperature", "contact", "emissivity")
DIMENSIONS: dict[str, Dimension] = {
    **dict.fromkeys(("size", *SIZE_PARTS, "clearance", "max_move", "x", "y"), "length"),
    **dict.fromkeys((*POINTS, *POINTS["cog"], *POINTS["connector"], "holes", "access", *ACCESS_SIDES), "length"),
    **{"mass": "mass", "power": "power", "angle": "angle", "angles": "angle", "qty": "count"},
    **{"max_temperature": "temperature", "contact": "conductance", "emissivity": "fraction"},
}
_MEANINGS = {
    heading: (key, rank) for key, headings in _HEADINGS.items() for rank, heading in enumerate(headings.split(", "))
}
_BY_UNIT = {("w", "mass"): "mass", ("w", "power"): "power", ("q", "power"): "power", ("masse", "length"): "size"}
_QUALIFIERS = {"unit", "each", "per", "nominal", "nom", "typical", "typ", "average", "avg", "peak", "max", "maximum"}
_QUALIFIERS |= {"overall", "estimated", "est", "cbe", "in", "or", "oder", "ou", "或", "или", "outer", "external"}
_ACCESS_SIDE = re.compile(r"access(?: zone| depth)?[ _:(]*([-+−–]) ?([xy])\b")
_SIDE_WORDS = {word: key for word, (key, _) in _MEANINGS.items() if key in NAMES} | dict(zip("xyz", SIDES, strict=True))
_OF_A_SIZE = {*_HEADINGS["size"].split(", ")}


@dataclass(frozen=True)
class Heading:
    """A parsed heading.

    `order` is the order of sides that it states, if any. `words` exclude the unit and the order.
    """

    key: str | None
    unit: str = ""
    rank: int = 0
    order: Order | None = None
    words: tuple[str, ...] = ()
    bracketed: tuple[str, ...] = ()


@lru_cache(maxsize=4096)
def understand(text: str) -> Heading:
    """Parse a heading. `text` must already be folded."""
    text = _ACCESS_SIDE.sub(lambda side: f"access {'plus' if side[1] == '+' else 'minus'} {side[2]}", text[:200])
    order, text = split_order(text)
    text = as_one_word(text)
    if re.search(r"temp|\bt[ _]?max|limit|温度", text):
        text = re.sub(r"[ _(\[/]+([ckf])[)\]]?$", r" °\1", text)
    words = re.findall(r"k?w/[cm]?m2k|°[cfk]\b|[^\W_]+|[°\"%⌀∅]", text)
    units = [word for index, word in enumerate(words) if word in UNITS and (index or order) and word != "x"]
    unit = units[-1] if units else ""
    if unit:
        del words[len(words) - 1 - words[::-1].index(unit)]
    if order and all(word in _QUALIFIERS or word in (unit, "masse") for word in words):
        words = ["size"]
    bracketed = tuple(word for word in re.findall(r"[(\[] ?([^\W\d_]+) ?[)\]]", text) if word not in _QUALIFIERS)
    return Heading(*_meaning(words, unit), order, tuple(words), bracketed)


def _meaning(words: list[str], unit: str) -> tuple[str | None, str, int]:
    plain = [word for word in words if word not in _QUALIFIERS]
    if len(side := [word for word in plain if word not in _OF_A_SIZE]) == 1 < len(plain):
        plain = [_SIDE_WORDS[side[0]]] if side[0] in _SIDE_WORDS else plain
    for phrase in (" ".join(words), " ".join(plain)):
        if key := _BY_UNIT.get((phrase, dimension_of(unit) or "")):
            return key, unit, 0
        key, rank = _MEANINGS.get(phrase, (None, 0))
        if key and (not unit or dimension_of(unit) == DIMENSIONS.get(key)):
            return key, unit, rank
    return None, unit, 0


def resembles(heading: Heading, key: str) -> bool:
    """Whether a heading that was not understood may be meant for this key, perhaps misspelt."""
    if "%" in heading.words:
        return False
    if key == "max_temperature":
        return bool({"max", "maximum", "limit", "upper"} & {*heading.words}) and (
            dimension_of(heading.unit) == "temperature" or any(word.startswith("temp") for word in heading.words)
        )
    if (key in ("mass", "power") and dimension_of(heading.unit) == key) or (key == "size" and heading.order):
        return True
    names = [name for name in _HEADINGS[key].split(", ") if len(name) > 2 or not name.isascii()]
    phrase = " ".join(heading.words)
    return any(name in heading.words or (not name.isascii() and name in phrase) for name in names) or bool(
        get_close_matches(phrase, names, n=1, cutoff=0.8)
    )
