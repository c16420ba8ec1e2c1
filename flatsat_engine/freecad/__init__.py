"""Finding and running FreeCAD, and installing the workbench. FreeCAD runs as a subprocess, and is never imported."""
