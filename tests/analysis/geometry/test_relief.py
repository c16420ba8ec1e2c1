"""Levels, holes, obstacles and real solids in the verdict."""

from dataclasses import replace

import pytest
from pytest import approx

from flatsat_engine import Placement, Settings, check, optimize
from flatsat_engine.model import (
    Block,
    Connection,
    Frame,
    Hole,
    Inserts,
    Level,
    Module,
    Obstacle,
    Outline,
    Panel,
    Patch,
    Rectangle,
    Rule,
)
from flatsat_engine.verdict import verdict_on
from tests.builders import component_at, plate_problem, rectangle
from tests.real_panels import block

WHOLE = rectangle(0, 0, 1000, 600)
BOLTS = tuple(Hole(x, y, 4.5) for x in (-40, 40) for y in (-20, 20))


def faults(problem):
    return [(v.kind, *v.components) for v in check(problem).violations]


def pocketed(*components, pockets, **options):
    """The pockets are 15 deep, and are the module "well"."""
    levels = (
        Level("front", 0, (Patch(WHOLE, pockets),)),
        Level("front", -15, tuple(map(Patch, pockets))),
        Level("rear", 0, (Patch(WHOLE),)),
    )
    modules = (Module("front", "main", "front", WHOLE), Module("well", "main", "front", WHOLE, offset=-15))
    return plate_problem(
        *components, **{"panels": (Panel("main", WHOLE, 20, levels=levels),), "modules": modules} | options
    )


def drilled(*components, centres, **options):
    holes = tuple(Outline.circle(centre, 2.25) for centre in centres)
    return plate_problem(*components, panels=(Panel("main", WHOLE, 20, holes=holes),), **options)


@pytest.mark.parametrize(("x", "stands"), [(250, False), (185, False), (183, True), (120, True)])
def test_a_third_of_the_way_out_must_be_on_material(x, stands):
    """The component bears on 98 mm of its length, so contact must reach 16.3 mm past its centre."""
    assert faults(pocketed(component_at("A", x, 300), pockets=(rectangle(200, 200, 400, 400),))) == [
        ("support", "A")
    ] * (not stands)


def test_a_component_bridges_a_pocket_unless_its_feet_are_in_it():
    pockets, feet = (rectangle(160, 280, 240, 320),), (Rectangle(-30, 0, 10, 10), Rectangle(30, 0, 10, 10))
    assert faults(pocketed(component_at("A", 200, 300), pockets=pockets)) == []
    assert faults(pocketed(component_at("A", 200, 300, feet=feet), pockets=pockets)) == [("support", "A")]


def test_components_on_two_levels_keep_apart():
    components = component_at("Over", 200, 300), component_at("In", 200, 300, module="well", size=(30, 20, 10))
    problem = pocketed(*components, pockets=(rectangle(160, 280, 240, 320),))
    (violation,) = check(problem, problem.baseline | {"Over": Placement("front", 201, 300)}).violations
    assert (violation.kind, *violation.components) == ("clearance", "Over", "In")
    assert faults(problem) == []  # where they were built, one may be above the other


def test_the_search_does_not_perch_a_component_on_walls():
    bays = tuple(rectangle(x, y, x + 490, y + 290) for x in (5, 505) for y in (5, 305))
    problem = pocketed(component_at("A", size=(60, 60, 10)), pockets=bays)
    problem = replace(problem, panels=(replace(problem.panels[0], mass=5),))
    assert check(problem, {"A": Placement("front", 500, 300)}).feasible
    assert optimize(problem, Settings(effort=0.02)).layout["A"].module == "well"


@pytest.mark.parametrize(("x", "expected"), [(200, []), (200.05, []), (202, [("insert_hole", "A")]), (220, [])])
def test_a_bolt_uses_a_hole_or_keeps_clear_of_it(x, expected):
    centres = [(200 + hole.x, 300 + hole.y) for hole in BOLTS]
    assert (
        faults(drilled(component_at("A", x, 300, holes=BOLTS), centres=centres, inserts=Inserts(12, to_insert=5)))
        == expected
    )


def test_holes_that_exist_need_no_room_for_inserts():
    centres = [(200 + hole.x, 300 + hole.y) for hole in BOLTS]
    problem = drilled(
        component_at("A", 200, 300, holes=BOLTS), component_at("B"), centres=centres, inserts=Inserts(12, to_insert=40)
    )
    result = optimize(problem, Settings(effort=0.02))
    assert (result.feasible, result.run.impossibilities, result.layout["A"]) == (True, (), problem.baseline["A"])


def test_a_bolt_is_not_drilled_into_a_pocket():
    problem = pocketed(component_at("A", 200, 300, holes=BOLTS), pockets=(rectangle(230, 310, 250, 330),))
    assert faults(problem) == [("insert_hole", "A")]


