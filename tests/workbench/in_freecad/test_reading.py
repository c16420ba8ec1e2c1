"""Boxes, positions and masses of real parts, where FreeCAD's obvious answer is wrong."""

import math
import random
from types import SimpleNamespace

import FreeCAD
import Import
import Mesh
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector
from modelling import (
    ASKEW,
    at,
    box,
    bracket,
    component,
    container,
    face_towards,
    feature,
    link,
    read_as_component,
    rectangle,
    reopen,
    sketch,
)
from pytest import approx

from flatsat_workbench import api
from flatsat_workbench.document.parts.matter import matter_of
from flatsat_workbench.document.parts.occurrence import Occurrence


def baked(shape, placement):
    return shape.transformed(placement.toMatrix(), True)


def test_torus(satellite):
    torus = feature(satellite, "Wheel", Part.makeTorus(50, 10))
    assert torus.Shape.BoundBox.XLength > 129
    assert read_as_component(satellite, torus)["size"] == approx([120, 120, 20], abs=1e-4)


def test_nurbs_cylinder(satellite):
    tank = feature(satellite, "Tank", Part.makeCylinder(50, 80).toNurbs())
    assert tank.Shape.BoundBox.YLength > 170
    assert read_as_component(satellite, tank)["size"] == approx([100, 100, 80], abs=1e-4)


def test_cylinder_that_has_been_displayed(satellite):
    tank = feature(satellite, "Tank", Part.makeCylinder(150, 80))
    tank.Shape.tessellate(5)
    assert tank.Shape.BoundBox.YLength < 299.99
    assert read_as_component(satellite, tank)["size"] == approx([300, 300, 80], abs=1e-4)


@pytest.mark.parametrize("turn", ["placement", "baked", "baked nurbs", "mesh"])
def test_box_turned_30_degrees(satellite, turn):
    shape, pose = Part.makeBox(100, 40, 20, Vector(-50, -20, 0)), at(400, 300, 0, 30)
    if turn == "mesh":
        obj = satellite.addObject("Mesh::Feature", "Unit")
        obj.Mesh = Mesh.Mesh(baked(shape, pose).tessellate(1))
    elif turn == "placement":
        obj = feature(satellite, "Unit", shape)
        obj.Placement = pose
    else:
        obj = feature(satellite, "Unit", baked(shape.toNurbs() if "nurbs" in turn else shape, pose))
    entry = read_as_component(satellite, obj)
    assert entry["size"] == approx([100, 40, 20], abs=1e-3)
    assert [entry["placement"][key] for key in ("x", "y", "angle")] == approx([400, 300, 30], abs=1e-3)
    assert entry["placement"]["angle"] in entry["angles"]


def test_any_baked_turn_is_undone(satellite):
    rng = random.Random(1)
    for _ in range(15):
        turn = Rotation(*(rng.gauss(0, 1) for _ in range(4)))
        obj = feature(satellite, "Unit", baked(bracket(), Placement(Vector(), turn)))
        assert sorted(matter_of(Occurrence.of(obj)).box.size) == approx([30, 50, 80], abs=1e-5)


def test_nested_containers(satellite):
    part = box(satellite, "Unit", (40, 20, 10), (10, 0, 0))
    container(satellite, "Outer", [container(satellite, "Inner", [part], at(300, 0, 0, 90))], at(500, 0, 0))
    placement = read_as_component(satellite, part)["placement"]
    assert placement == {"module": "Plate front", "x": 790, "y": 30, "angle": 90}


def test_part_seen_through_a_link(satellite):
    part = box(satellite, "Unit", (40, 20, 10), (10, 0, 0))
    twin = link(satellite, "Twin", container(satellite, "Inner", [part], at(800, 0, 500)), at(0, 200, 0))
    assert part.getGlobalPlacement().Base == Vector(810, 0, 500)
    placement = read_as_component(satellite, (twin, "Unit."))["placement"]
    assert (placement["x"], placement["y"]) == (30, 210)


