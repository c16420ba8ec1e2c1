"""Turning users' text into file names that are valid and distinct on every file system."""

import re
import unicodedata
from collections.abc import Iterable

_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_BYTES = 80


def safe_name(text: str) -> str:
    """Return a valid file name. Letters and digits of any script, "." and "_" stay; any other run becomes a hyphen."""
    letters = unicodedata.normalize("NFC", text)
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" or c in "._" else "-" for c in letters)
    name = re.sub("-+", "-", kept).strip("-.").encode()[:_LONGEST_BYTES].decode(errors="ignore").rstrip("-.")
    return f"_{name}" if _DEVICES.match(name) else name or "unnamed"


def distinct_names(texts: Iterable[str]) -> list[str]:
    """Return safe names that differ even when case is ignored. Repeats get the suffixes -2, -3 and so on."""
    wanted = [safe_name(text) for text in texts]
    reserved = {name.casefold() for name in wanted}
    given: dict[str, str] = {}
    for name in wanted:
        choice, count = name, 1
        while choice.casefold() in given or (count > 1 and choice.casefold() in reserved):
            count += 1
            choice = f"{name}-{count}"
        given[choice.casefold()] = choice
    return list(given.values())
