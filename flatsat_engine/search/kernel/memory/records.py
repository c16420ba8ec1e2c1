"""The kernels' memory: one record of fixed layout, passed by pointer. Pages left unused cost nothing."""

from typing import Annotated, Any

import numba
import numpy as np

from flatsat_engine.search.kernel.memory import heat_records as heat
from flatsat_engine.search.kernel.memory import problem_records as given
from flatsat_engine.search.kernel.memory.codes import (
    LIMITS,
    MAX_BONDS,
    MAX_COMPONENTS,
    MAX_HITS,
    MAX_LOADS,
    MAX_MODULES,
    MAX_MOVED,
    MAX_OBSTACLES,
    MAX_PIPE_NODES,
    MAX_RULES,
    MOVES,
    OBJECTIVE_COUNT,
    SLABS,
    STATIONS,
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
    heat_excess=REAL,  # for missing a pipe that it needs, or being within its margin of one
    module=WHOLE,
    pipes=WHOLE,  # a bit for each of the module's first 63 pipes that it is on
    pipe_count=WHOLE,
    square="i4",  # its sides are along X and Y
    troubled="i4",  # set wherever it may be party to a fault
)
CONE = record(x=REAL, y=REAL, z=REAL, axis_x=REAL, axis_y=REAL, axis_z=REAL, cos=REAL, sin=REAL)
"""Its apex, its direction, and its half angle."""
SKYLINE = record(tallest=REAL, bulk=REAL, soft=REAL)
"""Of the components in a module: the greatest rise, the sum of their bulks, and the smooth height that this gives."""
BILL = record(
    penalty=REAL,  # excess times its price
    excess=REAL,  # the size of the faults, in typical lengths
    left=REAL,  # the longest push each way that would end one
    right=REAL,
    down=REAL,
    up=REAL,
    faults=WHOLE,
    hits=WHOLE,  # how many other components they involve
)
"""The faults of the one component last surveyed."""
TOTALS = record(
    penalty=REAL,  # the sum of the bills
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
    span=REAL,  # the stack's pitch, less its clearance
    span_bulk=REAL,  # grows with every span above that hoped for: its root is a smooth stand-in
    products=given.PRODUCTS,
    changes=WHOLE,  # how many components differ from their placement
    span_count=WHOLE,  # how many pairs have that span
    faults=WHOLE,
    limit_faults=WHOLE,
)
"""Running sums over a layout."""
PLAN = record(
    hot=REAL,  # all but `step`, `sweep` and `odds` are explained in the recipe
    cold=REAL,
    smooth_from=REAL,
    smooth_until=REAL,
    pipe_smoothing=REAL,
    peak_smoothing=REAL,
    region_smoothing=REAL,
    height_smoothing=REAL,
    focus=REAL,
    tolerated=REAL,
    legal_from=REAL,
    adaptation=REAL,
    least_weight=REAL,
    most_weight=REAL,
    step=REAL,  # the excess of any fault, before its size counts
    settling=REAL,
    across=REAL,
    loose_focus=REAL,
    trading=REAL,
    inheriting=REAL,
    hope=REAL,  # the most that a move's objectives are expected to gain; one that adds more penalty is dropped
    sweep=WHOLE,  # moves between two adaptations of the weights
    pushes=WHOLE,
    odds=(REAL, MOVES),  # cumulative
)
"""The settings of one anneal."""

BALANCE = REAL, (MAX_PIPE_NODES, MAX_PIPE_NODES + 1)
"""For each pipe node: its conductances to those up to itself, and last the watts that it gains."""

POOLS: dict[str, np.dtype[Any]] = {
    "rooms": given.ROOM,
    "layers": given.LAYER,
    "feet": given.RECTANGLE,
    "zones": given.RECTANGLE,
    "protrusions": given.PROTRUSION,
    "legs": given.HEAT_PIPE,
    "sides": given.SIDE,
    "wires": given.WIRE,
    "holes": given.HOLE,
    "links": given.LINK,
    "angles": np.dtype(REAL),
    "sets": np.dtype("u8"),
    "nodes": given.NODE,
    "indices": np.dtype("i4"),
}
"""What spans point into. Each is declared with one row, and runs on into the memory after the record."""

