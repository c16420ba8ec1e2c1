"""What the panel shop needs, entered by clicks."""

import json

import FreeCADGui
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
    visible,
    wait_for,
    widget,
)
from modelling import at, box, component, edge_at, line, rectangle, sketch

from flatsat_workbench import api

pytestmark = pytest.mark.usefixtures("window")


@pytest.fixture
def furnished(satellite):
    gyro = box(satellite, "Gyro", (100, 60, 40), (100, 200, 0))
    api.define_components(satellite, [gyro], mass=2, holes=[[x, y, 4.5] for x in (-40, 40) for y in (-20, 20)])
    FreeCADGui.ActiveDocument.ActiveView.viewIsometric()
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    return satellite


def panel(document):
    return api.read_problem(document)["panels"][0]


def choose(name, key):
    box = widget(name, QtWidgets.QComboBox)
    before = box.currentIndex()
    box.setFocus()
    keys("key", key)
    wait_for(lambda: box.currentIndex() != before, 10)


def type_into(table, row, column, text):
    click_item(table, table.item(row, column))
    keys("type", "--delay", 30, f"{text}\t")
    wait_for(lambda: table.item(row, column).text() == text, 10)


def refusal():
    before = [each.text() for each in visible(QtWidgets.QLabel, "error")]
    press(Buttons.Ok)
    wait_for(lambda: [each.text() for each in visible(QtWidgets.QLabel, "error")] != before, 60)
    return widget("error").text()


def test_the_construction_and_the_thermal_model_agree(furnished):
    steps = furnished.UndoCount
    command("Construction")
    fill(skin=12, skin_material="2024", core="<b>3/16</b>", ribbon=0, finish="Alodine")
    assert "leaves no core in 20 mm" in refusal()
    screenshot("construction-refused", dialog())
    fill(skin="0,6")
    confirm()
    layers = {"skin_material": "2024", "core": "<b>3/16</b>", "ribbon": 0, "finish": "Alodine"}
    assert (panel(furnished)["construction"], furnished.UndoCount) == (layers | {"skin": 0.6}, steps + 1)

    select(sketch(furnished, "Sky", rectangle(0, 0, 1000, 600), z=-20))
    command("Radiator")
    confirm()
    assert widget("skin").text() == "0.6"
    fill(skin=0.8)
    confirm()
    assert (panel(furnished)["construction"], panel(furnished)["sandwich"]["skin"]) == (layers, 0.8)

    command("Construction")
    assert (widget("skin").isEnabled(), widget("skin").placeholderText()) == (False, "0.8, as in Thermal model")
    screenshot("construction", dialog())
    choose("construction", "Down")
    assert "Thermal model has this panel as a sandwich" in widget("contradiction").text()
    fill(material="AA 7075")
    screenshot("construction-solid", dialog())
    confirm()
    assert widget("conductivity").text() == "167"
    confirm()
    solid = {"material": "AA 7075", "finish": "Alodine"}
    assert (panel(furnished)["construction"], "sandwich" in panel(furnished)) == (solid, False)

    command("Thermal")
    choose("construction", "Up")
    assert "OK clears its material" in widget("contradiction").text()
    screenshot("thermal-contradiction", dialog())
    confirm()
    assert (panel(furnished)["construction"], api.check(furnished)["feasible"]) == ({"finish": "Alodine"}, True)


def test_datums_from_the_selection_and_back_to_the_default(furnished):
    far, near = edge_at(furnished.Plate, 1000, 300, 0), edge_at(furnished.Plate, 500, 0, 0)
    select(far)
    command("Datums")
    assert "first B, then C" in message()
    select(far, near)
    command("Datums")
    assert widget("features").currentText() == "Selected: edges at (1000, 300) and (500, 0)"
    assert drawn("chosen") == 3
    choose("face", "End")
    screenshot("datums")
    confirm()
    assert (panel(furnished)["datums"], drawn("chosen")) == ({"face": "rear", "edges": [[1000, 300], [500, 0]]}, 0)

    select(near, far)
    command("Datums")
    confirm()
    assert panel(furnished)["datums"] == {"face": "rear", "edges": [[500, 0], [1000, 300]]}

    select()
    command("Datums")
    assert widget("features").currentText().startswith("Present: edges")
    choose("face", "Home")
    choose("features", "End")
    confirm()
    assert "datums" not in panel(furnished)
    furnished.undo()
    assert panel(furnished)["datums"]["face"] == "rear"


