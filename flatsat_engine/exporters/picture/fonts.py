"""Pillow's fonts, and fitting a name into a box."""

import math
from functools import cache, lru_cache

from PIL import ImageFont

from flatsat_engine.exporters.lettering import font_file, wrap

LINE_HEIGHT = 1.15
_SIZES = (16, 14, 12, 11, 10, 9)
_MEASURING_SIZE = 64
_CJK_FONTS = ("NotoSansCJK-Regular.ttc", "wqy-microhei.ttc", "msyh.ttc", "Hiragino Sans GB.ttc", "Arial Unicode.ttf")


def font_for(text: str, size: int) -> ImageFont.FreeTypeFont:
    needs_cjk = any("\u2e80" <= letter <= "\ud7af" for letter in text)
    return _font((needs_cjk and cjk_font_file()) or font_file(), size)


@cache
def cjk_font_file() -> str | None:
    """An installed font for Chinese, Japanese and Korean, which the bundled one lacks."""
    for name in _CJK_FONTS:
        try:
            return str(ImageFont.truetype(name).path)
        except OSError:
            continue
    return None


@cache
def _font(file: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, size)


@lru_cache(maxsize=8192)
def text_width(text: str) -> float:
    """Return the text's width at font size 1."""
    return font_for(text, _MEASURING_SIZE).getlength(text) / _MEASURING_SIZE


def fit(text: str, width: float, height: float) -> tuple[tuple[str, ...], int] | None:
    """Return the lines and the largest font size at which the text fits the box with no word broken, or None."""
    widest_word = max(map(text_width, text.split()), default=math.inf)
    for size in _SIZES:
        if widest_word <= (room := (width - 3) / size):
            lines = _wrapped(text, room)
            if len(lines) * size * LINE_HEIGHT <= height - 1:
                return lines, size
    return None


def _wrapped(text: str, room: float) -> tuple[str, ...]:
    return tuple(wrap(text, lambda line: text_width(line) <= room))
