"""A newcomer's way through the steps, on a screen of 1366 x 768, in a light theme and a dark one."""

from pathlib import Path

import FreeCAD
import FreeCADGui
import Part
import pytest
from clicking import (
    QtCore,
    QtWidgets,
    click,
    command,
    confirm,
    dialog,
    fill,
    give_path,
    message,
    pause,
    screenshot,
    select,
    visible,
    wait_for,
    widget,
)
from FreeCAD import Vector
from modelling import TEMPLATE, box, bracket, component, rectangle, sketch

from flatsat_workbench import api
from flatsat_workbench.gui.docks.guide import Guide
from flatsat_workbench.gui.qt import is_dark_theme
from flatsat_workbench.gui.widgets.fields import ANGLES, CELSIUS, DEPTHS, NUMBER, VECTOR, Field

STEPS = ("panel", "parts", "masses", "rules", "optimize", "export")


@pytest.fixture
def dark(window):
    """FreeCAD's own dark theme. From 1.0 on it follows its preferences at once."""
    sheets = Path(FreeCAD.getResourceDir(), "Gui", "Stylesheets")
    preferences = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/MainWindow")
    name = next(name for name in ("FreeCAD Dark.qss", "FreeCAD.qss", "ProDark.qss") if (sheets / name).is_file())
    if name == "ProDark.qss":
        QtCore.QDir.setSearchPaths("qss", [str(sheets)])
        window.setStyleSheet((sheets / name).read_text())
    else:
        FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View").SetUnsigned("BackgroundColor", 0x1F1F1FFF)
        preferences.SetString("Theme", "FreeCAD Dark")
        preferences.SetString("StyleSheet", name)
    wait_for(is_dark_theme, 30)


def done():
    return [step for step in STEPS if widget(f"mark_{step}").text() == "✓"]


def is_in_view(control):
    window = FreeCADGui.getMainWindow()
    whole = control.visibleRegion().boundingRect() == control.rect()
    return (
        whole and window.rect().contains(control.mapTo(window, control.rect().bottomRight())) and window.height() <= 700
    )


def test_the_steps_lead_from_a_plate_and_step_files_to_drawings(window, document, tmp_path):
    # Drawn with Y up: a board with its parts on the +Y side.
    Part.makeBox(90, 2, 70).fuse(Part.makeBox(30, 8, 30, Vector(20, 2, 20))).exportStep(str(tmp_path / "Board.step"))
    bracket().exportStep(str(tmp_path / "Bracket.step"))
    wait_for(lambda: widget("mark_panel").text() == "▶")
    assert done() == []
    screenshot("steps-new")
    select(box(document, "Plate", (500, 300, 15)))
    click("go_Panel")
    fill(mass="2,5 lb")
    confirm()
    command("Steps")
    wait_for(lambda: done() == ["panel", "rules"])
    assert "Clearance: 10 mm" in widget("state_rules").text()

    click("go_AddStep")
    give_path(f'"{tmp_path / "Board.step"}" "{tmp_path / "Bracket.step"}"')
    table = widget("equipment")
    assert [widget(f"base{row}").currentText() for row in (0, 1)] == ["−Y", "−Z"]
    widget("base1").setCurrentText("+X")
    screenshot("steps-equipment")
    assert dialog().width() < 1366
    confirm()
    wait_for(lambda: widget("state_masses").text() == "No mass for: Board, Bracket")
    click("go_Equipment")
    table = widget("equipment")
    for row, mass in enumerate(("120 g", "0,4")):
        table.item(row, 1).setText(mass)
    confirm()
    wait_for(lambda: done() == ["panel", "parts", "masses", "rules"])
    assert [component(document, name)["size"] for name in ("Board", "Bracket")] == [[90, 70, 10], [50, 30, 80]]
    assert (component(document, "Board")["mass"], api.read_problem(document)["panels"][0]["mass"]) == pytest.approx(
        (0.12, 1.13398)
    )
    assert document.getObjectsByLabel("Board")[0].Shape.BoundBox.ZLength == pytest.approx(10)
    assert all(is_in_view(widget(f"go_{name}")) for name in ("Panel", "ExportReport"))
    screenshot("workbench-steps")

    click("go_Optimize")
    assert not visible(QtWidgets.QLineEdit, "pipe_spread")
    fill(time_limit="1,5")
    click("run")
    wait_for(lambda: widget("apply").isEnabled())
    click("apply")
    command("Steps")
    wait_for(lambda: "optimize" in done())
    click("go_ExportDxf")
    fill(folder=tmp_path / "out")
    confirm()
    assert "-cut.dxf" in message()
    wait_for(lambda: done() == list(STEPS))
    api.set_component(document, "Board", power=3)
    wait_for(lambda: "export" not in done())


