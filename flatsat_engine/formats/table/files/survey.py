"""A pass over a workbook's XML before calamine reads it.

Calamine allocates a sheet's whole rectangle, so the size must be checked first. It also reports errors, uncalculated
formulas and merged cells as blanks, and it drops strike-through and the units that number formats show.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat
from zipfile import ZipFile

from flatsat_engine.errors import InputError
from flatsat_engine.formats.table.sheet import Unreadable, cell_name, check_extent
from flatsat_engine.inputs import limits

Attributes = dict[str, str]
FORMULA_ERROR = Unreadable("holds a formula error; correct the formula")
UNCALCULATED = Unreadable("holds a formula that was never calculated; open the file in a spreadsheet and save it")
PARTLY_STRUCK = Unreadable("is partly struck out; delete the struck-out text")


@dataclass
class Survey:
    """What one sheet holds besides its values. Keys are (row, column)."""

    height: int = 0
    width: int = 0
    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    suffixes: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)

    def merge_down(self, row: int, column: int, last_row: int) -> None:
        mark = Unreadable(f"is merged with {cell_name(row, column)}; unmerge them and give each row its own value")
        if len(self.unreadable) < limits.TABLE_CELLS:
            self.unreadable |= {(below, column): mark for below in range(row + 1, min(last_row, limits.TABLE_ROWS) + 1)}


def walk(xml: bytes, on_element: Callable[[str, Attributes, str], None]) -> None:
    """Parse XML, calling `on_element` with '<name' at the start of each element and with 'name' at its end.

    The callback also gets the element's attributes and the text since the previous call. Names have no namespace
    prefix.
    """
    stack: list[Attributes] = []
    text: list[str] = []

    def start(tag: str, attributes: Attributes) -> None:
        stack.append({key.rpartition(":")[2]: value for key, value in attributes.items()})
        if len(stack) > 100:
            raise ValueError("its XML is nested too deeply")
        before = "".join(text)
        text.clear()
        on_element(f"<{tag.rpartition(':')[2]}", stack[-1], before)

    def end(tag: str) -> None:
        on_element(tag.rpartition(":")[2], stack.pop(), "".join(text))
        text.clear()

    def refuse_entities(*_: object) -> None:
        raise ValueError("its XML declares entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text.append
    parser.EntityDeclHandler = refuse_entities
    parser.Parse(xml, True)


class Surveyor(ABC):
    def __init__(self, archive: ZipFile, source: str) -> None:
        self.archive, self.source = archive, source
        self.members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self.sheets: dict[str, Survey] = {}
        self.sheet = Survey()
        self.row = self.column = self.characters = self.earlier_cells = 0
        self.inside: dict[str, str] = {}

    def survey(self) -> dict[str, Survey]:
        self._check_unpacked(sum(member.file_size for member in self.archive.infolist()))
        for member in self.archive.infolist():
            # Reading verifies the checksum, and so the size that the archive declares.
            with self.archive.open(member) as content:
                while content.read(limits.MEGABYTE):
                    pass
        self._walk_sheets()
        return self.sheets

    @abstractmethod
    def _walk_sheets(self) -> None: ...

    def _read(self, name: str) -> bytes:
        return self.archive.read(self.members[name.lower()])

    def _check_unpacked(self, size: int) -> None:
        if size > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{self.source}: unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES // limits.MEGABYTE} "
                "MB; copy the equipment list alone into a new file."
            )

    def _begin(self, name: str) -> None:
        self.earlier_cells += self.sheet.height * self.sheet.width
        self.sheet = self.sheets[name] = Survey()
        self.row = self.column = 0

    def _occupy(self, rows: int, columns: int, characters: int) -> None:
        sheet = self.sheet
        sheet.height, sheet.width = max(sheet.height, self.row + rows), max(sheet.width, self.column + columns)
        check_extent(self.source, sheet.height, self.earlier_cells + sheet.height * sheet.width)
        self.characters += characters * rows * columns
        self._check_unpacked(self.characters)

    def _note_struck(self, place: tuple[int, int], runs: set[bool]) -> None:
        if runs == {True}:
            self.sheet.struck.add(place)
        elif True in runs:
            self.sheet.unreadable[place] = PARTLY_STRUCK
