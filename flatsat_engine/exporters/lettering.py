"""Text helpers for drawings and pictures: the font, and cleaning and wrapping users' text."""

import unicodedata
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def font_file() -> str:
    """Return the path of Matplotlib's DejaVu Sans, so that a page is laid out alike on every machine."""
    # Importing Matplotlib would take longer than drawing a whole picture.
    package = find_spec("matplotlib")
    assert package and package.origin
    return str(Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf")


def one_line(text: str, most: int | None = None) -> str:
    line = " ".join("".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text).split())
    return line if most is None or len(line) <= most else line[: most - 1] + "…"


def wrap(text: str, fits: Callable[[str], bool]) -> list[str]:
    """Break text into lines that fit: at spaces, or inside a word that is too long for one line."""
    if text.isprintable() and fits(text):
        return [text]
    lines = [""]
    for character in one_line(text):
        if lines[-1] and character != " " and not fits(lines[-1] + character):
            head, space, tail = lines[-1].rpartition(" ")
            lines[-1:] = [head, tail] if space else [tail, ""]
        lines[-1] += character
    return lines
