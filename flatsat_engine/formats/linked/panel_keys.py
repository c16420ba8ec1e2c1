"""A measured panel as the keys of a problem file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import shapely

from flatsat_engine.analysis.geometry.shapes import area_covering, width_of
from flatsat_engine.formats.outlines import Part
from flatsat_engine.formats.schema.contours import vertices_of
from flatsat_engine.model import Level, Outline, Patch
from flatsat_engine.model.inserts import LARGEST_BOLT_HOLE

Data = dict[str, Any]


def opening_keys(part: Part, largest_hole: float | None) -> Data:
    """Sort the part's openings into `holes`, which fit in a circle of diameter `largest_hole`, and `cutouts`.

    A seam between two plates is a hole if it is no wider than `largest_hole`.
    """
    if largest_hole is None:
        largest_hole = LARGEST_BOLT_HOLE if part.plate else 0.0
    gaps = part.plate.shape.gaps if part.plate else ()
    keys: Data = {"cutouts": [], "holes": []}
    for opening in part.cutouts:
        is_hole = largest_hole and _size(opening, gaps) <= largest_hole + 1e-4
        keys["holes" if is_hole else "cutouts"].append(vertices_of(opening))
    return keys


def _size(opening: Outline, gaps: Sequence[Outline]) -> float:
    if opening in gaps:
        return width_of(area_covering(opening))
    circle = opening.as_circle()
    return 2 * (circle[1] if circle else float(shapely.minimum_bounding_radius(shapely.MultiPoint(opening.points()))))


def solid_keys(part: Part, model: Path, z: float, mass: float) -> Data:
    """Return the model, level and mass keys of a panel with its mid-plane at `z`; none if it is a plain prism."""
    if part.plate is None or part.thickness is None:
        return {}
    shape, frame, keys = part.plate.shape, part.plate.frame, dict[str, Any]()
    if shape.is_prism and not shape.has_free_curves:
        return keys
    rise = z - shape.z
    origin = [*frame.origin[:2], frame.origin[2] + rise]
    keys |= {
        "model": str(model),
        "model_frame": {"origin": origin, "x_axis": [*frame.x_axis], "z_axis": [*frame.z_axis]},
    }
    keys |= {"model_solid": part.plate.solid} if part.plate.solid else {}
    keys |= {"levels": [*map(level_keys, shape.levels)]} if shape.levels else {}
    return keys | (part.plate.moments.as_keys(mass, (0.0, 0.0, rise)) if part.plate.moments else {})


def level_keys(level: Level) -> Data:
    return {
        "side": level.side,
        "offset": level.offset,
        "floors": _patches(level.floors),
        "walls": _patches(level.walls),
    }


def _patches(patches: Sequence[Patch]) -> list[Data]:
    return [{"outline": vertices_of(p.outline), "cutouts": [*map(vertices_of, p.cutouts)]} for p in patches]
