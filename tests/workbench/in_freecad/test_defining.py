"""Panels, modules, keep-outs and heat pipes from the user's geometry."""

import math
import random

import Part
import pytest
from FreeCAD import Vector
from modelling import box, container, face_towards, feature, line, read_as_component, rectangle, sketch
from pytest import approx

from flatsat_workbench import api
from flatsat_workbench.document.geometry.outlines import outline_from, wire_from

UP = Vector(0, 0, 1)


def problem_of(document):
    read_as_component(document, box(document, "Unit", (10, 10, 10), (0, 0, 900)))
    return api.read_problem(document)


def area(outline):
    return Part.Face(wire_from(outline, 0)).Area


def test_solid_panel_keeps_its_arcs_and_has_a_module_on_each_face(document):
    plate = Part.makeBox(1000, 600, 20)
    plate = plate.makeFillet(50, [edge for edge in plate.Edges if edge.Length == 20])
    plate = plate.cut(Part.makeCylinder(40, 20, Vector(500, 300, 0)))
    api.define_panel(document, (feature(document, "Plate", plate), "Face1"), density=100)
    problem = problem_of(document)
    (panel,) = problem["panels"]
    assert [vertex[2] for vertex in panel["outline"] if len(vertex) == 3] == approx([math.tan(math.pi / 8)] * 4)
    assert [sorted(cutout) for cutout in panel["cutouts"]] == [[[460, 300, 1], [540, 300, 1]]]
    assert (panel["thickness"], panel["z"], panel["mass"]) == approx((20, 10, plate.Volume * 1e-7))
    assert [(module["name"], module["side"]) for module in problem["modules"]] == [
        ("Plate front", "front"),
        ("Plate rear", "rear"),
    ]


def test_a_notch_is_part_of_the_rim(document):
    notch, hole = wire_from([[60, -5], [80, -5], [80, 30], [60, 30]], 0), wire_from([[90, 90, 1], [130, 90, 1]], 0)
    face = Part.Face(wire_from([[0, 0], [400, 0], [400, 300], [0, 300]], 0)).cut([Part.Face(hole), Part.Face(notch)])
    api.define_panel(document, feature(document, "Plate", face.Faces[0].extrude(UP * 10)), mass=1)
    (panel,) = problem_of(document)["panels"]
    assert [area(outline) for outline in (panel["outline"], *panel["cutouts"])] == approx([119400, 400 * math.pi])


def test_a_sketch_is_the_front_face_of_its_panel(document):
    outline = sketch(document, "Deck", [*rectangle(0, 0, 800, 500), *rectangle(100, 100, 200, 150)], z=7)
    api.define_panel(document, outline, thickness=30, mass=4)
    (panel,) = problem_of(document)["panels"]
    assert (area(panel["outline"]), area(panel["cutouts"][0]), panel["z"]) == approx((400000, 5000, -8))


def test_modules_and_keep_outs(satellite):
    bay = sketch(satellite, "Bay", [*rectangle(10, 10, 500, 590), Part.Circle(Vector(200, 200, 0), UP, 30)])
    api.define_module(satellite, bay, tags=["warm"], max_height=90)
    api.define_module(satellite, (satellite.Plate, face_towards(satellite.Plate, (0, 0, -1))), name="Under")
    api.define_keep_out(satellite, sketch(satellite, "Hinge", rectangle(0, 0, 50, 60), z=-20))
    api.define_keep_out(satellite, box(satellite, "Strut", (30, 40, 200), (300, 300, 0)))
    front, rear = problem_of(satellite)["modules"]
    assert (front["side"], front["tags"], front["max_height"]) == ("front", ["warm"], 90)
    assert [area(outline) for outline in front["keep_outs"]] == approx([math.pi * 900, 1200])
    assert (rear["name"], rear["side"], area(rear["keep_outs"][0])) == ("Under", "rear", approx(3000))


