"""The sizes of the kernels' arrays, and the numbers that stand for objectives, violations, rules and moves."""

from numba.core import config

from flatsat_engine.analysis.geometry.support import DIRECTIONS
from flatsat_engine.model.registry import OBJECTIVES, RULES, Scope

CHECKED = bool(vars(config)["DISABLE_JIT"] or vars(config)["BOUNDSCHECK"])
"""Whether every index is checked, for debugging: set NUMBA_DISABLE_JIT=1 or NUMBA_BOUNDSCHECK=1."""
LIST_ROWS = 50_000 if CHECKED else 1
"""The declared length of each list. Unless the kernels are checked, a list runs on past the end of the record."""
MAX_COMPONENTS = 5120
MAX_OBSTACLES = 5000
MAX_RULES = 10_000
MAX_MODULES = 2000
MAX_LOADS = 4000
MAX_MOVED = 8
MAX_HITS = 64
WORDS = MAX_COMPONENTS // 64
BINS = 64
STATIONS = 16
"""The intervals into which a pipe is divided to estimate its transport."""
SUPPORT_DIRECTIONS = len(DIRECTIONS)
SLACK = 0.99e-6
"""Slightly under the judge's tolerance, so that what passes here passes there."""

OBJECTIVE_COUNT = len(OBJECTIVES)
OBJECTIVE = {name: number for number, name in enumerate(OBJECTIVES)}
RULE_KIND = {name: number for number, name in enumerate(RULES)}
# Each component has a penalty weight for each of these groups of violations.
OVERLAP, WALL, RULE, PIPE, GROUPS = range(5)
# The satellite has one for the cap on each objective, one for each of these four, and one for each figure of its rules.
FIGURES = 3
CAPACITY, TEMPERATURE, TRANSPORT, CHANGES, _FIRST = range(OBJECTIVE_COUNT, OBJECTIVE_COUNT + 5)
_OF_SATELLITE = [name for name, kind in RULES.items() if kind.scope is Scope.SATELLITE]
FIRST_LIMIT = {name: _FIRST + FIGURES * number for number, name in enumerate(_OF_SATELLITE)}
LIMITS = _FIRST + FIGURES * len(_OF_SATELLITE)
NUDGE, RELOCATE, SWAP, TURN, SHOVE, GO_HOME, MOVES = range(7)
