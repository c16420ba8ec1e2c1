"""Signed distances between footprints, areas and cones, and the index of near neighbours."""