def test_scaled_link(satellite):
    large = link(satellite, "Large", box(satellite, "Unit", (40, 20, 10), (0, 0, 900)), at(100, 100, 0))
    large.Scale = 2
    entry = read_as_component(satellite, large)
    assert (entry["size"], entry["placement"]["x"]) == ([80, 40, 20], 140)


def test_container_with_a_datum_plane(satellite):
    members = [box(satellite, "Unit", (35, 15, 40)), satellite.addObject("PartDesign::Plane", "Datum")]
    assert read_as_component(satellite, container(satellite, "Assembly", members))["size"] == [35, 15, 40]


@pytest.mark.parametrize("element_objects", [True, False])
def test_link_array_is_three_components(satellite, element_objects):
    array = link(satellite, "Cell", box(satellite, "Unit", (40, 20, 10), (0, 0, 900)), at(100, 50, 0), count=3)
    array.ShowElement = False
    array.PlacementList = [at(100 * n, 0, 0) for n in range(3)]
    if element_objects:
        array.ShowElement = True
    satellite.recompute()
    api.define_components(satellite, [array], mass=1)
    entries = api.read_problem(satellite)["components"]
    assert [(u["name"], u["placement"]["x"]) for u in entries] == [("Cell 1", 120), ("Cell 2", 220), ("Cell 3", 320)]
    assert all(entry["size"] == [40, 20, 10] and "fixed" not in entry for entry in entries)


def test_hidden_children_and_meshes_count_but_boolean_operands_do_not(satellite):
    hidden, mesh = box(satellite, "Lid", (10, 10, 50)), satellite.addObject("Mesh::Feature", "Scan")
    mesh.Mesh = Mesh.Mesh(Part.makeBox(10, 70, 10).tessellate(1))
    cut = satellite.addObject("Part::Cut", "Cut")
    cut.Base, cut.Tool = box(satellite, "Stock", (90, 10, 10)), box(satellite, "Tool", (500, 500, 500), (60, -9, -9))
    assembly = container(satellite, "Assembly", [hidden, mesh, cut, cut.Base, cut.Tool])
    hidden.Visibility = cut.Base.Visibility = cut.Tool.Visibility = False
    assert read_as_component(satellite, assembly)["size"] == approx([60, 70, 50])


def test_plain_groups_inside_and_outside_a_container(satellite):
    inner, outer = (satellite.addObject("App::DocumentObjectGroup", name) for name in ("Inner", "Outer"))
    inner.addObjects([box(satellite, "Base", (10, 10, 10)), box(satellite, "Lid", (10, 10, 10), (0, 0, 10))])
    outer.addObjects([container(satellite, "Radio", [inner], at(100, 100, 0)), box(satellite, "Gyro", (9, 9, 9))])
    api.define_components(satellite, [outer, (outer, "Radio.")], density=1000)
    radio, gyro = api.read_problem(satellite)["components"]
    assert (radio["size"], radio["mass"], gyro["name"]) == ([10, 10, 20], approx(0.002), "Gyro")


def test_part_linked_from_another_document(satellite, tmp_path):
    library = FreeCAD.newDocument("Library")
    assembly = container(library, "Radio", [box(library, "Case", (40, 20, 10))])
    for document in (library, satellite):
        document.saveAs(str(tmp_path / f"{document.Name}.FCStd"))
    first, second = (link(satellite, name, assembly, at(x, 0, 0)) for name, x in (("First", 100), ("Second", 300)))
    assert "fixed" not in read_as_component(satellite, first)
    assert read_as_component(satellite, (second, "Case."))["fixed"]
    assert "fixed" not in component(satellite, "First")


def test_a_click_on_a_part_design_feature_means_its_body(satellite):
    body = satellite.addObject("PartDesign::Body", "Housing")
    body.addObject(sketch(satellite, "Profile", rectangle(0, 0, 60, 30)))
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length, body.Placement = satellite.Profile, 25, at(100, 100, 0)
    satellite.recompute()
    entry = read_as_component(satellite, (pad, "Face1"))
    assert (entry["name"], entry["size"], entry["placement"]["x"]) == ("Housing", [60, 30, 25], 130)


