"""Reading a component from its part: its box, mass, base and screws."""
