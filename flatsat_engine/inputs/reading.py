"""The one place where a path becomes bytes, text or TOML and JSON data."""

import codecs
import json
import os
import re
import stat
import tomllib
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from flatsat_engine.errors import InputError
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import shown, suggestion

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
STEP_SUFFIXES = (".step", ".stp")
BREP_SUFFIX = ".brep"
OUTLINE_SUFFIXES = (".dxf", *STEP_SUFFIXES)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def locate(name: str, folder: Path) -> Path:
    """Resolve a path that was written in a file, on any operating system, relative to that file's folder."""
    name = name.replace("\\", "/")
    # Files that come from macOS may have their accents stored as separate characters.
    spellings = [folder / name, folder / unicodedata.normalize("NFD", name)]
    try:
        return next(filter(os.path.exists, spellings), spellings[0]).resolve()
    except (OSError, RuntimeError, ValueError):
        return spellings[0].absolute()


def check_file(path: Path, most_bytes: int) -> None:
    try:
        status = path.stat()
    except FileNotFoundError as error:
        neighbours = [neighbour.name for neighbour in path.parent.glob("*")]
        raise InputError(f"{path}: no such file; {suggestion(path.name, neighbours, 'check the path')}") from error
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from error
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: is a folder or a device; give the path of a file.")
    if status.st_size > most_bytes:
        raise InputError(
            f"{path}: is {status.st_size / limits.MEGABYTE:.1f} MB; the limit is {most_bytes // limits.MEGABYTE} MB. "
            "Save a copy that holds only what the layout needs."
        )
    if status.st_size == 0:
        raise InputError(f"{path}: is empty; save or export it again.")


def read_bytes(path: Path, most_bytes: int) -> bytes:
    check_file(path, most_bytes)
    try:
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from error


def _unreadable(path: Path, error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(f"{path}: cannot be read ({reason}). Check its permissions, and close programs that lock it.")


def decode_unicode(raw: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, detected by the byte-order mark or by zero bytes. Raises UnicodeDecodeError."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding).lstrip("\ufeff")
    even, odd = raw[:4000:2].count(0), raw[1:4000:2].count(0)
    if max(even, odd) > min(len(raw), 4000) / 8:
        return raw.decode("utf-16-le" if odd > even else "utf-16-be")
    return raw.decode()


def tidy_lines(text: str) -> str:
    """Convert line endings to LF, and remove the end-of-file mark that DOS tools append."""
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")


def read_data(path: Path) -> Any:
    """Return the parsed content of a TOML or JSON file."""
    raw = read_bytes(path, limits.PROBLEM_BYTES)
    try:
        text = tidy_lines(decode_unicode(raw))
    except UnicodeDecodeError as error:
        number = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {number} is not UTF-8 or UTF-16 text; save the file as UTF-8.") from error
    if sum(map(text.count, ",[{=")) > limits.PROBLEM_VALUES:
        raise InputError(
            f"{path}: holds more than the limit of {limits.PROBLEM_VALUES:,} values; simplify its outlines."
        )
    is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    if not (is_json and '"placements"' in text):
        # Normalize, so that typed or pasted names that look the same match. A result keeps its names exactly.
        text = unicodedata.normalize("NFC", text).replace("\u00a0", " ")
    language = "JSON" if is_json else "TOML"
    try:
        return json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
    except RecursionError as error:
        raise InputError(
            f"{path}: brackets are nested too deeply for a problem or a result; check the file."
        ) from error
    except ValueError as error:
        line = re.search(r"line (\d+)", str(error))
        quoted = text.split("\n")[int(line[1]) - 1 :][:1] if line else []
        hint = f"Correct it at or just before {shown(quoted[0].strip())}." if quoted else "Correct it."
        if "\\" in text and ("escape" in str(error).lower() or "hex value" in str(error)):
            hint = "Write paths with / in place of \\."
        raise InputError(f"{path}: is not valid {language}: {error}. {hint}") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" in '{table['name']}'" if isinstance(table.get("name"), str) else ""
        raise ValueError(f"the key '{key}' is given twice{owner}")
    return table
