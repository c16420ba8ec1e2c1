"""Units that a table names outside its headings: in a title, a section heading or a footnote."""

import re
from collections.abc import Iterator

from flatsat_engine.formats.table.columns.header import Header
from flatsat_engine.formats.table.sheet import Cell, Sheet, folded, is_blank
from flatsat_engine.formats.units import UNITS

_TOPIC = re.compile(
    r"unit|dimension|size|length|mass|weight|power|value|figure|einheit|angabe|ma(ß|ss)|单位|размер|масс"
)
_LEAD = re.compile(r"(\b(in|en|are|is|в) |[:=(\[] ?)$")
_END = re.compile(r"$| *[,;./)\]]| (and|unless|und) ")


def noted_units(sheet: Sheet, header: Header) -> Iterator[tuple[str, str]]:
    """Yield each unit that is mentioned outside the headings, with a description of where it is."""
    yield from ((unit, "the sheet's name") for unit in _units_in(folded(sheet.name)))
    for row, cells in enumerate(sheet.rows):
        filled = [cell for cell in cells if cell != ""]
        if row < header.row or (row > header.last_row and len(filled) <= 2 and _is_note(filled)):
            text = " ".join(folded(cell)[:500] for cell in filled)
            yield from ((unit, "the title" if row < header.row else f"row {row + 1}") for unit in _units_in(text))


def _is_note(cells: list[Cell]) -> bool:
    texts = [folded(cell) for cell in cells if isinstance(cell, str) and not is_blank(cell)]
    return len(texts) == len(cells) and not any(re.fullmatch(r"[\d.,]+ ?\S*", text) for text in texts[1:])


def _units_in(text: str) -> Iterator[str]:
    """Yield the units that a note states.

    A unit that follows a number, as in "12 m boom", is skipped. So is an ordinary word that is spelt like a unit, as in
    "dose meter" and "in orbit".
    """
    is_on_topic = bool(_TOPIC.search(text))
    for word in re.finditer(r"[^\W\d_]+", text):
        before = text[max(0, word.start() - 8) : word.start()]
        if word[0] in UNITS and not re.search(r"\d[ -]?$", before):
            is_led, is_last = bool(_LEAD.search(before)), bool(_END.match(text, word.end()))
            if (is_led or is_on_topic) and (is_last or (word[0] != "in" and (is_led or len(word[0]) > 1))):
                yield word[0]
