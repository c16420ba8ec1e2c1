"""The kernels' counterparts of the judge's requirements. They charge a penalty for each violation."""
