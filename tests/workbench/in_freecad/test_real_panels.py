"""Panels as they are modelled: levels, holes, layers, and the solids that stand on them."""

import json
from pathlib import Path

import Mesh
import Part
import pytest
from FreeCAD import Vector
from modelling import (
    ASKEW,
    at,
    box,
    bracket,
    component,
    container,
    feature,
    link,
    rectangle,
    reopen,
    result_with,
    sketch,
    snapshot,
)
from panels import assert_all_fit, block, bore, lay_out
from pytest import approx

from flatsat_workbench import api
from flatsat_workbench.document.reading import read_document

pytestmark = pytest.mark.usefixtures("one_engine")


def two_bays():
    """500 x 300 x 20, with bays 17 and 10 deep."""
    return block(500, 300, 20).cut([block(240, 290, 17, 5, 5, 3), block(240, 290, 10, 255, 5, 10)])


@pytest.fixture
def tray(document):
    api.define_panel(document, feature(document, "Tray", two_bays()), mass=2)
    api.define_components(document, [box(document, "Unit", (90, 70, 30), (20, 20, 3))], mass=1)
    return document


@pytest.fixture
def furnished(satellite):
    api.define_components(satellite, [box(satellite, "Unit", (90, 70, 30), (100, 100, 0))], mass=1)
    return satellite


def faults(document):
    return [(v["kind"], *v["components"], v["subject"]) for v in api.check(document)["violations"]]


def obstacles(document):
    return [obstacle["name"] for obstacle in api.read_problem(document).get("obstacles", [])]


def modules(document):
    return {module["name"]: module.get("offset") for module in api.read_problem(document)["modules"]}


def test_each_level_is_a_module_and_can_be_turned_off(tray):
    every = {"Tray front": -10, "Tray front at z = 20": 0, "Tray front at z = 3": -17, "Tray rear": 0}
    assert modules(tray) == every
    assert (component(tray, "Unit")["placement"]["module"], faults(tray)) == ("Tray front at z = 3", [])
    api.set_panel(tray, "Tray", levels_off=[("front", -17), ("rear", 0)])
    assert list(modules(tray)) == ["Tray front", "Tray front at z = 20"]
    lay_out(tray)
    assert tray.Unit.Shape.BoundBox.ZMin == approx(10)
    api.set_panel(tray, "Tray", levels_off=[])
    assert modules(tray) == every
    with pytest.raises(api.WorkbenchError, match="side and its offset"):
        api.set_panel(tray, "Tray", levels_off=["top"])


def test_a_component_through_a_rib_clashes_and_is_neither_applied_nor_exported(tray, tmp_path):
    before, through = snapshot(tray), result_with(tray, Unit=("Tray front at z = 3", 230, 100, 0))
    with pytest.raises(api.WorkbenchError, match="Unit cuts into panel Tray"):
        api.apply(tray, through)
    assert snapshot(tray) == before
    api.apply(tray, through, force=True)
    clash = api.check(tray)["violations"][0]
    assert (clash["kind"], clash["components"], clash["subject"]) == ("clash", ["Unit"], "Tray")
    assert clash["amount"] == approx(tray.Unit.Shape.common(tray.Tray.Shape).Volume, rel=1e-3)
    with pytest.raises(api.WorkbenchError, match="illegal"):
        api.export(tray, tmp_path, ["step"])


def test_a_result_is_not_applied_over_a_solid_added_since(furnished):
    result = result_with(furnished, Unit=("Plate front", 500, 300, 0))
    box(furnished, "Hinge", (20, 20, 20), (490, 290, 0))
    with pytest.raises(api.WorkbenchError, match="Unit cuts into Hinge"):
        api.apply(furnished, result)


def test_a_picked_floor_is_its_level_and_a_sketch_is_every_level_under_it(tray):
    floor = next(n for n, face in enumerate(tray.Tray.Shape.Faces, 1) if face.BoundBox.ZMax == approx(3))
    api.define_module(tray, (tray.Tray, f"Face{floor}"), name="Deep")
    api.define_module(tray, sketch(tray, "East", rectangle(250, 0, 500, 300), z=20))
    api.define_keep_out(tray, sketch(tray, "Duct", rectangle(300, 0, 320, 300), z=10))
    assert modules(tray) == {"Deep": -17, "East": -10, "East at z = 20": 0}
    assert [len(module.get("keep_outs", ())) for module in api.read_problem(tray)["modules"]] == [0, 1, 1]
    assert faults(tray) == []


