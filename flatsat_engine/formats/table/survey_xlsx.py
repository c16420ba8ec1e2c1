"""The survey of an Excel workbook."""

import posixpath
import re

from flatsat_engine.formats.table.sheet import check_extent, column_number
from flatsat_engine.formats.table.survey import FORMULA_ERROR, UNCALCULATED, Attributes, Surveyor, walk


class XlsxSurveyor(Surveyor):
    def _found(self, member: str, *tags: str) -> list[tuple[str, Attributes, str]]:
        found: list[tuple[str, Attributes, str]] = []

        def keep(tag: str, attributes: Attributes, text: str) -> None:
            if tag in tags:
                found.append((tag, attributes, text))
                check_extent(self.source, 0, len(found))

        if member.lower() in self.members:
            walk(self._read(member), keep)
        return found

    def _walk_sheets(self) -> None:
        self.string_lengths = [0]
        for tag, _, text in self._found("xl/sharedStrings.xml", "t", "si"):
            if tag == "t":
                self.string_lengths[-1] += len(text)
            else:
                self.string_lengths.append(0)
        self.style_suffixes = self._style_suffixes()
        targets = {
            link["Id"]: link["Target"] for _, link, _ in self._found("xl/_rels/workbook.xml.rels", "Relationship")
        }
        for _, sheet, _ in self._found("xl/workbook.xml", "sheet"):
            self._begin(sheet["name"])
            self.row = -1
            member = posixpath.normpath(posixpath.join("/xl", targets[sheet["id"]])).lstrip("/")
            self.characters += self.archive.getinfo(self.members[member.lower()]).file_size // 2
            self._check_unpacked(self.characters)
            walk(self._read(member), self._element)

    def _style_suffixes(self) -> list[str]:
        """For each cell style, the word that its number format puts after a number, as in 0.0 "g"."""
        codes = {"9": "%", "10": "%"}
        styles: list[str] = []
        pending: list[str] = []
        for tag, attributes, _ in self._found("xl/styles.xml", "numFmt", "xf", "cellStyleXfs", "cellXfs"):
            if tag == "numFmt":
                code = re.sub(r"\[[^\[\]]*\]|[_*].|General", "", attributes.get("formatCode", "")[:255].split(";")[0])
                codes[attributes.get("numFmtId", "")] = "".join(re.findall(r"[^\W\d]|%", re.sub(r"E[+-]0", "", code)))
            elif tag == "xf":
                pending.append(attributes.get("numFmtId", ""))
            else:
                styles, pending = pending if tag == "cellXfs" else styles, []
        return [codes.get(number, "") for number in styles]

    def _element(self, tag: str, attributes: Attributes, text: str) -> None:
        if tag == "<row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, 0
            if attributes.get("hidden") in ("1", "true"):
                self.sheet.hidden_rows.add(self.row)
        elif tag == "<c":
            self.inside = {}
            if "r" in attributes:
                self.row, self.column = _position(attributes["r"])
        elif tag in ("v", "f", "is"):
            self.inside[tag] = text
        elif tag == "c":
            if self.inside:
                self._cell(attributes)
            self.column += 1
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.sheet.merge_down(*_position(first), _position(last or first)[0])

    def _cell(self, attributes: Attributes) -> None:
        kind, value, place = attributes.get("t", "n"), self.inside.get("v"), (self.row, self.column)
        self._occupy(1, 1, self.string_lengths[int(value)] if kind == "s" and value else 0)
        style = int(attributes.get("s", 0))
        if kind == "e":
            self.sheet.unreadable[place] = FORMULA_ERROR
        elif "f" in self.inside and not value and (kind != "str" or value is None):
            self.sheet.unreadable[place] = UNCALCULATED
        elif style < len(self.style_suffixes) and self.style_suffixes[style]:
            self.sheet.suffixes[place] = self.style_suffixes[style]


def _position(reference: str) -> tuple[int, int]:
    match = re.fullmatch(r"([A-Z]{1,3})(\d{1,8})", reference.upper())
    if not match:
        raise ValueError("a cell has no valid address")
    return int(match[2]) - 1, column_number(match[1])
