"""The survey of an OpenDocument spreadsheet."""

import re

from flatsat_engine.formats.table.files.survey import FORMULA_ERROR, UNCALCULATED, Attributes, Surveyor, walk

_STYLED_COLUMNS = 1000


class OdsSurveyor(Surveyor):
    row_repeats = 1
    cell_characters = 0

    def _walk_sheets(self) -> None:
        self.struck_styles: set[str] = set()
        self.style = self.row_style = ""
        self.column_styles: list[str] = []
        self.struck_text = ""
        for member in ("styles.xml", "content.xml"):
            if member in self.members:
                walk(self._read(member), self._element)

    def _element(self, tag: str, attributes: Attributes, text: str) -> None:
        if tag == "<style":
            self.style = attributes.get("name", "")
            self.struck_styles |= {self.style} if attributes.get("parent-style-name") in self.struck_styles else set()
        elif tag == "<text-properties" and self.style and (line := attributes.get("text-line-through-style")):
            (self.struck_styles.discard if line == "none" else self.struck_styles.add)(self.style)
        elif tag == "style":
            self.style = ""
        elif tag == "<table":
            self._begin(attributes.get("name", ""))
            self.column_styles = []
        elif tag == "<table-column":
            repeats = min(int(attributes.get("number-columns-repeated", 1)), _STYLED_COLUMNS - len(self.column_styles))
            self.column_styles += [attributes.get("default-cell-style-name", "")] * repeats
        elif tag == "<table-row":
            self.row_style = attributes.get("default-cell-style-name", "")
            self.column, self.row_repeats = 0, max(1, int(attributes.get("number-rows-repeated", 1)))
            if attributes.get("visibility", "visible") != "visible":
                self.sheet.hidden_rows.add(self.row)
        elif tag == "table-row":
            self.row += self.row_repeats
        elif tag in ("<table-cell", "<covered-table-cell"):
            self.inside, self.cell_characters = {}, len(attributes.get("string-value", ""))
            self.struck_text = ""
        elif tag in ("table-cell", "covered-table-cell"):
            self._cell(attributes)
        elif tag.startswith("<"):
            self.cell_characters += len(text.strip())
        else:
            self.inside[tag] = text
            self.struck_text += text if tag == "span" and attributes.get("style-name") in self.struck_styles else ""
            self.cell_characters += len(text) + int(attributes.get("c", 0))

    def _cell(self, attributes: Attributes) -> None:
        repeats, kind = max(1, int(attributes.get("number-columns-repeated", 1))), attributes.get("value-type")
        if kind or "formula" in attributes or any(key.endswith("value") for key in attributes):
            self._occupy(self.row_repeats, repeats, self.cell_characters)
            suffix = re.fullmatch(r"[-\d.,\s]+([^\d\s.,].{0,9})", self.inside.get("p", "")[:100])
            for place in ((self.row + r, self.column + c) for r in range(self.row_repeats) for c in range(repeats)):
                self._note_struck(place, self._runs(attributes, place[1]))
                if kind == "error" or (kind is None and "formula" in attributes):
                    self.sheet.unreadable[place] = FORMULA_ERROR if kind else UNCALCULATED
                elif suffix and kind in ("float", "percentage") and not re.search(r"\d", suffix[1]):
                    self.sheet.suffixes[place] = suffix[1]
            self.sheet.merge_down(self.row, self.column, self.row + int(attributes.get("number-rows-spanned", 1)) - 1)
        self.column += repeats

    def _runs(self, attributes: Attributes, column: int) -> set[bool]:
        style = attributes.get("style-name") or self.row_style or "".join(self.column_styles[column : column + 1])
        if style in self.struck_styles or not self.struck_text:
            return {style in self.struck_styles}
        return {True, len(self.struck_text) >= self.cell_characters}
