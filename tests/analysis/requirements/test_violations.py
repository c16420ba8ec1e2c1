import math

import pytest

from flatsat_engine import InputError, check
from flatsat_engine.model import HeatPipe, Hole, Inserts, Module, Outline, Panel, Placement, Rule, Thermal
from tests.builders import component_at, plate_problem, rectangle

FACE = rectangle(0, 0, 1000, 600)
PIPE = HeatPipe("HP", "main", (100, 200), (900, 200), 20, 25)
HOLES = (Hole(40, 20, 4),)


def faults(problem, layout=None):
    return [(v.kind, v.components, round(v.amount, 4)) for v in check(problem, layout).violations]


def test_a_violation_is_put_in_words_with_its_size():
    problem = plate_problem(component_at("Battery 1", 300, 300), component_at("Gyro", 404.2, 300, clearance=20))
    assert [v.message for v in check(problem).violations] == ["Battery 1 is 4.2 mm from Gyro; needs 20 mm"]


def test_a_near_miss_is_not_rounded_to_its_limit():
    (violation,) = check(
        plate_problem(component_at("A", 300, 300), component_at("B", 419.996, 300), clearance=20)
    ).violations
    assert "19.996 mm" in violation.message


@pytest.mark.parametrize(
    ("x", "y", "clearance", "expected"),
    [(400, 300, 0, None), (399, 300, 0, 1), (300, 300, 0, 60), (412, 376, 20, None), (406, 368, 20, 10)],
)
def test_clearance_is_euclidean_and_touching_is_allowed(x, y, clearance, expected):
    problem = plate_problem(component_at("A", 300, 300), component_at("B", x, y), clearance=clearance)
    assert faults(problem) == ([("clearance", ("A", "B"), expected)] if expected else [])


@pytest.mark.parametrize(
    "keep_out", [rectangle(495, 295, 505, 305), rectangle(450, 270, 550, 330), rectangle(300, 100, 700, 500)]
)
def test_a_keep_out_under_equal_to_or_round_a_footprint_is_a_fault(keep_out):
    problem = plate_problem(
        component_at("A", 500, 300), modules=(Module("front", "main", "front", FACE, keep_outs=(keep_out,)),)
    )
    assert [fault[:2] for fault in faults(problem)] == [("wall", ("A",))]


def test_a_footprint_cannot_bridge_a_notch_with_its_corners_inside():
    notched = Outline(((0, 0), (490, 0), (500, 400), (510, 0), (1000, 0), (1000, 600), (0, 600)))
    assert faults(plate_problem(component_at("A", 500, 200), modules=(Module("front", "main", "front", notched),)))


def test_a_round_cutout_keeps_its_clearance_at_every_bearing():
    panels = (Panel("main", FACE, 20, cutouts=(Outline.circle((500, 300), 100),)),)
    for degrees in range(0, 90, 7):
        for gap, legal in ((9.999, False), (10.02, True)):
            x, y = (
                centre + (150 + gap) * turn(math.radians(degrees))
                for centre, turn in ((500, math.cos), (300, math.sin))
            )
            assert (
                check(
                    plate_problem(component_at("A", x, y, degrees, angles=None), panels=panels, clearance=10)
                ).feasible
                == legal
            )


@pytest.mark.parametrize(
    ("options", "placement", "expected"),
    [
        ({}, ("front", 500, 300, 450), []),
        ({}, ("front", 500, 300, 180), [("angle", 90)]),
        ({}, ("front", 47, 300, 0), [("wall", 3)]),
        ({"modules": ("front",)}, ("rear", 500, 300, 0), [("module", 1)]),
        ({"fixed": True}, ("front", 503, 304, 0), [("fixed", 5)]),
        ({"fixed": True}, ("front", 500, 300, 90), [("fixed", 90)]),
        ({"fixed": True}, ("rear", 500, 300, 0), [("fixed", 1)]),
        ({"max_move": 50}, ("front", 530, 340, 90), []),
        ({"max_move": 45}, ("front", 530, 340, 0), [("max_move", 5)]),
        ({"max_move": 45}, ("rear", 500, 300, 0), [("max_move", 1)]),
    ],
)
def test_a_components_own_limits(options, placement, expected):
    found = faults(plate_problem(component_at("A", 500, 300, **options)), {"A": Placement(*placement)})
    assert [(kind, amount) for kind, _, amount in found] == expected


