"""Compiling a problem: turning it into the arrays that the kernels read."""
