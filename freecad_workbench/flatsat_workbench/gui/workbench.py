"""Registers the workbench. The commands are loaded only when it is first chosen."""

import FreeCADGui

from ..common import tr
from . import busy
from .preferences import PreferencesPage
from .qt import ICONS


class FlatSatWorkbench(FreeCADGui.Workbench):
    MenuText = "FlatSat"
    Icon = str(ICONS / "workbench.svg")

    def __init__(self) -> None:
        self.ToolTip = tr("Place equipment on a flat-panel satellite")

    def Initialize(self) -> None:
        from .commands import toolbars

        menu = []
        for title, commands in toolbars().items():
            for command in commands:
                FreeCADGui.addCommand(command.name, command)
            names = [command.name for command in commands]
            self.appendToolbar(title, names)
            menu += [*names, "Separator"]
        self.appendMenu("FlatSat", menu[:-1])

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    busy.install()
    FreeCADGui.addLanguagePath(str(ICONS.with_name("translations")))
    FreeCADGui.updateLocale()
    FreeCADGui.addIconPath(str(ICONS))
    FreeCADGui.addPreferencePage(PreferencesPage, "FlatSat")
    FreeCADGui.addWorkbench(FlatSatWorkbench())
