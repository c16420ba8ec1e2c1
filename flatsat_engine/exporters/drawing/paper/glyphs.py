"""Glyph outlines for text that needs another font or shaping: other scripts, joined letters, right-to-left text."""

import unicodedata
import warnings
from functools import cache, lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties, fontManager, get_font
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from flatsat_engine.errors import InputWarning

_OWN_FAMILY = "DejaVu Sans"


def outlines(text: str) -> list[NDArray[np.float64]]:
    """Return the text's outlines as closed rings, at font size 1, with the origin at the start of the baseline."""
    families = [_family_with(letter) for letter in text if unicodedata.category(letter) != "Cf"]
    if None in families:
        message = f"No installed font has all the letters of '{text}', so the PDF shows boxes; install a Noto font."
        warnings.warn(message, InputWarning, stacklevel=2)
    return _shaped(text, tuple(dict.fromkeys([_OWN_FAMILY, *filter(None, families)])))


@lru_cache(maxsize=1024)
def _shaped(text: str, families: tuple[str, ...]) -> list[NDArray[np.float64]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        vertices, codes = text_to_path.get_text_path(FontProperties(family=list(families)), text, ismath=False)
    return (
        [np.asarray(ring) / text_to_path.FONT_SCALE for ring in Path(vertices, codes).to_polygons()]
        if len(codes)
        else []
    )


@cache
def _family_with(letter: str) -> str | None:
    upright = [entry for entry in fontManager.ttflist if entry.style == "normal" and "Last Resort" not in entry.name]
    for entry in sorted(upright, key=lambda e: (e.name != _OWN_FAMILY, "Sans" not in e.name, e.name, e.fname)):
        try:
            if get_font(entry.fname).get_char_index(ord(letter)):
                return entry.name
        except (OSError, RuntimeError):  # Matplotlib's list can name a font that has since gone.
            continue
    return None
