"""The FlatSat Layout workbench for FreeCAD. Macros use `flatsat_workbench.api`."""