def test_violations_stand_apart_from_notes_and_name_the_keep_out(window, satellite):
    api.define_keep_out(satellite, sketch(satellite, "Hinge", rectangle(20, 20, 180, 180)))
    parts = [
        box(satellite, "Gyro", (100, 60, 40), (150, 100, 0)),
        box(satellite, "Radio", (90, 60, 40), (500, 200, 0.3)),
    ]
    api.define_components(satellite, parts, mass=1)
    command("Check")
    assert (
        wait_for(lambda: widget("violations").item(0)).text()
        == "Gyro reaches 30 mm into keep-out “Hinge”, at (100, 100)"
    )
    assert (widget("violations").count(), widget("notes").item(0).text()[:21]) == (1, "Radio is 0.30 mm off ")
    screenshot("small-check")


def optimize_the_template(name):
    api.import_problem(TEMPLATE.with_name("engineered-32.toml"))
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    command("Optimize")
    fill(time_limit=4)
    screenshot(f"{name}-before")
    assert is_in_view(widget("run"))
    click("run")
    wait_for(lambda: widget("apply").isEnabled())
    pause(0.3)
    screenshot(name)
    assert all(is_in_view(widget(each)) for each in ("apply", "discard", "status", "objectives"))
    table = widget("objectives")
    assert table.item(table.rowCount() - 2, 0).text() == "Worst margin (K)"
    for row in range(table.rowCount()):
        room = QtCore.QRect(0, 0, table.columnWidth(0) - 8, 0)
        needed = table.fontMetrics().boundingRect(room, 0x1000, table.item(row, 0).text())  # with word wrap
        assert needed.width() <= room.width() and needed.height() <= table.rowHeight(row)
    click("discard")


def test_apply_and_whole_names_are_in_view(window):
    assert not is_dark_theme()
    optimize_the_template("small-optimize")


@pytest.mark.parametrize(
    ("label", "kind", "text", "value"),
    [
        ("A (mm)", NUMBER, "2 in", 50.8),
        ("A (mm)", NUMBER, "-1,5cm", -15),
        ("A (mm)", NUMBER, "10+5", 15),
        ("A (kg)", NUMBER, "0,250", 0.25),
        ("A (W)", NUMBER, "500 mW", 0.5),
        ("A (kg/m³)", NUMBER, "2,7 g/cm³", 2700),
        ("A (W/m²K)", NUMBER, "300 W/m²K", 300),
        ("A (s)", NUMBER, "2 min", 120),
        ("A (°C)", CELSIUS, "140 °F", "60 °C"),
        ("A (°)", ANGLES, "0, 22,5°", [0, 22.5]),
        ("A (mm)", VECTOR, "1 cm; 0; -2,5", [10, 0, -2.5]),
        ("A (mm)", DEPTHS, "+x 6 cm, -y 4,5", {"+x": 60, "-y": 4.5}),
    ],
)
def test_fields_take_units_and_decimal_commas(label, kind, text, value):
    assert Field("a", label, kind).parse(text) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["5 kg", "1,250", "10-20", "1 000", "5 mmm", "ten", "1.2.3", "nan", "5 ~", "3 mm thick"]
)
def test_an_ambiguous_number_is_refused(text):
    with pytest.raises(api.WorkbenchError, match=r"A \(mm\): “"):
        Field("a", "A (mm)", NUMBER).parse(text)


def test_the_same_in_the_dark(dark):
    optimize_the_template("dark-optimize")
    FreeCAD.ActiveDocument.getObjectsByLabel("Battery 1")[0].Placement.Base.x += 60
    command("Check")
    wait_for(lambda: widget("violations").count())
    screenshot("dark-check")
    Guide.open()
    wait_for(lambda: "masses" in done())
    screenshot("dark-steps")
    assert is_in_view(widget("go_ExportReport"))
