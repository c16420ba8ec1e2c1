"""What is under a panel's faces: where it is solid, and so where a bore may go."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.relief import ground_at, ground_of, shares_height
from flatsat_engine.analysis.geometry.shapes import area_within, patch_covering, plate, polygons
from flatsat_engine.model import Module, Panel, Side
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.model.structure import NORMALS, SAME_LEVEL

_SEAM = 2 * CHORD_ERROR
"""In mm. Two polygon approximations of one arc are at most this far apart."""


class Slab(NamedTuple):
    """The `plan` is solid from `low` to `high` in Z. The panel's own holes may be left filled."""

    low: float
    high: float
    plan: BaseGeometry


@lru_cache(maxsize=128)
def slabs_of(panel: Panel) -> list[Slab]:
    """The panel's slabs from rear to front, with no gap in Z. Unlike `layers_of`, they hold only known material."""
    if panel.material:
        heights = [z for block in (*panel.material, *panel.slopes) for z in (block.bottom, block.top)]
    else:
        heights = [*map(panel.surface_z, NORMALS), *(panel.surface_z(v.side, v.offset) for v in panel.levels)]
    slabs = []
    for low, high in pairwise(sorted({round(z, 6) for z in heights})):
        if panel.material:
            blocks = (block for block in panel.material if block.bottom < (low + high) / 2 < block.top)
            plan = shapely.union_all([area_within(block.outline, block.cutouts) for block in blocks])
        else:
            plan = _reaching(panel, "front", high) & _reaching(panel, "rear", low)
        slabs.append(Slab(low, high, polygons(plan & plate(panel))))
    return slabs


def has_thin_slopes(panel: Panel) -> bool:
    """Whether a leaning wall or gap is so thin that two slabs in a row cannot follow it."""
    unfollowed = []
    for slab in slabs_of(panel) if panel.undrillable else ():
        bands, changing = (
            [patch_covering(block) for block in blocks if shares_height(block, (slab.low, slab.high))]
            for blocks in (panel.slopes, panel.undrillable)
        )
        followed = shapely.union_all([slab.plan, *(band for band in bands if band.dwithin(slab.plan, _SEAM))])
        unfollowed.append(shapely.union_all(changing).difference(followed).buffer(-2 * _SEAM))
    return any(lower.dwithin(upper, 8 * _SEAM) for lower, upper in pairwise(unfollowed))


def _reaching(panel: Panel, side: Side, z: float) -> BaseGeometry:
    """The plan in which one side's surface reaches this height. A pocket that is not a level is left out."""
    offset = NORMALS[side] * (z - panel.surface_z(side))
    if not (levels := [level for level in panel.levels if level.side == side]):
        return plate(panel) if offset < SAME_LEVEL / 2 else shapely.Polygon()
    beyond = (level for level in levels if level.offset > offset - SAME_LEVEL / 2)
    areas = (area for v in beyond for area in (*map(patch_covering, v.floors), ground_at(panel, v).walls))
    return polygons(shapely.union_all(list(areas)))


@lru_cache(maxsize=1024)
def unsound_for_bores(module: Module, panel: Panel, depth: float | None, to_pipe: float) -> BaseGeometry:
    """The plan that a new bore must keep out of, besides the panel's rim and the openings in the module's floor.

    A blind bore must lie in material for its whole `depth`. A through bore must pass through one even thickness. Both
    keep the gap `to_pipe` from inner passages.
    """
    if not panel.levels and not panel.material:
        return plate(panel) if depth is not None and depth > panel.thickness - SAME_LEVEL else shapely.Polygon()
    ground, mouth = ground_of(module, panel), panel.surface_z(module.side, module.offset)
    sound = _sound_areas(panel, mouth, module.normal, depth)
    known = shapely.union_all([*sound, *shapely.buffer(ground.voids, 2 * _SEAM)])
    rest = _without_slivers(plate(panel).difference(known))
    steps = [a & b for a, b in combinations(shapely.buffer(sound, _SEAM / 2, join_style="mitre"), 2)]
    low, high = sorted((mouth, mouth - module.normal * (depth or panel.z_range[1] - panel.z_range[0])))
    barred = [patch_covering(block) for block in panel.undrillable if shares_height(block, (low, high))]
    barred += [passage.buffer(to_pipe) for passage in _passages(panel, low, high) if to_pipe]
    return polygons(shapely.union_all([rest, ground.walls, *steps, *barred]))


def _passages(panel: Panel, low: float, high: float) -> Iterator[BaseGeometry]:
    """The plans of the spaces between two heights that have material both above and below them."""
    slabs = slabs_of(panel)
    for number, slab in enumerate(slabs):
        if min(slab.high - low, high - slab.low) > SAME_LEVEL:
            below, above = (shapely.union_all([s.plan for s in each]) for each in (slabs[:number], slabs[number + 1 :]))
            yield _without_slivers(polygons(below & above).difference(slab.plan))


def _without_slivers(area: BaseGeometry) -> BaseGeometry:
    return area.buffer(-_SEAM, join_style="mitre").buffer(_SEAM, join_style="mitre")


def _sound_areas(panel: Panel, mouth: float, normal: float, depth: float | None) -> list[BaseGeometry]:
    """The plans in which a bore may lie: at most one for a blind bore, and one per thickness for a through bore."""
    depths = ((max(normal * (mouth - z) for z in (slab.low, slab.high)), slab.plan) for slab in slabs_of(panel))
    beneath = sorted((each for each in depths if each[0] > SAME_LEVEL), key=lambda each: each[0])
    solid, areas = plate(panel), []
    for number, (end, plan) in enumerate(beneath, start=1):
        solid = polygons(solid & plan)
        if depth is None:
            areas.append(polygons(solid.difference(shapely.union_all([later for _, later in beneath[number:]]))))
        elif end > depth + SAME_LEVEL:
            return [solid]
    return [area for area in areas if not area.buffer(-_SEAM).is_empty]
