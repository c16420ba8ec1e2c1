"""The tables, outlines and CAD models that a problem file names by their paths."""
