"""The toolbar's commands, and those among them that act on the selection."""
