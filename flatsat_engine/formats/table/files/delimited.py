"""CSV and TSV: finding the encoding and the delimiter."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from flatsat_engine.errors import InputError
from flatsat_engine.formats.table.files.code_pages import guess_code_page
from flatsat_engine.formats.table.sheet import Cell, Sheet, check_extent
from flatsat_engine.inputs.complaints import listed, shown, warn
from flatsat_engine.inputs.reading import decode_unicode, tidy_lines

_DELIMITERS = ",;\t|"
_SAMPLE = 200_000


def read_delimited(raw: bytes, source: str, encoding: str | None, merit: Callable[[Sheet], int]) -> Sheet:
    """Read a text table. The delimiter is the one in Excel's `sep=` line, or else the one with the highest `merit`."""
    text = tidy_lines(_decode(raw, source, encoding))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{source}: line {line} holds a NUL byte, so the file is not text; save it as CSV, XLSX or ODS."
        )
    if declared := re.match(r'"?sep=([,;\t|])"?[,;\t ]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        head = text[:_SAMPLE]
        delimiter = max(_DELIMITERS, key=lambda mark: (merit(_sample(head, mark)), head.count(mark)))
    check_extent(source, text.rstrip(f"\n{delimiter}").count("\n"), text.count(delimiter))
    text = text.rstrip("\n") + "\n"
    try:
        rows = _rows(text, delimiter, source)
    except InputError:
        # Columns aligned by hand leave spaces after their closing quotes.
        rows = _rows(re.sub(f'" +(?=[{delimiter}\n])', '"', text), delimiter, source)
    return Sheet(rows, delimiter=delimiter)


def _sample(text: str, delimiter: str) -> Sheet:
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        return Sheet([list(row) for row in islice(reader, 200)], delimiter=delimiter)
    except csv.Error:
        return Sheet([])


def _rows(text: str, delimiter: str, source: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True):
            rows.append(list(row))
            check_extent(source, len(rows) if any(row) else 0, len(rows))
    except csv.Error as error:
        raise InputError(
            f"{source}: row {len(rows) + 1} has a stray quotation mark or an overlong cell ({error}); "
            "correct it, or save the table again from a spreadsheet."
        ) from error
    return rows


def _decode(raw: bytes, source: str, encoding: str | None) -> str:
    if encoding:
        try:
            return raw.decode(encoding).lstrip("\ufeff")
        except (LookupError, ValueError) as error:
            raise InputError(
                f"{source}: cannot be read as {shown(encoding)}; "
                "set encoding to the file's encoding, such as cp1252 or gbk."
            ) from error
    try:
        return decode_unicode(raw)
    except UnicodeDecodeError as error:
        if not (encoding := guess_code_page(raw)):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{source}: line {line} is not UTF-8, and the file's code page is mixed or cannot be detected; "
                "save it as CSV UTF-8, or set encoding."
            ) from error
    text = raw.decode(encoding)
    words = dict.fromkeys(word[:30] for word in re.split(r'[\s,;"|]+', text[:_SAMPLE]) if not word.isascii())
    warn(
        f"{source}: is not UTF-8, and was read as {encoding}: {listed(words, 4)}. "
        "If that is garbled, set encoding or save it as CSV UTF-8."
    )
    return text
