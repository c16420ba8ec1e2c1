"""Differential evolution and its compiled kernels."""
