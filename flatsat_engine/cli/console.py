"""Printing that never interprets users' text as markup or control codes.

Results go to standard output, and everything else to standard error.
"""

import re
import sys
from typing import TYPE_CHECKING

from flatsat_engine.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console

ILLEGAL = 1
BAD_INPUT = 2
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """Replace with "?" the control codes that a terminal would obey."""
    return _CONTROL_CODES.sub("?", text)


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=None if stream.isatty() else 120)


def note(message: str) -> None:
    print(plain(message), file=sys.stderr)


def show_warning(message: str) -> None:
    note(f"warning: {message}")


def show_error(error: InputError) -> None:
    for message in error.messages:
        note(f"error: {message}")
