"""The sizes of the kernels' arrays, and the numbers that stand for objectives, faults, rules and moves."""

from flatsat_engine.analysis.geometry.support import DIRECTIONS
from flatsat_engine.model.registry import OBJECTIVES, RULES, Scope

MAX_COMPONENTS = 5120
MAX_OBSTACLES = 5000
MAX_RULES = 10_000
MAX_MODULES = 2000
MAX_LOADS = 4000
MAX_MOVED = 8
MAX_HITS = 64
WORDS = MAX_COMPONENTS // 64
SLABS = 64
MAX_BONDS = 32 * MAX_COMPONENTS
MAX_PIPE_NODES = 24
"""In the estimate of temperatures. Where there are more pipes, neighbours share a node."""
STATIONS = 16
"""Along a pipe, for its transport."""
SUPPORT_DIRECTIONS = len(DIRECTIONS)
SLACK = 0.99e-6
"""A shade under the judge's tolerance, so that what passes here passes there."""

OBJECTIVE_COUNT = len(OBJECTIVES)
OBJECTIVE = {name: number for number, name in enumerate(OBJECTIVES)}
RULE_KIND = {name: number for number, name in enumerate(RULES)}
# Each component has a penalty weight for each of these groups of faults.
OVERLAP, WALL, RULE, PIPE, GROUPS = range(5)
# So has the satellite: for the cap on each objective, for these four, and for each figure of its own rules.
FIGURES = 3
CAPACITY, TEMPERATURE, TRANSPORT, CHANGES, _FIRST = range(OBJECTIVE_COUNT, OBJECTIVE_COUNT + 5)
_OF_SATELLITE = [name for name, kind in RULES.items() if kind.scope is Scope.SATELLITE]
FIRST_LIMIT = {name: _FIRST + FIGURES * number for number, name in enumerate(_OF_SATELLITE)}
LIMITS = _FIRST + FIGURES * len(_OF_SATELLITE)
NUDGE, RELOCATE, SWAP, TURN, SHOVE, GO_HOME, MOVES = range(7)