def test_heat_pipes_from_a_sketch_an_edge_and_solids(satellite):
    lines = sketch(satellite, "HP", [line((100, 100), (900, 100)), line((100, 200), (800, 500))])
    api.define_heat_pipes(satellite, lines, width=30, capacity=200)
    api.define_heat_pipes(satellite, (sketch(satellite, "Guide", rectangle(50, 60, 70, 550)), "Edge1"), width=8)
    api.define_heat_pipes(satellite, box(satellite, "Bar", (12, 400, 10), (944, 100, -15)))
    tube = Part.makeCylinder(5, 300, Vector(100, 580, -10), Vector(1, 0, 0))
    api.define_heat_pipes(satellite, feature(satellite, "Tube", tube))
    pipes = problem_of(satellite)["heat_pipes"]
    assert [(p["name"], sorted([p["start"], p["end"]]), p["width"], p.get("height")) for p in pipes] == [
        ("HP", [[100, 100], [900, 100]], 30, None),
        ("HP 2", [[100, 200], [800, 500]], 30, None),
        ("Guide", [[50, 60], [50, 550]], 8, None),
        ("Bar", [[950, 100], [950, 500]], 12, 10),
        ("Tube", [[100, 580], [400, 580]], 10, 10),
    ]


def test_heat_pipes_from_a_list_are_one_undo_step(satellite):
    lines = sketch(satellite, "HP", [line((100, 100), (900, 100)), line((100, 200), (900, 200))])
    guide = sketch(satellite, "Guide", rectangle(50, 60, 70, 550))
    bar = box(satellite, "Bar", (12, 400, 10), (944, 100, -15))
    read_as_component(satellite, box(satellite, "Unit", (10, 10, 10)))
    records = api.define_heat_pipes(satellite, [lines, (guide, "Edge1"), bar], width=8)
    assert [record.ItemName for record in records] == ["HP", "HP 2", "Guide", "Bar"]
    assert [pipe["width"] for pipe in api.read_problem(satellite)["heat_pipes"]] == [8, 8, 8, 12]
    satellite.undo()
    assert not api.read_problem(satellite).get("heat_pipes")


def test_a_bad_part_in_a_list_defines_no_heat_pipe(satellite):
    bar = box(satellite, "Bar", (12, 400, 10), (944, 100, -15))
    with pytest.raises(api.WorkbenchError, match="needs a width"):
        api.define_heat_pipes(satellite, [bar, sketch(satellite, "Bare", [line((100, 100), (900, 100))])])
    assert not problem_of(satellite).get("heat_pipes")


def test_second_panel_takes_what_is_nearest_to_it(satellite):
    api.define_panel(satellite, box(satellite, "Upper", (1000, 600, 10), (0, 0, 300)), mass=2)
    hanging = read_as_component(satellite, box(satellite, "Lamp", (50, 50, 40), (100, 100, 260)))
    assert hanging["placement"]["module"] == "Upper rear"


@pytest.mark.parametrize(
    ("define", "message"),
    [
        (
            lambda d: api.define_panel(d, sketch(d, "Open", rectangle(0, 0, 9, 9)[:3]), thickness=5),
            "Open is not a face",
        ),
        (lambda d: api.define_panel(d, sketch(d, "Thin", rectangle(0, 0, 9, 9))), "Thin: .* a thickness"),
        (lambda d: api.define_panel(d, d.Plate), "Plate is a panel already"),
        (lambda d: api.define_module(d, (d.Plate, "Face1")), "not flat and parallel"),
        (lambda d: api.define_module(d, d.Plate), "Select one face"),
        (lambda d: api.define_heat_pipes(d, sketch(d, "Bent", [Part.Circle()]), width=5), "not one line with two ends"),
        (lambda d: api.define_heat_pipes(d, sketch(d, "Bare", [line((0, 0), (9, 0))])), "needs a width"),
        (lambda d: api.define_components(d, [sketch(d, "Flat", rectangle(0, 0, 9, 9))]), "Flat has no solid"),
        (lambda d: api.define_components(d, [container(d, "All", [d.Plate])]), "All and Plate contain one another"),
        (lambda d: api.add_rule(d, "at_edge", components=["Nobody"], distance=1), "no component called “Nobody”"),
    ],
)
def test_bad_selection_is_explained_and_adds_nothing(satellite, define, message):
    def records():
        return [obj.Name for obj in satellite.Objects if obj.Name.startswith("FlatSat")]

    before = records()
    with pytest.raises(api.WorkbenchError, match=message):
        define(satellite)
    assert records() == before


