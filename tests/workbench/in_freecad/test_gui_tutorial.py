"""The steps of docs/tutorial.md, by clicking. Whatever is passed to `quoted` must also be on that page."""

import csv
import os
from collections import Counter
from pathlib import Path

import FreeCAD
import FreeCADGui
from clicking import (
    Buttons,
    QtWidgets,
    click,
    click_item,
    click_tab,
    command,
    confirm,
    drawn,
    fill,
    keys,
    message,
    press,
    screenshot,
    select,
    visible,
    wait_for,
    widget,
)
from hardware import carried, offsets
from pytest import approx

DOCS = Path(os.environ["FLATSAT_TEST_DOCS"])
PAGE = " ".join((DOCS / "tutorial.md").read_text("utf-8").split())
MASSES = {"Battery": "3", "Computer": "0.8", "Radio": "0.6", "Gyro": "0.5", "Antenna": "0.2"}
REASON = "It must see past the edge."


def quoted(text):
    assert text in PAGE
    return text


def says(name, text):
    wait_for(lambda: text in widget(name).text())


def rows(name):
    view = widget(name)
    return [view.item(row).text() for row in range(view.count())]


def click_row(name, text, on_check_box=False):
    click_item(widget(name), widget(name).item(rows(name).index(text)), on_check_box)


def step(name):
    """Press a button of the Steps dock, which other docks may have covered."""
    command("Steps")
    quoted(f"**{widget(f'go_{name}').text()}**")
    click(f"go_{name}")


def views():
    return FreeCADGui.getMainWindow().findChild(QtWidgets.QMdiArea)


def run_the_macro():
    FreeCADGui.open(str(DOCS / "tutorial_satellite.py"))
    wait_for(lambda: visible(QtWidgets.QPlainTextEdit))
    views().activeSubWindow().setWindowTitle("tutorial_satellite.py")  # keeps the full path out of the screenshots
    FreeCADGui.runCommand("Std_DlgMacroExecuteDirect", 0)
    return wait_for(lambda: FreeCAD.listDocuments().get("Tutorial"))


def define_panel_and_components(document):
    select(document.Plate)
    step("Panel")
    fill(mass=2)
    confirm()
    select(document.Satellite)
    step("Components")
    table = widget("equipment")
    assert [table.item(row, 0).text() for row in range(table.rowCount())] == list(MASSES)
    for row, (name, mass) in enumerate(MASSES.items()):
        quoted(f"| {name} | {mass} |")
        click_item(table, table.item(row, 1))
        keys("type", "--delay", 30, f"{mass}\t")
        wait_for(lambda row=row, mass=mass: table.item(row, 1).text() == mass, 10)
    confirm()
    assert widget("carried").topLevelItem(0).text(0) == quoted("Battery: carries 4")


def set_rules():
    step("Rules")
    click("add")
    quoted(f"**{widget('kind').currentText()}**")
    click_row("components", "Gyro", on_check_box=True)
    click_row("others", "Battery", on_check_box=True)
    fill(distance=200)
    confirm()
    press(Buttons.Close)
    command("Connections")
    for first, second in (("Battery", "Computer"), ("Computer", "Radio")):
        click("add")
        widget("from").setCurrentText(first)
        widget("to").setCurrentText(second)
        confirm()
    press(Buttons.Close)
    step("Settings")
    assert widget("inertia").text() == "1"
    fill(harness=1)
    click_tab("General")
    fill(clearance=10)
    confirm()


def check_and_accept():
    step("Check")
    says("verdict", quoted("The layout is illegal. Violations: 1"))
    click_row("violations", violation := rows("violations")[-1])
    quoted(violation.strip())
    screenshot("tutorial-check")
    click("accept")
    fill(reason=quoted(REASON))
    confirm()
    says("verdict", quoted("The layout is legal with 1 waiver."))


def optimize_and_apply(document):
    before = {name: document.getObject(name).Placement for name in MASSES}

    def moved():
        return [name for name in MASSES if document.getObject(name).Placement != before[name]]

    model_view = views().currentSubWindow()
    step("Optimize")
    fill(time_limit=5, max_changes=2)
    click_tab("Pins")
    click_row("pins", "Antenna", on_check_box=True)
    click("run")
    wait_for(lambda: widget("apply").isEnabled())
    says("status", quoted("The layout is legal with 1 waiver. Parts moved: 2"))
    assert (drawn("proposed"), moved()) == (2, [])
    assert views().currentSubWindow() is model_view, "the macro's editor has covered the preview"
    assert rows("remarks") == [quoted("Moved: Battery, Radio"), "Of these, on the rear: Radio"]
    table = widget("objectives")
    assert float(table.item(table.rowCount() - 1, 2).text()) == approx(float(quoted("0.38")), abs=0.02)
    screenshot("tutorial-optimize")
    click("apply")
    wait_for(lambda: not FreeCADGui.Control.activeDialog(), 60)
    assert moved() == ["Battery", "Radio"]


def export(folder):
    for name in ("ExportStep", "ExportDxf", "ExportReport"):
        step(name)
        fill(folder=folder)
        confirm()
        assert message().startswith(f"Wrote to {folder}:")
    wait_for(lambda: widget("mark_export").text() == "✓")


def drilled_for(hole_table):
    with hole_table.open(encoding="utf-8-sig", newline="") as file:
        return Counter(row["component"] for row in csv.DictReader(file))


def check_the_files(folder):
    names = [path.name for path in folder.iterdir() if not path.name.startswith(".")]
    assert len(names) == 12
    for name in names:
        quoted(f"`{name.replace('rear', 'front')}`")
    assert drilled_for(folder / "Tutorial-Plate-front-holes.csv") == {name: 4 for name in MASSES if name != "Radio"}
    assert drilled_for(folder / "Tutorial-Plate-rear-holes.csv") == {"Radio": 4}
    assert REASON in (folder / "report.html").read_text("utf-8")


def test_the_tutorial_does_what_it_says(window, tmp_path):
    document = run_the_macro()
    define_panel_and_components(document)
    set_rules()
    check_and_accept()
    stacks = [[document.getObject(n), *map(document.getObject, carried(document, n))] for n in MASSES]
    fastened = [*map(offsets, stacks)]
    optimize_and_apply(document)
    assert [*map(offsets, stacks)] == fastened
    export(tmp_path / "out")
    check_the_files(tmp_path / "out")
