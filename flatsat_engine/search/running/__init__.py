"""Running anneals on several threads, within a budget of moves or seconds."""
