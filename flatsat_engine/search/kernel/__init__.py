"""The kernels: the cost function and the local search, which Numba compiles to machine code.

All their state is in one record, the `World`, and none of them allocates memory.
"""
