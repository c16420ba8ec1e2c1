"""The survey of an OpenDocument spreadsheet."""

import re

from flatsat_engine.formats.table.survey import FORMULA_ERROR, UNCALCULATED, Attributes, Surveyor, walk


class OdsSurveyor(Surveyor):
    row_repeats = 1
    cell_characters = 0

    def _walk_sheets(self) -> None:
        walk(self._read("content.xml"), self._element)

    def _element(self, tag: str, attributes: Attributes, text: str) -> None:
        if tag == "<table":
            self._begin(attributes.get("name", ""))
        elif tag == "<table-row":
            self.column, self.row_repeats = 0, max(1, int(attributes.get("number-rows-repeated", 1)))
            if attributes.get("visibility", "visible") != "visible":
                self.sheet.hidden_rows.add(self.row)
        elif tag == "table-row":
            self.row += self.row_repeats
        elif tag in ("<table-cell", "<covered-table-cell"):
            self.inside, self.cell_characters = {}, len(attributes.get("string-value", ""))
        elif tag in ("table-cell", "covered-table-cell"):
            self._cell(attributes)
        elif not tag.startswith("<"):
            self.inside[tag] = text
            self.cell_characters += len(text) + int(attributes.get("c", 0))

    def _cell(self, attributes: Attributes) -> None:
        repeats, kind = max(1, int(attributes.get("number-columns-repeated", 1))), attributes.get("value-type")
        if kind or "formula" in attributes or any(key.endswith("value") for key in attributes):
            self._occupy(self.row_repeats, repeats, self.cell_characters)
            suffix = re.fullmatch(r"[-\d.,\s]+([^\d\s.,].{0,9})", self.inside.get("p", "")[:100])
            for place in ((self.row + r, self.column + c) for r in range(self.row_repeats) for c in range(repeats)):
                if kind == "error" or (kind is None and "formula" in attributes):
                    self.sheet.unreadable[place] = FORMULA_ERROR if kind else UNCALCULATED
                elif suffix and kind in ("float", "percentage") and not re.search(r"\d", suffix[1]):
                    self.sheet.suffixes[place] = suffix[1]
            self.sheet.merge_down(self.row, self.column, self.row + int(attributes.get("number-rows-spanned", 1)) - 1)
        self.column += repeats
