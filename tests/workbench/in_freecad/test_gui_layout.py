"""Check, Optimize and the studies on the 32-component satellite, by clicks."""

import json
import os
import signal

import FreeCAD
import FreeCADGui
import pytest
from clicking import (
    QtWidgets,
    click,
    click_item,
    click_tab,
    command,
    drawn,
    fill,
    give_path,
    screenshot,
    visible,
    wait_for,
    widget,
)
from modelling import TEMPLATE, box, component, engines_running, snapshot

from flatsat_workbench import api


@pytest.fixture
def model(window):
    document = api.import_problem(TEMPLATE)
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setAnimationEnabled(False)

    view.setCameraOrientation(FreeCAD.Rotation(-22, 0, 48).Q)
    view.fitAll()
    return document


def part(document, name):
    return document.getObjectsByLabel(name)[0]


def says(name, text):
    return wait_for(lambda: text in widget(name).text())


def start_long_run():
    command("Optimize")
    fill(time_limit=3600)
    run_until_better()


def run_until_better():
    click("run")
    wait_for(lambda: drawn("proposed") and any(score < 0.95 for _, score in widget("convergence").points))


def all_parts_are_on_screen(document):
    return all(obj.ViewObject.SwitchNode.whichChild.getValue() >= 0 for obj in document.findObjects("Part::Box"))


def test_check_follows_a_drag_and_points_out_the_parts(model):
    command("Check")
    says("verdict", "is legal")
    engine = engines_running()
    battery = part(model, "Battery 1")
    battery.Placement.Base.x += 60
    says("verdict", "illegal")
    violations = widget("violations")
    (item,) = (i for i in map(violations.item, range(violations.count())) if "On-board computer" in i.text())
    click_item(violations, item)
    assert sorted(obj.Label for obj in FreeCADGui.Selection.getSelection()) == ["Battery 1", "On-board computer"]
    assert drawn("culprits") == 2
    screenshot("workbench-check")
    battery.Placement.Base.x -= 60
    says("verdict", "is legal")
    assert (drawn("culprits"), engines_running()) == (0, engine)
    battery.removeProperty("Mass")
    says("verdict", "cannot be checked")
    assert "No mass for: Battery 1" in violations.item(0).text()
    widget("FlatSatCheck").close()
    assert engines_running() == []


def test_optimize_stop_pin_run_again_apply_and_undo(model, tmp_path):
    before, steps = snapshot(model), model.UndoCount
    start_long_run()
    assert snapshot(model) == before
    click("stop")  # a frozen window could not take this click
    says("status", "The layout is legal")
    assert float(widget("objectives").item(widget("objectives").rowCount() - 1, 2).text()) < 1
    assert engines_running() == []

    click_tab("Pins")
    click_item(widget("pins"), widget("pins").item(0), on_check_box=True)
    if os.environ.get("FLATSAT_SCREENSHOTS"):  # a whole run, as the manual shows it
        click_tab("Search")
        fill(time_limit=30)
        click("run")
    else:
        run_until_better()
        click("stop")
    says("status", "The layout is legal")
    promised = widget("objectives").item(0, 2).text()
    FreeCADGui.ActiveDocument.ActiveView.getCameraNode().scaleHeight(0.75)
    screenshot("workbench")
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    click("apply")
    wait_for(lambda: not FreeCADGui.Control.activeDialog(), 20)
    assert all_parts_are_on_screen(model)
    assert component(model, "Battery 1") == {**before[2]["components"][0], "fixed": True}
    checked = api.check(model)
    assert (checked["feasible"], f"{checked['objectives']['inertia']:.4g}") == (True, promised)

    for name in ("ColourPower", "Centre", "Ghosts"):
        command(name)
    wait_for(lambda: (drawn("colours"), drawn("centre")) == (32, 1) and drawn("ghosts") > 5, 60)
    screenshot("workbench-power")
    command("ColourMass")
    says("high", "kg")
    assert api.export(model, tmp_path, ["report"]) == [str(tmp_path / "report.html")]

    assert model.UndoCount == steps + 1
    model.undo()
    assert snapshot(model) == before
    wait_for(lambda: drawn("ghosts") == 0, 60)