def test_a_click_on_the_slanting_floor_of_a_wedge_makes_that_its_level(document):
    bay = block(400, 250, 60)
    bay.Placement = at(20, 20, 5, 4, (1, 0, 0))
    wedge = feature(document, "Wedge", block(440, 290, 40).cut(bay))
    floor = next(n for n, face in enumerate(wedge.Shape.Faces, 1) if face.Area == approx(100_000))
    api.define_panel(document, (wedge, f"Face{floor}"), mass=1)
    api.define_components(document, [part := box(document, "Unit", (90, 70, 30), (0, 0, 500))], mass=1)
    assert "The rear of Wedge has no flat level parallel to the panel." in read_document(document).notes
    lay_out(document)
    assert_all_fit(wedge, [part])


@pytest.mark.parametrize("how", ["list", "group", "compound"])
def test_several_solids_are_one_panel(document, how):
    layers = [feature(document, "Layer", block(500, 300, depth, z=z)) for z, depth in ((0, 1), (1, 18), (19, 1))]
    whole = layers
    if how == "group":
        (whole := document.addObject("App::DocumentObjectGroup", "Deck")).addObjects(layers)
    elif how == "compound":
        (whole := document.addObject("Part::Compound", "Deck")).Links = layers
    document.recompute()
    api.define_panel(document, whole, density=100)
    api.define_components(document, [box(document, "Unit", (90, 70, 30), (20, 20, 20))], mass=1)
    (panel,) = api.read_problem(document)["panels"]
    assert (panel["thickness"], panel["mass"], obstacles(document), faults(document)) == (20, approx(0.3), [], [])


def test_bolt_holes_may_be_covered_and_are_not_drilled_again(document, tmp_path):
    bolts = [bore(4.5, 50, x, y) for x in (56, 134) for y in (56, 114)]
    plate = feature(document, "Plate", block(500, 300, 10).cut([*bolts, bore(16, 10, 95, 85)]))
    api.define_panel(document, plate, mass=1)
    api.define_components(document, [feature(document, "Unit", block(90, 70, 30, 50, 50, 10).cut(bolts))], mass=1)
    api.take_holes(document, "Unit")
    api.set_settings(document, inserts={"diameter": 12})
    assert faults(document) == [("wall", "Unit", "Plate front")]
    api.set_panel(document, "Plate", largest_hole=16)
    paths = api.export(document, tmp_path, ["step", "dxf"])
    assert max(solid.Volume for solid in Part.read(paths[0]).Solids) == approx(plate.Shape.Volume)
    assert len(next(tmp_path.glob("*front-holes.csv")).read_text("utf-8-sig").splitlines()) == 1


def test_a_board_stands_on_bosses(document):
    spots = [(x, y) for x in (55, 135) for y in (55, 135)]
    plate = block(300, 200, 3).fuse([bore(8, 9, *spot) for spot in spots])
    api.define_panel(document, feature(document, "Plate", plate), mass=1)
    api.define_components(document, [box(document, "Board", (90, 90, 1.6), (50, 50, 9))], mass=0.1)
    assert faults(document) == []


def test_visible_solids_near_the_panel_are_obstacles(furnished):
    box(furnished, "Hinge", (20, 20, 20), (180, 100, 0))
    box(furnished, "Hidden", (20, 20, 20), (120, 120, 0)).Visibility = False
    box(furnished, "Beside", (20, 20, 20), (-90, 0, 0))
    box(furnished, "Overhead", (500, 500, 5), (0, 0, 400))
    furnished.addObject("Mesh::Feature", "Scan").Mesh = Mesh.Mesh(block(30, 30, 30, 600, 300).tessellate(1))
    kit = container(furnished, "Kit", [box(furnished, "Bolt", (5, 5, 5))], at(0, 0, 900))
    link(furnished, "Spare", kit, at(800, 300, 0))
    container(furnished, "Shelved", [box(furnished, "Old", (200, 200, 20))]).Visibility = False
    assert obstacles(furnished) == ["Hinge", "Scan", "Spare"]
    assert faults(furnished) == [("clash", "Unit", "Hinge"), ("obstacle", "Unit", "Hinge")]


