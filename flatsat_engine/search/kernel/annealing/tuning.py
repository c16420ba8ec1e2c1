"""The odds and sizes within each move. How often each move is made is in the recipe."""

# A new angle, where any is allowed: a right angle, else the baseline's, else a turn that is most often small.
RIGHT_ANGLE_BELOW, HOME_ANGLE_BELOW = 0.5, 0.6

# A stride is at most this many typical lengths, halved up to this many times, and at least this many grid steps.
LONGEST_STRIDE, STRIDE_SCALES, SHORTEST_STRIDE = 2, 9, 1.5
# It goes along X, else on a slant, else along Y.
ALONG_X_BELOW, SLANTING_BELOW = 0.35, 0.7

# A place this many times `max_move` from home is still tried, since a push may bring it within the limit.
MAX_MOVE_OVERSHOOT = 1.5

# Shares of their moves.
RELOCATE_TO_ANY_MODULE = 0.7
SWAP_WITH_ALIKE = 0.6
TURN_INTO_VACANCY = 0.5
EVICT_TO_VACANCY = 0.6

# A shove aims nearby, else turns, else follows a pipe, else goes anywhere.
SHOVE_NEARBY_BELOW, SHOVE_TURNED_BELOW, SHOVE_ALONG_PIPE_BELOW = 0.5, 0.6, 0.8
# The share of far shoves that evict what they hit, and how many components one shove may move.
EVICTING = 0.7
MOST_SHOVED = 4
