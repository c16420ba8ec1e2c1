"""The records of the estimate of temperatures, in mm, W and °C. `search/influence.py` explains the model."""

from flatsat_engine.search.kernel.codes import MAX_PIPE_NODES
from flatsat_engine.search.kernel.problem_records import FLAG, REAL, WHOLE, record

# What is averaged over a footprint, by its conductance to the panel. The share of each pipe node follows these.
ONE, BARE, PIPED_BARE, SQUARED_SHARES, RESPONSE, SHARES = range(6)
# What is summed over its area.
RADIANT, RADIANT_SINK, RADIATOR, RADIATOR_SINK, AREA_RESPONSE, BY_AREA = range(6)
EDGES = 4
"""A cell has what is summed by area and by conductance, each added up along its row; then the plain values of the
latter; then the conductance of an edge that faces +X, -X, +Y and -Y."""

RASTER = record(
    left=REAL,
    bottom=REAL,
    cell=REAL,
    contact=REAL,  # the conductance that it was made for
    sheet=REAL,  # along both skins, in W/K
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
    alone=REAL,  # its temperature with no neighbour, and the pipes at the datum
    gain=REAL,  # of any further rise, by the radiator that it shades
    watts=REAL,  # its power, and what that radiator no longer loses
    to_pipes=REAL,  # the same, less what it takes from them to radiate as a fin would
    bridge=REAL,  # the conductance that it adds between pipes
    shading=REAL,  # the watts more for each kelvin of the pipes
    piped=REAL,  # the sum of its shares
    strength=REAL,  # its warmth round it is a bell curve of this height, and these variances
    spread_x=REAL,
    spread_y=REAL,
    x=REAL,
    y=REAL,
    panel=WHOLE,
    shares=(REAL, MAX_PIPE_NODES),  # of its heat, that reach each pipe node
)
"""A component as the panel feels it, at its present pose."""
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
    hot_spot=REAL,
    soft_hot_spot=REAL,
    typical_kelvin=REAL,  # the yardstick of an excess over a limit
)
