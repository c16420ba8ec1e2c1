"""From a built assembly to its drawings, by clicking."""

import FreeCADGui
from clicking import (
    QtWidgets,
    click,
    click_item,
    command,
    confirm,
    drawn,
    fill,
    give_path,
    message,
    screenshot,
    select,
    visible,
    wait_for,
    widget,
)
from hardware import bolted, carried, offsets, plate, stack
from modelling import at, box, component, container, feature
from panels import block, bore

from flatsat_workbench import api


def rows(name):
    view = widget(name)
    return [view.item(row).text() for row in range(view.count())]


def verdict_is(text):
    wait_for(lambda: widget("verdict").text() == text)


def is_ticked(step):
    return widget(f"mark_{step}").text() == "✓"


def test_a_held_assembly_is_accepted_laid_out_as_copies_and_exported(window, document, tmp_path):
    panel, (radio, hardware) = feature(document, "Plate", block(500, 300, 10)), bolted(document, nuts=True)
    boards, spacers = stack(document)
    antennas = [box(document, "Antenna", (60, 20, 20), (460, y, 10)) for y in (20, 60, 100, 123)]
    equipment = [radio, *boards, *antennas]
    whole = container(document, "Satellite", [panel, *equipment, *hardware, *spacers])
    for part in equipment:
        part.setPropertyStatus("Placement", "ReadOnly")
    for parts, colour in (
        ([panel], (0.85, 0.87, 0.9)),
        (equipment, (0.45, 0.68, 0.95)),
        (hardware + spacers, (0.95, 0.7, 0.15)),
    ):
        for part in parts:
            part.ViewObject.ShapeColor = colour
    FreeCADGui.ActiveDocument.ActiveView.viewIsometric()
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    select(panel)
    command("Panel")
    fill(mass=1)
    confirm()
    select(whole)
    command("Components")
    table = widget("equipment")
    assert (table.rowCount(), widget("remark").text()) == (
        7,
        "The clearance starts at 3 mm, the narrowest gap in the model.",
    )
    for row in range(7):
        table.item(row, 1).setText("0.5")
    screenshot("built-equipment")
    confirm()
    assert widget("carried").topLevelItem(0).text(0) == "Radio: carries 12"
    screenshot("built-carried")

    command("Check")
    verdict_is("The layout is illegal. Violations: 4")
    assert rows("violations")[0] == "Too near an edge or a wall, or over it (4)"
    click_item(widget("violations"), widget("violations").item(1))
    click("accept")
    fill(reason="It must see the ground.")
    confirm()
    verdict_is("The layout is illegal. Violations: 3")
    assert rows("waivers")[0].endswith("Reason: It must see the ground.")
    screenshot("workbench-as-built")
    click("accept_all")
    confirm()
    verdict_is("The layout is legal with 4 waivers.")

    command("Optimize")
    assert widget("mode").currentText() == "Make copies"
    fill(time_limit=2)
    click("run")
    wait_for(lambda: widget("apply").isEnabled())
    assert 0 < drawn("through") < drawn("proposed")
    assert any(line.startswith("Of these, on the rear: ") for line in rows("remarks"))
    screenshot("built-preview")
    click("apply")
    wait_for(lambda: not FreeCADGui.Control.activeDialog(), 60)
    assert not any(part.Visibility for part in (*equipment, *hardware))
    command("Steps")
    wait_for(lambda: is_ticked("optimize"))
    click("go_ExportDxf")
    fill(folder=tmp_path / "out")
    confirm()
    assert "-cut.dxf" in message()
    wait_for(lambda: is_ticked("export"))
    screenshot("built-done")

    api.set_settings(document, clearance=80)
    wait_for(lambda: not is_ticked("optimize"))
    click("go_ExportDxf")
    click(visible(QtWidgets.QCheckBox, "force")[0])
    confirm()
    assert "NOT-FOR-MANUFACTURE" in message()
    assert not is_ticked("export")


def test_carried_parts_are_changed_in_their_dock_and_brought_along(window, document):
    plate(document)
    (radio, screws), tag = bolted(document), box(document, "Tag", (10, 10, 2), (140.8, 60, 10))
    api.define_components(document, [radio], mass=1)
    command("Carried")
    select(tag)
    click("add")
    wait_for(lambda: widget("carried").topLevelItem(0).childCount() == 5)
    click_item(widget("carried"), widget("carried").topLevelItem(0).child(4))
    click("release")
    wait_for(lambda: "Tag" not in carried(document, "Radio"))
    before = offsets([radio, *screws])
    command("Check")
    radio.Placement = at(200, 50, 0)
    click("remedy")
    verdict_is("The layout is legal.")
    assert offsets([radio, *screws]) == before


def test_a_part_is_replaced(window, document, tmp_path):
    plate(document)
    api.define_components(document, [old := box(document, "Wheel", (60, 60, 40), (20, 20, 10))], mass=1)
    bore(64, 42, 0, 0).exportStep(str(tmp_path / "Wheel B.step"))
    select(old)
    command("Replace")
    give_path(tmp_path / "Wheel B.step")
    assert message().startswith("Wheel is now Wheel B.")
    assert [round(side) for side in component(document, "Wheel")["size"]] == [64, 64, 42]
