"""Building the world's arrays row by row."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.search.compiling.areas import convex_sides, edge_tree, rings_of
from flatsat_engine.search.kernel.memory.codes import CHECKED, WORDS
from flatsat_engine.search.kernel.memory.records import LISTS, WORLD

RowRange = tuple[int, int]
NO_AREA = (0, 0), (0, 0)


class WorldBuilder:
    """Collects rows for the world's tables, which have fixed sizes, and for its lists, which do not.

    All lists share the memory after the world's record. When the kernels are checked, the lists are tables too.
    """

    def __init__(self) -> None:
        self._numbered: dict[str, list[Any]] = defaultdict(list)
        if CHECKED:  # Row 0 is never used, because an index of 0 stands for "none".
            self._numbered |= {name: [np.zeros((), row).item()] for name, row in LISTS.items()}
        self._tail = bytearray()
        self._runs: dict[tuple[str, tuple[Any, ...]], RowRange] = {}
        self._areas: dict[bytes, tuple[RowRange, RowRange]] = {}

    def new_world(self) -> NDArray[Any]:
        """A world with all the rows added so far. Its memory extends beyond its record, so it cannot be copied."""
        memory = np.zeros(WORLD.itemsize + len(self._tail), np.uint8)
        memory[WORLD.itemsize :] = np.frombuffer(self._tail, np.uint8)
        world: NDArray[Any] = memory[: WORLD.itemsize].view(WORLD)
        for table, rows in self._tables.items():
            world[table][0, : len(rows)] = rows
        return world

    @cached_property
    def _tables(self) -> dict[str, NDArray[Any]]:
        return {table: _as_array(table, rows) for table, rows in self._numbered.items()}

    def extend(self, table: str, rows: Iterable[Any]) -> RowRange:
        """Append rows to a table, and return their range."""
        first = len(self._numbered[table])
        self._numbered[table].extend(rows)
        return first, len(self._numbered[table])

    def add(self, name: str, rows: Iterable[Any]) -> RowRange:
        """Append rows to a list, and return their range. Equal runs of rows are stored once."""
        if (key := (name, run := tuple(rows))) not in self._runs:
            self._runs[key] = self._append(name, list(run))
        return self._runs[key]

    def indices(self, values: Iterable[int]) -> RowRange:
        return self.add("indices", values)

    def bit_set(self, members: Iterable[int]) -> int:
        """Store a set of components as bits, and return the index of its first word."""
        flags = np.zeros(64 * WORDS, bool)
        flags[list(members)] = True
        return self.add("sets", np.packbits(flags, bitorder="little").view("<u8").tolist())[0]

    def area(self, shape: BaseGeometry) -> tuple[RowRange, RowRange]:
        if (key := shape.wkb) not in self._areas:
            sides = self._append("sides", convex_sides(rings := rings_of(shape)))
            self._areas[key] = sides, self._append("nodes", edge_tree(rings, self._next_row("nodes")))
        return self._areas[key]

    def _next_row(self, name: str) -> int:
        if CHECKED:
            return len(self._numbered[name])
        return -int((_start_of(name) - len(self._tail)) // LISTS[name].itemsize)

    def _append(self, name: str, rows: list[Any]) -> RowRange:
        if not rows:
            return 0, 0
        if CHECKED:
            return self.extend(name, rows)
        first = self._next_row(name)
        self._tail += bytes(_start_of(name) + first * LISTS[name].itemsize - len(self._tail))
        self._tail += np.array(rows, LISTS[name]).tobytes()
        return first, first + len(rows)


def _start_of(name: str) -> int:
    """The offset of a list's row 0 from the end of the record, in bytes. It is negative."""
    assert WORLD.fields
    return int(WORLD.fields[name][1] - WORLD.itemsize)


def _as_array(table: str, rows: list[Any]) -> NDArray[Any]:
    if not rows or not isinstance(rows[0], dict):
        return np.array(rows, WORLD[table].base)
    array = np.zeros(len(rows), WORLD[table].base)
    for index, row in enumerate(rows):
        for key, value in row.items():
            array[key][index] = value
    return array