@pytest.mark.parametrize(("height", "x", "expected"), [(40, 200, 0), (41, 200, 1), (41, 355, 1), (41, 360, 0)])
def test_an_obstacle_is_kept_clear_of_at_its_own_heights(height, x, expected):
    boom = Obstacle("Boom", (Block(rectangle(100, 200, 300, 400), 50, 90),))
    problem = plate_problem(component_at("A", x, 300, size=(100, 60, height)), obstacles=(boom,), clearance=10)
    assert faults(problem) == [("obstacle", "A")] * expected
    assert check(problem).objectives["thickness"] == 100


def test_an_obstacle_has_mass_and_can_be_measured_to():
    tank = Obstacle("Tank", (Block(rectangle(800, 200, 900, 400), 10, 50),), mass=3)
    rules = (Rule("max_distance", ("A",), ("Tank",), 200),)
    problem = plate_problem(
        component_at("A", 250, 300), obstacles=(tank,), rules=rules, connections=(Connection("A", "Tank"),)
    )
    result = check(problem)
    assert (result.objectives["harness"], *result.mass.centre) == approx((0.6, 700, 300, 30))
    assert faults(problem) == [("max_distance", "A", "Tank")]
    assert optimize(problem, Settings(effort=0.02)).feasible


def test_a_component_may_hang_into_the_bay_of_another_panel():
    lid, under = Panel("lid", WHOLE, 4, 42), Module("under", "lid", "rear", WHOLE)
    for x, expected in ((300, []), (600, [("collision", "A")])):
        problem = pocketed(component_at("A", x, 300, module="under"), pockets=(rectangle(200, 200, 400, 400),))
        assert faults(replace(problem, panels=(*problem.panels, lid), modules=(*problem.modules, under))) == expected


def test_a_standoff_lifts_the_box():
    result = check(plate_problem(component_at("A", 200, 300, standoff=5)))
    assert (result.objectives["thickness"], result.mass.centre[2]) == (65, 35)


@pytest.fixture
def with_an_unsaid_rib(tmp_path):
    """The problem calls the panel flat; only its model knows better."""
    block(1000, 600, 20, z=-10).fuse(block(10, 600, 30, 495, 0, 10)).exportBrep(str(tmp_path / "panel.brep"))
    return (Panel("main", WHOLE, 20, model=tmp_path / "panel.brep"),)


def test_the_real_solids_have_the_last_word(with_an_unsaid_rib):
    problem = plate_problem(
        component_at("Through", 500, 100), component_at("Touching", 555, 300), panels=with_an_unsaid_rib
    )
    (clash,) = check(problem).violations
    assert (clash.kind, clash.components, clash.subject) == ("clash", ("Through",), "main")
    assert (clash.amount, clash.unit) == (approx(10 * 60 * 30, rel=1e-3), "mm³")


def test_a_box_that_meets_the_panel_is_no_clash_if_the_part_does_not(with_an_unsaid_rib, tmp_path):
    block(100, 60, 40, -50, -30, -20).cut(block(20, 60, 35, -10, -30, -20)).exportBrep(str(tmp_path / "arch.brep"))
    for x, expected in ((500, []), (508, [("clash", "Arch")])):
        arch = component_at("Arch", x, 300, model=tmp_path / "arch.brep", model_frame=Frame())
        assert faults(plate_problem(arch, panels=with_an_unsaid_rib)) == expected


def test_the_search_never_calls_a_clash_legal(with_an_unsaid_rib):
    panels = (replace(with_an_unsaid_rib[0], mass=10),)
    result = optimize(plate_problem(component_at("A", 100, 100), panels=panels), Settings(effort=0.02))
    assert result.feasible
    assert abs(result.layout["A"].x - 500) >= 35 or result.layout["A"].module == "rear"


def test_equipment_must_be_clear_of_the_structure():
    sunk = Obstacle("Tank", (Block(rectangle(0, 0, 10, 10), 5, 50),), equipment=True)
    (clash,) = check(plate_problem(component_at("A", 200, 300), obstacles=(sunk,))).violations
    assert (clash.subject, clash.amount) == ("Tank", approx(500))


def test_all_clashes_includes_plain_boxes():
    result = check(plate_problem(component_at("A", 200, 300), component_at("B", 290, 300), component_at("C", 390, 300)))
    clashes = [
        found for found in verdict_on(result.problem, result.layout, boxes_too=True).violations if found.kind == "clash"
    ]
    assert [(clash.components, clash.amount) for clash in clashes] == [(("A", "B"), approx(24_000, rel=1e-3))]
