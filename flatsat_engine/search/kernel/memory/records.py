"""The kernels' memory: one record of fixed layout, passed by pointer. Pages left unused cost nothing."""

from typing import Annotated, Any

import numba
import numpy as np

from flatsat_engine.search.kernel.memory import heat_records as heat
from flatsat_engine.search.kernel.memory import problem_records as given
from flatsat_engine.search.kernel.memory.codes import (
    BINS,
    LIMITS,
    LIST_ROWS,
    MAX_COMPONENTS,
    MAX_HITS,
    MAX_LOADS,
    MAX_MODULES,
    MAX_MOVED,
    MAX_OBSTACLES,
    MAX_RULES,
    MOVES,
    OBJECTIVE_COUNT,
    SUPPORT_DIRECTIONS,
    WORDS,
)
from flatsat_engine.search.kernel.memory.problem_records import FLAG, REAL, WHOLE, record

POSE = record(
    x=REAL,  # the box's centre
    y=REAL,
    z=REAL,
    angle=REAL,
    cos=REAL,
    sin=REAL,
    up=REAL,  # 1 on the front, -1 on the rear
    half_length=REAL,
    half_width=REAL,
    half_x=REAL,  # of the XY bounding box
    half_y=REAL,
    pipe_excess=REAL,  # the violation of missing a pipe that it needs, or of being within its pipe_margin of one
    module=WHOLE,
    pipes=WHOLE,  # a bit for each of the module's first 63 pipes that it is on
    pipe_count=WHOLE,
    square="i4",  # its sides are along X and Y
    may_violate="i4",  # set if it may be involved in a violation; a component without it need not be surveyed
)
CONE = record(x=REAL, y=REAL, z=REAL, axis_x=REAL, axis_y=REAL, axis_z=REAL, cos=REAL, sin=REAL)
"""A field of view: its apex, its direction and its half angle."""
SKYLINE = record(tallest=REAL, rise_to_the_8th=REAL, soft=REAL)
"""The heights in one module: the greatest rise, Σ rise⁸, and the smooth maximum (Σ rise⁸)^(1/8)."""
TALLY = record(
    penalty=REAL,  # the excess times its penalty weight
    excess=REAL,  # the size of the violations, in typical lengths
    left=REAL,  # the longest push in each direction that would end a violation
    right=REAL,
    down=REAL,
    up=REAL,
    violations=WHOLE,
    hits=WHOLE,  # how many other components they involve
)
"""The violations of the component that was last surveyed."""
TOTALS = record(
    penalty=REAL,  # the sum of the components' penalties
    excess=REAL,
    moment_x=REAL,
    moment_y=REAL,
    moment_z=REAL,
    second_moment=REAL,
    off_pipe=REAL,
    harness=REAL,
    volume=REAL,
    soft_volume=REAL,  # with smooth heights
    thickness=REAL,
    soft_thickness=REAL,
    displacement=REAL,  # about 1 for each component that is not at home
    score=REAL,
    energy=REAL,  # what annealing lowers: the score, smoothed, with the penalties and the price of moving
    limit_excess=REAL,  # of the limits that bind the whole satellite
    limit_penalty=REAL,
    stack_height=REAL,  # the stack's pitch, less its clearance
    stack_excess=REAL,  # Σ weight · (height - target)⁴ over the pairs whose stack height is above the target
    products=given.PRODUCTS,
    changes=WHOLE,  # how many components differ from their placement
    tallest_pairs=WHOLE,  # how many pairs have that height
    violations=WHOLE,
    limit_violations=WHOLE,
)
"""Running sums over a layout."""
RECIPE = record(
    initial_temperature=REAL,  # all but `step`, `sweep` and `odds` are explained in running/recipe.py
    final_temperature=REAL,
    smooth_from=REAL,
    smooth_until=REAL,
    pipe_smoothing=REAL,
    peak_smoothing=REAL,
    region_smoothing=REAL,
    height_smoothing=REAL,
    focus=REAL,
    violation_rate=REAL,
    legal_from=REAL,
    adaptation=REAL,
    least_weight=REAL,
    most_weight=REAL,
    step=REAL,  # the excess of any violation, before its size counts
    slide_share=REAL,
    changed_focus=REAL,
    revert_share=REAL,
    replace_share=REAL,
    early_rejection=REAL,  # a move that adds more penalty than this is rejected unscored
    sweep=WHOLE,  # moves between two adaptations of the weights
    pushes=WHOLE,
    odds=(REAL, MOVES),  # cumulative
)
"""The settings of one anneal, in units of score."""

LISTS: dict[str, np.dtype[Any]] = {
    "allowed_areas": given.ALLOWED_AREA,
    "layers": given.LAYER,
    "feet": given.RECTANGLE,
    "zones": given.RECTANGLE,
    "protrusions": given.PROTRUSION,
    "legs": given.HEAT_PIPE,
    "sides": given.SIDE,
    "wires": given.WIRE,
    "holes": given.HOLE,
    "areas": given.AREA,
    "links": given.LINK,
    "angles": np.dtype(REAL),
    "sets": np.dtype("u8"),
    "nodes": given.NODE,
    "indices": np.dtype("i4"),
}
"""The arrays whose length has no limit. Row ranges point into them; see LIST_ROWS."""

