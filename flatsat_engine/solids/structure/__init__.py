"""Reducing the solids of panels and obstacles to outlines at known heights."""
