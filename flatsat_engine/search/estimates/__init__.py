"""Quantities too slow to solve after every move. The kernels estimate them, and full solves correct the estimates."""
