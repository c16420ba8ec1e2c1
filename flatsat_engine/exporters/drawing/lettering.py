"""Measuring, wrapping and escaping text. Heights are those of capitals, as in DXF."""

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

HEIGHT = 2.5
NARROWING = 0.85
CAPITAL_SHARE = 0.729
"""The height of the font's capitals over its size."""
_NON_JOINER = "\u200c"


@cache
def font() -> TTFont:
    """Matplotlib's own DejaVu Sans, so that a sheet is laid out alike on every machine."""
    loaded = TTFont("FlatSatSans", str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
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


def one_line(text: str) -> str:
    return " ".join("".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text).split())


def wrap(text: str, room: float, height: float = HEIGHT) -> list[str]:
    """Broken at spaces, and inside a word only if it is too long for a line."""
    if text.isprintable() and width(text, height) <= room:
        return [text]
    lines = [""]
    for character in one_line(text):
        if lines[-1] and character != " " and width(lines[-1] + character, height) > room:
            head, space, tail = lines[-1].rpartition(" ")
            lines[-1:] = [head, tail] if space else [tail, ""]
        lines[-1] += character
    return lines


def escape(text: str) -> str:
    r"""For TEXT. Programs differ on how to escape `%%c`, `\P` or `\U+`, so an invisible character parts them."""
    return re.sub(r"%(?=%)|\\(?=P|~|[UM]\+|$)|\^$", rf"\g<0>{_NON_JOINER}", text).replace("^", "^ ")


def unescape(text: str) -> str:
    """Of text that ezdxf has decoded."""
    return re.sub(rf"(?<=[%\\^]){_NON_JOINER}", "", text)
