"""Placements written back to the user's own parts."""

import itertools
import os
import zipfile
from pathlib import Path

import Import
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
    read_as_component,
    reopen,
    result_with,
    snapshot,
)
from pytest import approx

from flatsat_workbench import api
from flatsat_workbench.document.components.holds import find_holds
from flatsat_workbench.document.equipment import list_components
from flatsat_workbench.document.reading import read_document


def test_rear_face_turns_a_part_over_and_never_mirrors_it(satellite):
    obj = feature(satellite, "Unit", bracket())
    read_as_component(satellite, obj)
    api.apply(satellite, result_with(satellite, Unit=("Plate rear", 500, 300, 90)))
    # The post's tip is at (35, -20, 15) from the box centre: turned over (35, 20, -15), then (-20, 35, -15).
    tip = min(obj.Shape.Faces, key=lambda face: face.CenterOfMass.z).CenterOfMass
    assert tuple(tip) == approx((480, 335, -50))
    assert component(satellite, "Unit")["placement"] == {"module": "Plate rear", "x": 500, "y": 300, "angle": 90}


@pytest.mark.parametrize("copies", [False, True])
def test_apply_is_one_undo_step(satellite, copies):
    mesh = satellite.addObject("Mesh::Feature", "Scan")
    mesh.Mesh = Mesh.Mesh(bracket().tessellate(1))
    api.define_components(satellite, [box(satellite, "Unit", (100, 40, 20)), mesh], mass=1)
    before, steps = snapshot(satellite), satellite.UndoCount
    result = result_with(satellite, Unit=("Plate front", 500, 300, 90), Scan=("Plate rear", 200, 100, 0))
    api.apply(satellite, result, copies)
    solid, scan = satellite.OptimizedLayout.Group if copies else (satellite.Unit, mesh)
    assert tuple(solid.Shape.BoundBox.Center) == approx((500, 300, 10))
    assert tuple(scan.Mesh.BoundBox.Center) == approx((200, 100, -35), abs=1e-3)
    assert api.check(satellite)["placements"] == result["placements"]
    assert (satellite.Unit.Placement.Base == Vector(), satellite.Unit.Visibility) == (copies, not copies)
    assert satellite.UndoCount == steps + 1
    satellite.undo()
    assert snapshot(satellite) == before


@pytest.mark.parametrize("element_objects", [True, False])
def test_links_and_array_elements_move_without_their_source(satellite, element_objects):
    source = box(satellite, "Source", (40, 20, 10), (0, 0, 900), 15)
    array, single = link(satellite, "Cell", source, ASKEW, count=2), link(satellite, "Single", source)
    array.ShowElement, single.LinkTransform = element_objects, True
    api.define_components(satellite, [array, single], mass=1)
    targets = {"Cell 1": ("Plate front", 100, 100, 0), "Cell 2": ("Plate rear", 300, 200, 90)}
    api.apply(satellite, result_with(satellite, Single=("Plate front", 700, 50, 0), **targets))
    centres = [tuple(solid.CenterOfMass) for obj in (array, single) for solid in Part.getShape(obj).Solids]
    assert centres == [approx((100, 100, 5)), approx((300, 200, -25)), approx((700, 50, 5))]
    assert source.Placement.Base == Vector(0, 0, 900)


def test_a_move_too_small_to_see_is_still_made(satellite):
    read_as_component(satellite, box(satellite, "Unit", (100, 40, 20), (49.9996, 80, 0)))
    api.apply(satellite, result_with(satellite, Unit=("Plate front", 100, 100, 0)))
    assert satellite.Unit.Placement.Base.x == approx(50, abs=1e-9)


def by_expression(document, obj):
    obj.setExpression(".Placement.Base.x", "Plate.Length / 10")


def by_attachment(document, obj):
    setattr(obj, "AttachmentSupport" if hasattr(obj, "AttachmentSupport") else "Support", [(document.Plate, "")])
    obj.MapMode, obj.AttachmentOffset = "ObjectXY", at(100, 100, 20)


def by_read_only(document, obj):
    obj.setPropertyStatus("Placement", "ReadOnly")


@pytest.mark.parametrize(
    ("hold", "reason"),
    [(by_expression, "an expression"), (by_attachment, "an attachment"), (by_read_only, "read-only")],
)
def test_held_part_is_fixed_with_a_message(satellite, hold, reason):
    obj = box(satellite, "Unit", (100, 40, 20), (100, 100, 0))
    hold(satellite, obj)
    assert read_as_component(satellite, obj)["fixed"]
    assert reason in " ".join(read_document(satellite).notes)
    with pytest.raises(api.WorkbenchError, match=f"Unit cannot be moved.*{reason}"):
        api.apply(satellite, result_with(satellite, Unit=("Plate front", 500, 300, 0)))


