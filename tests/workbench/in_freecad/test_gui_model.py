"""From bare geometry to a defined problem and its exports, by clicks."""

import csv
import math
import os
import subprocess

import FreeCAD
import FreeCADGui
import Part
import pytest
from clicking import (
    Buttons,
    QtWidgets,
    click,
    click_item,
    click_tab,
    command,
    confirm,
    dialog,
    drawn,
    fill,
    give_path,
    keys,
    message,
    press,
    screenshot,
    select,
    shown,
    visible,
    wait_for,
    widget,
    xdotool,
)
from FreeCAD import Vector
from modelling import TEMPLATE, at, box, component, container, face_towards, feature, line, link, rectangle, sketch

from flatsat_workbench import api
from flatsat_workbench.gui.docks.check import CheckDock

pytestmark = pytest.mark.usefixtures("window")


def type_into(table, row, column, text):
    click_item(table, table.item(row, column))
    keys("type", "--delay", 30, f"{text}\t")
    wait_for(lambda: table.item(row, column).text() == text, 10)


def flatsat(*arguments):
    command_line = [os.environ["FLATSAT_TEST_PYTHON"], "-m", "flatsat_engine", *map(str, arguments)]
    subprocess.run(command_line, check=True, stdout=subprocess.DEVNULL)


@pytest.fixture
def furnished(satellite):
    parts = [box(satellite, name, (100, 60, 40), (100 + 300 * n, 200, 0)) for n, name in enumerate(("Gyro", "Radio"))]
    api.define_components(satellite, parts, mass=2)
    return satellite


def test_defining_everything_from_the_selection(document):
    command("Panel")
    assert "First select" in message()
    select(sketch(document, "Deck", rectangle(0, 0, 1000, 600)))
    command("Panel")
    press(Buttons.Ok)
    assert widget("error").text() == "Thickness (mm) is needed."
    fill(thickness=20, mass=5)
    screenshot("panel", dialog())
    confirm()
    for name, geometry, entries in (
        ("Module", rectangle(10, 10, 990, 590), {"tags": "warm, dry"}),
        ("KeepOut", rectangle(20, 20, 80, 80), {"name": "Hinge"}),
        ("HeatPipe", [line((100, 300), (900, 300))], {"width": 25}),
    ):
        select(sketch(document, name, geometry))
        command(name)
        fill(**entries)
        confirm()

    tray = container(document, "Tray", [box(document, "Gyro", (100, 60, 40))], at(0, 0, 900))
    select(
        (link(document, "Twin", tray, at(200, 200, 0)), "Gyro.Face1"),
        box(document, "Radio", (80, 80, 30), (600, 200, 0)),
    )
    command("Components")
    table = widget("equipment")
    assert widget("status").text() == "Without a mass or a density: 2"
    type_into(table, 0, 1, "1,250")
    type_into(table, 1, 2, "1000")
    press(Buttons.Ok)
    assert "Gyro: Mass (kg): “1,250” could be 1250 or 1.25" in widget("error").text()
    type_into(table, 0, 1, "1250 g")
    click_item(table, table.item(1, 9), on_check_box=True)
    confirm()

    select(document.FlatSatModule)
    command("Module")
    fill(max_height=70)
    confirm()

    problem = api.read_problem(document)
    (module,), (pipe,), (gyro, radio) = problem["modules"], problem["heat_pipes"], problem["components"]
    assert (module["tags"], module["max_height"], len(module["keep_outs"]), pipe["width"]) == (
        ["warm", "dry"],
        70,
        1,
        25,
    )
    assert (gyro["mass"], gyro["placement"]["x"], radio["mass"], radio["fixed"]) == (
        1.25,
        250,
        pytest.approx(0.192),
        True,
    )


def test_mounting_face_holes_and_pin(satellite):
    bore = Part.makeCylinder(2, 5, Vector(0, 10, 15), Vector(1, 0, 0))
    obj = feature(satellite, "Camera", Part.makeBox(90, 50, 30).cut(bore))
    api.define_components(satellite, [obj], mass=1)
    select((obj, face_towards(obj, (-1, 0, 0))))
    command("MountingFace")
    message()
    command("Holes")
    press(Buttons.Ok)
    assert message() == "Holes in Camera: 1"
    assert [component(satellite, "Camera")[key] for key in ("size", "holes")] == [[50, 30, 90], [[-15, 0, 4]]]
    command("Pin")
    with pytest.raises(api.WorkbenchError, match="Every component is held off the panels, as Camera is"):
        api.read_problem(satellite)
    satellite.undo()
    assert "fixed" not in component(satellite, "Camera")


