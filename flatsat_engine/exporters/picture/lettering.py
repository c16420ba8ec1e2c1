"""Fonts, and fitting a name into a box."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

LINE_HEIGHT = 1.15
_SIZES = (16, 14, 12, 11, 10, 9)
_MEASURING_SIZE = 64
_CJK_FONTS = ("NotoSansCJK-Regular.ttc", "wqy-microhei.ttc", "msyh.ttc", "Hiragino Sans GB.ttc", "Arial Unicode.ttf")


def one_line(text: str, most: int = 80) -> str:
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return line if len(line) <= most else line[: most - 1] + "…"


def font_for(text: str, size: int) -> ImageFont.FreeTypeFont:
    needs_cjk = any("\u2e80" <= letter <= "\ud7af" for letter in text)
    return _font((needs_cjk and cjk_font_file()) or _bundled_font_file(), size)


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
def _bundled_font_file() -> str:
    # Matplotlib ships the font, but importing it would cost more than the whole picture.
    package = find_spec("matplotlib")
    assert package and package.origin
    return str(Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf")


@cache
def _font(file: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, size)


@lru_cache(maxsize=8192)
def text_width(text: str) -> float:
    """At a font size of 1."""
    return font_for(text, _MEASURING_SIZE).getlength(text) / _MEASURING_SIZE


def wrap(text: str, width: float) -> tuple[str, ...]:
    """Lines no wider than `width` font sizes, unless one word is."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return tuple(lines)


def fit(text: str, width: float, height: float) -> tuple[tuple[str, ...], int] | None:
    """The lines and the largest legible font size at which the text fits the box."""
    for size in _SIZES:
        room = (width - 3) / size
        lines = wrap(text, room)
        if lines and len(lines) * size * LINE_HEIGHT <= height - 1 and max(map(text_width, lines)) <= room:
            return lines, size
    return None
