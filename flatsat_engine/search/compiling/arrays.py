"""The world's arrays, filled row by row. A span is a run of rows in one of them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.search.compiling.areas import convex_sides, edge_tree, rings_of
from flatsat_engine.search.kernel.memory.codes import WORDS
from flatsat_engine.search.kernel.memory.records import POOLS, WORLD

Span = tuple[int, int]
NO_AREA = (0, 0), (0, 0)


class Pools:
    """All pools share the memory after the world's record, so none has a limit. Equal runs are kept once."""

    def __init__(self) -> None:
        self._numbered: dict[str, list[Any]] = defaultdict(list)
        self._tail = bytearray()
        self._runs: dict[tuple[str, tuple[Any, ...]], Span] = {}
        self._areas: dict[bytes, tuple[Span, Span]] = {}

    def new_world(self) -> NDArray[Any]:
        """Once all rows are added. It holds more than its record, so it cannot be copied."""
        memory = np.zeros(WORLD.itemsize + len(self._tail), np.uint8)
        memory[WORLD.itemsize :] = np.frombuffer(self._tail, np.uint8)
        world: NDArray[Any] = memory[: WORLD.itemsize].view(WORLD)
        for table, rows in self._tables.items():
            world[table][0, : len(rows)] = rows
        return world

    @cached_property
    def _tables(self) -> dict[str, NDArray[Any]]:
        return {table: _as_array(table, rows) for table, rows in self._numbered.items()}

    def extend(self, table: str, rows: Iterable[Any]) -> Span:
        """To one of the arrays whose rows go by number."""
        first = len(self._numbered[table])
        self._numbered[table].extend(rows)
        return first, len(self._numbered[table])

    def add(self, pool: str, rows: Iterable[Any]) -> Span:
        if (key := (pool, run := tuple(rows))) not in self._runs:
            self._runs[key] = self._append(pool, list(run))
        return self._runs[key]

    def indices(self, values: Iterable[int]) -> Span:
        return self.add("indices", values)

    def bit_set(self, members: Iterable[int]) -> int:
        """Where its words start."""
        flags = np.zeros(64 * WORDS, bool)
        flags[list(members)] = True
        return self.add("sets", np.packbits(flags, bitorder="little").view("<u8").tolist())[0]

    def area(self, shape: BaseGeometry) -> tuple[Span, Span]:
        if (key := shape.wkb) not in self._areas:
            sides = self._append("sides", convex_sides(rings := rings_of(shape)))
            self._areas[key] = sides, self._append("nodes", edge_tree(rings, self._next_row("nodes")))
        return self._areas[key]

    def _next_row(self, pool: str) -> int:
        return -int((_start_of(pool) - len(self._tail)) // POOLS[pool].itemsize)

    def _append(self, pool: str, rows: list[Any]) -> Span:
        if not rows:
            return 0, 0
        first = self._next_row(pool)
        self._tail += bytes(_start_of(pool) + first * POOLS[pool].itemsize - len(self._tail))
        self._tail += np.array(rows, POOLS[pool]).tobytes()
        return first, first + len(rows)


def _start_of(pool: str) -> int:
    """Of its row 0, in bytes from the end of the record, and so below 0."""
    assert WORLD.fields
    return int(WORLD.fields[pool][1] - WORLD.itemsize)


def _as_array(table: str, rows: list[Any]) -> NDArray[Any]:
    if not rows or not isinstance(rows[0], dict):
        return np.array(rows, WORLD[table].base)
    array = np.zeros(len(rows), WORLD[table].base)
    for index, row in enumerate(rows):
        for key, value in row.items():
            array[key][index] = value
    return array
