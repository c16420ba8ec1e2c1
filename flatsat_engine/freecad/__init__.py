"""Finding and running FreeCAD, and installing the workbench in it. It is another process, and never imported."""
