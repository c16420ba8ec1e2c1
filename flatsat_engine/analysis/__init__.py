"""The judge: plain Shapely and NumPy, with the last word on every layout."""
