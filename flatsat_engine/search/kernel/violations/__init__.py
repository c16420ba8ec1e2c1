"""The kernels' counterparts of the judge's requirements. They penalize a penalty for each violation."""
