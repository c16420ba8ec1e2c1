"""The kernels' memory: one record of fixed layout, passed by pointer. Pages left unused cost nothing."""

from typing import Annotated, Any

import numba
import numpy as np

from flatsat_engine.model.registry import OBJECTIVES

MAX_UNITS = 5120
MAX_MODULES = 2000
MAX_LOADS = 4000
MAX_MOVED = 8
MAX_HITS = 64
WORDS = MAX_UNITS // 64
SLABS = 64
SUPPORT_DIRECTIONS = 16
SLACK = 0.99e-6
"""A shade under the judge's tolerance, so that what passes here passes there."""

OBJECTIVE_COUNT = len(OBJECTIVES)
# In the registry's order. An objective that is added there and not here fails on import.
INERTIA, VOLUME, OFF_PIPE_POWER, PIPE_SPREAD, REGION_SPREAD, PIPE_PEAK, THICKNESS, HARNESS = range(OBJECTIVE_COUNT)
# Each component has a penalty weight for each of these groups of faults.
OVERLAP, WALL, RULE, PIPE = range(4)
# So has the satellite, for the cap on each objective and then for these.
CENTRE_X, CAPACITY, LIMITS = OBJECTIVE_COUNT, OBJECTIVE_COUNT + 3, OBJECTIVE_COUNT + 4
INSIDE, AT_EDGE, MIN_DISTANCE, MAX_DISTANCE, OWN_PATH, OTHERS_PATH = range(6)
NUDGE, RELOCATE, SWAP, TURN, SHOVE, EVACUATE, GO_HOME, MOVES = range(8)


def _record(floats: str = "", ints: str = "", **fields: Any) -> np.dtype[Any]:
    plain = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()]
    return np.dtype(plain + list(fields.items()), align=True)


SPAN = _record(ints="first stop")
"""A run of entries in one of the world's pools."""