def test_rules_connections_and_weights(furnished):
    command("Rules")
    click("add")
    for name, row in (("components", 0), ("others", 1)):
        click_item(widget(name), widget(name).item(row), on_check_box=True)
    fill(distance=450)
    screenshot("rule", dialog())
    confirm()
    click_item(widget("entries"), widget("entries").item(0))
    click("edit")
    fill(distance=500)
    confirm()
    screenshot("rules", dialog())
    press(Buttons.Close)

    command("Connections")
    click("add")
    press(Buttons.Ok)
    assert "two different" in widget("error").text()
    widget("to").setCurrentIndex(1)
    confirm()
    press(Buttons.Close)

    command("Settings")
    fill(harness=0.5)
    screenshot("settings", dialog())
    click_tab("Title block")
    fill(number="007")
    confirm()

    problem = api.read_problem(furnished)
    assert problem["connections"] == [{"from": "Gyro", "to": "Radio"}]
    assert (problem["weights"], problem["drawing"]) == ({"inertia": 1, "harness": 0.5}, {"number": "007"})
    assert [(v["kind"], v["amount"]) for v in api.check(furnished)["violations"]] == [("min_distance", 200)]

    command("Rules")
    click_item(widget("entries"), widget("entries").item(0))
    click("remove")
    press(Buttons.Close)
    assert api.read_problem(furnished)["rules"] == []


def test_equipment_table_in_and_out(furnished, tmp_path):
    (tmp_path / "in.csv").write_text("Item;Weight [g];Power\nRADIO;1500;12\nGyro;TBD;1\nLaser;10;3\n")
    command("Equipment")
    click("import")
    give_path(tmp_path / "in.csv")
    assert "TBD" in widget("doubts").item(0).text()
    confirm()
    text = message()
    assert all(part in text for part in ("Matched 1 of 2", "TBD", "“Laser” matches no"))
    assert component(furnished, "Radio")["mass"] == 2
    table = widget("equipment")
    type_into(table, 0, 4, "15")
    table.setRangeSelected(QtWidgets.QTableWidgetSelectionRange(0, 4, 1, 4), True)
    click("fill")
    click("export")
    give_path(tmp_path / "out.csv")
    wait_for(lambda: "Wrote" in widget("status").text())
    confirm()
    assert [component(furnished, "Radio")[key] for key in ("mass", "power", "clearance")] == [1.5, 12, 15]
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row[0] for row in rows[1:]] == ["Gyro", "Radio"]
    assert "1.5" in rows[2]


def test_an_ambiguous_table_is_resolved_in_its_preview(furnished, tmp_path):
    def choose(name, text):
        click(visible(QtWidgets.QComboBox, name)[-1])  # The one that it replaces may still be there.
        xdotool("type", "--", text)
        xdotool("key", "Return")

    rows = "Mass budget\nWhat;Maker;Weight;Power;Heat\nRadio;A;1500;20;12\nGyro;B;750;4;3,5\nTotal;;2250;24;15,5"
    (tmp_path / "budget.csv").write_text(rows)
    command("Equipment")
    click("import")
    give_path(tmp_path / "budget.csv")
    assert widget("doubts").item(0).text() == "D2 'Power' and E2 'Heat' could each be the power."
    screenshot("table-in-doubt", dialog())
    press(Buttons.Ok)
    assert "Say what the columns are" in widget("error").text()
    choose("use0", "Name")
    wait_for(lambda: "2250 kg and 24 W" in widget("status").text())
    choose("use4", "Power")
    wait_for(lambda: "15.5 W" in widget("status").text())
    choose("unit2", "g")
    wait_for(lambda: "2.25 kg and 15.5 W" in widget("status").text())
    screenshot("workbench-table", dialog())
    confirm()
    assert "Matched 2 of 2" in message()
    confirm()
    assert [component(furnished, "Gyro")[key] for key in ("mass", "power")] == [0.75, 3.5]


