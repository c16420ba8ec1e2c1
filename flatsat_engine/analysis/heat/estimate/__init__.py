"""A reduced model of the temperatures, quick enough to solve after every move. `model.py` gives its equations."""
