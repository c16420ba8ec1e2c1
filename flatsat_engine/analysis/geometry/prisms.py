"""Vertical prisms that enclose the structure, for tests in three dimensions."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.exposed_pipes import obstacles_and_exposed_pipes
from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.geometry.relief import layers_of
from flatsat_engine.analysis.geometry.shapes import footprint, patch_covering
from flatsat_engine.model import Obstacle, Panel, Problem
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.model.pose import Box


@dataclass(frozen=True, eq=False)
class Prism:
    """A plan extruded from `low` to `high` in Z. `name` is that of its panel, obstacle or component."""

    name: str
    low: float
    high: float
    plan: BaseGeometry
    is_panel: bool = False

    @property
    def label(self) -> str:
        return f"panel {self.name}" if self.is_panel else self.name

    @cached_property
    def edges(self) -> Array:
        """The start and the end of each edge, as an array of shape (n, 2, 3)."""
        rings = [*map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(self.plan)))]
        starts, ends = np.vstack([ring[:-1] for ring in rings]), np.vstack([ring[1:] for ring in rings])
        low, high = np.full((len(starts), 1), self.low), np.full((len(starts), 1), self.high)
        rows = [[starts, low, ends, low], [starts, high, ends, high], [starts, low, starts, high]]
        return np.block(rows).reshape(-1, 2, 3)


def prism_of(box: Box) -> Prism:
    return Prism(box.name, *box.z_extent, footprint(box))


def structure_prisms(problem: Problem) -> list[Prism]:
    return [prism for item in (*problem.panels, *obstacles_and_exposed_pipes(problem)) for prism in prisms_of(item)]


@lru_cache(maxsize=8192)
def prisms_of(item: Panel | Obstacle) -> list[Prism]:
    if isinstance(item, Obstacle):
        prisms = [Prism(item.name, block.bottom, block.top, patch_covering(block)) for block in item.blocks]
    else:
        # A layer's polygon lies inside its true arcs, so it is grown to enclose them.
        has_arcs = any(any(outline.bulges) for outline in (item.outline, *item.cutouts))
        prisms = [
            Prism(item.name, low, high, plan.buffer(CHORD_ERROR, join_style="mitre") if has_arcs else plan, True)
            for low, high, plan in layers_of(item)
        ]
    return [prism for prism in prisms if not prism.plan.is_empty]