def test_jointed_and_grounded_parts_are_fixed(satellite):
    joints = pytest.importorskip("JointObject", reason="assembly joints came with FreeCAD 1.0")
    assembly = satellite.addObject("Assembly::AssemblyObject", "Assembly")
    group = assembly.newObject("Assembly::JointGroup", "Joints")
    parts = [box(satellite, name, (50, 50, 20), (100 * n, 0, 0)) for n, name in enumerate(("Ground", "Arm", "Free"))]
    assembly.addObjects(parts)
    joints.GroundedJoint(group.newObject("App::FeaturePython", "Grounded"), parts[0])
    joint = group.newObject("App::FeaturePython", "Joint")
    joints.Joint(joint, 0)
    joint.Reference1 = (assembly, ["Ground.Face2", "Ground.Face2"])
    joint.Reference2 = (assembly, ["Arm.Face1", "Arm.Face1"])

    api.define_components(satellite, parts, mass=1)
    assert find_holds(satellite, list_components(satellite)) == dict.fromkeys(("Ground", "Arm"), "an assembly joint")
    satellite.undo()
    api.define_components(satellite, [assembly], mass=1)
    assert find_holds(satellite, list_components(satellite)) == {}


def test_a_part_that_another_follows_is_fixed_too(satellite):
    leader, follower = box(satellite, "Leader", (50, 50, 20)), box(satellite, "Follower", (50, 50, 20))
    follower.setExpression(".Placement.Base.x", "Leader.Placement.Base.x + 200 mm")
    api.define_components(satellite, [leader, follower], mass=1)
    assert component(satellite, "Leader")["fixed"]


def test_one_part_in_two_linked_containers_is_fixed(satellite):
    tray = container(satellite, "Tray", [box(satellite, "Unit", (50, 50, 20))])
    api.define_components(satellite, [(tray, "Unit."), (link(satellite, "Twin", tray, at(300, 0, 0)), "Unit.")], mass=1)
    assert [entry["fixed"] for entry in api.read_problem(satellite)["components"]] == [True, True]


def test_a_move_that_would_reshape_the_panel_is_rolled_back(satellite):
    read_as_component(satellite, box(satellite, "Unit", (50, 50, 20), (100, 0, 0)))
    satellite.Plate.setExpression("Length", "Unit.Placement.Base.x + 900 mm")
    satellite.recompute()
    before = snapshot(satellite)
    with pytest.raises(api.WorkbenchError, match="would alter a panel"):
        api.apply(satellite, result_with(satellite, Unit=("Plate front", 500, 300, 0)))
    assert snapshot(satellite) == before


def test_result_for_a_part_of_another_size_is_refused(satellite):
    read_as_component(satellite, box(satellite, "Unit", (50, 50, 20)))
    result = result_with(satellite, Unit=("Plate front", 500, 300, 0))
    satellite.Unit.Length = 80
    satellite.recompute()
    with pytest.raises(api.WorkbenchError, match="another model: component Unit"):
        api.apply(satellite, result)


def test_vendor_files_in_turned_containers_end_up_on_the_panel_apart(document, tmp_path):
    shapes = [
        bracket(),
        Part.makeTorus(40, 12),
        Part.makeCone(45, 10, 60),
        bracket().transformed(ASKEW.toMatrix(), True),
    ]
    parts = []
    for number, shape in enumerate(shapes):
        shape.exportStep(str(tmp_path / f"unit{number}.step"))
        Import.insert(str(tmp_path / f"unit{number}.step"), document.Name, merge=False, useLinkGroup=False)
        parts.append(document.Objects[-1])
    crates = [container(document, "Crate", [part], at(0, 0, 400, 40 * n, (1, 1, 0))) for n, part in enumerate(parts)]
    plate = box(document, "Plate", (300, 200, 10))
    whole = container(document, "Satellite", [plate, container(document, "Stores", crates, at(9, 9, 9, 20))], ASKEW)
    api.define_panel(document, plate, mass=1)
    api.define_components(document, parts, density=2700, clearance=2)
    result = api.optimize(document, effort=0.05)
    api.apply(document, result)

    solids = [Part.getShape(whole, f"Stores.{crate.Name}.") for crate in crates]
    panel = Part.getShape(whole, "Plate.")
    assert all(a.common(b).Volume < 1e-6 for a, b in itertools.combinations([*solids, panel], 2))
    assert all(solid.distToShape(panel)[0] < 1e-4 for solid in solids)
    document = reopen(document, tmp_path)
    checked = api.check(document)
    assert checked["feasible"]
    assert checked["objectives"] == approx(result["objectives"])

    (step,) = [path for path in api.export(document, tmp_path / "out", ["step"]) if path.endswith(".step")]
    exported = sorted(solid.Volume for solid in Part.read(step).Solids)
    assert exported == approx(sorted(solid.Volume for solid in [*solids, panel]), rel=1e-4)


def test_document_holds_nothing_that_needs_the_addon(satellite, tmp_path):
    read_as_component(satellite, box(satellite, "Unit", (50, 50, 20)))
    satellite.saveAs(str(tmp_path / "plain.FCStd"))
    content = zipfile.ZipFile(tmp_path / "plain.FCStd").read("Document.xml")
    assert b'name="Mass" type="App::PropertyFloat"' in content
    assert b"flatsat_workbench" not in content


def test_the_manuals_macro_runs_as_written(tmp_path, monkeypatch):
    page = Path(os.environ["FLATSAT_TEST_DOCS"], "workbench-scripting.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert api.check(names["document"])["feasible"]
    assert list(tmp_path.glob("demo-export/*-cut.dxf"))
    exec(page.split("```python")[2].split("```")[0], names)
    assert api.read_problem(names["document"])["panels"][0]["datums"]["edges"] == [[400, 0], [0, 250]]
    assert "Gyro" in (tmp_path / "demo-B" / "Demo-changes.csv").read_text()
