"""Describes which edge of its mounting area a footprint is nearest to, or reaches past."""

from functools import lru_cache

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.relief import ground_of, mounting_area
from flatsat_engine.analysis.geometry.shapes import area_covering, area_within, footprint
from flatsat_engine.model import Module, Outline, Panel
from flatsat_engine.model.pose import Box

_ON_IT = 0.05
"""In mm. A point this close to an edge is on it. This exceeds the chord error of an arc."""
_STEP = 0.5


def nearness(box: Box, panel: Panel, depth: float, needed: float = 0) -> str:
    """A phrase such as "is 5 mm from keep-out 2". `depth` is how far the footprint is inside the mounting area."""
    return nearness_at(_critical_point(box, panel, depth), box.module, panel, depth, needed)


def nearness_at(spot: shapely.Point | None, module: Module, panel: Panel, depth: float, needed: float) -> str:
    """The phrase of `nearness`, for the edge at a given point."""
    edge = f"the edge of {module.name}" if spot is None else _edge_at(spot, module, panel)
    if depth >= 0:
        return f"is {figure(depth, needed)} mm from {edge}"
    return f"reaches {figure(-depth, 0)} mm {'past' if edge.startswith('the edge') else 'into'} {edge}"


def _critical_point(box: Box, panel: Panel, depth: float) -> shapely.Point | None:
    area, shape = mounting_area(box.module, panel), footprint(box)
    if area.is_empty:
        return None
    if depth < 0 and not (outside := shape.difference(area)).is_empty:
        return max(shapely.get_parts(outside), key=lambda part: part.area).representative_point()
    return shapely.get_point(shapely.shortest_line(shape, area.boundary), 1)


def _edge_at(spot: shapely.Point, module: Module, panel: Panel) -> str:
    names, tree, bounds = _excluded_areas(module, panel)
    if len(found := tree.query(spot, "dwithin", _ON_IT)):
        return names[found.min()] or f"a wall or rib, at {_place(spot)}"
    return f"the edge of {module.name}, on its {_side(bounds, spot)} side"


def plate_edge_at(spot: shapely.Point, panel: Panel) -> str:
    """The name of the panel's edge that is nearest to the point: its rim, or a cut-out."""
    edges = {f"the rim of {panel.name}": area_within(panel.outline).boundary}
    edges |= {name: area_covering(cutout) for name, cutout in _named("cut-out", panel.cutouts, panel.name).items()}
    return min(edges, key=lambda name: edges[name].distance(spot))


def _named(kind: str, outlines: tuple[Outline, ...], owner: str) -> dict[str, Outline]:
    return {
        f"{kind} {number} of {owner}, at {_place(area_within(outline).centroid)}": outline
        for number, outline in enumerate(outlines, 1)
    }


@lru_cache(maxsize=1024)
def _excluded_areas(module: Module, panel: Panel) -> tuple[list[str], shapely.STRtree, BaseGeometry]:
    """The names and shapes of a module's keep-outs, cut-outs and walls, and its area before they are removed.

    A wall's name is empty.
    """
    named = _named("keep-out", module.keep_outs, module.name) | _named("cut-out", panel.cutouts, panel.name)
    walls = shapely.get_parts(ground_of(module, panel).walls)
    tree = shapely.STRtree([*map(area_covering, named.values()), *walls])
    return [*named, *[""] * len(walls)], tree, area_within(module.outline).intersection(area_within(panel.outline))


def _place(spot: shapely.Point) -> str:
    return f"({figure(round(spot.x))}, {figure(round(spot.y))})"


def _side(area: BaseGeometry, spot: shapely.Point) -> str:
    """The direction, such as "+X", in which the area's nearest edge faces most."""
    x, y = shapely.shortest_line(area.boundary, spot).coords[0]
    steps = shapely.points([(x + _STEP, y), (x - _STEP, y), (x, y + _STEP), (x, y - _STEP)])
    return ("+X", "-X", "+Y", "-Y")[int(shapely.distance(steps, area).argmax())]
