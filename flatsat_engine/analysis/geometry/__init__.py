"""Panels, boxes and cones as Shapely shapes, with their distances and mass properties."""
