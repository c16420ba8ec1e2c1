"""The kernels' counterparts of the judge's requirements. They add a penalty for each violation."""
