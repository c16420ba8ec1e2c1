"""The words for the sides of a box or a cylinder, and the order in which a heading or a cell gives them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

SIDES = ("length", "width", "height")
NAMES = {
    "length": "length len länge longueur longitud largo 长 长度 長 長さ 長度 длина 길이",
    "width": "width breadth breite largeur ancho anchura 宽 宽度 幅 寬 寬度 ширина 폭 너비",
    "height": "height höhe hauteur alto altura 高 高度 高さ высота 높이",
    "depth": "depth tiefe profondeur profundidad fondo 深 深度 奥行 奥行き глубина 깊이",
    "thickness": "thickness thk dicke épaisseur espesor 厚 厚度 厚さ толщина 두께",
    "diameter": "diameter dia diam ø ⌀ ∅ φ durchmesser diamètre diámetro 直径 直徑 диаметр 직경 지름",
}
"""The words for each side. Each word is also a column heading."""
_SHORT = {
    "length": "l long д",
    "width": "w b wide ш",
    "height": "h high tall в",
    "depth": "d p deep г",
    "thickness": "t thick",
}
LABELS = {word: side for words in (NAMES, _SHORT) for side in words for word in words[side].split()}
_IN_ORDERS = LABELS | dict(zip("xyzace", (*SIDES, "length", "height", "thickness"), strict=True))
_LETTER = "a-zà-öù-ÿа-я"


def _any_of(words: dict[str, str]) -> str:
    return "|".join(sorted(words, key=len, reverse=True))


def _phrase(item: str, between: str, count: int) -> re.Pattern[str]:
    """Compile a pattern for `count` items. Each item has two groups: its word, and any bracketed unit after it."""
    items = between.join([rf"({item})\.?(?: ?[(\[]([a-z][a-z]?)[)\]])?"] * count)
    return re.compile(rf"(?<![{_LETTER}]){items}(?![{_LETTER}])")


LABEL = re.compile(rf"(?<![{_LETTER}])({_any_of(LABELS)})(?![{_LETTER}])(?:\.(?!\d))?")
_BY = r" ?(?:[x×✕х*/,;·-]|by) ?"
_BOXES = (
    _phrase(_any_of(_IN_ORDERS), _BY, 3),
    _phrase(_any_of(_IN_ORDERS), " ", 3),
    _phrase("[lwbhdtxyzдшвг长宽高深厚]", "", 3),
)
_FOREIGN = (_phrase(r"[^\W\d_]+", "(?: x | ?[×*] ?)", 3), _phrase(r"[^\W\d_]", "[xх]", 3))
_CYLINDER = _phrase(_any_of(LABELS), " ?(?:[x×✕х*/]|by) ?", 2)


@dataclass(frozen=True)
class Order:
    """The side that each number in a size cell stands for. `box` is empty if the order is given in unknown words."""

    box: tuple[str, ...] = SIDES
    cylinder: tuple[str, ...] = ()


def places_of(labels: Sequence[str]) -> tuple[int, int, int] | None:
    """Return the indices of the length, width and height among three labels, or None if they are ambiguous."""
    uprights = ["height", "thickness"]
    if {"length", "width"} < set(labels):
        uprights.append("depth")
    upright = next((side for side in uprights if side in labels), "")
    if len(labels) != 3 or labels.count(upright) != 1 or "diameter" in labels:
        return None
    height = labels.index(upright)
    first, second = sorted({0, 1, 2} - {height}, key=lambda index: (labels[index] != "length", index))
    return first, second, height


def as_cylinder(labels: Sequence[str]) -> tuple[str, ...]:
    """Return two labels if they are a diameter and an axial length, or else (). In such a pair, D means diameter."""
    found = tuple("diameter" if label == "depth" else label for label in labels)
    return found if len(found) == 2 and found.count("diameter") == 1 and "width" not in found else ()


def cylinder_box(diameter: float, axis: float, label: str) -> list[float]:
    """Return a cylinder's box. It lies down if its axis is labelled as a length and exceeds its diameter."""
    return [axis, diameter, diameter] if label == "length" and axis > diameter else [diameter, diameter, axis]


def split_order(text: str, cylinders: bool = True) -> tuple[Order | None, str]:
    """Return the order of sides that folded text states, if any, and the text without it."""
    box: tuple[str, ...] | None = None
    for match in (match for pattern in _BOXES for match in pattern.finditer(text)):
        if places_of(labels := tuple(_IN_ORDERS[word] for word in _words_of(match))):
            box, text = labels, _without(match)
            break
    if box is None and (foreign := next(filter(None, (pattern.search(text) for pattern in _FOREIGN)), None)):
        words = _words_of(foreign)
        # Three equal words are a unit, as in mm x mm x mm.
        box, text = (SIDES, _without(foreign, words[0])) if len(set(words)) == 1 else ((), _without(foreign))
    pairs = ((as_cylinder([LABELS[word] for word in _words_of(match)]), match) for match in _CYLINDER.finditer(text))
    if cylinders and (pair := next((pair for pair in pairs if pair[0]), None)):
        return Order(SIDES if box is None else box, pair[0]), _without(pair[1])
    return None if box is None else Order(box), text


def _words_of(match: re.Match[str]) -> tuple[str, ...]:
    return match.groups()[::2]


def _without(match: re.Match[str], unit: str = "") -> str:
    unit = unit or next(filter(None, match.groups()[1::2]), "")
    return f"{match.string[: match.start()]} {unit} {match.string[match.end() :]}"
