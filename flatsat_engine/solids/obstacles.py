"""The blocks that hold an obstacle's solids."""

from itertools import pairwise

import shapely

from flatsat_engine.model import Block
from flatsat_engine.model.structure import SAME_LEVEL
from flatsat_engine.solids.plans import Plans
from flatsat_engine.solids.shadows import flats_of, shadows_beyond
from flatsat_engine.solids.shapes import Shape
from flatsat_engine.solids.tracing import Tracer, without_slivers

MOST_STEPS = 8
"""An obstacle is sliced at this many of its flat faces, so that a component may stand under an arch or a flange."""
_THINNEST_FOIL = 0.001


def blocks_of(shape: Shape) -> tuple[Block, ...]:
    """The shape is meshed: pass a copy."""
    plans = Plans(shape)
    (bottom, top), tracer = plans.z_range, Tracer(plans.circles)
    steps = [flat.height for flat in flats_of(plans.faces, -1, MOST_STEPS)]
    steps = [height for height in steps if bottom + SAME_LEVEL < height < top - SAME_LEVEL]
    # What is in a slice is both below its top and above its bottom.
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
