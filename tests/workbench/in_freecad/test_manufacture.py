"""Construction, datums, insert types, drilled holes and revisions, through the functions for macros."""

import csv
import json
import shutil

import Part
import pytest
from FreeCAD import Placement, Vector
from modelling import ASKEW, at, box, component, container, edge_at, feature, line, rectangle, reopen, sketch
from panels import block, bore
from pytest import approx

from flatsat_workbench import api
from flatsat_workbench.document.manufacture.inserts import names_in

pytestmark = pytest.mark.usefixtures("one_engine")
M4 = {"name": "M4", "thread": "M4", "bore": 11, "potting": 17, "depth": 10}
HOLES = [[-40, -20, 4.5], [40, 20, 4.5]]
SANDWICH = {"skin": 0.5, "skin_conductivity": 167, "core_conductivity": 2.3}


@pytest.fixture
def furnished(satellite):
    api.define_components(satellite, [box(satellite, "Gyro", (100, 60, 40), (100, 200, 0))], mass=2, holes=HOLES)
    return satellite


def panel(document):
    return api.read_problem(document)["panels"][0]


def plate_with(*holes, length=500):
    return block(length, 300, 10).cut([bore(diameter, 10, x, y) for x, y, diameter in holes])


def with_plate(document, shape, pose=None):
    plate = feature(document, "Plate", shape)
    whole = container(document, "Whole", [plate, box(document, "Gyro", (50, 50, 50), (200, 100, 10))], pose)
    api.define_panel(document, plate, mass=1)
    api.define_components(document, [document.Gyro], mass=1)
    return plate, whole


def test_a_construction_is_one_undo_step_and_cannot_contradict_the_thermal_model(furnished):
    api.set_panel(furnished, "Plate", construction={"skin": 0.6, "core": "5056", "ribbon": 0})
    for keys, reason in (
        ({"conductivity": 150}, "conductivity of a solid plate"),
        ({"sandwich": SANDWICH}, "differs from the 0.5 mm"),
        ({"construction": {"skin": 10}}, "leaves no core in 20 mm"),
        ({"construction": {"cor": "5056"}}, "did you mean 'core'"),
    ):
        with pytest.raises(api.WorkbenchError, match=reason):
            api.set_panel(furnished, "Plate", **keys)
    assert panel(furnished)["construction"] == {"skin": 0.6, "core": "5056", "ribbon": 0}
    furnished.undo()
    assert "construction" not in panel(furnished)


@pytest.mark.parametrize("pose", [Placement(), ASKEW], ids=["square", "askew"])
def test_datum_edges_are_in_the_satellites_frame_and_follow_edits(document, tmp_path, pose):
    plate, whole = with_plate(document, block(500, 300, 10), pose)
    api.set_datums(document, "Plate", [edge_at(plate, 500, 150, 10), edge_at(plate, 250, 0, 0)], face="rear")
    chosen = {"face": "rear", "edges": [[500, 150], [250, 0]]}
    assert panel(document)["datums"] == chosen
    whole.Placement = at(5, 6, 7, 130, (3, 1, 0))
    document = reopen(document, tmp_path)
    assert panel(document)["datums"] == chosen

    document.Plate.Shape = plate_with((30, 30, 6), length=620)
    assert panel(document)["datums"]["edges"] == [[620, 150], [250, 0]]
    document.Plate.Shape = block(620, 300, 10).cut(block(100, 20, 10, 210))
    assert panel(document)["datums"]["edges"] == [[620, 150], [465, 0]]
    assert api.check(document)["feasible"]

    document.Plate.Shape = block(500, 300, 10).common(bore(800, 10, 60, 150))
    with pytest.raises(api.WorkbenchError, match=r"removed or changed its datum B.*FlatSat > Datums"):
        api.check(document)
    api.set_datums(document, "Plate")
    assert "datums" not in panel(document)
    document.undo()
    document.Plate.Shape = block(500, 300, 10)
    assert panel(document)["datums"] == chosen


def test_datum_holes_follow_their_own_holes(document):
    plate, _ = with_plate(document, plate_with((20, 20, 6), (480, 280, 6), (480, 20, 6), (60, 250, 30)), ASKEW)
    wall = next(n for n, face in enumerate(plate.Shape.Faces, 1) if face.CenterOfMass.isEqual(Vector(20, 20, 5), 1e-6))
    api.set_datums(document, "Plate", [edge_at(plate, 480, 280, 10), (plate, f"Face{wall}")])
    assert panel(document)["datums"] == {"holes": [[480, 280], [20, 20]]}
    plate.Shape = plate_with((20, 20, 8), (480, 280, 6), (480, 20, 6))
    assert panel(document)["datums"] == {"holes": [[480, 280], [20, 20]]}
    plate.Shape = plate_with((20, 20, 6), (880, 280, 6), (880, 20, 6), length=900)
    assert panel(document)["datums"] == {"holes": [[880, 280], [20, 20]]}
    plate.Shape = plate_with((480, 280, 6), (480, 20, 6))
    with pytest.raises(api.WorkbenchError, match="its datum C"):
        api.read_problem(document)