def test_rules_follow_a_rename_and_report_a_deletion(satellite):
    gyro, _ = api.define_components(satellite, [box(satellite, n, (9, 9, 9)) for n in ("Gyro", "Radio")], mass=1)
    api.add_rule(satellite, "inside", sketch(satellite, "Zone", rectangle(0, 0, 100, 50)), components=["Gyro"])
    api.add_connection(satellite, "Gyro", "Radio", 2)
    api.set_component(satellite, "Gyro", name="陀螺 <1>")
    problem = api.read_problem(satellite)
    assert (problem["rules"][0]["components"], area(problem["rules"][0]["outline"])) == (["陀螺 <1>"], approx(5000))
    assert problem["connections"] == [{"from": "陀螺 <1>", "to": "Radio", "weight": 2}]
    satellite.removeObject(gyro.Name)
    with pytest.raises(api.WorkbenchError, match="was deleted"):
        api.read_problem(satellite)


def test_an_edit_that_changes_a_propertys_type_can_be_undone(satellite):
    before = read_as_component(satellite, box(satellite, "Unit", (9, 9, 9)), power=3)
    api.set_component(satellite, "Unit", angles="any", power=None, clearance=4)
    after = api.read_problem(satellite)["components"]
    assert (after[0]["angles"], after[0].get("power")) == ("any", None)
    satellite.undo()
    assert api.read_problem(satellite)["components"] == [before]
    satellite.redo()
    assert api.read_problem(satellite)["components"] == after


def test_random_outlines_survive_a_solid():
    rng = random.Random(2)
    for _ in range(60):
        count = rng.randint(3, 9)
        polar = [(rng.uniform(80, 100), 2 * math.pi * (n + rng.uniform(0, 0.3)) / count) for n in range(count)]
        outline = [[r * math.cos(a), r * math.sin(a), *rng.choice([[], [rng.uniform(-0.1, 0.2)]])] for r, a in polar]
        solid = Part.Face(wire_from(outline, 0)).extrude(UP)
        for face in (face for face in solid.Faces if face.BoundBox.ZLength < 0.5):
            read = outline_from(face.OuterWire)
            assert sum(sorted(read), []) == approx(sum(sorted(outline), []), abs=1e-8)  # noqa: RUF017


def test_connected_lines_and_arcs_are_one_pipe_that_follows_its_sketch(satellite, tmp_path):
    bend = Part.Arc(Vector(500, 100, 0), Vector(550, 150, 0), Vector(500, 200, 0))
    lines = sketch(
        satellite,
        "Pipes",
        [line((100, 200), (500, 200)), line((700, 50), (700, 500)), bend, line((100, 100), (500, 100))],
    )
    bent, straight = (record.ItemName for record in api.define_heat_pipes(satellite, lines, width=12))
    api.bond_heat_pipes(satellite, bent, straight, 3)
    lines.addGeometry(line((100, 200), (100, 400)))
    satellite.recompute()
    pipes = problem_of(satellite)["heat_pipes"]
    forwards = [[100, 400], [100, 200], [500, 200, -1], [500, 100], [100, 100]]
    backwards = [[100, 100], [500, 100, 1], [500, 200], [100, 200], [100, 400]]
    assert pipes[0]["path"] in (forwards, backwards)
    assert (pipes[0]["bonds"], pipes[1]["start"]) == ([{"pipe": straight, "conductance": 3}], [700, 50])
    api.export_problem(satellite, tmp_path / "bent.toml")
    assert api.read_problem(api.import_problem(tmp_path / "bent.toml"))["heat_pipes"] == pipes
    api.bond_heat_pipes(satellite, straight, bent, None)
    assert "bonds" not in api.read_problem(satellite)["heat_pipes"][0]