def test_insert_types_and_the_components_that_name_them(furnished):
    command("Inserts")
    table = widget("insert_types")
    click("illustrative")
    click("illustrative")
    screenshot("workbench-inserts", dialog())
    click("add")
    type_into(table, 4, 0, "M4")
    assert refusal() == "Row 5: Bore (mm) is needed."
    type_into(table, 4, 4, "0.5 in")
    assert "has no bolt size" in (text := refusal())
    assert "duplicate name" in text
    screenshot("insert-types-refused", dialog())
    type_into(table, 4, 0, "M4, through")
    type_into(table, 4, 2, "M4")
    screenshot("insert-types-edited", dialog())
    confirm()
    assert api.read_problem(furnished)["insert_types"][4] == {"name": "M4, through", "thread": "M4", "bore": 12.7}

    command("Equipment")
    table = widget("equipment")
    place = next(n for n in range(table.columnCount()) if table.horizontalHeaderItem(n).text() == "Insert")
    type_into(table, 0, place, "M8")
    assert "Gyro: there is no insert type “M8”. Use one of “M3”, “M4”" in refusal()
    screenshot("equipment-insert", dialog())
    type_into(table, 0, place, "M4, through, M5")
    confirm()
    assert component(furnished, "Gyro")["insert"] == ["M4, through", "M5"]

    command("Inserts")
    table = widget("insert_types")
    click_item(table, table.item(2, 1))
    click("remove")
    assert "“M5” is used by: Gyro" in refusal()
    press(Buttons.Cancel)
    steps = furnished.UndoCount
    command("Inserts")
    type_into(widget("insert_types"), 4, 0, "Long")
    confirm()
    assert (component(furnished, "Gyro")["insert"], furnished.UndoCount) == (["Long", "M5"], steps + 1)


def test_tolerances_the_change_and_a_pipes_keys(furnished, tmp_path):
    command("Settings")
    dialog()
    click_tab("Tolerances")
    fill(position=0.1, pattern=0.4, general="0.20")
    assert "swapped" in refusal()
    fill(position=0.5)
    screenshot("tolerances", dialog())
    click_tab("Title block")
    fill(change="Gyro moved")
    screenshot("title-block", dialog())
    confirm()
    problem = api.read_problem(furnished)
    assert problem["tolerances"] == {"position": 0.5, "pattern": 0.4, "general": "0.20"}
    assert problem["drawing"] == {"change": "Gyro moved"}

    select(sketch(furnished, "Pipe", [line((100, 400), (900, 400))]))
    command("HeatPipe")
    fill(width=12, height=10, part_number="007")
    screenshot("heat-pipe", dialog())
    confirm()
    api.export_problem(furnished, tmp_path / "problem.toml")
    copy = api.import_problem(tmp_path / "problem.toml")
    select(copy.getObjectsByLabel("Pipe")[0])
    command("HeatPipe")
    assert (widget("height").text(), widget("part_number").text()) == ("10", "007")
    fill(height=14)
    confirm()
    assert api.read_problem(copy)["heat_pipes"][0]["height"] == 14


def test_a_revision_is_exported_against_an_earlier_one(furnished, tmp_path):
    api.define_components(furnished, [box(furnished, "Radio", (80, 80, 30), (600, 200, 0))], mass=1)
    api.set_settings(furnished, drawing={"revision": "A"})
    api.export(furnished, tmp_path / "A", ["dxf"])
    furnished.Gyro.Placement = at(300, 200, 0)
    command("ExportDxf")
    fill(folder=tmp_path / "B")
    click("browse_since")
    give_path(tmp_path / "A")
    wait_for(lambda: widget("since").text() == str(tmp_path / "A"))
    screenshot("export", dialog())
    confirm()
    screenshot("export-warnings", dialog(QtWidgets.QMessageBox))
    text = message()
    assert "revision A was used for it too" in text
    assert "no holes, so nothing is drilled for them: Radio" in text
    assert "Gyro" in (tmp_path / "B" / "Model-changes.csv").read_text()


def test_a_new_revision_is_offered_a_new_folder_and_cannot_replace_the_last(furnished, tmp_path):
    api.set_settings(furnished, drawing={"revision": "A"})
    command("ExportDxf")
    fill(folder=tmp_path / "cad-A")
    confirm()
    message()
    for earlier, revision in ("AB", "BC"):
        api.set_settings(furnished, drawing={"revision": revision})
        command("ExportDxf")
        offered = [widget(key).text() for key in ("since", "folder")]
        assert offered == [str(tmp_path / f"cad-{each}") for each in (earlier, revision)]
        fill(folder=offered[0])
        press(Buttons.Ok)
        assert f"holds revision {earlier}" in widget("error").text()
        fill(folder=offered[1])
        confirm()
        message()
    record = json.loads((tmp_path / "cad-C" / "Model-revision.json").read_text())
    assert [each["revision"] for each in record["revisions"]] == ["A", "B", "C"]


def test_drilled_holes_are_read_shown_and_cleared(furnished, tmp_path):
    api.set_insert_types(furnished, "illustrative")
    api.set_datums(furnished, "Plate", [edge_at(furnished.Plate, 500, 0, 0), edge_at(furnished.Plate, 0, 300, 0)])
    api.export(furnished, tmp_path / "A", ["dxf"])
    command("Drilled")
    assert widget("count").text() == "No holes are treated as drilled."
    click("read")
    give_path(tmp_path / "A")
    wait_for(lambda: widget("count").text() == "Drilled holes: 4 (4 in Plate front)")
    screenshot("drilled", dialog())
    confirm()

    furnished.Gyro.Placement = at(180, 230, 0)
    command("Check")
    assert "the drilled hole F" in wait_for(lambda: visible(QtWidgets.QListWidget, "violations"))[0].item(0).text()
    assert ("rings: 4" in widget("summary").text(), drawn("drilled"), drawn("datums")) == (True, 1, 2)
    screenshot("drilled-check")
    command("Drilled")
    click("clear")
    confirm()
    wait_for(lambda: not drawn("drilled"))
    assert "drilled" not in api.read_problem(furnished)
