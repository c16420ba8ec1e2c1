"""Collecting all the errors in a file, each with its place and its fix."""

import difflib
import json
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.inputs import limits

Place = Sequence[str | int]
_ITEM_WORDS = {
    "panels": "panel",
    "modules": "module",
    "heat_pipes": "heat pipe",
    "radiators": "radiator",
    "obstacles": "obstacle",
    "components": "component",
    "connections": "connection",
    "rules": "rule",
    "waivers": "waiver",
    "placements": "placement",
    "insert_types": "insert type",
    "drilled": "drilled hole",
}


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def shown(value: Any) -> str:
    """Format a value for a message, as its author would recognise it. Long values are truncated."""
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else f"a list of {len(value)}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) > 1e30:
        return "a huge number"
    text = f"{value:.10g}" if isinstance(value, float) else str(value).encode(errors="replace").decode()
    text = text if len(text) <= 60 else text[:57] + "..."
    return f"'{text}'" if isinstance(value, str) else text


def inline(value: Any) -> str:
    """Format a value as it is written on one line of a problem file."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {inline(item)}' for key, item in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)


def listed(names: Iterable[str], most: int = 12) -> str:
    first = list(islice(names, most + 1))
    return ", ".join(first[:most]) + (", ..." if len(first) > most else "")


def suggestion(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """Return the end of an error message: the nearest known word, or else `otherwise` or a list of the choices."""
    by_folded = {name.casefold(): name for name in known}
    folded = unicodedata.normalize("NFKC", word[: limits.NAME_LENGTH]).casefold()
    near = difflib.get_close_matches(folded, by_folded, n=1)
    if otherwise and not near:
        return f"{otherwise}."
    near = near or [name for name in by_folded if len(name) > 2 and (name in folded or folded in name)]
    if near:
        return f"did you mean '{by_folded[near[0]]}'?"
    return f"use one of {listed(by_folded.values(), 20)}." if by_folded else "none is defined, so add it."


def refuse(errors: Sequence[str]) -> None:
    """Raise all the errors at once, if there are any."""
    unique = list(dict.fromkeys(errors))
    if len(unique) > limits.ERRORS_SHOWN:
        unique[limits.ERRORS_SHOWN :] = ["There are more errors; correct these and run again."]
    if unique:
        raise InputError(*unique)


class Complaints:
    """Errors and warnings about `data`. A place is the keys and indices that lead to a value in it."""

    def __init__(self, source: str, data: Any) -> None:
        self.source, self.data = source, data
        self.errors: list[str] = []

    def error(self, place: Place, message: str) -> None:
        self.errors.append(self._sentence(place, message))
        if len(self.errors) > 2 * limits.ERRORS_SHOWN:
            self.finish()

    def warning(self, place: Place, message: str) -> None:
        warn(self._sentence(place, message))

    @contextmanager
    def gathering(self, place: Place) -> Iterator[None]:
        """Record any InputError raised in the block, such as from a linked file, as errors at this place."""
        try:
            yield
        except InputError as error:
            for message in error.messages:
                self.error(place, message)

    def finish(self) -> None:
        refuse(self.errors)

    def _sentence(self, place: Place, message: str) -> str:
        parts, rest = [self.source], list(place)
        if len(rest) >= 2 and rest[0] in _ITEM_WORDS and isinstance(rest[1], int):
            item = self.data[rest[0]][rest[1]]
            item = item if isinstance(item, dict) else {}
            label = shown(item["name"]) if isinstance(item.get("name"), str) else str(rest[1] + 1)
            kind = f" ({item['kind'][:30]})" if isinstance(item.get("kind"), str) else ""
            parts.append(f"{_ITEM_WORDS[str(rest[0])]} {label}{kind}")
            del rest[:2]
        if rest:
            parts.append(
                "".join(f" (item {key + 1})" if isinstance(key, int) else f".{key}" for key in rest).strip(".")
            )
        return ": ".join([*parts, message])
