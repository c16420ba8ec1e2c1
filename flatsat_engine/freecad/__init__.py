"""The engine's side of the link to FreeCAD. FreeCAD is always another process, and never imported."""
