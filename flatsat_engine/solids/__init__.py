"""Measuring real solids with OpenCascade. It is slow to load, so import these modules late."""
