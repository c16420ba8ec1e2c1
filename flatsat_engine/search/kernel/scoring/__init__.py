"""The objectives, and the running sums that keep them up to date after each move."""
