"""A clone in Mod, with no engine recorded."""

import os

import FreeCAD
import FreeCADGui
import pytest
from clicking import (
    Buttons,
    QtCore,
    QtWidgets,
    click,
    command,
    dialog,
    fill,
    give_path,
    press,
    screenshot,
    visible,
    wait_for,
    widget,
)

from flatsat_workbench import api
from flatsat_workbench.engine import addon
from flatsat_workbench.engine.host import host_environment
from flatsat_workbench.engine.locating import PREFERENCES, PYTHON_PREFERENCE
from flatsat_workbench.gui.commands.catalogue import every_command, toolbar
from flatsat_workbench.gui.qt import QtGui


def test_every_command_has_an_icon_and_a_tooltip(window):
    commands, buttons = every_command(), [entry for entry in toolbar() if entry]
    assert {entry.name for entry in (*commands, *buttons)} == {n for n in FreeCADGui.listCommands() if "FlatSat_" in n}
    reached = {member.name for entry in buttons for member in getattr(entry, "members", [entry])}
    assert (len(buttons), {entry.name for entry in commands} - reached) == (12, {"FlatSat_SetUp"})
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
        assert "Prüfen" in [entry.text for entry in every_command()]
    finally:
        QtCore.QCoreApplication.removeTranslator(translator)


def begin_set_up():
    wait_for(lambda: widget("start").isEnabled())
    click("start")


def is_over():
    return widget("close").text() == "Close"


def environments():
    return [path for path in addon.environments_folder().glob("*") if path.is_dir()]


def test_a_set_up_that_fails_or_is_cancelled_says_so_and_leaves_nothing(window, monkeypatch):
    assert "not set up yet" in widget("state_engine").text()
    command("New")
    assert "not set up yet" in widget("reason").text()
    assert "1.8 GB" in widget("explanation").text()
    begin_set_up()
    wait_for(environments)
    click("close")
    wait_for(is_over)
    assert (widget("status").text().split(".")[0], environments()) == ("Cancelled", [])

    for name, value in {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": "", "PIP_CONFIG_FILE": os.devnull}.items():
        monkeypatch.setenv(name, value)  # as with no network
    begin_set_up()
    wait_for(lambda: "Downloading" in widget("status").text())
    wait_for(is_over)
    assert "This step failed: Downloading" in widget("status").text()
    assert "No matching distribution" in widget("log").toPlainText()
    assert (environments(), addon.proven_environment()) == ([], None)
    screenshot("set-up-failed", dialog())

    click("other")
    give_path("/bin/false")
    wait_for(lambda: "No suitable Python" in widget("python").text())
    assert not widget("start").isEnabled()
    click("close")


@pytest.mark.skipif(not os.environ.get("FLATSAT_TEST_SET_UP"), reason="it installs 1.8 GB: make test-set-up")
def test_one_button_sets_up_the_engine_and_a_changed_addon_asks_for_an_update(window):
    click("go_SetUp")
    begin_set_up()
    wait_for(lambda: widget("progress").value() > 300, 600)
    screenshot("workbench-set-up", dialog())
    wait_for(is_over, 800)
    assert widget("status").text().startswith("The engine is ready"), widget("log").toPlainText()
    click("close")
    assert not visible(QtWidgets.QWidget, "step_engine")
    assert api.check(api.import_problem(addon.ADDON / "templates" / "starter.toml"))["feasible"]
    (built,) = environments()
    print("Installed:", sum(path.stat().st_size for path in built.rglob("*") if path.is_file()), "bytes")

    (addon.ADDON / "flatsat_engine" / "added.py").write_text("# Of a later version.")
    addon.source_mark.cache_clear()
    command("Check")
    assert ("needs an update" in widget("reason").text(), widget("start").text()) == (True, "Update")
    click("close")


def test_preferences_name_an_engine_that_is_there_already(window, monkeypatch):
    for name in ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH"):  # as an AppImage sets them
        monkeypatch.setenv(name, "/nowhere")
    assert "/nowhere" not in host_environment().values()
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


def test_an_engine_of_another_version_is_noticed(window, monkeypatch):
    FreeCAD.ParamGet(PREFERENCES).SetString(PYTHON_PREFERENCE, os.environ["FLATSAT_TEST_PYTHON"])
    monkeypatch.setattr("flatsat_workbench.engine.client.addon_version", lambda: "99.0")
    command("Import")
    give_path(addon.ADDON / "templates" / "starter.toml")
    assert "does not match this workbench, version 99.0" in widget("reason").text()
    click("close")