def test_an_envelope_can_be_ignored(furnished, tmp_path):
    parts = [box(furnished, name, (1200, 800, 400), (-100, -100, -200)) for name in ("Fairing", "Dynamic")]
    envelopes = container(furnished, "Envelopes", parts)
    assert not api.check(furnished)["feasible"]
    api.ignore(furnished, [envelopes])
    document = reopen(furnished, tmp_path)
    assert (obstacles(document), faults(document)) == ([], [])
    api.ignore(document, [document.Dynamic], False)
    assert obstacles(document) == ["Dynamic"]
    document.removeObject("Fairing")
    assert obstacles(document) == ["Dynamic"]


def test_operands_are_no_obstacles_unless_a_tool_is_shown_on_its_own(document):
    cut = document.addObject("Part::Cut", "Panel")
    cut.Base, cut.Tool = box(document, "Stock", (500, 300, 20)), box(document, "Tool", (100, 100, 40), (50, 50, 5))
    document.recompute()
    api.define_panel(document, cut, mass=1)
    api.define_components(document, [box(document, "Unit", (90, 70, 30), (300, 20, 20))], mass=1)
    assert obstacles(document) == []
    cut.Base.Visibility = False
    assert obstacles(document) == ["Tool"]


def test_copies_are_no_obstacles(furnished):
    for _ in range(2):
        lay_out(furnished, copies=True)
    assert obstacles(furnished) == []


def test_a_pipe_that_stands_proud_is_in_the_way_and_exported_as_it_is(furnished, tmp_path):
    tube = feature(furnished, "Tube", Part.makeCylinder(5, 800, Vector(50, 130, 5), Vector(1, 0, 0)))
    api.define_heat_pipes(furnished, tube)
    assert ("clash", "Unit", "Tube") in faults(furnished)
    lay_out(furnished)
    (path,) = api.export(furnished, tmp_path, ["step"])
    assert sorted(s.Volume for s in Part.read(path).Solids) == approx([tube.Shape.Volume, 189_000, 12e6])


def test_a_model_goes_to_a_problem_file_and_back_with_nothing_lost(document, tmp_path):
    parts = [feature(document, "Tray", two_bays()), feature(document, "Unit", bracket())]
    hinge = feature(document, "Hinge", bore(30, 40, 300, 200, 10))
    parts[1].Placement = at(30, 30, 3, 20)
    container(document, "Satellite", [*parts, hinge], ASKEW)
    api.define_panel(document, parts[0], density=2700)
    api.define_components(document, [parts[1]], density=2700)
    api.export_problem(document, tmp_path / "sat.json")
    written = json.loads((tmp_path / "sat.json").read_text("utf-8"))
    assert {Path(written[key][0]["model"]).parent.name for key in ("panels", "obstacles", "components")} == {"models"}

    copy = api.import_problem(tmp_path / "sat.json")
    before, after = api.check(document), api.check(copy)
    assert (after["feasible"], after["objectives"]) == (True, approx(before["objectives"]))
    assert after["problem"]["panels"][0]["levels"] == before["problem"]["panels"][0]["levels"]
    (path,) = api.export(copy, tmp_path, ["step"], frame="document")
    original = sorted((s.Volume, *s.CenterOfMass) for s in Part.getShape(document.Satellite).Solids)
    assert sorted((s.Volume, *s.CenterOfMass) for s in Part.read(path).Solids) == [approx(s) for s in original]
    lay_out(copy)
    assert_all_fit(copy.getObjectsByLabel("Tray")[0], copy.getObjectsByLabel("Unit"))


def test_step_is_in_millimetres_whatever_freecad_is_set_to(satellite, tmp_path):
    api.define_components(satellite, [feature(satellite, "Unit", bracket())], mass=1)
    bracket().exportStep(str(tmp_path / "first.step"))  # registers OpenCascade's settings
    Part.setStaticValue("write.step.unit", "INCH")
    try:
        (path,) = api.export(satellite, tmp_path / "out", ["step"])
    finally:
        Part.setStaticValue("write.step.unit", "MM")
    assert min(solid.Volume for solid in Part.read(path).Solids) == approx(bracket().Volume)


def test_dragging_a_component_measures_nothing_again(tray, monkeypatch):
    read_document(tray)
    monkeypatch.setenv("FLATSAT_PYTHON", "there is no such Python")
    tray.Unit.Placement.Base.x += 5
    assert read_document(tray).components["Unit"].data["placement"]["x"] == 70
