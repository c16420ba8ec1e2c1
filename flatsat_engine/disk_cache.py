"""A disk cache for measurements of real solids. If it cannot be read or written, they are simply repeated."""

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

_MIN_SECONDS_TO_CACHE = 0.05
"""Answers that are computed faster than this are not stored."""
_EXPIRY_SECONDS = 30 * 24 * 3600
"""An entry is deleted once it has been unused for this long."""


def user_cache_folder() -> Path:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or os.path.expanduser("~/.cache"))


def remembered(question: object, answer: Callable[[], Any]) -> Any:
    """Return the cached answer to `question`, or call `answer` and cache its value.

    `repr(question)` is the key, so it must include everything the answer depends on. The answer must be
    JSON-serializable.
    """
    key = hashlib.sha256(_code_digest() + repr(question).encode(errors="backslashreplace")).hexdigest()
    path = _folder() / f"{key[:40]}.json"
    with suppress(OSError, ValueError):
        known = json.loads(path.read_bytes())
        with suppress(OSError):
            path.touch()
        return known
    started = time.monotonic()
    found = answer()
    if time.monotonic() - started > _MIN_SECONDS_TO_CACHE:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            (scratch := path.with_suffix(f".{os.getpid()}")).write_text(json.dumps(found), "utf-8")
            scratch.replace(path)
    return found


@cache
def _code_digest() -> bytes:
    """Hash of the measuring code. It is part of every key, because changed code may give different answers."""
    package = Path(__file__).parent
    sources = (path for folder in ("solids", "verdict", "server") for path in sorted((package / folder).rglob("*.py")))
    return hashlib.sha256(b"".join(path.read_bytes() for path in (package / "version.py", *sources))).digest()


@cache
def _folder() -> Path:
    """Return the cache folder, after deleting its expired entries."""
    folder = user_cache_folder() / "flatsat" / "measured"
    with suppress(OSError):
        for path in folder.iterdir():
            if time.time() - path.stat().st_mtime > _EXPIRY_SECONDS:
                path.unlink()
    return folder
