"""The world's arrays, filled row by row. A span is a run of rows in one of them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.errors import InputError
from flatsat_engine.search.areas import convex_sides, edge_tree, rings_of
from flatsat_engine.search.kernel import records

Span = tuple[int, int]
NO_AREA = (0, 0), (0, 0)


class Pools:
    """Equal lists of indices, and equal areas, are stored once."""

    def __init__(self, problem_name: str) -> None:
        self._problem_name = problem_name
        self._pools: dict[str, list[Any]] = defaultdict(list)
        self._shared: dict[tuple[int, ...], Span] = {}
        self._areas: dict[bytes, tuple[Span, Span]] = {}

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {name: self._as_array(name, rows) for name, rows in self._pools.items()}

    def _as_array(self, name: str, rows: list[Any]) -> NDArray[Any]:
        field = records.WORLD[name]
        if len(rows) > field.shape[0]:
            what = {"nodes": "outline edges", "indices": "names in rules", "links": "rules"}.get(name, name)
            raise InputError(f"{self._problem_name}: too many {what} for the search; simplify or split the problem.")
        if not rows or not isinstance(rows[0], dict):
            return np.array(rows, field.base)
        array = np.zeros(len(rows), field.base)
        for index, row in enumerate(rows):
            for key, value in row.items():
                array[key][index] = value
        return array

    def add(self, pool: str, rows: Iterable[Any]) -> Span:
        first = len(self._pools[pool])
        self._pools[pool].extend(rows)
        return first, len(self._pools[pool])

    def indices(self, values: Iterable[int]) -> Span:
        key = tuple(values)
        if key not in self._shared:
            self._shared[key] = self.add("indices", key)
        return self._shared[key]

    def area(self, shape: BaseGeometry) -> tuple[Span, Span]:
        if (key := shape.wkb) not in self._areas:
            rings = rings_of(shape)
            nodes = edge_tree(rings, len(self._pools["nodes"]))
            self._areas[key] = self.add("sides", convex_sides(rings)), self.add("nodes", nodes)
        return self._areas[key]
