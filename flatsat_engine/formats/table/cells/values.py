"""Parsing points, lists, holes, flags and names in cells."""

import json
import re
from collections.abc import Callable
from typing import Any

from flatsat_engine.formats.safe_csv import could_run
from flatsat_engine.formats.table.cells.total_names import names_a_total
from flatsat_engine.formats.table.sheet import Cell, CellError, folded, is_blank, text_of

Measure = Callable[[list[str]], list[float]]
"""Converts texts to numbers; a unit after the last one applies to all that have none."""

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1", "x", "✓", "✔", "fixed", "wahr", "ja", "vrai", "oui", "是"), True),
    **dict.fromkeys(("false", "no", "n", "0", "falsch", "nein", "faux", "non", "否"), False),
}


def _parts(cell: Cell, separators: str) -> list[str]:
    return [part.strip() for part in re.split(separators, folded(cell).strip("[]() "))]


def read_triple(cell: Cell, measure: Measure) -> list[float]:
    for separators in (";", ", ", r" (?=[-+−\d.])", ","):
        if len(parts := _parts(cell, separators)) == 3:
            return measure(parts)
    raise CellError("is not three numbers; write it as 5; 0; -12")


def read_angles(cell: Cell, measure: Measure) -> list[float] | str:
    if folded(cell) == "any":
        return "any"
    parts = _parts(cell, r" ?[;/|] ?|, | or | (?=[-+\d])")
    # 0,90 is two angles, but 22,5 is one.
    if len(parts) == 1 and re.fullmatch(r"-?\d{1,3}(,-?[1-9]\d{1,2})+", parts[0]):
        parts = parts[0].split(",")
        if any(int(part) % 15 for part in parts):
            raise CellError("could be one angle or several; separate angles with semicolons, and use a decimal point")
    return measure(parts)


def read_holes(cell: Cell, measure: Measure) -> Any:
    text = folded(cell)
    if pattern := re.fullmatch(r"([^x×]+)[x×]([^x×ø⌀∅φ]+)[ø⌀∅φ](.+)", text):
        *pitch, diameter = measure([part.strip(" ,;") for part in pattern.groups()])
        return {"pitch": pitch, "diameter": diameter}
    holes = [re.split(r",? +" if " " in hole else ",", hole) for hole in _parts(cell, r";|\] ?, ?\[")]
    if any(len(hole) != 3 for hole in holes):
        raise CellError("is not a list of holes; write 'x y diameter; x y diameter', or 80x40 Ø4.5 for four")
    return [measure(hole) for hole in holes]


def top_of_range(cell: Cell) -> Cell:
    """Return the upper end of a range such as -20 to +55 °C. Any other cell is returned unchanged."""
    found = re.fullmatch(r"[-+−–]?[\d.,]+ ?°?[ckf]? ?(?:to|bis|\.{2,3}|[~/–-]) ?(\+?\d.*)", folded(cell)[:100])
    return found[1] if found and isinstance(cell, str) else cell


def read_access(cell: Cell, measure: Measure) -> dict[str, float]:
    text = re.sub(r"[−–]", "-", folded(cell)).replace('"+', "+").replace('"-', "-").strip("[]{}' ")
    before, *rest = re.split(r'([-+][xy])\b"? ?[=:]?', text)
    sides, depths = rest[::2], [depth.strip(" ,;") for depth in rest[1::2]]
    if before or not sides or not all(depths) or len(set(sides)) < len(sides):
        raise CellError("is not a list of sides, each once with its depth; write it as [+x 60; -y 40]")
    return dict(zip(sides, measure(depths), strict=True))


def read_names(cell: Cell) -> list[str]:
    """Read names separated by semicolons, bars or commas, or a JSON list for names that contain those."""
    if isinstance(cell, str) and cell.lstrip().startswith('["'):
        try:
            return list(json.loads(cell))
        except (ValueError, RecursionError) as error:
            raise CellError("is not a list of names; separate them with semicolons") from error
    return [name.strip() for name in re.split("[;|,]", text_of(cell)) if name.strip()]


def read_flag(cell: Cell) -> bool:
    if folded(cell) not in _FLAGS:
        raise CellError("is neither yes nor no; write one of them")
    return _FLAGS[folded(cell)]


def needs_apostrophe(text: str) -> bool:
    """Whether the text needs a leading apostrophe, as in a spreadsheet, to be read back unchanged."""
    bare = text.lstrip("'")
    return could_run(bare) or bare != text_of(bare) or is_blank(bare) or names_a_total(bare)


def read_text(cell: Cell) -> str:
    is_kept = isinstance(cell, str) and cell.startswith("'") and needs_apostrophe(cell[1:])
    return cell[1:] if isinstance(cell, str) and is_kept else text_of(cell)
