"""A tray with levels and obstacles, by clicks."""

import random

import FreeCAD
import FreeCADGui
import Part
import pytest
from clicking import (
    QtCore,
    QtWidgets,
    click,
    click_item,
    command,
    confirm,
    dialog,
    drawn,
    fill,
    message,
    screenshot,
    select,
    visible,
    wait_for,
    widget,
)
from modelling import ASKEW, box, container, feature
from panels import assert_all_fit, block, bore, tray
from pytest import approx
from showcase import build

from flatsat_workbench import api

pytestmark = pytest.mark.usefixtures("window")


def rows(name):
    view = widget(name)
    return [view.item(row).text() for row in range(view.count())]


def look_at_it():
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setAnimationEnabled(False)
    view.setCameraOrientation(FreeCAD.Rotation(-22, 0, 42).Q)
    view.fitAll()


@pytest.fixture
def bays(document):
    """The first bay's floor is at z = 7."""
    feature(
        document, "Tray", block(495, 300, 36).cut([block(155, 290, 50, 5 + 165 * n, 5, 7 + 6 * n) for n in range(3)])
    )
    api.define_panel(document, document.Tray, mass=2)
    api.define_components(document, [box(document, "Gyro", (90, 70, 40), (30, 30, 7))], mass=1)
    look_at_it()
    return document


def test_defining_a_panel_shows_what_was_read(document):
    panel = feature(document, "Tray", tray(random.Random(3))[0].cut([bore(5, 40, 420, y) for y in (60, 240)]))
    box(document, "Hinge", (40, 60, 50), (400, 120, 10))
    box(document, "Envelope", (60, 60, 60), (60, 200, 20))
    look_at_it()
    select(panel)
    command("Panel")
    fill(density=2700)
    screenshot("panel", dialog())
    confirm()
    wait_for(lambda: drawn("levels") >= 5)
    assert all(part in widget("figures").text() for part in ("495 × 300 mm", "36 mm overall", "+Z", "covered: 2"))
    assert (drawn("front"), drawn("obstacles"), rows("obstacles")[0]) == (1, 2, "Hinge: from z = 10 to 60")
    assert rows("levels")[0] == "Tray front at z = 36: the face"

    shown, steps = drawn("levels"), document.UndoCount
    click_item(widget("levels"), widget("levels").item(0), on_check_box=True)
    wait_for(lambda: drawn("levels") < shown)
    click_item(widget("obstacles"), widget("obstacles").item(1), on_check_box=True)
    wait_for(lambda: drawn("obstacles") == 1)
    assert document.UndoCount == steps + 2
    document.Envelope.Visibility = False
    select()
    wait_for(lambda: len(rows("obstacles")) == 1)
    screenshot("workbench-levels")
    select(document.Hinge)
    click("ignore")
    wait_for(lambda: drawn("obstacles") == 0)
    api.define_components(document, [box(document, "Gyro", (9, 9, 9), (0, 0, 900))], mass=1)
    problem = api.read_problem(document)
    assert ("obstacles" in problem, ("front", 0) in [(m["side"], m["offset"]) for m in problem["modules"]]) == (
        False,
        False,
    )


def test_the_window_stays_live_while_a_panel_is_measured_and_that_can_be_cancelled(document):
    holes = [
        Part.Wire(Part.makeCircle(3, FreeCAD.Vector(x, y, 0))) for x in range(12, 600, 25) for y in range(12, 400, 25)
    ]
    grid = Part.Face([block(600, 400, 1).Faces[4].OuterWire, *holes], "Part::FaceMakerCheese").extrude(
        FreeCAD.Vector(0, 0, 9)
    )
    plate = feature(document, "Breadboard", grid)

    def cancel():
        for busy in visible(QtWidgets.QProgressDialog) or [QtWidgets.QApplication.activeModalWidget()]:
            if busy is not None:
                screenshot("busy", busy)
                busy.cancel()

    timer = QtCore.QTimer(interval=50)
    timer.timeout.connect(cancel)
    timer.start()
    with pytest.raises(api.WorkbenchError, match="Cancelled"):
        api.define_panel(document, plate, mass=1)
    timer.stop()
    assert document.Objects == [plate]


def test_check_names_and_highlights_a_clash(bays):
    command("Check")
    wait_for(lambda: "is legal" in widget("verdict").text())
    bays.Gyro.Placement.Base.x = 100
    wait_for(lambda: "illegal" in widget("verdict").text())
    assert rows("violations")[0].startswith("Gyro cuts into panel Tray")
    click_item(widget("violations"), widget("violations").item(0))
    assert (sorted(obj.Label for obj in FreeCADGui.Selection.getSelection()), drawn("culprits")) == (
        ["Gyro", "Tray"],
        1,
    )
    screenshot("clash")
    bays.Gyro.Placement.Base.x = 30
    box(bays, "Hinge", (20, 20, 20), (50, 50, 7))
    wait_for(lambda: rows("violations")[0].startswith("Gyro cuts into Hinge"))
    bays.Hinge.Visibility = False
    wait_for(lambda: "is legal" in widget("verdict").text())


def test_choosing_copies_lets_a_run_move_held_parts(bays):
    bays.Gyro.setPropertyStatus("Placement", "ReadOnly")
    command("Optimize")
    assert "choose to make copies" in rows("remarks")[-1]
    screenshot("held")
    widget("mode").setCurrentIndex(1)
    fill(time_limit=2)
    click("run")
    wait_for(lambda: "Parts moved: 1" in widget("status").text())
    click("apply")
    wait_for(lambda: not FreeCADGui.Control.activeDialog(), 20)
    assert bays.Gyro.Placement.Base.x == 30
    assert_all_fit(bays.Tray, bays.OptimizedLayout.Group)


def test_the_toolbars_step_file_overlays_the_model(bays, tmp_path):
    whole = container(bays, "Satellite", [bays.Tray, bays.Gyro], ASKEW)
    command("ExportStep")
    fill(folder=tmp_path)
    confirm()
    assert ".step" in message()
    exported, modelled = (
        sorted((solid.Volume, *solid.CenterOfMass) for solid in shape.Solids)
        for shape in (Part.read(str(next(tmp_path.glob("*.step")))), Part.getShape(whole))
    )
    assert exported == [approx(solid) for solid in modelled]


def test_real_parts_on_a_ribbed_panel_are_coloured_in_their_own_shapes(document):
    build(document)
    command("ColourTemperature")
    wait_for(lambda: drawn("colours") > 12)
    look_at_it()
    assert widget("verdict").text() == "The layout is legal."
    assert "Hottest: Amplifier" in widget("summary").text()
    screenshot("showcase")
