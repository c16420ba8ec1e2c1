"""Measurements of real solids, kept between runs. A cache that cannot be read or written only costs time."""

import hashlib
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_WORTH_KEEPING = 0.05
"""In seconds of work."""
_KEPT_FOR = 30 * 24 * 3600
"""In seconds since an entry was last used."""


def user_cache_folder() -> Path:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or os.path.expanduser("~/.cache"))


def remembered(question: object, answer: Callable[[], Any]) -> Any:
    """The question's `repr` must say all that the answer depends on. The answer must be what JSON can hold."""
    key = hashlib.sha256(_code_digest() + repr(question).encode(errors="backslashreplace")).hexdigest()
    path = _folder() / f"{key[:40]}.json"
    with suppress(OSError, ValueError):
        known = json.loads(path.read_bytes())
        with suppress(OSError):
            path.touch()
        return known
    started = time.monotonic()
    found = answer()
    if time.monotonic() - started > _WORTH_KEEPING:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            (scratch := path.with_suffix(f".{os.getpid()}")).write_text(json.dumps(found), "utf-8")
            scratch.replace(path)
    return found


@cache
def _code_digest() -> bytes:
    """Other code may measure otherwise."""
    package = Path(__file__).parent
    sources = (path for folder in ("solids", "verdict", "server") for path in sorted((package / folder).rglob("*.py")))
    return hashlib.sha256(b"".join(path.read_bytes() for path in (package / "version.py", *sources))).digest()


@cache
def _folder() -> Path:
    folder = user_cache_folder() / "flatsat" / "measured"
    with suppress(OSError):
        for path in folder.iterdir():
            if time.time() - path.stat().st_mtime > _KEPT_FOR:
                path.unlink()
    return folder
