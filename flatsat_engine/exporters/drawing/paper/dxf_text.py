"""Escaping and measuring DXF text, whose height is that of its capital letters."""

import re
import unicodedata
from functools import cache, lru_cache

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from flatsat_engine.exporters import lettering

HEIGHT = 2.5
NARROWING = 0.85
CAPITAL_SHARE = 0.729
"""The font's cap height as a fraction of its size."""
_NON_JOINER = "\u200c"


@cache
def font() -> TTFont:
    loaded = TTFont("FlatSatSans", lettering.font_file())
    pdfmetrics.registerFont(loaded)
    return loaded


@cache
def _advance(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Cf"):
        return 0.0
    if character == " ":
        return 0.6  # As in the stroke fonts of CAD programs.
    # Letters that the font lacks are mostly CJK, which are as wide as the font's size; CAD programs draw them wider.
    return font().face.charWidths.get(ord(character), 1200) / 1000


@lru_cache(maxsize=4096)
def width(text: str, height: float = HEIGHT) -> float:
    """Return the width to reserve for the text, in the unit of `height`."""
    return sum(map(_advance, text)) * height / CAPITAL_SHARE * NARROWING


def wrap(text: str, room: float, height: float = HEIGHT) -> list[str]:
    return lettering.wrap(text, lambda line: width(line, height) <= room)


def escape(text: str) -> str:
    r"""Escape a string for a TEXT entity.

    Programs differ on how to escape `%%c`, `\P` or `\U+`, so an invisible character is inserted to break up such codes.
    """
    return re.sub(r"%(?=%)|\\(?=P|~|[UM]\+|$)|\^$", rf"\g<0>{_NON_JOINER}", text).replace("^", "^ ")


def unescape(text: str) -> str:
    """Remove the invisible characters that `escape` inserted, from text that ezdxf has decoded."""
    return re.sub(rf"(?<=[%\\^]){_NON_JOINER}", "", text)
