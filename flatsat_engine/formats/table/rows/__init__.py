"""Turning rows into components, and checking them against the table's own totals."""