@pytest.mark.parametrize("link_groups", [False, True])
def test_imported_step_assembly(satellite, tmp_path, link_groups):
    vendor = FreeCAD.newDocument("Vendor")
    post = feature(vendor, "Post", Part.makeCylinder(10, 60))
    members = [box(vendor, "Base", (100, 50, 5)), container(vendor, "Mast", [post], at(20, 25, 5))]
    Import.export([container(vendor, "Radio", members)], str(tmp_path / "radio.step"))
    Import.insert(str(tmp_path / "radio.step"), satellite.Name, merge=False, useLinkGroup=link_groups)
    entry = read_as_component(satellite, satellite.getObjectsByLabel("Radio")[0], mass=None, density=2700)
    assert entry["size"] == approx([100, 50, 65], abs=1e-4)
    assert entry["mass"] == approx((25000 + math.pi * 6000) * 2700e-9)


@pytest.mark.parametrize("as_mesh", [False, True])
def test_mass_from_density_and_centre_of_gravity_from_the_solid(satellite, as_mesh):
    shape = Part.makeBox(40, 10, 10).fuse(Part.makeBox(10, 10, 30)).removeSplitter()
    obj = satellite.addObject("Mesh::Feature", "Unit") if as_mesh else feature(satellite, "Unit", shape)
    if as_mesh:
        obj.Mesh = Mesh.Mesh(shape.tessellate(1))
    entry = read_as_component(satellite, obj, mass=None, density=1000)
    assert (entry["mass"], entry["cog"]) == (approx(0.006), approx([-5, 0, -5], abs=1e-5))
    api.set_component(satellite, "Unit", mass=2, cog=[1, 2, 3])
    assert [component(satellite, "Unit")[key] for key in ("mass", "cog")] == [2, [1, 2, 3]]


def test_missing_mass_is_reported_even_with_the_default_material(satellite):
    api.define_components(satellite, [box(satellite, name, (10, 10, 10)) for name in ("Gyro", "Radio")])
    with pytest.raises(api.WorkbenchError, match="No mass for: Gyro, Radio"):
        api.read_problem(satellite)


def test_mass_from_an_assigned_material(satellite):
    materials = pytest.importorskip("Materials", reason="materials came with FreeCAD 1.0")
    steel = next(m for m in materials.MaterialManager().Materials.values() if m.Name == "Steel-Generic")
    part = box(satellite, "Unit", (100, 100, 100))
    part.ShapeMaterial = steel
    assert read_as_component(satellite, part, mass=None)["mass"] == approx(7.9)


def test_reading_changes_nothing(satellite):
    mesh = satellite.addObject("Mesh::Feature", "Scan")
    mesh.Mesh = Mesh.Mesh(bracket().tessellate(1))
    api.define_components(satellite, [mesh, container(satellite, "Tray", [box(satellite, "Unit", (9, 9, 9))])], mass=1)
    api.define_module(satellite, sketch(satellite, "Bay", rectangle(0, 0, 500, 500)))
    changes = []
    observer = SimpleNamespace(slotChangedObject=lambda obj, name: changes.append((obj.Name, name)))
    FreeCAD.addDocumentObserver(observer)
    api.read_problem(satellite)
    satellite.Unit.Label = "Heard"
    FreeCAD.removeDocumentObserver(observer)
    assert changes == [("Unit", "Label")]


def test_unit_schema_changes_nothing(satellite):
    metric = read_as_component(satellite, box(satellite, "Unit", (100, 40, 20)), power=10)
    FreeCAD.Units.setSchema(3)
    try:
        assert "in" in satellite.Unit.Length.UserString
        assert component(satellite, "Unit") == metric
    finally:
        FreeCAD.Units.setSchema(0)