def test_the_datums_of_a_sketch_follow_it_through_a_problem_file(document, tmp_path):
    deck = sketch(document, "Deck", rectangle(0, 0, 1000, 600))
    api.define_panel(document, deck, thickness=20, mass=5)
    api.define_components(document, [box(document, "Gyro", (100, 60, 40), (100, 200, 0))], mass=2)
    api.set_datums(document, "Deck", [edge_at(deck, 500, 600, 0), edge_at(deck, 0, 300, 0)])
    api.export_problem(document, tmp_path / "problem.toml")
    copy = api.import_problem(tmp_path / "problem.toml")
    assert panel(copy)["datums"] == {"edges": [[500, 600], [0, 300]]}
    copy.FlatSatPanel.Shape = block(1000, 700, 20, z=-20)
    assert panel(copy)["datums"] == {"edges": [[500, 700], [0, 300]]}


def test_what_cannot_be_a_datum_is_refused(document):
    plate, _ = with_plate(document, plate_with((20, 20, 6)))
    bottom, steps = edge_at(plate, 250, 0, 10), document.UndoCount
    for picks, reason in (
        ([bottom], "Select two straight edges or two round holes"),
        ([bottom, edge_at(plate, 250, 300, 10)], "nearer to square"),
        ([bottom, edge_at(plate, 20, 20, 10)], "not one of each"),
        ([bottom, edge_at(plate, 0, 0, 5)], "cannot be a datum of Plate"),
        ([bottom, (document.Gyro, "Edge2")], "is not on panel Plate"),
        ([edge_at(plate, 20, 20, 0), edge_at(plate, 20, 20, 10)], "same centre"),
    ):
        with pytest.raises(api.WorkbenchError, match=reason):
            api.set_datums(document, "Plate", picks)
    with pytest.raises(api.WorkbenchError, match="'front' or 'rear'"):
        api.set_datums(document, "Plate", face="top")
    assert (document.UndoCount, "datums" in panel(document)) == (steps, False)


def test_components_follow_a_renamed_insert_type_and_keep_it_from_being_removed(furnished):
    with pytest.raises(api.WorkbenchError, match="Gyro: there is no insert type “M4”"):
        api.set_component(furnished, "Gyro", insert="M4")
    api.set_settings(furnished, insert_types="illustrative")
    api.set_component(furnished, "Gyro", insert=["M4", "M5"])
    for change in (
        lambda: api.set_insert_types(furnished, [M4]),
        lambda: api.set_settings(furnished, insert_types=None),
    ):
        with pytest.raises(api.WorkbenchError, match="is used by: Gyro"):
            change()
    api.set_insert_types(furnished, [M4 | {"name": "Small"}, M4 | {"thread": "M5"}], {"M4": "Small", "M5": "M4"})
    assert (component(furnished, "Gyro")["insert"], api.check(furnished)["feasible"]) == (["Small", "M4"], True)
    furnished.undo()
    assert component(furnished, "Gyro")["insert"] == ["M4", "M5"]
    assert [each["name"] for each in api.read_problem(furnished)["insert_types"]] == ["M3", "M4", "M5", "M6"]


@pytest.mark.parametrize(
    ("text", "names"),
    [("M4, long,M5 ", ["M4, long", "M5"]), ("M4, longer", ["M4", "longer"]), ("(a), ,", ["(a)"]), (" ", [])],
)
def test_a_comma_in_a_types_name_does_not_split_it(text, names):
    assert names_in(text, ["M4", "M4, long", "(a)"]) == names


