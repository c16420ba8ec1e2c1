"""Reading and writing FreeCAD documents. Nothing here needs a window or the engine."""
