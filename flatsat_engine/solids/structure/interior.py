"""Measuring a panel's interior slab by slab: where it is completely solid, and where no bore may enter."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_OUT
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import area_covering, polygons
from flatsat_engine.model import Block, Outline, Slope
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.model.structure import SAME_LEVEL
from flatsat_engine.solids.meshes import triangles_of
from flatsat_engine.solids.sewing import sewn
from flatsat_engine.solids.shapes import (
    Array,
    Shape,
    compound,
    copied,
    faces_of,
    loose_bounds,
    solids_of,
    volume_properties,
)
from flatsat_engine.solids.structure.plans import CHORD_ALLOWANCE, Plans, is_level_plane, needs_mesh
from flatsat_engine.solids.structure.tracing import Tracer, without_cracks, without_slivers

_MOST_FLATS, _MOST_SLOPE_ENDS = 64, 16
"""The most heights of flat faces and of slope ends that bound slabs, largest first. Other faces count as slopes."""
_STEPS = 8
"""Along a slope, a slab is at most the panel's thickness divided by this number."""
_SAMPLES, _LEAST_FILL, _OPEN_RIM = 4, 0.01, 0.25
"""For a slope's block: the sections that measure its fill, the least fill kept, and the least open share of rim."""
_WIDEST_TURN = 0.5
_GLUE_LINE, _PROBES, _SURROUNDED = 1.5, 20, 0.6
"""A solid is embedded if `_SURROUNDED` of `_PROBES` points, `_GLUE_LINE` mm outside its rim, are in larger solids."""


class _Solid:
    def __init__(self, shape: Shape) -> None:
        self.shape, self.box, self.volume = shape, loose_bounds(shape), float(volume_properties(shape).Mass())
        level, others = list[Shape](), list[Shape]()
        for face in faces_of(shape):
            (level if is_level_plane(BRepAdaptor_Surface(face)) else others).append(face)
        BRepMesh_IncrementalMesh(compound(others), CHORD_ERROR / 2, False, _WIDEST_TURN, True)
        self.plans = Plans(compound([]))
        self.flats = [*map(self.plans.flat, level)]
        self.slopes = [each for face in others if needs_mesh(face) and len(each := triangles_of(face))]
        self.walls = triangles_of(compound(others))

    def section(self, z: float) -> BaseGeometry:
        above = self.walls[:, :, 2] > z
        crossing = self.walls[above.any(axis=1) & ~above.all(axis=1)]
        if not len(crossing):
            return shapely.Polygon()
        points, is_cut = _crossings(crossing, z)
        ends = points[is_cut]
        # Neighbouring faces agree on a point only to within the tolerance of their edge.
        ends = ends[[min(near) for near in KDTree(ends).query_ball_point(ends, SAME_LEVEL)]].reshape(-1, 2, 2)
        lines = shapely.node(shapely.multilinestrings(ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]))
        if shapely.polygonize_full(shapely.get_parts(lines))[2].length > CHORD_ERROR:
            raise ValueError(f"its section at Z = {z:.4g} is not closed")
        return polygons(shapely.build_area(lines))

    def changing(self, low: float, high: float) -> BaseGeometry:
        """Return the plan of the non-vertical faces between two heights, where the cross-section changes."""
        low, high = low + SAME_LEVEL / 2, high - SAME_LEVEL / 2
        pieces = [flat.cover for flat in self.flats if low < flat.low < high]
        slopes = without_slivers(without_cracks(_plan_between(np.vstack([self.walls[:0], *self.slopes]), low, high)))
        return polygons(shapely.union_all([*pieces, slopes.buffer(CHORD_ERROR, join_style="mitre")]))


def interior_of(shape: Shape, openings: Sequence[Outline]) -> tuple[list[Block], list[Block], list[Slope]]:
    """Return a panel's `material`, `undrillable` and `slopes`. The through `openings` count as filled."""
    closed, sheet_boxes = sewn(copied(shape))
    solids = [*map(_Solid, solids_of(closed))]
    if not solids:
        return [], [], []
    tracer = Tracer(circle for solid in solids for circle in solid.plans.circles)
    embedded = [solid for solid in solids if _is_embedded(solid, solids)]
    through = shapely.STRtree([area_covering(opening).buffer(CHORD_ALLOWANCE) for opening in openings])
    material, undrillable, slopes = [], [], list[Slope]()
    for low, high in pairwise(_heights(solids)):
        sections = {solid: solid.section((low + high) / 2) for solid in solids}
        changing = {solid: solid.changing(low, high) for solid in solids}
        whole = without_cracks(shapely.union_all([sections[solid] - changing[solid] for solid in solids]))
        material.append((low, high, _filled(without_slivers(whole), through)))
        for band, fill in _open_bands(solids, low, high, whole, shapely.union_all([*changing.values()])):
            slopes += [Slope(**vars(block), fill=fill) for block in _blocks([(low, high, band)], tracer)]
        undrillable.append((low, high, shapely.union_all([*changing.values(), *map(sections.get, embedded)])))
    for least, greatest in map(loose_bounds, solids_of(sheet_boxes)):
        undrillable.append((least[2], greatest[2], shapely.box(*least[:2], *greatest[:2])))
    return [*_blocks(material, tracer)], [*_blocks(undrillable, tracer)], slopes


