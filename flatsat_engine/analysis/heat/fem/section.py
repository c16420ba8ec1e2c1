"""A panel through its thickness, in the detail that a mesh follows: its slabs, and the steps between them."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.geometry.material import Slab, slabs_of
from flatsat_engine.analysis.geometry.shapes import area_within, pipe_strip, polygons
from flatsat_engine.analysis.heat.fem.mesh import Mesh
from flatsat_engine.model import HeatPipe, Panel, Side
from flatsat_engine.model.structure import FACE_SHEET, NORMALS

_DETAIL = 1e-4
"""The chord error with which the mesh follows an arc, as a fraction of the panel's size."""
_ROUNDING, _STRAIGHT = 6.0, 10.0
"""In a solid plate, fillets and holes may have _ROUNDING times that chord error. An edge that is longer than _STRAIGHT
times the result is kept exactly, so that ribs keep their width.
"""
_SHORTEST_STEP, _LOWEST_STEP = 15.0, 0.5
"""The least length and height of a step at which the mesh is graded, in thicknesses of the step's floor."""
_SLOPE_SAFETY_FACTOR = 0.8
"""A partly filled block's conductance is wrong by a few per cent either way. This factor makes it err on the warm side.
"""
_NARROWEST_FLAT = 0.5
"""In mm. A narrower flat is taken to be a chord on the crest of a curved face."""
GRADING = 3.0
"""Away from a corner, each element is this many times as large as the last."""


@dataclass(frozen=True, eq=False)
class Step:
    """A re-entrant corner, where a `floor` at height `z` meets a `wall` and constricts the flow of heat.

    `neck` is the thickness of the floor, and `rise` the height of the wall.
    """

    z: float
    floor: BaseGeometry
    wall: BaseGeometry
    neck: float
    rise: float

    def distances(self, closeness: int) -> list[float]:
        """The distances from the floor of the mesh lines inside the wall.

        `closeness` is the refinement level. Below zero there are no lines.
        """
        first = self.neck / 2 / GRADING**closeness if closeness >= 0 else math.inf
        return [at for n in range(closeness + 4) if (at := first * GRADING**n) < (self.neck + self.rise) / 2]

    def corner(self, closeness: int) -> BaseGeometry:
        """The plan of the elements that meet at the foot of the wall."""
        width = self.neck / GRADING ** max(closeness, 0)
        return self.floor.buffer(width) & self.wall.buffer(width)

    def bands(self, closeness: int) -> list[BaseGeometry]:
        grown = (self.floor.buffer(at, join_style="mitre", mitre_limit=2) for at in self.distances(closeness))
        return [polygons(area & self.wall) for area in grown]


@dataclass(frozen=True, eq=False)
class Section:
    """A panel's solid `slabs`. For each slab, `slopes` has the partly solid plans, with their solid fractions."""

    panel: Panel
    slabs: list[Slab]
    slopes: list[list[tuple[BaseGeometry, float]]]

    @cached_property
    def plans(self) -> list[BaseGeometry]:
        return [*(slab.plan for slab in self.slabs), *(plan for own in self.slopes for plan, _ in own)]

    @cached_property
    def plate(self) -> BaseGeometry:
        """The plan of all the material."""
        plans = self.plans
        shapely.prepare(plate := plans[0] if len(plans) == 1 else polygons(shapely.union_all(plans)))
        return plate

    @cached_property
    def heights(self) -> Array:
        return np.array([self.slabs[0].low, *(slab.high for slab in self.slabs)])

    def fills(self, mesh: Mesh) -> Array:
        """For each triangle, the share of each slab that is material there."""
        fills = np.full((len(mesh.triangles), len(self.slabs)), float(len(self.plans) == 1))
        for number, slab in enumerate(self.slabs if len(self.plans) > 1 else ()):
            for plan, fill in (*self.slopes[number], (slab.plan, 1.0)):
                fills[mesh.within(plan), number] = fill
        return fills

    def surfaces(self, filled: NDArray[np.bool_]) -> Array:
        """For each triangle, the Z of the front, and in a second row that of the rear."""
        return self.heights[[len(self.slabs) - filled[:, ::-1].argmax(axis=1), filled.argmax(axis=1)]]

    def touched(self, side: Side, area: BaseGeometry) -> BaseGeometry:
        """The part of the area that a flat plate of that shape touches, when it is laid against this side."""
        inner = area.buffer(-2 * detail_of(self.panel))
        outermost_first = [*zip(self.slabs, self.slopes, strict=True)][:: -int(NORMALS[side])]
        for slab, slopes in outermost_first if len(self.slabs) > 1 else ():
            if (slab.plan & inner).buffer(-_NARROWEST_FLAT / 2).area:
                return polygons(slab.plan & area)
            if any((plan & inner).area for plan, _ in slopes):
                return shapely.Polygon()  # A curved or slanting face touches along a line at most.
        return area

    @cached_property
    def steps(self) -> list[Step]:
        steps, sliver = [], 2 * detail_of(self.panel)
        for way in (1, -1):
            slabs, slopes = self.slabs[::way], self.slopes[::way]
            for number, (inner, outer) in enumerate(pairwise(slabs)):
                walls = polygons(inner.plan & outer.plan)
                bare = inner.plan - shapely.union_all([outer.plan, *(plan for plan, _ in slopes[number + 1])])
                floors = bare.buffer(-sliver, join_style="mitre").buffer(sliver, join_style="mitre")
                for floor in polygons(floors).geoms:
                    wall = _around(floor, walls, float(np.ptp(self.heights)))
                    if (beside := polygons(floor.buffer(2 * sliver) & wall)).is_empty:
                        continue
                    neck, rise = _run(slabs[number::-1], floor), _run(slabs[number + 1 :], beside)
                    if beside.length / 2 > _SHORTEST_STEP * neck > 0 and rise > _LOWEST_STEP * neck:
                        steps.append(Step(inner.high if way > 0 else inner.low, floor, wall, neck, rise))
        return steps


