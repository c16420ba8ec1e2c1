"""Checks that involve several entries of a problem file, which the schema cannot make."""