def _open_bands(
    solids: list[_Solid], low: float, high: float, whole: BaseGeometry, changing: BaseGeometry
) -> Iterator[tuple[BaseGeometry, float]]:
    """Yield the plan of each slope in a slab that faces open space, with the fraction of it that is material.

    The two sides of a thin slanting gap are left out: as half-filled blocks they would touch, and pass heat across it.
    """
    bands = polygons(without_slivers(changing.difference(whole))).geoms
    if not bands:
        return
    heights = low + (high - low) * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    sections = [shapely.union_all([solid.section(z) for solid in solids]) for z in heights]
    taken = shapely.union(whole, changing)
    for band in bands:
        width = 2 * band.area / band.length
        window = band.buffer(3 * width + CHORD_ALLOWANCE).envelope
        space = window.difference(taken).buffer(-width / 2).buffer(width / 2 + CHORD_ALLOWANCE)
        fill = np.mean([section.intersection(band).area for section in sections]) / band.area
        if band.boundary.intersection(space).length > _OPEN_RIM * band.length and fill > _LEAST_FILL:
            yield band, round(min(float(fill), 1.0), 3)


def _heights(solids: list[_Solid]) -> list[float]:
    flats, slope_ends, z_ranges = Counter[float](), Counter[float](), []
    for solid in solids:
        for flat in solid.flats:
            flats[round(flat.low, 7)] += round(flat.plan.area) + 1
        for triangles in solid.slopes:
            z_ranges.append((round(triangles[..., 2].min(), 7), round(triangles[..., 2].max(), 7)))
            slope_ends.update(dict.fromkeys(z_ranges[-1], round(shapely.area(shapely.polygons(triangles)).sum()) + 1))
    every = [*flats, *slope_ends]
    heights: list[float] = []
    chosen = [*dict(flats.most_common(_MOST_FLATS)), min(every), max(every)]
    for z in [*chosen, *dict(slope_ends.most_common(_MOST_SLOPE_ENDS))]:
        heights += [float(z)] if all(abs(z - other) > SAME_LEVEL for other in heights) else []
    for low, high in pairwise(sorted(heights)):
        if any(bottom < (low + high) / 2 < top for bottom, top in z_ranges):
            count = int(np.ceil(_STEPS * (high - low) / (max(every) - min(every))))
            heights += np.linspace(low, high, count + 1)[1:-1].round(7).tolist()
    return sorted(heights)


def _crossings(triangles: Array, z: float) -> tuple[Array, NDArray[np.bool_]]:
    """For each edge of each triangle, return the point in plan where it crosses height `z`, and whether it does."""
    following = np.roll(triangles, -1, axis=1)
    rises = triangles[..., 2:] < following[..., 2:]
    lower, upper = np.where(rises, triangles, following), np.where(rises, following, triangles)
    share = (z - lower[..., 2:]) / np.maximum(upper[..., 2:] - lower[..., 2:], 1e-12)
    return (lower + share * (upper - lower))[..., :2], (lower[..., 2] <= z) & (upper[..., 2] > z)


def _plan_between(triangles: Array, low: float, high: float) -> BaseGeometry:
    triangles = triangles[(triangles[..., 2].max(axis=1) > low) & (triangles[..., 2].min(axis=1) < high)]
    if not len(triangles):
        return shapely.Polygon()
    corners = triangles[..., :2], (triangles[..., 2] >= low) & (triangles[..., 2] <= high)
    candidates = corners, _crossings(triangles, low), _crossings(triangles, high)
    points, kept = np.hstack([at for at, _ in candidates]), np.hstack([is_in for _, is_in in candidates])
    hulls = shapely.convex_hull(shapely.multipoints(points[kept], indices=np.nonzero(kept)[0]))
    return polygons(shapely.union_all(hulls[shapely.area(hulls) > 0], grid_size=1e-5))


def _is_embedded(solid: _Solid, solids: list[_Solid]) -> bool:
    """Whether larger solids surround this one, as with an insert or a pipe, but not a laminate or adjacent plates."""
    z = float(solid.box[:, 2].mean())
    hosts = [other for other in solids if other.volume > solid.volume and other.box[0, 2] < z < other.box[1, 2]]
    if not hosts:
        return False
    rims = shapely.multilinestrings(shapely.get_exterior_ring(polygons(solid.section(z).buffer(_GLUE_LINE)).geoms))
    probes = shapely.get_coordinates(rims.interpolate(rims.length * (np.arange(_PROBES) + 0.5) / _PROBES))

    def is_in(host: _Solid, x: float, y: float) -> bool:
        if not (host.box[0, 0] < x < host.box[1, 0] and host.box[0, 1] < y < host.box[1, 1]):
            return False
        return bool(BRepClass3d_SolidClassifier(host.shape, gp_Pnt(x, y, z), SAME_LEVEL).State() != TopAbs_OUT)

    return sum(any(is_in(host, x, y) for host in hosts) for x, y in probes) >= _SURROUNDED * _PROBES


def _filled(plan: BaseGeometry, openings: shapely.STRtree) -> BaseGeometry:
    def is_kept(ring: BaseGeometry) -> bool:
        return not len(openings.query(shapely.Polygon(ring), "within"))

    parts = polygons(plan).geoms
    return shapely.union_all([shapely.Polygon(part.exterior, [*filter(is_kept, part.interiors)]) for part in parts])


def _blocks(slabs: list[tuple[float, float, BaseGeometry]], tracer: Tracer) -> Iterator[Block]:
    for low, high, plan in slabs:
        for patch in tracer.patches(plan):
            yield Block(patch.outline, round(float(low), 7) + 0.0, round(float(high), 7) + 0.0, patch.cutouts)
