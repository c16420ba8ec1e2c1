"""Finding the header of a sheet, and the headings in it."""

import re
from dataclasses import dataclass

from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.table.columns.headings import Heading, understand
from flatsat_engine.formats.table.sheet import Sheet, column_letters, column_number, folded, is_blank, text_of
from flatsat_engine.formats.units import UNITS

_ROWS_SEARCHED = 100
_COLUMNS_SEARCHED = 500
_WORD_IN_CAMEL_CASE = re.compile("(?<=[a-z]{2})(?=[A-Z])")


@dataclass(frozen=True)
class Header:
    """The header of a sheet.

    `texts` joins the rows from `row` to `last_row`; a second row has units or sub-headings.
    """

    row: int
    last_row: int
    texts: list[str]

    def heading(self, column: int) -> Heading:
        text = self.texts[column] if column < len(self.texts) else ""
        return understand(folded(_WORD_IN_CAMEL_CASE.sub(" ", text)))

    def find(self, wanted: str) -> list[int]:
        """Return the columns that `wanted` names: by exact heading, by letter, or by heading ignoring case or unit."""
        indices, letters = range(len(self.texts)), re.fullmatch(r"([A-Z]{1,2})(:\1)?", wanted)
        letter = [column_number(letters[1])] if letters else []
        return (
            [column for column in indices if self.texts[column] == text_of(wanted)]
            or [column for column in letter if column < len(self.texts)]
            or [column for column in indices if folded(self.texts[column]) == folded(wanted)]
            or [column for column in indices if " ".join(self.heading(column).words) == folded(wanted)]
        )

    def reference(self, column: int) -> str:
        """Return a name that `find` resolves to this column: its letter, or H:H if another column is headed H."""
        letters = column_letters(column)
        return letters if self.find(letters) == [column] else f"{letters}:{letters}"


def _single(sheet: Sheet, row: int) -> Header:
    return Header(row, row, [text_of(cell) for cell in sheet.rows[row][:_COLUMNS_SEARCHED]])


def _is_unit(text: str) -> bool:
    return folded(text).strip("()[] ") in UNITS


def _has_figures(header: Header) -> bool:
    return any(re.match(r"[-+Ø]?[.,]?\d[^a-wyz]*([a-z]{1,2})?$", text[:50]) for text in header.texts)


def _joined(sheet: Sheet, row: int) -> Header:
    """Return the header at this row, joined with the next row if that holds units or sub-headings and no numbers."""
    top = _single(sheet, row)
    if row + 1 >= len(sheet.rows) or _has_figures(below := _single(sheet, row + 1)):
        return top
    lower = [text for text in below.texts if not is_blank(text)]
    fitting = [
        text
        for text in lower
        if _is_unit(text) or folded(text) == "z" or understand(folded(text)).key not in (None, "name")
    ]
    groups = [text for text in top.texts if text]
    if len(groups) < 2 or not (len(fitting) >= 2 or (len(lower) == 1 and _is_unit(lower[0]))):
        return top
    texts, group = [], ""
    for column in range(max(len(top.texts), len(below.texts))):
        upper, under = (text_of(sheet.cell(row + step, column)) for step in (0, 1))
        group = upper or group
        repeats_unit = _is_unit(under) and understand(folded(upper)).unit == folded(under).strip("()[] ")
        if is_blank(under) or repeats_unit or (understand(folded(upper)).key == "name" and not _is_unit(under)):
            texts.append(upper)
        elif _is_unit(under) and upper and not (folded(under) == "w" and understand(folded(upper)).key == "size"):
            texts.append(f"{upper} [{under.strip('()[] ')}]")
        else:
            texts.append(_sub_heading(group, under))
    return Header(row, row + 1, texts)


def _sub_heading(group: str, under: str) -> str:
    """'L' under 'Size (cm)' is 'L [cm]'; 'peak' under 'Power' is 'Power peak'."""
    above, own = understand(folded(group)), understand(folded(under))
    if not own.key or understand(folded(f"{group} {under}")).key not in (None, above.key):
        return f"{group} {under}"
    if own.key in ("x", "y") and above.key:
        return f"{group} {under}"
    return f"{under} [{above.unit}]" if above.unit and not own.unit else under


def merit(header: Header, options: TableOptions) -> int:
    """Score a header by the number of keys for which it has a column."""
    keys = {header.heading(column).key for column, text in enumerate(header.texts) if text} - {None}
    named = {key for key, wanted in options.columns.items() if folded(wanted) in map(folded, header.texts)}
    return len(keys | named)


def find_header(sheet: Sheet, options: TableOptions) -> Header | None:
    if options.header_row == 0:
        return Header(-1, -1, [""] * min(max(map(len, sheet.rows), default=0), _COLUMNS_SEARCHED))
    if options.header_row:
        return _joined(sheet, options.header_row - 1) if options.header_row <= len(sheet.rows) else None
    rows = [row for row in range(min(len(sheet.rows), _ROWS_SEARCHED)) if any(sheet.rows[row])]
    merits = {row: merit(_single(sheet, row), options) for row in rows}
    # The first header wins over a richer one further down, or the rows between would be lost.
    for row in rows:
        header = _joined(sheet, row)
        joined_merit = merit(header, options)
        if merits[row] and joined_merit >= min(3, max(merits.values())) and joined_merit >= merits.get(row + 1, 0):
            return header
    if options.columns:
        for header in (_joined(sheet, row) for row in rows):
            columns = [header.find(wanted) for wanted in options.columns.values()]
            if all(found and header.texts[found[0]] for found in columns):
                return Header(-1, -1, [""] * len(header.texts)) if _has_figures(header) else header
    return None
