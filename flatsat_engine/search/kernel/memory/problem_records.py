"""The records that describe a problem. They are filled once, when it is compiled. Lengths are in mm."""

from typing import Any

import numpy as np

from flatsat_engine.model.registry import KEYS, RULES, Key
from flatsat_engine.search.kernel.memory.codes import GROUPS, OBJECTIVE_COUNT, SUPPORT_DIRECTIONS

REAL, WHOLE, FLAG = "f8", "i8", "i8"


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


ROW_RANGE = record(first=WHOLE, stop=WHOLE)
"""A range of rows in one of the world's lists."""

COMPONENT = record(
    half_length=REAL,
    half_width=REAL,
    height=REAL,
    rise=REAL,  # from its floor to its top
    depth=REAL,  # of its longest protrusion
    rise_to_the_8th=REAL,  # for the smooth maximum of heights, (Σ rise⁸)^(1/8)
    mass=REAL,
    power=REAL,
    clearance=REAL,
    reach=REAL,  # how far beyond its footprint it can conflict with a neighbour
    pipe_margin=REAL,  # the distance it keeps from gaining or losing a pipe
    max_move=REAL,
    cog_x=REAL,
    cog_y=REAL,
    cog_z=REAL,
    connector_x=REAL,
    connector_y=REAL,
    connector_z=REAL,
    home_x=REAL,  # home is the allowed pose nearest to its baseline placement
    home_y=REAL,
    home_angle=REAL,
    home_module=WHOLE,  # -1 if it has no placement
    home_is_baseline=FLAG,
    inserts_near_rim=FLAG,  # its clearance alone does not keep its inserts from the panel's edges
    permits=WHOLE,  # where, in the indices, its flags start: one a module, set if it may go there
    allowed_areas=WHOLE,  # likewise for the number of its allowed area in each module
    areas_below=WHOLE,  # and of the allowed area for its protrusions, if it has any
    clashes_at_home=FLAG,  # its real solids clash with something at the baseline
    on_own_holes=FLAG,  # at home, the panel has all its holes already
    undrillable=FLAG,  # its own inserts are too close to each other, or too shallow for its screws
    modules=ROW_RANGE,  # in the indices: those it may go to; none if it is fixed
    angles=ROW_RANGE,  # none for any angle
    holes=ROW_RANGE,
    zones=ROW_RANGE,  # for access
    protrusions=ROW_RANGE,
    excused=ROW_RANGE,  # in the indices: partners (or itself) whose violations are excused while both are at home
    links=ROW_RANGE,
    pipe_rules=ROW_RANGE,  # in the indices
    wires=ROW_RANGE,
    alike=ROW_RANGE,  # in the indices: the components most worth swapping with
    weight=(REAL, GROUPS),  # the present penalty weight of each group of its violations; the search changes this
    violated=("u1", 8),  # a flag for each group; the search changes this
)

SIDE = record(normal_x=REAL, normal_y=REAL, offset=REAL)
"""One side of a convex polygon. The normal points inwards."""
NODE = record(
    left=REAL,  # the bounds of all edges under it
    bottom=REAL,
    right=REAL,
    top=REAL,
    x0=REAL,  # a leaf's edge, with the area on its left
    y0=REAL,
    x1=REAL,
    y1=REAL,
    after=WHOLE,  # the first node that is not under it
    closed=FLAG,  # its edges are whole rings, which cannot hold a point outside its bounds
)
AREA = record(sides=ROW_RANGE, nodes=ROW_RANGE)
"""A bounding-box tree of its edges; and its sides, if it is a small convex polygon."""

MODULE = record(
    left=REAL,  # the bounds of where footprints may lie
    bottom=REAL,
    right=REAL,
    top=REAL,
    area=REAL,  # for the volume objective
    z=REAL,  # of its floor
    normal=REAL,  # 1 on the front, -1 on the rear
    panel=WHOLE,
    face=WHOLE,  # equal for modules on one side of one panel
    outermost=FLAG,  # no panel reaches beyond its floor
    drillable=AREA,  # all but the holes and pockets; no edges if there are none
    sound=WHOLE,  # in the areas: where the material can take a bore of each depth; no edges if that is everywhere
    off_drilled=AREA,  # all but the inserts of an earlier revision; no edges if there are none
    off_bent_pipes=AREA,  # no edges if none is near
    pipes=ROW_RANGE,  # in the indices: those near enough to matter
)
ALLOWED_AREA = record(
    differs_at_home=FLAG,
    at_home=AREA,
    elsewhere=AREA,  # less the pockets that are too wide to bridge
    material=AREA,  # no edges where the component cannot lack support
)
"""Where one kind of component may lie in a module."""
LAYER = record(low=REAL, high=REAL, panel=WHOLE, plan=AREA)
"""An upright prism of the structure. Its `panel` is -1 if it belongs to an obstacle."""
PANEL = record(plate=AREA, rim=AREA, pipes=ROW_RANGE)
"""`plate` is the panel with its cut-outs, and `rim` is its outline alone."""
HEAT_PIPE = record(
    x=REAL,  # its start
    y=REAL,
    along_x=REAL,  # its direction
    along_y=REAL,
    length=REAL,
    half_width=REAL,
    offset=REAL,  # from its axis to the two lines that a footprint must hold
    capacity=REAL,
    legs=ROW_RANGE,  # of a bent pipe: its straight stretches, each a record like this one
)

