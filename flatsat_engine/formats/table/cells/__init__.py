"""Parsing the text of one cell."""
