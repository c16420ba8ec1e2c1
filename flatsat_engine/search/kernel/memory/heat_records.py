"""The records of the estimate of temperatures, in mm, W and °C. `analysis/heat/estimate/model.py` gives the model."""

from typing import Any

from flatsat_engine.analysis.heat.estimate.model import MOST_LIMITED_PIPES, MOST_MODES, MOST_VALUES
from flatsat_engine.analysis.heat.estimate.ports import MOST_PORTS_OF_ONE
from flatsat_engine.analysis.heat.estimate.rasters import SHARES
from flatsat_engine.search.kernel.memory.codes import MAX_COMPONENTS, MAX_MODULES, MAX_MOVED, STATIONS
from flatsat_engine.search.kernel.memory.problem_records import FLAG, REAL, ROW_RANGE, WHOLE, record

MAX_PORTS = MAX_COMPONENTS + 16
"""The extra keeps the rows of a table from competing for the same lines of the processor's cache."""
MOVED_PORTS = MAX_MOVED * MOST_PORTS_OF_ONE

X, Y, VARIANCE_X, VARIANCE_Y, PANEL, HEIGHT, LENGTH = range(7)
NEAR_FIELDS, BELL_FIGURES = 2, 9
"""The figures of a port that its near field needs. HEIGHT and LENGTH come twice: for the sum of the two faces, and for
their difference."""

RASTER = record(
    left=REAL,
    bottom=REAL,
    side=REAL,
    columns=WHOLE,  # none on a panel that has no temperatures
    rows=WHOLE,
    first=WHOLE,  # in the world's cells
    panel=WHOLE,  # among those with temperatures
)
"""Of one module."""
RADIATORS = record(radiant=REAL, linear=REAL, gains=REAL, exposed=REAL, watts=REAL, error=REAL)
"""A panel's `even_losses`; the first and the last again, with its components; and its linearisation error."""
THERMAL = record(
    ports=ROW_RANGE,
    emissivity=REAL,
    shaded=REAL,  # its footprint's area over that of its ports
    level=REAL,  # above which it makes a hot spot
    limit=REAL,
    correction=REAL,  # from the last full solve; the search changes this
)
"""Of a component."""
PATCH = record(x=REAL, y=REAL, half_length=REAL, half_width=REAL, contact=REAL)
"""A port in its component's own frame."""
SOURCE = record(
    x=REAL,  # the pose at which it was measured
    y=REAL,
    angle=REAL,
    module=WHOLE,
    is_in_trial=FLAG,
    panel=WHOLE,  # -1 if that has no temperatures
    celsius=REAL,  # its temperature if its ports were at 0 °C
    radiant=REAL,  # what it adds to its panel's even losses
    gains=REAL,
)
"""A component at its present pose."""
PORT = record(
    bare=REAL,
    contact=REAL,  # H
    spared=REAL,  # the skin under it would radiate spared + shading · t
    shading=REAL,
    lost=REAL,  # and the component radiates lost + slope · T in its place
    slope=REAL,
    watts=REAL,  # q = watts - admittances · felt, over the ports of its component
    admittances=(REAL, MOST_PORTS_OF_ONE),
    by_felt=REAL,  # its component's temperature rises by by_felt · felt + by_watts · q
    by_watts=REAL,
    resistance=REAL,  # its own entry of Z
    row=WHOLE,  # where its row of Z begins in the world's resistances
)
"""A port at its present pose. It feels the bare temperature and all other components, but not its own."""
LIMITED_PIPE = record(pipe=WHOLE, limit=REAL, transport=REAL, kept=REAL, correction=REAL)
ESTIMATE = record(
    on=FLAG,
    ports=WHOLE,
    stride=WHOLE,  # the length of a row of Z
    modes=WHOLE,
    limited=WHOLE,  # pipes
    panels=WHOLE,
    saved=WHOLE,  # how many sources this trial has replaced
    usual=REAL,  # the temperature about which radiation is linearised, in kelvin
    typical_kelvin=REAL,  # the yardstick of an excess over a limit
    floor=REAL,  # 0, unless the search is to go on cooling where the objective has reached that
    hot_spot=REAL,  # no less than the floor
    soft_hot_spot=REAL,
    kept_hot_spot=REAL,
    kept_soft_hot_spot=REAL,
)

FIELDS: dict[str, Any] = {
    "estimate": ESTIMATE,
    "rasters": (RASTER, MAX_MODULES),
    "radiators": (RADIATORS, MAX_MODULES),
    "limited_pipes": (LIMITED_PIPE, MOST_LIMITED_PIPES),
    "thermals": (THERMAL, MAX_COMPONENTS),
    "patches": (PATCH, MAX_PORTS),
    "sources": (SOURCE, MAX_COMPONENTS),
    "ports": (PORT, MAX_PORTS),
    # These have a column for each port, so that loops over the ports are vectorized.
    "bells": ("f4", (BELL_FIGURES, MAX_PORTS)),
    "modes": ("f4", (MOST_MODES, MAX_PORTS)),
    "shares": ("f4", (MOST_LIMITED_PIPES, MAX_PORTS)),
    "felt": (REAL, MAX_PORTS),
    "watts": (REAL, MAX_PORTS),
    "celsius": (REAL, MAX_COMPONENTS),
    # What a trial has replaced.
    "saved_sources": (SOURCE, MAX_MOVED),
    "saved_ports": (PORT, MOVED_PORTS),
    "saved_columns": ("f4", (MOVED_PORTS, BELL_FIGURES + MOST_MODES + MOST_LIMITED_PIPES)),
    "kept_felt": (REAL, MAX_PORTS),
    "kept_watts": (REAL, MAX_PORTS),
    "kept_celsius": (REAL, MAX_COMPONENTS),
    # Scratch for one port, one component and one pipe.
    "integrals": ("f4", SHARES + MOST_LIMITED_PIPES + MOST_MODES),
    "port_row": ("f4", MAX_PORTS),
    "equations": (REAL, (MOST_PORTS_OF_ONE, 2 * MOST_PORTS_OF_ONE + 1)),
    "stations": (REAL, STATIONS + 1),
    "cells": ("f4", MOST_VALUES),
    "resistances": ("f4", (MAX_PORTS + MOVED_PORTS) * MAX_PORTS),  # Z, and then the rows of a trial
}
"""The estimate's fields of the world."""
