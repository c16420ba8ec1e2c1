"""FreeCAD runs this at start-up, without a module of its own: keep it a stub."""

import flatsat_workbench.gui.workbench

flatsat_workbench.gui.workbench.register()
