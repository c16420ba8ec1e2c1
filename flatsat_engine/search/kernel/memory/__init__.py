"""The layout of the one record that all kernels share."""
