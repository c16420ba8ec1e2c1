"""The survey of an Excel workbook."""

import posixpath
import re

from flatsat_engine.formats.table.files.survey import FORMULA_ERROR, UNCALCULATED, Attributes, Surveyor, walk
from flatsat_engine.formats.table.sheet import check_extent, column_number


def _is_on(attributes: Attributes) -> bool:
    return attributes.get("val", "1") not in ("0", "false")


class _Runs:
    """The length of one string, and whether each of its text runs is struck out. None means the cell's font decides."""

    def __init__(self) -> None:
        self.length, self.struck = 0, set[bool | None]()
        self._run: bool | None = None

    def take(self, tag: str, attributes: Attributes, text: str) -> None:
        if tag == "<rPr":
            self._run = False
        elif tag == "strike":
            self._run = _is_on(attributes)
        elif tag == "t":
            self.length += len(text)
            self.struck |= {self._run} if text.strip() else set()
            self._run = None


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
        self.strings, self.inline = [_Runs()], _Runs()
        for tag, attributes, text in self._found("xl/sharedStrings.xml", "t", "si", "<rPr", "strike"):
            self.strings[-1].take(tag, attributes, text)
            self.strings += [_Runs()] if tag == "si" else []
        self.styles = self._styles()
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

    def _styles(self) -> list[tuple[str, bool]]:
        """Return, for each style, the suffix of its number format (g in 0.0 "g") and whether its font is struck out."""
        codes, fonts, struck_fonts = {"9": "%", "10": "%"}, 0, set()
        styles: list[Attributes] = []
        pending: list[Attributes] = []
        for tag, attributes, _ in self._found(
            "xl/styles.xml", "font", "strike", "numFmt", "xf", "cellStyleXfs", "cellXfs"
        ):
            if tag == "font":
                fonts += 1
            elif tag == "strike":
                struck_fonts |= {str(fonts)} if _is_on(attributes) else set()
            elif tag == "numFmt":
                code = re.sub(r"\[[^\[\]]*\]|[_*].|General", "", attributes.get("formatCode", "")[:255].split(";")[0])
                codes[attributes.get("numFmtId", "")] = "".join(re.findall(r"[^\W\d]|%", re.sub(r"E[+-]0", "", code)))
            elif tag == "xf":
                pending.append(attributes)
            else:
                styles, pending = pending if tag == "cellXfs" else styles, []
        return [(codes.get(style.get("numFmtId", ""), ""), style.get("fontId") in struck_fonts) for style in styles]

    def _element(self, tag: str, attributes: Attributes, text: str) -> None:
        if tag == "<row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, 0
            if attributes.get("hidden") in ("1", "true"):
                self.sheet.hidden_rows.add(self.row)
        elif tag == "<c":
            self.inside, self.inline = {}, _Runs()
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
        else:
            self.inline.take(tag, attributes, text)

    def _cell(self, attributes: Attributes) -> None:
        kind, value, place = attributes.get("t", "n"), self.inside.get("v"), (self.row, self.column)
        runs, style = self.strings[int(value)] if kind == "s" and value else self.inline, int(attributes.get("s", 0))
        self._occupy(1, 1, runs.length)
        suffix, strikes = self.styles[style] if style < len(self.styles) else ("", False)
        self._note_struck(place, {strikes if run is None else run for run in runs.struck or [None]})
        if kind == "e":
            self.sheet.unreadable[place] = FORMULA_ERROR
        elif "f" in self.inside and not value and (kind != "str" or value is None):
            self.sheet.unreadable[place] = UNCALCULATED
        elif suffix:
            self.sheet.suffixes[place] = suffix


def _position(reference: str) -> tuple[int, int]:
    match = re.fullmatch(r"([A-Z]{1,3})(\d{1,8})", reference.upper())
    if not match:
        raise ValueError("a cell has no valid address")
    return int(match[2]) - 1, column_number(match[1])