def test_problem_file_out_and_in(tmp_path):
    original = api.read_problem(api.import_problem(TEMPLATE))
    command("Equipment")
    screenshot("workbench-equipment", dialog())
    press(Buttons.Cancel)
    command("ExportProblem")
    give_path(tmp_path / "copy.toml")
    wait_for(lambda: (tmp_path / "copy.toml").exists() and not QtWidgets.QApplication.activeModalWidget())
    command("Import")
    give_path(tmp_path / "copy.toml")
    wait_for(lambda: len(FreeCAD.listDocuments()) == 2)
    assert api.read_problem(FreeCAD.ActiveDocument) == original


def test_exports_from_the_toolbar(furnished, tmp_path):
    for name, ending in (("ExportStep", ".step"), ("ExportDxf", "-cut.dxf"), ("ExportReport", "report.html")):
        command(name)
        fill(folder=tmp_path)
        confirm()
        assert ending in message()
        assert list(tmp_path.glob(f"*{ending}"))
    furnished.Radio.Placement = furnished.Gyro.Placement
    command("ExportDxf")
    confirm()
    assert "illegal" in message()


def test_a_document_made_without_a_window_opens_visible_and_coloured(tmp_path):
    flatsat("export", TEMPLATE, "--fcstd", "--out", tmp_path)
    document = FreeCAD.openDocument(str(next(tmp_path.rglob("*.FCStd"))))
    battery = document.getObjectsByLabel("Battery 1")[0].ViewObject
    assert battery.Visibility
    assert battery.ShapeColor[:3] == pytest.approx((0.45, 0.68, 0.95), abs=0.01)
    view = FreeCADGui.getDocument(document.Name).ActiveView
    wait_for(lambda: view.getObjectInfo(tuple(side // 2 for side in view.getSize())), 10)
    screenshot("opened")


def test_a_copy_optimized_on_the_command_line_keeps_the_users_colours(furnished, tmp_path):
    furnished.Gyro.ViewObject.ShapeColor, furnished.Radio.Visibility = (1.0, 0.0, 0.0), False
    furnished.saveAs(str(tmp_path / "mine.FCStd"))
    flatsat("optimize", tmp_path / "mine.FCStd", "--effort", 0.05, "--out", tmp_path / "out")
    copy = FreeCAD.openDocument(str(tmp_path / "out" / "mine.FCStd"))
    assert copy.Gyro.Placement.Base != furnished.Gyro.Placement.Base
    assert (copy.Gyro.ViewObject.ShapeColor[:3], copy.Gyro.Visibility, copy.Radio.Visibility) == (
        (1, 0, 0),
        True,
        False,
    )


def test_two_pipes_are_bonded(satellite):
    api.define_heat_pipes(satellite, sketch(satellite, "HP", [line((100, y), (900, y)) for y in (200, 212)]), width=12)
    api.define_components(satellite, [box(satellite, "Radio", (80, 80, 30), (600, 400, 0))], mass=1)
    command("Bond")
    fill(conductance=4)
    screenshot("bond", dialog())
    confirm()
    first, second = api.read_problem(satellite)["heat_pipes"]
    assert first["bonds"] == [{"pipe": second["name"], "conductance": 4}]


def test_a_face_clicked_in_the_3d_view_through_a_container(satellite):
    body = satellite.addObject("PartDesign::Body", "Housing")
    body.addObject(sketch(satellite, "Profile", rectangle(0, 0, 300, 200)))
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = satellite.Profile, 50
    container(satellite, "Tray", [body], at(350, 200, 400, 90, (1, 0, 0)))
    satellite.Plate.Visibility = False
    view = FreeCADGui.ActiveDocument.ActiveView
    view.fitAll()
    click(visible(QtWidgets.QMdiSubWindow)[-1])  # from above, on one of the long sides
    wait_for(FreeCADGui.Selection.getSelection, 10)
    command("Components")
    type_into(widget("equipment"), 0, 1, "2")
    confirm()
    click(visible(QtWidgets.QMdiSubWindow)[-1])
    wait_for(FreeCADGui.Selection.getSelection, 10)
    command("MountingFace")
    message()
    assert component(satellite, "Housing")["size"] == [300, 50, 200]


def test_picked_faces_give_zones_and_cones_that_are_red_while_blocked(satellite, window):
    radio = box(satellite, "Radio", (200, 140, 80), (200, 200, 0))
    battery = box(satellite, "Battery", (160, 240, 260), (440, 150, 0))
    api.define_components(satellite, [radio, battery], mass=1)
    FreeCADGui.ActiveDocument.ActiveView.viewIsometric()
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    select((radio, face_towards(radio, (1, 0, 0))))
    command("Connector")
    fill(access=70)
    screenshot("connector", dialog())
    confirm()
    wait_for(lambda: shown("blocked") == 1)
    select((radio, face_towards(radio, (0, 0, 1))))
    command("FieldOfView")
    fill(half_angle=95)
    press(Buttons.Ok)
    assert "below 90" in widget("error").text()
    fill(half_angle=45)
    screenshot("field-of-view", dialog())
    confirm()
    wait_for(lambda: shown("blocked") == 2)
    screenshot("blocked")
    battery.Placement.Base.x = 800
    wait_for(lambda: (shown("blocked"), shown("free")) == (0, 2))
    click("spaces")
    assert drawn("spaces") == 0

    command("Rules")
    click_item(widget("entries"), widget("entries").item(0))
    click("edit")
    fill(axis="1, 0, 2")
    screenshot("cone-rule", dialog())
    confirm()
    press(Buttons.Close)
    command("Equipment")
    type_into(widget("equipment"), 1, 11, "+y 5, -x 30")
    screenshot("equipment-access", dialog())
    confirm()
    (rule,) = api.read_problem(satellite)["rules"]
    assert (rule["axis"], rule["origin"], rule["half_angle"]) == ([1, 0, 2], [0, 0, 40], 45)
    assert [component(satellite, name)["access"] for name in ("Radio", "Battery")] == [{"+x": 70}, {"-x": 30, "+y": 5}]


def test_a_radiator_a_sandwich_and_colours_that_follow_a_drag(satellite, monkeypatch):
    radio = box(satellite, "Radio", (200, 140, 80), (400, 230, 0))
    api.define_components(satellite, [radio], mass=1, power=25)
    select((satellite.Plate, face_towards(satellite.Plate, (0, 0, -1))))
    command("Radiator")
    fill(sink=-40)
    screenshot("radiator", dialog())
    confirm()
    fill(skin=0.8)
    screenshot("thermal-model", dialog())
    confirm()
    problem = api.read_problem(satellite)
    assert problem["panels"][0]["sandwich"] == {"skin": 0.8, "skin_conductivity": 167, "core_conductivity": 2.3}
    assert [(r["side"], r["sink"], r["emissivity"]) for r in problem["radiators"]] == [("rear", -40, 0.78)]

    in_the_middle = api.check(satellite)["temperatures"]["components"]["Radio"]
    api.set_component(satellite, "Radio", max_temperature=in_the_middle + problem["thermal"]["uncertainty"] + 2)
    command("ColourTemperature")
    wait_for(lambda: "is legal" in widget("verdict").text())
    assert f"Hottest: Radio, {in_the_middle:.1f} °C" in widget("summary").text()
    assert (drawn("colours"), widget("high").text()) == (3, f"{math.ceil(in_the_middle)} °C")
    with monkeypatch.context() as patch:  # hold the solve back, since it can end between two looks at the screen
        patch.setattr(CheckDock, "_ask_for_heat", lambda _: None)
        radio.Placement.Base = Vector(0, 0, 0)
        wait_for(lambda: "Temperatures follow" in widget("verdict").text())
        assert drawn("colours") == 0
    CheckDock._current._ask_for_heat()
    wait_for(lambda: "illegal" in widget("verdict").text())
    assert (drawn("colours"), "its limit is" in widget("violations").item(0).text()) == (3, True)


def test_an_imported_thermal_model_in_colour():
    api.import_problem(TEMPLATE.with_name("engineered-32.toml"))
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setAnimationEnabled(False)
    view.setCameraOrientation(FreeCAD.Rotation(-22, 0, 48).Q)
    view.fitAll()
    command("ColourTemperature")
    wait_for(lambda: drawn("colours") == 2 + 32)
    assert "Worst margin: Battery 2, 3.3 K" in widget("summary").text()
    screenshot("workbench-temperatures")
