"""The sizes of the kernels' arrays, and the numbers that stand for objectives, faults, rules and moves."""

from flatsat_engine.model.registry import OBJECTIVES

MAX_COMPONENTS = 5120
MAX_MODULES = 2000
MAX_LOADS = 4000
MAX_MOVED = 8
MAX_HITS = 64
WORDS = MAX_COMPONENTS // 64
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