WORLD = record(
    smoothing=REAL,  # from 1 down to 0, where the objectives are the true ones
    pipe_miss=REAL,  # how far the last footprint whose pipes were found is from the nearest
    best_cost=REAL,  # of the best layout met in this anneal
    best_excess=REAL,
    best_score=REAL,
    estimate_gain=REAL,  # the most energy that the estimates have lately taken off a trial
    safety=REAL,  # the recipe's during an anneal, and 0 when a layout is evaluated
    moving=WHOLE,  # how much of `moved` this trial has filled
    changed_module_count=WHOLE,  # of `changed_modules`
    hit_count=WHOLE,  # of `hits`
    violator_count=WHOLE,  # of `violators`
    changed_count=WHOLE,  # of `changed`
    random="u8",  # the generator's state
    setup=given.SETUP,
    recipe=RECIPE,
    tally=TALLY,
    now=TOTALS,
    before=TOTALS,  # the totals when this trial began
    probe=POSE,  # a footprint of no size, to measure from a point
    zone=POSE,  # scratch for an access zone
    protrusion=POSE,  # for a protrusion
    cone=CONE,  # and for a field of view
    values=(REAL, OBJECTIVE_COUNT),
    contact_reach=(REAL, SUPPORT_DIRECTIONS),  # scratch for the support check
    limit_weight=(REAL, LIMITS),
    limit_violated=(FLAG, LIMITS),
    moved=(WHOLE, MAX_MOVED),  # the components lifted in this trial
    saved=(POSE, MAX_MOVED),  # and where they were
    hits=(WHOLE, MAX_HITS),  # the components that they have run into
    changed_modules=(WHOLE, 2 * MAX_MOVED),  # the modules that they have left or entered
    saved_skylines=(SKYLINE, 2 * MAX_MOVED),  # and what those held
    present=("u8", WORDS),  # bit sets of components: those that are not lifted at this moment
    lifted=("u8", WORDS),  # those that this trial has moved
    bins=("u8", (WORDS, 4, BINS)),  # the neighbour index
    members=("u8", (MAX_MODULES, WORDS)),  # those in each module
    loads=(REAL, MAX_LOADS),  # watts in each pipe, then in each region
    kept_loads=(REAL, MAX_LOADS),  # before this trial
    poses=(POSE, MAX_COMPONENTS + MAX_OBSTACLES),
    indexed_bins=(WHOLE, (MAX_COMPONENTS, 4)),  # where the index has each component
    best=(REAL, (MAX_COMPONENTS, 4)),  # module, x, y and angle
    skylines=(SKYLINE, MAX_MODULES),
    components=(given.COMPONENT, MAX_COMPONENTS + MAX_OBSTACLES),
    stances=(given.STANCE, MAX_COMPONENTS),
    violators=(WHOLE, MAX_COMPONENTS),  # the movable components in violation when this sweep began
    movable=(WHOLE, MAX_COMPONENTS),
    changed=(WHOLE, MAX_COMPONENTS),  # under max_changes: the components that count as changed already
    changed_slot=(WHOLE, MAX_COMPONENTS),  # where each component is among them, or -1
    modules=(given.MODULE, MAX_MODULES),
    panels=(given.PANEL, MAX_MODULES),
    **heat.FIELDS,
    pipes=(given.HEAT_PIPE, MAX_LOADS),
    rules=(given.RULE, MAX_RULES),
    **{name: (row, (LIST_ROWS,)) for name, row in LISTS.items()},
)

World = Annotated[Any, numba.from_dtype(WORLD)]
Worlds = Annotated[Any, numba.from_dtype(WORLD)[::1]]
Pose = Annotated[Any, numba.from_dtype(POSE)]
Area = Annotated[Any, numba.from_dtype(given.AREA)]
Node = Annotated[Any, numba.from_dtype(given.NODE)]
Rectangle = Annotated[Any, numba.from_dtype(given.RECTANGLE)]
Layer = Annotated[Any, numba.from_dtype(given.LAYER)]
Cone = Annotated[Any, numba.from_dtype(CONE)]
Stance = Annotated[Any, numba.from_dtype(given.STANCE)]
Rule = Annotated[Any, numba.from_dtype(given.RULE)]
Raster = Annotated[Any, numba.from_dtype(heat.RASTER)]
Pipe = Annotated[Any, numba.from_dtype(given.HEAT_PIPE)]
RowRange = Annotated[Any, numba.from_dtype(given.ROW_RANGE)]
Point = Annotated[tuple[float, float, float], numba.types.UniTuple(numba.float64, 3)]
Bits = Annotated[Any, numba.uint64]
Row = Annotated[Any, numba.float64[::1]]
Counts = Annotated[Any, numba.int64[::1]]
CountTable = Annotated[Any, numba.int64[:, ::1]]
Table = Annotated[Any, numba.float64[:, ::1]]
Tables = Annotated[Any, numba.float64[:, :, ::1]]