def test_height_capacity_and_a_missing_placement():
    low = (Module("front", "main", "front", FACE, max_height=35),)
    problem = plate_problem(component_at("A", 500, 200, power=30), component_at("B"), modules=low, heat_pipes=(PIPE,))
    assert faults(problem) == [("unplaced", ("B",), 1), ("max_height", ("A",), 5), ("capacity", ("A",), 5)]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (Rule("min_distance", ("A",), ("B",), 310), [(("A", "B"), 10)]),
        (Rule("min_distance", ("A", "B"), ("A", "B"), 210, "gap"), [(("A", "B"), 10)]),
        (Rule("max_distance", ("A",), ("C",), 50), [(("A", "C"), 10)]),
        (Rule("max_distance", ("A",), ("C",), 20, "gap"), []),
        (Rule("inside", ("A",), outline=rectangle(0, 0, 240, 600)), [(("A",), 10)]),
        (Rule("at_edge", ("A", "B"), distance=150), [(("B",), 120)]),
        (Rule("clear_path", ("A",), direction="+x"), [(("A", "B"), 60)]),
        (Rule("clear_path", ("A",), direction="-x", half_angle=60), []),
        (Rule("clear_path", ("C",), direction="+x"), []),
        (Rule("on_heat_pipe", ("B",)), [(("B",), 1)]),
        (Rule("centre_of_mass", x=290, y=300, z=10, tolerance=4), [((), 6)]),
    ],
)
def test_each_rule(rule, expected):
    components = component_at("A", 200, 300), component_at("B", 500, 300), component_at("C", 200, 300, module="rear")
    assert faults(plate_problem(*components, rules=(rule,))) == [(rule.kind, *fault) for fault in expected]


@pytest.mark.parametrize(("half_angle", "legal"), [(5, True), (6, False)])
def test_a_path_widens_by_its_half_angle(half_angle, legal):
    rule = Rule("clear_path", ("A",), direction="+x", half_angle=half_angle)
    assert (
        check(plate_problem(component_at("A", 200, 300), component_at("B", 600, 400), rules=(rule,))).feasible == legal
    )


def test_inserts_keep_off_pipes_edges_and_those_of_the_other_face():
    inserts = Inserts(diameter=14, to_pipe=3, to_edge=15, to_insert=5)
    problem = plate_problem(
        component_at("over pipe", 300, 162, holes=HOLES),
        component_at("at rim", 940, 400, holes=HOLES),
        component_at("front", 500, 400, holes=HOLES),
        component_at("rear", 510, 440, module="rear", holes=HOLES),
        heat_pipes=(PIPE,),
        inserts=inserts,
    )
    assert faults(problem) == [
        ("insert_edge", ("at rim",), 2),
        ("insert_pipe", ("over pipe",), 2),
        ("insert_insert", ("front", "rear"), 9),
    ]


def test_a_hole_through_a_pipe_is_a_fault_even_with_no_inserts_table():
    assert faults(plate_problem(component_at("A", 300, 180, holes=HOLES), heat_pipes=(PIPE,))) == [
        ("insert_pipe", ("A",), 12)
    ]


def test_components_and_panels_that_face_each_other_cannot_collide():
    problem = plate_problem(
        component_at("A", 200, 300),
        component_at("B", 200, 300, module="under"),
        component_at("tall", 600, 300, size=(100, 60, 75)),
        panels=(Panel("main", FACE, 20), Panel("upper", FACE, 20, z=90)),
        modules=(Module("front", "main", "front", FACE), Module("under", "upper", "rear", FACE)),
    )
    assert faults(problem) == [("collision", ("tall",), 5), ("collision", ("A", "B"), 10)]


@pytest.mark.parametrize(("y", "legal"), [(184, True), (182, False), (180.5, True), (178, False), (176, True)])
def test_the_thermal_margin_binds_all_but_the_baselines_own_place(y, legal):
    problem = plate_problem(component_at("A", 500, 180.5, power=5), heat_pipes=(PIPE,), thermal=Thermal(margin=3))
    assert check(problem, {"A": Placement("front", 500, y)}).feasible == legal


@pytest.mark.parametrize(
    "layout", [{"Z": Placement("front", 0, 0)}, {"A": Placement("Z", 0, 0)}, {"A": Placement("front", math.nan, 0)}]
)
def test_a_layout_that_makes_no_sense_is_bad_input(layout):
    with pytest.raises(InputError, match=r"'Z'|number"):
        check(plate_problem(component_at("A")), layout)


@pytest.mark.parametrize(
    ("place", "clearance", "message"),
    [
        ((45, 300), 0, "A reaches 5 mm past the edge of front, on its -X side"),
        ((500, 565), 10, "A is 5 mm from the edge of front, on its +Y side; needs 10 mm"),
        ((345, 130), 10, "A is 5 mm from keep-out 2 of front, at (450, 150); needs 10 mm"),
        ((750, 380), 0, "A reaches 10 mm into cut-out 1 of main, at (750, 450)"),
    ],
)
def test_a_violation_says_which_edge_is_meant(place, clearance, message):
    outline, keep_outs = rectangle(0, 0, 1000, 600), (rectangle(100, 400, 200, 500), rectangle(400, 100, 500, 200))
    problem = plate_problem(
        component_at("A", *place),
        panels=(Panel("main", outline, 20.0, cutouts=(rectangle(650, 400, 850, 500),)),),
        modules=(Module("front", "main", "front", outline, keep_outs=keep_outs),),
        clearance=clearance,
    )
    assert [violation.message for violation in check(problem).violations] == [message]
