"""Docks, which stay open and follow the model while it is edited."""