# half_x and half_y are of the XY bounding box. `pipes` has a bit for each of the module's first 63 pipes.
# `troubled` is set wherever the unit may be party to a fault.
POSE = _record(
    "x y z angle cos sin half_length half_width half_x half_y heat_excess",
    "module square pipes pipe_count troubled",
)
# `reach` is how far beyond its footprint a unit can trouble a neighbour.
# `margin` is the distance it keeps from gaining or losing a pipe.
# `rooms` is where, in the indices, its room in each module is listed. `rise` is from its floor to its top.
UNIT = _record(
    "half_length half_width height rise bulk mass power clearance reach margin max_move cog_x cog_y cog_z "
    "home_x home_y home_angle",
    "home_module home_is_baseline needs_pipe inserts_near_rim permits rooms on_own_holes undrillable",
    modules=SPAN,
    angles=SPAN,
    holes=SPAN,
    links=SPAN,
    wires=SPAN,
    alike=SPAN,
    weight=("f8", 4),
    at_fault=("u1", 8),
)
# An area is a convex polygon's sides, or else a bounding-box tree of its edges.
AREA = _record(sides=SPAN, nodes=SPAN)
SIDE = _record("normal_x normal_y offset")
# The edges under a `closed` node are whole rings, which cannot hold a point outside its bounds.
NODE = _record("left bottom right top x0 y0 x1 y1", "after closed")
MODULE = _record("left bottom right top area z normal", "panel face outermost", drillable=AREA, pipes=SPAN)
# Where one kind of unit may lie in a module, at its baseline placement and elsewhere. `material` has no edges where it
# cannot lack support.
ROOM = _record(ints="differs_at_home", at_home=AREA, elsewhere=AREA, material=AREA)
LAYER = _record("low high", "panel", plan=AREA)
FOOT = _record("x y half_length half_width")
STANCE = _record("middle_x middle_y half_x half_y", feet=SPAN, needs=("f8", SUPPORT_DIRECTIONS))
STACK = _record("tallest bulk soft")
PANEL = _record(plate=AREA, rim=AREA, pipes=SPAN)
HEAT_PIPE = _record("x y along_x along_y length half_width offset capacity")
HOLE = _record("x y radius", "exists_at_home")
LINK = _record("distance ahead_x ahead_y cos sin", "kind by_gap", area=AREA, partners=SPAN)
WIRE = _record("weight", "partner")
BILL = _record("penalty excess left right down up", "faults hits")
TOTALS = _record(
    "penalty excess moment_x moment_y moment_z second_moment off_pipe harness volume soft_volume "
    "thickness soft_thickness displacement score energy limit_excess",
    "faults limit_faults",
)
PLAN = _record(
    "hot cold smooth_from smooth_until spread_smoothing height_smoothing focus "
    "tolerated legal_from adaptation least_weight most_weight step settling hope",
    "sweep pushes",
    odds=("f8", MOVES),
)
SETUP = _record(
    "grid length total_mass own_inertia origin_x origin_y origin_z region_left region_width min_contact "
    "to_pipe to_edge to_insert typical_power price_of_moving lowest highest slab_x slab_y slab_width slab_height",
    "units words modules panels pipes regions movable layers facing stepped capacities",
    factor=("f8", OBJECTIVE_COUNT),
    cap=("f8", OBJECTIVE_COUNT),
    scale=("f8", OBJECTIVE_COUNT),
    centre_low=("f8", 3),
    centre_high=("f8", 3),
    fixed_moments=("f8", 4),
    support_directions=("f8", (SUPPORT_DIRECTIONS, 2)),
)
WORLD = _record(
    "smoothing best_cost best_excess best_score",
    "moving restacked hit_count culprit_count",
    random="u8",
    setup=SETUP,
    plan=PLAN,
    bill=BILL,
    now=TOTALS,
    before=TOTALS,
    probe=POSE,
    values=("f8", OBJECTIVE_COUNT),
    contact_reach=("f8", SUPPORT_DIRECTIONS),
    limit_weight=("f8", LIMITS),
    limit_at_fault=("i8", LIMITS),
    moved=("i8", MAX_MOVED),
    saved=(POSE, MAX_MOVED),
    hits=("i8", MAX_HITS),
    restacked_modules=("i8", 2 * MAX_MOVED),
    saved_stacks=(STACK, 2 * MAX_MOVED),
    present=("u8", WORDS),
    lifted=("u8", WORDS),
    slabs=("u8", (WORDS, 4, SLABS)),
    members=("u8", (MAX_MODULES, WORDS)),
    loads=("f8", MAX_LOADS),
    kept_loads=("f8", MAX_LOADS),
    poses=(POSE, MAX_UNITS),
    indexed_slabs=("i8", (MAX_UNITS, 4)),
    best=("f8", (MAX_UNITS, 4)),
    stacks=(STACK, MAX_MODULES),
    units=(UNIT, MAX_UNITS),
    stances=(STANCE, MAX_UNITS),
    culprits=("i8", MAX_UNITS),
    movable=("i8", MAX_UNITS),
    modules=(MODULE, MAX_MODULES),
    panels=(PANEL, MAX_MODULES),
    pipes=(HEAT_PIPE, MAX_LOADS),
    rooms=(ROOM, 100_000),
    layers=(LAYER, 10_000),
    feet=(FOOT, 200_000),
    sides=(SIDE, 200_000),
    wires=(WIRE, 200_000),
    holes=(HOLE, 200_000),
    links=(LINK, 100_000),
    angles=("f8", 200_000),
    indices=("i4", 4_000_000),
    nodes=(NODE, 2_000_000),
)

World = Annotated[Any, numba.from_dtype(WORLD)]
Worlds = Annotated[Any, numba.from_dtype(WORLD)[::1]]
Pose = Annotated[Any, numba.from_dtype(POSE)]
Area = Annotated[Any, numba.from_dtype(AREA)]
Node = Annotated[Any, numba.from_dtype(NODE)]
Foot = Annotated[Any, numba.from_dtype(FOOT)]
Stance = Annotated[Any, numba.from_dtype(STANCE)]
Link = Annotated[Any, numba.from_dtype(LINK)]
Pipe = Annotated[Any, numba.from_dtype(HEAT_PIPE)]
Span = Annotated[Any, numba.from_dtype(SPAN)]
Bits = Annotated[Any, numba.uint64]
Row = Annotated[Any, numba.float64[::1]]
Counts = Annotated[Any, numba.int64[::1]]
CountTable = Annotated[Any, numba.int64[:, ::1]]
Table = Annotated[Any, numba.float64[:, ::1]]
Tables = Annotated[Any, numba.float64[:, :, ::1]]