RECTANGLE = record(x=REAL, y=REAL, half_length=REAL, half_width=REAL)
"""A foot or an access zone, in its component's own frame."""
PROTRUSION = record(plan=RECTANGLE, depth=REAL)
STANCE = record(
    middle_x=REAL, middle_y=REAL, half_x=REAL, half_y=REAL, feet=ROW_RANGE, needs=(REAL, SUPPORT_DIRECTIONS)
)
"""The feet of a component and the support that they need, as in the judge's `Stance`."""
HOLE = record(
    x=REAL,
    y=REAL,
    radius=REAL,  # of its insert's potting
    depth=WHOLE,  # which of its module's sound areas applies
    exists_at_home=FLAG,  # the panel has a hole of its own there
    drilled_at_home=FLAG,  # its insert is there from an earlier revision
)


AXES = {"side": "xy", "point": "xyz", "direction": "xyz"}
"""The keys of a rule that are vectors have a field for each axis."""


def _fields_for(key: Key) -> dict[str, Any]:
    """A number that was left out is NaN, and a choice is its place in the list."""
    if key.unit == "°":
        return {key.name: REAL, f"{key.name}_cos": REAL, f"{key.name}_sin": REAL}
    if key.form in AXES:
        return {f"{key.name}_{axis}": REAL for axis in AXES[key.form]}
    return {} if key.form == "names" else {key.name: {"outline": AREA, "choice": WHOLE}.get(key.form, REAL)}


RULE = record(
    kind=WHOLE,
    first_limit=WHOLE,  # of its penalty weights, if it binds the whole satellite
    **{name: kind for key in KEYS for name, kind in _fields_for(key).items()},
)
LINK = record(
    rule=WHOLE,
    alone=FLAG,  # the rule is measured on the component with no partner, too
    theirs=FLAG,  # it is the partners' rule, which the component must not break
    partners=ROW_RANGE,  # in the indices
    indexed=WHOLE,  # in the sets: more partners, to be found by the neighbour index; 0 if there are none
    reach=REAL,  # beyond which none of those can break the rule
)
"""A rule, as one of the components that it binds sees it."""
WIRE = record(weight=REAL, partner=WHOLE)

PRODUCTS = record(xx=REAL, yy=REAL, zz=REAL, xy=REAL, xz=REAL, yz=REAL)
"""Sums of mass times two coordinates, from the origin of moments."""

SETUP = record(
    grid=REAL,
    length=REAL,  # a typical component's side: the yardstick of violations and strides
    total_mass=REAL,
    own_inertia=REAL,  # the part of the objective that no move changes
    origin_x=REAL,  # the point that moments are taken about
    origin_y=REAL,
    origin_z=REAL,
    region_left=REAL,
    region_width=REAL,
    min_contact=REAL,
    to_pipe=REAL,  # the gaps round inserts
    to_edge=REAL,
    to_insert=REAL,
    to_unsound=REAL,
    typical_power=REAL,
    price_of_moving=REAL,  # in score, for each 1 of displacement
    base_displacement=REAL,  # the displacement of any change, before its size counts
    lowest=REAL,  # Z of the structure
    highest=REAL,
    stack_clearance=REAL,
    least_stack_height=REAL,  # what the structure or one component needs, whatever the layout
    target_stack_height=REAL,  # a lower bound for any legal layout, above which heights are smoothed
    bin_x=REAL,  # the grid of the neighbour index
    bin_y=REAL,
    bin_width=REAL,
    bin_height=REAL,
    components=WHOLE,  # how many there are of each
    words=WHOLE,  # in a bit set of components
    modules=WHOLE,
    panels=WHOLE,
    pipes=WHOLE,
    regions=WHOLE,
    movable=WHOLE,
    max_changes=WHOLE,  # as many as there are components, if there is no limit
    layers=ROW_RANGE,  # of the panels
    prisms=ROW_RANGE,  # more layers: of the whole structure, where something has to pass it
    facing=FLAG,  # two panels are so close that the components on one can reach the other, or its components
    across_modules=FLAG,  # a component can conflict with one in another module
    access=FLAG,  # some component has a zone
    protrusions=FLAG,  # some component has a protrusion
    connectors=FLAG,  # some cable ends off its component's centre
    capacities=FLAG,  # some pipe has a capacity
    satellite_rules=ROW_RANGE,  # in the indices
    has_rule=(FLAG, len(RULES)),  # of each kind
    factor=(REAL, OBJECTIVE_COUNT),  # from each objective to its share of the score
    cap=(REAL, OBJECTIVE_COUNT),  # the most that each objective may be
    scale=(REAL, OBJECTIVE_COUNT),  # the yardstick of an excess over that
    fixed_moments=(REAL, 4),  # the structure's first moments, then its second
    fixed_products=PRODUCTS,  # the structure's
    support_directions=(REAL, (SUPPORT_DIRECTIONS, 2)),
)
