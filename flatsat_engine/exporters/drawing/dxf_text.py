"""Text as DXF takes it: escaped, and measured by the height of its capitals."""

import re
import unicodedata
from functools import cache, lru_cache

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from flatsat_engine.exporters import lettering

HEIGHT = 2.5
NARROWING = 0.85
CAPITAL_SHARE = 0.729
"""The height of the font's capitals over its size."""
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
    """The room to leave for the text."""
    return sum(map(_advance, text)) * height / CAPITAL_SHARE * NARROWING


def wrap(text: str, room: float, height: float = HEIGHT) -> list[str]:
    return lettering.wrap(text, lambda line: width(line, height) <= room)


def escape(text: str) -> str:
    r"""For TEXT. Programs differ on how to escape `%%c`, `\P` or `\U+`, so an invisible character parts them."""
    return re.sub(r"%(?=%)|\\(?=P|~|[UM]\+|$)|\^$", rf"\g<0>{_NON_JOINER}", text).replace("^", "^ ")


def unescape(text: str) -> str:
    """Of text that ezdxf has decoded."""
    return re.sub(rf"(?<=[%\\^]){_NON_JOINER}", "", text)
