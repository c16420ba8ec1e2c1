"""The finite-element model of one panel: its mesh, its elements and the assembly of its heat balance."""
