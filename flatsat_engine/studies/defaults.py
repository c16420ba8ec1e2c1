"""The studies' defaults, in a module of their own so that `--help` can show them without loading NumPy."""

IDEALS_SEEDS = 2
IDEALS_ROUNDS = 3
SENSITIVITY_SEEDS = 3
MUTATIONS = (0.3, 0.5, 0.8)
CROSSOVERS = (0.1, 0.5, 0.9)
RANDOMNESSES = (0.02, 0.1, 0.3)
TRADEOFFS = 5
CHANGES_SEEDS = 1
