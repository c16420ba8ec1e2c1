"""A panel's relief as Shapely shapes: where a footprint may lie at each level, and what is under it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import (
    area_covering,
    area_within,
    patch_covering,
    plate,
    polygons,
    width_of,
)
from flatsat_engine.model import Block, Level, Module, Panel, Point, Problem, Side
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.model.structure import NORMALS, SAME_LEVEL

ON_CENTRE = 0.1
"""How far, in mm, a bolt may be from the centre of a hole that it uses."""
_WIDEST_BOLT_HOLE = 30.0
"""In mm. A wider blind bore, or a longer slot, takes no bolt."""
_COUNTERBORE = 3.0
"""The recess round a hole is at most this many times as wide as the hole."""
_SLIVER = 3 * CHORD_ERROR


@dataclass(frozen=True)
class Ground:
    """One side of a panel, at one height."""

    panel: Panel
    side: Side
    offset: float

    @cached_property
    def level(self) -> Level | None:
        return self.panel.level_at(self.side, self.offset)

    @cached_property
    def walls(self) -> BaseGeometry:
        """The plan of everything that rises above this height."""
        if self.level is None:
            return area_covering(self.panel.outline) if self.panel.levels else shapely.Polygon()
        higher = [v for v in self.panel.levels if v.side == self.side and v.offset > self.level.offset]
        patches = [*self.level.walls, *(floor for level in higher for floor in level.floors)]
        return polygons(shapely.union_all([*map(patch_covering, patches)]))

    @cached_property
    def open_area(self) -> BaseGeometry:
        return plate(self.panel) if self.walls.is_empty else polygons(plate(self.panel).difference(self.walls))

    @cached_property
    def material(self) -> BaseGeometry:
        """The plan of the material that a base at this height touches."""
        shape = self.open_area.intersection(floors_of(self.level)) if self.level else self.open_area
        return polygons(shape.difference(shapely.union_all(self._holes)) if self.panel.holes else shape)

    @cached_property
    def voids(self) -> NDArray[np.object_]:
        """The pockets and holes that a footprint may lie over."""
        if self.level is None and not self.panel.holes:
            return np.array([], object)
        # Arcs that were flattened to opposite sides leave slivers between them.
        shrunk = self.open_area.difference(self.material).buffer(-_SLIVER, join_style="mitre")
        return shapely.get_parts(polygons(shrunk.buffer(_SLIVER, join_style="mitre")))

    @cached_property
    def void_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.voids)

    @cached_property
    def void_widths(self) -> NDArray[np.float64]:
        return np.array([*map(width_of, self.voids)])

    @cached_property
    def longest_void(self) -> float:
        return float(2 * shapely.minimum_bounding_radius(self.voids).max(initial=0.0))

    @cached_property
    def _holes(self) -> list[BaseGeometry]:
        return [*map(area_covering, self.panel.holes)]

    @cached_property
    def _bolt_holes(self) -> shapely.STRtree:
        """The centres of the round holes that open at this height, through or blind, and the whole of each slot."""
        floors = self.level.floors if self.level else ()
        circles = [circle for floor in floors for cutout in floor.cutouts if (circle := cutout.as_circle())]
        found: list[BaseGeometry] = [shapely.Point(at) for at, radius in circles if 2 * radius <= _WIDEST_BOLT_HOLE]
        holes = np.array(self._holes, object)
        for hole, void in self.void_tree.query(holes, "intersects").T.tolist():
            circle = self.panel.holes[hole].as_circle()
            is_seam = not circle and 2 * shapely.minimum_bounding_radius(holes[hole]) > _WIDEST_BOLT_HOLE
            if not is_seam and self.voids[void].area <= _COUNTERBORE**2 * holes[hole].area:
                found.append(shapely.Point(circle[0]) if circle else holes[hole])
        return shapely.STRtree(found)

    def has_hole_at(self, point: Point) -> bool:
        return bool(len(self.voids) and len(self._bolt_holes.query(shapely.Point(point), "dwithin", ON_CENTRE)))


_ground = lru_cache(maxsize=256)(Ground)


def ground_at(panel: Panel, level: Level) -> Ground:
    return _ground(panel, level.side, level.offset)


def ground_of(module: Module, panel: Panel) -> Ground:
    return _ground(panel, module.side, module.offset)


def floors_of(level: Level) -> BaseGeometry:
    return shapely.union_all([area_within(floor.outline, floor.cutouts) for floor in level.floors])


@lru_cache(maxsize=256)
def mounting_area(module: Module, panel: Panel) -> BaseGeometry:
    """Where footprints may lie: in the module, on the panel, off keep-outs, cut-outs and walls."""
    return polygons(area_within(module.outline, module.keep_outs).intersection(ground_of(module, panel).open_area))


@lru_cache(maxsize=256)
def module_area(module: Module, panel: Panel) -> float:
    """The area of a module's outline, less that of the walls in it."""
    walls = ground_of(module, panel).walls
    return module.outline.area if walls.is_empty else float(area_within(module.outline).difference(walls).area)


@lru_cache(maxsize=128)
def layers_of(panel: Panel) -> list[tuple[float, float, BaseGeometry]]:
    """Prisms (bottom, top, plan) that together enclose the panel. Only the space over a level is known to be free."""
    heights = {level: panel.surface_z(level.side, level.offset) for level in panel.levels}
    rear, front = panel.surface_z("rear"), panel.surface_z("front")
    layers = []
    for low, high in pairwise(sorted({rear, front, *heights.values()})):
        front_levels, rear_levels = ([v for v in heights if v.side == side] for side in ("front", "rear"))
        beneath = [v for v in front_levels if heights[v] <= low] + [v for v in rear_levels if heights[v] >= high]
        shape = plate(panel)
        if low >= front or high <= rear:
            raised = [v for v in (front_levels if low >= front else rear_levels) if v not in beneath]
            shape = shape.intersection(shapely.union_all([patch_covering(f) for v in raised for f in v.floors]))
        elif beneath:
            shape = shape.difference(shapely.union_all([ground_at(panel, v).open_area for v in beneath]))
        layers.append((low, high, polygons(shape)))
    return layers


def blocks_over(problem: Problem, panel: Panel, side: Side) -> list[tuple[str, Block]]:
    """The blocks that a component on this side could run into, each with its obstacle's name."""
    floors = [panel.surface_z(side, level.offset) for level in panel.levels if level.side == side]
    tallest = NORMALS[side] * max((component.rise for component in problem.components), default=0.0)
    heights = [z + rise for z in floors or [panel.surface_z(side)] for rise in (0.0, tallest)]
    return [
        (obstacle.name, block)
        for obstacle in problem.obstacles
        for block in obstacle.blocks
        if shares_height(block, (min(heights), max(heights))) and patch_covering(block).intersects(plate(panel))
    ]


def shares_height(block: Block, z_range: tuple[float, float]) -> bool:
    return min(z_range[1] - block.bottom, block.top - z_range[0]) > SAME_LEVEL
