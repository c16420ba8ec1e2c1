"""Generated satellites, optimized and exported by the product, then checked with OpenCascade and CalculiX."""