def _around(area: BaseGeometry, plan: BaseGeometry, reach: float) -> BaseGeometry:
    """The part of a large plan that is near the area."""
    window = np.add(area.bounds, (-reach, -reach, reach, reach))
    return polygons(shapely.make_valid(shapely.clip_by_rect(plan, *window)))


def _run(slabs: list[Slab], area: BaseGeometry) -> float:
    """The total thickness of the leading slabs that each fill at least half the area."""
    shared = ((_around(area, slab.plan, 1.0) & area).area for slab in slabs)
    gap = next((number for number, filled in enumerate(shared) if filled < area.area / 2), len(slabs))
    return sum(slab.high - slab.low for slab in slabs[:gap])


@lru_cache(maxsize=128)
def section_of(panel: Panel, pipes: tuple[HeatPipe, ...] = ()) -> Section:
    """The section of a panel, with the channels of the `pipes` cut out."""
    simplified = coarse if panel.sandwich else _with_fewer_chords
    whole = simplified(panel, area_within(panel.outline, panel.cutouts + panel.holes))
    if panel.levels or (panel.material and not panel.sandwich):
        slabs = [Slab(low, high, polygons(simplified(panel, plan) & whole)) for low, high, plan in slabs_of(panel)]
    else:
        slabs = [Slab(*panel.z_range, whole)]
    for pipe in pipes:
        half = panel.thickness / 2 - cover_of(pipe, panel)
        slabs = _without(slabs, Slab(panel.z - half, panel.z + half, coarse(panel, pipe_strip(pipe))))
    slopes: list[list[tuple[BaseGeometry, float]]] = [[] for _ in slabs]
    for slope in panel.slopes if not panel.sandwich else ():
        plan = area_within(slope.outline, slope.cutouts)
        for slab, own in zip(slabs, slopes, strict=True):
            if slope.bottom < (slab.low + slab.high) / 2 < slope.top:
                own.append((_beside(panel, plan, slab.plan, whole), _SLOPE_SAFETY_FACTOR * slope.fill))
    slopes = [[(plan, fill) for plan, fill in own if not plan.is_empty] for own in slopes]
    shapely.prepare((section := Section(panel, slabs, slopes)).plans)
    return section


def _beside(panel: Panel, band: BaseGeometry, solid: BaseGeometry, whole: BaseGeometry) -> BaseGeometry:
    """Simplify a sloped band and extend it to the solid's edge. Simplifying the two separately would open cracks."""
    reach = 2 * _ROUNDING * detail_of(panel)
    near = _around(band, solid, 4 * reach)
    joined = shapely.union(band, near.buffer(reach / 2, join_style="mitre") & band.buffer(reach, join_style="mitre"))
    return polygons((_with_fewer_chords(panel, joined) - near) & whole)


def _without(slabs: list[Slab], space: Slab) -> list[Slab]:
    pieces = []
    for slab in slabs:
        cuts = [z for z in (space.low, space.high) if slab.low + 1e-6 < z < slab.high - 1e-6]
        for low, high in pairwise([slab.low, *cuts, slab.high]):
            is_cut = space.low < (low + high) / 2 < space.high
            pieces.append(Slab(low, high, polygons(slab.plan - space.plan) if is_cut else slab.plan))
    return pieces


def cover_of(pipe: HeatPipe, panel: Panel) -> float:
    """The thickness of metal over each side of a pipe's channel. For a flush pipe, that is the pipe's own wall."""
    return (panel.thickness - pipe.height_in(panel)) / 2 or min(FACE_SHEET, panel.thickness / 10)


def detail_of(panel: Panel) -> float:
    return _DETAIL * math.sqrt(panel.outline.area)


def coarse(panel: Panel, area: BaseGeometry) -> BaseGeometry:
    return area.simplify(detail_of(panel))


def _with_fewer_chords(panel: Panel, area: BaseGeometry) -> BaseGeometry:
    tolerance = _ROUNDING * detail_of(panel)

    def thinned(ring: BaseGeometry, is_a_hole: bool) -> Array:
        points = shapely.get_coordinates(ring.normalize())
        long = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > _STRAIGHT * tolerance)
        kept = np.unique([0, *long, *(long + 1), len(points) - 1])
        # An outer ring is followed more closely, since all the heat may pass through one round post.
        limit = min(tolerance, ring.length / (60 if is_a_hole else 600))
        runs = (shapely.LineString(points[first : last + 1]).simplify(limit) for first, last in pairwise(kept))
        return np.vstack([shapely.get_coordinates(run)[:-1] for run in runs])

    rings = ([thinned(ring, n > 0) for n, ring in enumerate(shapely.get_rings(part))] for part in polygons(area).geoms)
    fewer = shapely.MultiPolygon([(rim, holes) for rim, *holes in rings])
    return coarse(panel, fewer if fewer.is_valid else area)
