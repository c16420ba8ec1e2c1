"""A clone in Mod, with no engine recorded."""

import os

import FreeCAD
import FreeCADGui
from clicking import (
    Buttons,
    QtCore,
    QtWidgets,
    click,
    command,
    dialog,
    fill,
    message,
    press,
    screenshot,
    wait_for,
    widget,
)
from flatsat_workbench.engine.locating import engine_environment
from flatsat_workbench.gui.commands import toolbars
from flatsat_workbench.gui.qt import QtGui


def test_every_command_has_an_icon_and_a_tooltip(window):
    commands = [entry for bar in toolbars().values() for entry in bar]
    assert {entry.name for entry in commands} == {n for n in FreeCADGui.listCommands() if n.startswith("FlatSat_")}
    for resources in (entry.GetResources() for entry in commands):
        assert resources["ToolTip"]
        assert not QtGui.QPixmap(resources["Pixmap"]).isNull()


def test_strings_are_translated(window):
    class German(QtCore.QTranslator):
        def translate(self, context, text, *_):
            return "Prüfen" if (context, text) == ("FlatSat", "Check") else text

        def isEmpty(self):
            return False

    translator = German()
    QtCore.QCoreApplication.installTranslator(translator)
    try:
        assert toolbars()["FlatSat layout"][0].text == "Prüfen"
    finally:
        QtCore.QCoreApplication.removeTranslator(translator)


def test_without_an_engine_a_dialog_says_what_to_do_and_preferences_put_it_right(window, monkeypatch):
    command("New")
    assert "flatsat install-workbench" in message()

    for name in ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH"):  # as an AppImage sets them
        monkeypatch.setenv(name, "/nowhere")
    assert "/nowhere" not in engine_environment().values()
    outcomes = []

    def use_the_page():
        try:
            for python in ("/no/such/python", "/bin/false", os.environ["FLATSAT_TEST_PYTHON"]):
                fill(engine_python=python)
                click("test")
                wait_for(lambda: "Starting" not in widget("engine_outcome").text())
                outcomes.append(widget("engine_outcome").text())
            screenshot("preferences", dialog())
            press(Buttons.Ok)
        finally:
            if left_open := QtWidgets.QApplication.activeModalWidget():
                left_open.close()

    QtCore.QTimer.singleShot(500, use_the_page)
    FreeCADGui.showPreferences("FlatSat")
    assert ["cannot be run" in outcomes[0], "did not start" in outcomes[1], "works" in outcomes[2]] == [True] * 3

    command("New")
    dialog()
    press(Buttons.Ok)
    assert wait_for(lambda: FreeCAD.ActiveDocument).FlatSatProject