WORLD = record(
    smoothing=REAL,  # from 1 down to 0, where the objectives are the true ones
    pipe_miss=REAL,  # how far the last footprint whose pipes were found is from the nearest
    best_cost=REAL,  # of the best layout met in this anneal
    best_excess=REAL,
    best_score=REAL,
    moving=WHOLE,  # how much of `moved` this trial has filled
    changed=WHOLE,  # of `changed_modules`
    hit_count=WHOLE,  # of `hits`
    culprit_count=WHOLE,  # of `culprits`
    loose_count=WHOLE,  # of `loose`
    random="u8",  # the generator's state
    setup=given.SETUP,
    plan=PLAN,
    bill=BILL,
    now=TOTALS,
    before=TOTALS,  # this trial began
    probe=POSE,  # a footprint of no size, to measure from a point
    zone=POSE,  # scratch for an access zone
    protrusion=POSE,  # for a protrusion
    cone=CONE,  # and for a field of view
    values=(REAL, OBJECTIVE_COUNT),
    contact_reach=(REAL, SUPPORT_DIRECTIONS),  # scratch for the support check
    limit_weight=(REAL, LIMITS),
    limit_at_fault=(FLAG, LIMITS),
    moved=(WHOLE, MAX_MOVED),  # the components lifted in this trial
    saved=(POSE, MAX_MOVED),  # and where they were
    hits=(WHOLE, MAX_HITS),  # the components that they have run into
    changed_modules=(WHOLE, 2 * MAX_MOVED),  # the modules that they have left or entered
    saved_skylines=(SKYLINE, 2 * MAX_MOVED),  # and what those held
    present=("u8", WORDS),  # bit sets of components: those that are down
    lifted=("u8", WORDS),  # those that this trial has touched
    slabs=("u8", (WORDS, 4, SLABS)),  # the neighbour index
    members=("u8", (MAX_MODULES, WORDS)),  # those in each module
    loads=(REAL, MAX_LOADS),  # watts in each pipe, then in each region
    kept_loads=(REAL, MAX_LOADS),  # before this trial
    poses=(POSE, MAX_COMPONENTS + MAX_OBSTACLES),
    indexed_slabs=(WHOLE, (MAX_COMPONENTS, 4)),  # where the index has each component
    best=(REAL, (MAX_COMPONENTS, 4)),  # module, x, y and angle
    skylines=(SKYLINE, MAX_MODULES),
    components=(given.COMPONENT, MAX_COMPONENTS + MAX_OBSTACLES),
    stances=(given.STANCE, MAX_COMPONENTS),
    culprits=(WHOLE, MAX_COMPONENTS),  # the movable components at fault when this sweep began
    movable=(WHOLE, MAX_COMPONENTS),
    loose=(WHOLE, MAX_COMPONENTS),  # under max_changes: those that can move without adding to the count
    loose_slot=(WHOLE, MAX_COMPONENTS),  # where each component is among them, or -1
    modules=(given.MODULE, MAX_MODULES),
    panels=(given.PANEL, MAX_MODULES),
    estimate=heat.ESTIMATE,
    averages=(REAL, heat.SHARES + MAX_PIPE_NODES),  # scratch for one footprint
    by_area=(REAL, heat.BY_AREA),
    stations=(REAL, STATIONS + 1),  # and for one pipe
    pipe_nodes=(heat.PIPE_NODE, MAX_PIPE_NODES),
    bare_balance=BALANCE,
    balance=BALANCE,
    kept_balance=BALANCE,
    eliminated=BALANCE,
    saved_sources=(heat.SOURCE, MAX_MOVED),
    rasters=(heat.RASTER, MAX_MODULES),  # by face
    thermals=(heat.THERMAL, MAX_COMPONENTS),
    sources=(heat.SOURCE, MAX_COMPONENTS),
    unknowns=(heat.UNKNOWN, MAX_COMPONENTS),
    bonds=(heat.BOND, (2, MAX_BONDS)),
    celsius=(REAL, MAX_COMPONENTS),
    cells=("f4", 12_000_000),
    pipes=(given.HEAT_PIPE, MAX_LOADS),
    rules=(given.RULE, MAX_RULES),
    **{name: (row, (1,)) for name, row in POOLS.items()},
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
Source = Annotated[Any, numba.from_dtype(heat.SOURCE)]
Pipe = Annotated[Any, numba.from_dtype(given.HEAT_PIPE)]
Span = Annotated[Any, numba.from_dtype(given.SPAN)]
Bits = Annotated[Any, numba.uint64]
Row = Annotated[Any, numba.float64[::1]]
Counts = Annotated[Any, numba.int64[::1]]
CountTable = Annotated[Any, numba.int64[:, ::1]]
Table = Annotated[Any, numba.float64[:, ::1]]
Tables = Annotated[Any, numba.float64[:, :, ::1]]
