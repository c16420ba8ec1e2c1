"""Enclosing an obstacle's solids in blocks."""

from itertools import pairwise

import numpy as np
import shapely

from flatsat_engine.model import Block
from flatsat_engine.model.structure import SAME_LEVEL
from flatsat_engine.solids.shapes import Shape, faces_of, loose_bounds
from flatsat_engine.solids.structure.plans import Plans, needs_mesh
from flatsat_engine.solids.structure.shadows import flats_of, shadows_beyond
from flatsat_engine.solids.structure.tracing import Tracer, without_slivers

MOST_STEPS = 8
"""An obstacle is sliced at this many of its flat faces, so that a component may stand under an arch or a flange."""
MOST_FACES_TRACED, MOST_FACES_MESHED = 400, 100
"""Limits on all faces, and on faces that are neither level nor vertical, as tracing a populated board takes minutes.

An obstacle beyond either limit is enclosed by the bounding boxes of its faces instead.
"""
_THINNEST_FOIL = 0.001
_SLICES = 4


def blocks_of(shape: Shape) -> tuple[Block, ...]:
    """Return blocks that enclose the shape. This meshes the shape, so pass a copy."""
    faces = faces_of(shape)
    if len(faces) > MOST_FACES_TRACED or sum(map(needs_mesh, faces)) > MOST_FACES_MESHED:
        return _boxes_round(shape)
    plans = Plans(shape)
    (bottom, top), tracer = plans.z_range, Tracer(plans.circles)
    steps = [flat.height for flat in flats_of(plans.faces, -1, MOST_STEPS)]
    steps = [height for height in steps if bottom + SAME_LEVEL < height < top - SAME_LEVEL]
    # A slice's plan = (plan of everything below its top) ∩ (plan of everything above its bottom).
    below = shadows_beyond(plans.faces, [*steps, top + 1], -1)
    above = reversed(list(shadows_beyond(plans.faces, [*reversed(steps), bottom - 1], 1)))
    slices: list[tuple[float, float, shapely.Geometry]] = []
    for (low, high), lower, upper in zip(pairwise([bottom, *steps, top]), below, above, strict=True):
        plan = without_slivers(lower.intersection(upper), _THINNEST_FOIL / 2)
        if slices and slices[-1][2].symmetric_difference(plan).area < 1e-6:
            low = slices.pop()[0]
        slices.append((low, high, plan))
    return tuple(
        Block(patch.outline, round(low, 7) + 0.0, round(max(high, low + SAME_LEVEL), 7) + 0.0, patch.cutouts)
        for low, high, plan in slices
        for patch in tracer.patches(plan)
    )


def _boxes_round(shape: Shape) -> tuple[Block, ...]:
    """Return blocks that enclose the shape in a few slices, using only the bounding boxes of its faces.

    As in `blocks_of`, each point of a slice has a face below the slice's top and a face above its bottom.
    """
    boxes = np.array([*map(loose_bounds, faces_of(shape))]).round(4)
    low, high = np.floor(2 * boxes[:, 0, :2]) / 2, np.ceil(2 * boxes[:, 1, :2]) / 2
    plans, tracer = shapely.box(*low.T, *np.maximum(high, low + 0.5).T), Tracer(())
    bottom, top = boxes[:, 0, 2].min(), boxes[:, 1, 2].max()
    blocks = []
    for start, end in pairwise(np.linspace(bottom, max(top, bottom + _SLICES * SAME_LEVEL), _SLICES + 1).tolist()):
        below, above = (shapely.union_all(plans[side]) for side in (boxes[:, 0, 2] <= end, boxes[:, 1, 2] >= start))
        patches = tracer.patches(below.intersection(above))
        blocks += [Block(patch.outline, round(start, 7) + 0.0, round(end, 7) + 0.0, patch.cutouts) for patch in patches]
    return tuple(blocks)
