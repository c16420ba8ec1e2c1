"""Heat: the power on each heat pipe, and steady temperatures by the finite elements in `fem/`."""
