"""Simulated annealing: proposing a move, and keeping or undoing it."""
