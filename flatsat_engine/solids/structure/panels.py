"""A panel measured from its solids. This serves STEP files and FreeCAD documents alike."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import polygons, without_islands
from flatsat_engine.model import Level, Outline, Side
from flatsat_engine.model.structure import NORMALS, SAME_LEVEL
from flatsat_engine.solids.shapes import Shape, solids_of
from flatsat_engine.solids.structure.plans import CHORD_ALLOWANCE, Plans
from flatsat_engine.solids.structure.shadows import flats_of, shadows_beyond
from flatsat_engine.solids.structure.tracing import CHORD_TOLERANCE, Tracer, without_cracks, without_slivers

NARROWEST_LEVEL = 20.0
"""The open width that a level needs, in mm, or a third of the panel's width if that is less."""
LEAST_FLOOR = 1 / 16
"""The floor area that a level needs, as a fraction of that width squared: 25 mm², or about three small bosses."""
MOST_LEVELS = 24
"""The most levels on one side. Those with the largest floor area are kept."""
_MOST_HEIGHTS_TRIED = 60
_GLUE_LINE = 1.0


@dataclass(frozen=True)
class PanelShape:
    """The measured shape of a panel.

    `openings` go right through, and `gaps` separate plates that do not touch. `levels` is empty if both faces are flat.
    A prism is one solid that its plan and thickness describe, exactly unless it `has_free_curves`.
    """

    outline: Outline
    openings: tuple[Outline, ...]
    gaps: tuple[Outline, ...]
    thickness: float
    z: float
    levels: tuple[Level, ...]
    is_prism: bool
    has_free_curves: bool


def measure_panel(shape: Shape) -> PanelShape | None:
    """Measure a panel, or return None if it has no flat face parallel to XY. This meshes the shape, so pass a copy."""
    plans = Plans(shape)
    if not any(face.is_flat for face in plans.faces):
        return None
    (bottom, top), tracer = plans.z_range, Tracer(plans.circles)
    silhouette = without_slivers(without_cracks(shapely.union_all([face.plan for face in plans.faces])))
    glue = _glue_lines(silhouette)
    rims = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(silhouette))))
    gaps = _gaps(rims)
    whole = without_cracks(shapely.union_all([silhouette, *gaps, *glue])) if gaps or glue else silhouette
    if not (patches := tracer.patches(whole)):
        return None
    levels = [found for side in NORMALS for found in _levels(plans, side, silhouette, rims, tracer)]
    is_flat = len(levels) == 2 and all(covers_all for _, covers_all in levels)
    if not levels:
        return None
    has_inner_faces = any(min(top - face.low, face.high - bottom) > SAME_LEVEL for face in plans.faces if face.is_flat)
    return PanelShape(
        patches[0].outline,
        patches[0].cutouts,
        tuple(patch.outline for gap in gaps for patch in tracer.patches(gap)),
        round(top - bottom, 7),
        round((top + bottom) / 2, 7) + 0.0,
        () if is_flat else tuple(level for level, _ in levels),
        is_prism=is_flat and not has_inner_faces and len(solids_of(shape)) <= 1 and not _has_slopes(plans),
        has_free_curves=any(face.rough is not None for face in plans.faces),
    )


def _has_slopes(plans: Plans) -> bool:
    # A vertical face along a free curve is meshed too, but has no area in plan.
    return any(not face.is_flat and not without_slivers(face.plan).is_empty for face in plans.faces)


def _glue_lines(silhouette: BaseGeometry) -> list[BaseGeometry]:
    """Return the thin rings round inserts that fill their bores without touching them."""
    parts = shapely.get_parts(silhouette)
    if len(parts) < 2:
        return []
    bores = np.array([shapely.Polygon(ring) for part in parts for ring in part.interiors], object)
    inserts = shapely.polygons(shapely.get_exterior_ring(parts))
    rings = (bores[b].difference(inserts[i]) for b, i in shapely.STRtree(inserts).query(bores, "contains").T)
    return [ring for ring in rings if ring.buffer(-_GLUE_LINE / 2).is_empty]


def _gaps(rims: BaseGeometry) -> list[BaseGeometry]:
    """Return the spaces that join separate plates into one outline. An island in a wide opening is left out."""
    plates = shapely.get_parts(rims)
    if len(plates) < 2:
        return []
    whole = shapely.MultiPolygon(list(plates))
    spaces = shapely.get_parts(without_slivers(whole.convex_hull.difference(whole)))
    between = [space for space in spaces if shapely.dwithin(space, plates, CHORD_TOLERANCE).sum() > 1]
    return [piece for space in between for piece in without_islands(space)]


def _levels(
    plans: Plans, side: Side, silhouette: BaseGeometry, rims: BaseGeometry, tracer: Tracer
) -> Iterator[tuple[Level, bool]]:
    """Yield the levels of one side from the outermost inwards, each with whether it covers the whole face."""
    up = NORMALS[side]
    face_z = plans.z_range[up > 0]
    left, bottom, right, top = rims.bounds
    narrowest = min(NARROWEST_LEVEL, (right - left) / 3, (top - bottom) / 3)
    least_floor = LEAST_FLOOR * narrowest**2
    flats = [flat for flat in flats_of(plans.faces, up, _MOST_HEIGHTS_TRIED) if flat.area >= least_floor]
    found = []
    for flat, walls in zip(flats, shadows_beyond(plans.faces, [flat.height for flat in flats], up), strict=True):
        open_areas = shapely.get_parts(polygons(rims.difference(walls)))
        wide = [area for area in open_areas if walls.is_empty or not area.buffer(-narrowest / 2).is_empty]
        if not wide:
            break
        floor = without_cracks(shapely.union_all([face.plan for face in flat.faces]))
        floor = without_slivers(floor.difference(walls))
        floor = shapely.MultiPolygon(list(shapely.get_parts(floor)[shapely.intersects(floor.geoms, _whole(wide))]))
        if floor.area >= least_floor:
            found.append((floor, walls, round(up * (flat.height - face_z), 7) + 0.0))
    largest = sorted(found, key=lambda level: -level[0].area)[:MOST_LEVELS]
    for floor, walls, offset in sorted(largest, key=lambda level: -level[2]):
        covers_all = walls.is_empty and silhouette.difference(floor).buffer(-CHORD_ALLOWANCE).is_empty
        yield Level(side, offset, tracer.patches(floor), tracer.patches(walls)), covers_all


def _whole(areas: list[BaseGeometry]) -> BaseGeometry:
    shapely.prepare(whole := shapely.MultiPolygon(areas))
    return whole