def test_satellite_in_any_orientation(document):
    plate, part = box(document, "Plate", (1000, 600, 20)), box(document, "Unit", (100, 40, 20), (200, 100, 20))
    whole = container(document, "Satellite", [plate, part], ASKEW)
    api.define_panel(document, plate, mass=5)
    assert read_as_component(document, part)["placement"] == {"module": "Plate front", "x": 250, "y": 120, "angle": 0}
    before = api.read_problem(document)
    whole.Placement = at(5, 6, 7, 123, (0, 1, 1))
    assert api.read_problem(document) == before


def test_panel_standing_upright_with_its_turn_baked_in(document):
    api.define_panel(document, feature(document, "Plate", baked(Part.makeBox(20, 600, 1000), ASKEW)), mass=5)
    part = feature(document, "Unit", baked(Part.makeBox(30, 40, 100, Vector(20, 280, 450)), ASKEW))
    placement = read_as_component(document, part)["placement"]
    (panel,) = api.read_problem(document)["panels"]
    assert sorted(panel["outline"]) == [[0, 0], [0, 600], [1000, 0], [1000, 600]]
    assert (panel["thickness"], placement["x"], placement["y"]) == approx((20, 500, 300))
    assert component(document, "Unit")["size"][2] == approx(30)


def test_part_off_the_panel_takes_the_picked_mounting_face(satellite):
    obj = box(satellite, "Unit", (100, 40, 20), (0, 0, 700))
    assert "placement" not in read_as_component(satellite, obj)
    api.set_mounting_face(satellite, (obj, face_towards(obj, (1, 0, 0))))
    assert component(satellite, "Unit")["size"] == [40, 20, 100]


def test_part_hung_under_the_panel_is_on_the_rear(satellite):
    entry = read_as_component(satellite, box(satellite, "Unit", (100, 40, 30), (100, 100, -50)))
    assert (entry["placement"]["module"], entry["size"]) == ("Plate rear", [100, 40, 30])


def test_hole_pattern_from_the_base(satellite):
    shape = Part.makeBox(100, 60, 20).cut(Part.makeCylinder(15, 20, Vector(50, 30, 0)))  # a lens, not a bolt
    for x, y, z in ((10, 10, 0), (80, 45, 0), (90, 10, 15)):  # the last is in the top only
        shape = shape.cut(Part.makeCylinder(2.25, 5, Vector(x, y, z)))
    obj = feature(satellite, "Unit", shape)
    obj.Placement = at(300, 300, -20, 180, (1, 0, 0))
    read_as_component(satellite, obj)
    assert api.take_holes(satellite, "Unit") == [[-40, -20, 4.5], [30, 15, 4.5]]
    assert component(satellite, "Unit")["holes"] == [[-40, -20, 4.5], [30, 15, 4.5]]
    read_as_component(satellite, box(satellite, "Plain", (10, 10, 10)))
    with pytest.raises(api.WorkbenchError, match="Plain has no round hole"):
        api.take_holes(satellite, "Plain")


def test_a_part_is_followed_into_a_container_and_through_saving(satellite, tmp_path):
    obj = box(satellite, "Unit", (100, 40, 20))
    read_as_component(satellite, obj)
    container(satellite, "Tray", [obj], at(200, 0, 0))
    assert component(reopen(satellite, tmp_path), "Unit")["placement"]["x"] == 250


def test_a_deleted_part_is_reported_not_replaced_by_its_namesake(satellite):
    read_as_component(satellite, box(satellite, "Unit", (100, 40, 20)))
    satellite.removeObject("Unit")
    box(satellite, "Unit", (1, 1, 1))
    with pytest.raises(api.WorkbenchError, match="geometry was deleted"):
        api.read_problem(satellite)


def test_moving_a_part_does_not_measure_it_again(satellite):
    obj = feature(satellite, "Wheel", Part.makeTorus(50, 10))
    body = matter_of(Occurrence.of(obj))
    obj.Placement = ASKEW
    satellite.recompute()
    assert matter_of(Occurrence.of(obj)) is body
    obj.Shape = Part.makeTorus(60, 10)
    assert matter_of(Occurrence.of(obj)).box.size[0] == approx(140)
