"""The records of the estimate of temperatures, in mm, W and °C. `search/estimates/influence.py` explains the model."""

from flatsat_engine.search.kernel.memory.codes import MAX_PIPE_NODES
from flatsat_engine.search.kernel.memory.problem_records import FLAG, REAL, WHOLE, record

# What is averaged over a footprint, by its conductance to the panel. The share of each pipe node follows these.
ONE, BARE, SQUARED_SHARES, SHARES = range(4)
# What is summed over its area.
RADIANT, RADIANT_SINK, RADIATOR, RADIATOR_SINK, RESPONSE, BY_AREA = range(6)
EDGES = 4
"""A cell has what is summed by area and by conductance, each added up along its row; then the plain values of the
latter; then the conductance of an edge that faces +X, -X, +Y and -Y."""

RASTER = record(
    left=REAL,
    bottom=REAL,
    cell=REAL,
    contact=REAL,  # the conductance that it was made for
    sheet=REAL,  # along both skins, in W/K
    through=REAL,  # the conductance from a component to one on the other face, for each mm²
    inside=REAL,  # the length of those skins that has the resistance of getting from a component into them
    datum=REAL,  # the temperature that the bare skin's and the pipes' are measured from
    usual=REAL,  # that about which radiation is taken to be linear, in kelvin
    columns=WHOLE,  # none on a panel that has no temperatures
    rows=WHOLE,
    first=WHOLE,  # in the world's cells
)
"""The influences over one face."""
THERMAL = record(
    contact=REAL,
    emissivity=REAL,
    level=REAL,  # above which it makes a hot spot
    limit=REAL,
    correction=REAL,  # from the last full solve; the search changes this
)
"""Of a component."""
SOURCE = record(
    bare=REAL,  # the temperature of the panel under it, were it not there and the pipes at the datum
    rise=REAL,  # above that, with no neighbour
    conductance=REAL,  # to that
    gain=REAL,  # of any further rise, by the radiator that it shades
    watts=REAL,  # its power, and what that radiator no longer loses
    bridge=REAL,  # the conductance that it adds between pipes
    shading=REAL,  # the watts more for each kelvin of the pipes
    piped=REAL,  # the sum of its shares
    reach=REAL,  # how far its warmth spreads along the skins
    half_x=REAL,  # of a rectangle along X and Y with the same spread as its footprint
    half_y=REAL,
    x=REAL,
    y=REAL,
    face=WHOLE,
    shares=(REAL, MAX_PIPE_NODES),  # of its heat, that reach each pipe node
)
"""A component as the panel feels it, at its present pose."""
BOND = record(conductance=REAL, blocked=REAL, first="i4", second="i4")
"""Between two near components, and the conductance to the bare panel that each loses by it."""
UNKNOWN = record(diagonal=REAL, blocked=REAL, residual=REAL, direction=REAL, product=REAL, value=REAL, kept=REAL)
"""Of a component, in the conjugate gradients that share heat along the bonds."""
PIPE_NODE = record(
    pipe=WHOLE,  # -1 unless it is one pipe with a limit on its transport
    limit=REAL,
    transport=REAL,
    correction=REAL,
    rise=REAL,  # above the datum
)
ESTIMATE = record(
    on=FLAG,
    nodes=WHOLE,  # of pipes
    saved=WHOLE,  # how many sources this trial has replaced
    bonds=WHOLE,
    kept_bonds=WHOLE,
    kept_row=WHOLE,  # of the world's two lists of bonds; a trial writes the other
    hot_spot=REAL,
    soft_hot_spot=REAL,
    typical_kelvin=REAL,  # the yardstick of an excess over a limit
)