@pytest.mark.parametrize("mishap", ["discard", "edit", "kill", "close"])
def test_an_abandoned_run_leaves_the_document_as_it_was_and_no_process(model, mishap):
    before = snapshot(model)
    start_long_run()
    (engine,) = engines_running()
    if mishap == "close":
        FreeCAD.closeDocument(model.Name)
    elif mishap == "edit":
        part(model, "Battery 1").Length = 300
        model.recompute()
        before = snapshot(model)
        says("status", "The model was edited")
    elif mishap == "kill":
        os.kill(engine, signal.SIGKILL)
        says("status", "ended unexpectedly")
    if mishap in ("edit", "kill"):
        assert (widget("apply").isEnabled(), drawn("proposed"), engines_running()) == (False, 0, [])
    if mishap != "close":
        click("discard")
        assert (snapshot(model), drawn("proposed"), all_parts_are_on_screen(model)) == (before, 0, True)
    wait_for(lambda: not FreeCADGui.Control.activeDialog(), 20)
    with pytest.raises(ProcessLookupError):
        os.killpg(engine, 0)


def test_tradeoffs_are_listed_previewed_and_applied(window, satellite, tmp_path):
    for number, name in enumerate(("Gyro", "Radio", "Tank", "Laser")):
        part = box(satellite, name, (100, 80, 30 + 20 * number), (50 + 260 * number, 100 + 100 * number, 0))
        api.define_components(satellite, [part], mass=1 + number, power=40 - 10 * number)
    api.set_settings(satellite, weights={"region_spread": 1}, clearance=10)
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    before = snapshot(satellite)
    command("Tradeoffs")
    fill(effort=0.02)
    click("run")
    give_path(tmp_path)
    count = wait_for(lambda: widget("layouts").count())
    assert count == len(list(tmp_path.glob("*.json"))) > 1
    click("discard")

    command("Tradeoffs")
    click("open")
    give_path(tmp_path)
    wait_for(lambda: widget("layouts").count() == count)
    click_item(widget("layouts"), widget("layouts").item(1))
    assert drawn("proposed")
    assert snapshot(satellite) == before
    screenshot("tradeoffs")
    click("apply")
    assert not visible(QtWidgets.QPushButton, "apply")
    assert api.check(satellite)["placements"] == json.loads((tmp_path / "tradeoff-2.json").read_text())["placements"]


def test_max_changes_limits_a_run_and_is_kept_on_apply(model):
    before = api.check(model)["placements"]
    command("Optimize")
    fill(time_limit=2, max_changes=3)
    click("run")
    says("status", "The layout is legal. Parts moved: 3")
    named = widget("remarks").item(0).text()
    screenshot("max-changes")
    click("apply")
    wait_for(lambda: not FreeCADGui.Control.activeDialog(), 20)
    after = api.check(model)
    moved = [new["name"] for old, new in zip(before, after["placements"], strict=True) if old != new]
    assert (len(moved), named) == (3, f"Moved: {', '.join(moved)}")
    assert (after["feasible"], after["problem"]["max_changes"]) == (True, 3)


def test_the_best_few_changes_are_stepped_through_and_applied(window, satellite, tmp_path):
    for number, name in enumerate(("Gyro", "Radio", "Tank")):
        part = box(satellite, name, (100, 80, 30 + 20 * number), (50 + 390 * number, 50 + 200 * number, 0))
        api.define_components(satellite, [part], mass=1 + number)
    api.set_settings(satellite, weights={"inertia": 1}, clearance=10, max_changes=1)
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    command("Changes")
    fill(effort=0.02)
    click("run")
    give_path(tmp_path)
    wait_for(lambda: widget("layouts").count() == 3)
    assert widget("layouts").item(0).text().startswith("At most 1 change: score 0.")
    assert drawn("proposed") == 1
    click_item(widget("layouts"), widget("layouts").item(1))
    assert drawn("proposed") == 2
    screenshot("changes")
    click("apply")
    assert api.check(satellite)["placements"] == json.loads((tmp_path / "changes-2.json").read_text())["placements"]