def test_drilled_holes_outlive_their_folder_and_their_panels_name(furnished, tmp_path):
    api.set_insert_types(furnished, [M4])
    api.export(furnished, tmp_path / "A", ["dxf"])
    with pytest.raises(api.WorkbenchError, match="is not a folder"):
        api.set_drilled(furnished, tmp_path / "missing")
    holes = api.set_drilled(furnished, tmp_path / "A")
    assert sorted((hole["x"], hole["y"], hole["bore"]) for hole in holes) == [(110, 210, 11), (190, 250, 11)]
    shutil.rmtree(tmp_path / "A")
    api.set_panel(furnished, "Plate", name="Deck")
    document = reopen(furnished, tmp_path)
    assert api.check(document)["feasible"]

    document.Gyro.Placement = at(105, 200, 0)
    assert "the drilled hole F" in api.check(document)["violations"][0]["message"]
    api.apply(document, api.optimize(document, effort=0.02))
    assert api.check(document)["feasible"]
    document.undo()
    api.set_drilled(document, None)
    assert ("drilled" in api.read_problem(document), api.check(document)["feasible"]) == (False, True)


def test_holes_keep_their_tags_from_an_earlier_export(furnished, tmp_path):
    def tags(folder):
        with (tmp_path / folder / "Model-Plate-front-holes.csv").open(encoding="utf-8-sig") as file:
            return {row["tag"] for row in csv.DictReader(file) if row["component"] == "Gyro"}

    api.export(furnished, tmp_path / "A", ["dxf"])
    api.define_components(furnished, [box(furnished, "Radio", (100, 60, 40), (10, 10, 0))], mass=1, holes=HOLES)
    paths = api.export(furnished, tmp_path / "B", ["dxf"], since=tmp_path / "A")
    assert str(tmp_path / "B" / "Model-changes.csv") in paths
    assert tags("B") == tags("A") == {"F1", "F2"}


def test_a_pipes_height_and_part_number(furnished, tmp_path):
    api.set_panel(furnished, "Plate", construction={"skin": 0.4})
    axis = sketch(furnished, "Line", [line((100, 400), (900, 400))])
    api.define_heat_pipes(furnished, axis, width=12, part_number="007")
    api.define_heat_pipes(furnished, box(furnished, "Bar", (800, 12, 8), (100, 500, -14)))
    with pytest.raises(api.WorkbenchError, match="height is read from the part"):
        api.set_heat_pipe(furnished, "Bar", height=5)
    api.export_problem(furnished, tmp_path / "problem.json")
    copy = api.import_problem(tmp_path / "problem.json")
    solid = copy.getObjectsByLabel("Line")[0]

    def state():
        pipe, bounds = api.read_problem(copy)["heat_pipes"][0], solid.Shape.BoundBox
        return pipe["part_number"], pipe.get("height"), round(bounds.ZMin, 6), round(bounds.ZMax, 6)

    assert state() == ("007", None, -19.6, -0.4)
    api.set_heat_pipe(copy, "Line", height=12, part_number="HP-12")
    assert state() == ("HP-12", 12, -16, -4)
    api.set_heat_pipe(copy, "Line", height=None)
    assert state() == ("HP-12", None, -19.6, -0.4)
    api.set_heat_pipe(furnished, "Line", height=10)
    assert [pipe["height"] for pipe in api.read_problem(furnished)["heat_pipes"]] == [10, 8]


def test_a_hole_is_as_wide_as_what_its_bolt_passes_through(satellite, tmp_path):
    chamfer = Part.makeCone(3.25, 2.25, 1, Vector(10, 10, 0))
    cuts = [
        chamfer,
        bore(15, 4, 70, 10),
        bore(9, 5, 10, 50, 15),
        *(bore(4.5, 20, x, y) for x in (10, 70) for y in (10, 50)),
    ]
    part = feature(satellite, "Radio", block(80, 60, 20).cut(cuts))
    part.Placement = at(100, 100, 0)
    api.define_components(satellite, [part], mass=1)
    expected = [[x, y, 4.5] for x in (-30, 30) for y in (-20, 20)]
    assert api.take_holes(satellite, "Radio") == expected

    # The engine finds the same holes in the same model.
    problem = api.read_problem(satellite)
    problem["components"][0]["holes"] = "model"
    (tmp_path / "problem.json").write_text(json.dumps(problem))
    found = component(api.import_problem(tmp_path / "problem.json"), "Radio")["holes"]
    assert found == [approx(hole) for hole in expected]


def test_a_countersink_through_a_thin_foot_and_a_blind_hole_keep_their_diameters(satellite):
    sunk, tip = Part.makeCone(4.25, 2.25, 2, Vector(10, 30, 0)), Part.makeCone(2, 0, 1.2, Vector(50, 30, 8))
    shape = block(80, 60, 2).fuse(block(50, 60, 20, 30)).removeSplitter().cut([sunk, tip, bore(4, 8, 50, 30)])
    api.define_components(satellite, [feature(satellite, "Radio", shape)], mass=1)
    assert api.take_holes(satellite, "Radio") == [[-30, 0, 4.5], [10, 0, 4]]
