"""The bores that a layout needs, and which of them a panel has already."""

from collections.abc import Iterable

import numpy as np
import shapely

from flatsat_engine.model import DrilledHole, Hole, Problem
from flatsat_engine.model.inserts import SAME_HOLE
from flatsat_engine.model.pose import Box


def bore_for(problem: Problem, box: Box, hole: Hole) -> DrilledHole:
    insert, module = problem.insert_for(box.component, hole), box.module
    return DrilledHole(
        module.panel,
        module.side,
        *box.hole_centre(hole),
        bore=insert.bore,
        potting=insert.potting,
        depth=insert.depth,
        level=module.offset,
        bolt=hole.diameter,
        insert=insert.name,
        thread=insert.thread,
        part_number=insert.part_number,
        component=box.name,
    )


class Drilled:
    """Holes, indexed by position."""

    def __init__(self, holes: Iterable[DrilledHole]) -> None:
        self.holes = list(holes)
        self.widest = max((hole.insert_type.radius for hole in self.holes), default=0.0)
        self._tree = shapely.STRtree(shapely.points(np.reshape([hole.centre for hole in self.holes], (-1, 2))))

    def near(self, bore: DrilledHole, distance: float) -> list[DrilledHole]:
        """The holes on either face of the bore's panel whose centres are within this distance of it."""
        found = np.sort(self._tree.query(shapely.Point(bore.centre), "dwithin", distance)).tolist()
        return [self.holes[index] for index in found if self.holes[index].panel == bore.panel]

    def at(self, bore: DrilledHole) -> list[DrilledHole]:
        return [hole for hole in self.near(bore, SAME_HOLE) if hole.is_at(bore)]

    def serving_as(self, bore: DrilledHole) -> DrilledHole | None:
        return next((hole for hole in self.at(bore) if hole.serves_as(bore)), None)


def is_drilled(problem: Problem, bore: DrilledHole) -> bool:
    """Whether the real panel has this bore already."""
    return bool(problem.drilled and drilled_in(problem).serving_as(bore))


def drilled_in(problem: Problem) -> Drilled:
    # This is cached on the problem, since hashing its holes for lru_cache costs as much as indexing them.
    if "_drilled" not in vars(problem):
        vars(problem)["_drilled"] = Drilled(problem.drilled)
    found: Drilled = vars(problem)["_drilled"]
    return found
