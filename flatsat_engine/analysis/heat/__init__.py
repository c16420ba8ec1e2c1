"""Steady temperatures of a panel, its components and its heat pipes, by finite elements."""
