"""FreeCAD executes this file at start-up without importing it as a module, so it must stay a stub."""

import flatsat_workbench.gui.workbench

flatsat_workbench.gui.workbench.register()
