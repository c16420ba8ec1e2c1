"""Registers the workbench. The commands are loaded only when it is first chosen."""

import FreeCADGui

from flatsat_workbench.common import tr
from flatsat_workbench.engine.addon import has_engine_source
from flatsat_workbench.engine.locating import EngineNotFoundError
from flatsat_workbench.gui import busy
from flatsat_workbench.gui.preferences import PreferencesPage
from flatsat_workbench.gui.qt import ICONS, remedies


class FlatSatWorkbench(FreeCADGui.Workbench):
    MenuText = "FlatSat"
    Icon = str(ICONS / "workbench.svg")

    def __init__(self) -> None:
        self.ToolTip = tr("Place equipment on a flat-panel satellite")

    def Initialize(self) -> None:
        from flatsat_workbench.gui.commands.catalogue import SET_UP, Group, every_command, toolbar
        from flatsat_workbench.gui.dialogs.setup import set_up_engine

        if has_engine_source():
            remedies[EngineNotFoundError] = lambda error: set_up_engine(error.reason)
        entries = toolbar()
        groups = [entry for entry in entries if isinstance(entry, Group)]
        for command in every_command() + groups:
            FreeCADGui.addCommand(command.name, command)
        self.appendToolbar("FlatSat", [entry.name if entry else "Separator" for entry in entries])
        for entry in filter(None, entries):
            if isinstance(entry, Group):
                self.appendMenu(["FlatSat", entry.text], list(entry.GetCommands()))
            else:
                self.appendMenu("FlatSat", [entry.name])
        self.appendMenu("FlatSat", ["Separator", SET_UP])

    def Activated(self) -> None:
        from flatsat_workbench.gui.docks.guide import Guide

        Guide.follow_workbench(is_active=True)

    def Deactivated(self) -> None:
        from flatsat_workbench.gui.docks.guide import Guide

        Guide.follow_workbench(is_active=False)

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    busy.install()
    FreeCADGui.addLanguagePath(str(ICONS.with_name("translations")))
    FreeCADGui.updateLocale()
    FreeCADGui.addIconPath(str(ICONS))
    FreeCADGui.addPreferencePage(PreferencesPage, "FlatSat")
    FreeCADGui.addWorkbench(FlatSatWorkbench())
