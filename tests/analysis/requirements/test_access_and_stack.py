from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from flatsat_engine import check
from flatsat_engine.analysis.scoring.stacking import nesting
from flatsat_engine.model import Block, Connection, Module, Obstacle, Panel, Rule, Stack
from tests.builders import component_at, plate_problem, rectangle


def faults(problem):
    return {(v.kind, *v.components): approx(v.amount) for v in check(problem).violations}


@pytest.mark.parametrize(
    ("side", "angle", "module", "blocker"),
    [
        ("+x", 0, "front", (620, 300)),
        ("+x", 180, "front", (380, 300)),
        ("+y", 0, "front", (500, 380)),
        ("+y", 0, "rear", (500, 220)),
        ("-y", 90, "front", (600, 300)),
        ("-y", 90, "rear", (400, 300)),
    ],
)
def test_a_zone_turns_with_its_component(side, angle, module, blocker):
    plugged = component_at("A", 500, 300, angle, module, angles=None, access=((side, 25.0),))
    assert faults(plate_problem(plugged, component_at("B", *blocker, module=module))) == {("access", "A", "B"): 5}
    other_face = "front" if module == "rear" else "rear"
    assert faults(plate_problem(plugged, component_at("B", *blocker, module=other_face))) == {}


def test_zones_may_overlap_each_other_and_touch_an_edge_with_no_clearance():
    first = component_at("A", 110, 300, access=(("+x", 60.0), ("-x", 60.0)))
    second = component_at("B", 270, 300, access=(("-x", 60.0),))
    assert faults(plate_problem(first, second, clearance=20)) == {}


def test_a_zone_lies_in_its_module_and_off_keep_outs_and_obstacles():
    plugged = component_at("A", 900, 300, access=(("+x", 60.0),))
    assert faults(plate_problem(plugged)) == {("access", "A"): 10}
    problem = plate_problem(replace(plugged, access=(("-x", 60.0),)))
    fenced = replace(problem.modules[0], keep_outs=(rectangle(700, 200, 797, 400),))
    assert faults(replace(problem, modules=(fenced,))) == {("access", "A"): 7}
    for bottom, expected in ((45, {("access", "A"): 7}), (50, {})):
        boom = Obstacle("Boom", (Block(rectangle(700, 200, 797, 400), bottom, 90),))
        assert faults(replace(problem, obstacles=(boom,))) == expected


def test_the_harness_runs_between_connectors():
    first = component_at("A", 100, 100, 90, connector=(50.0, 10.0, 5.0))  # at (90, 150, 35)
    second = component_at("B", 500, 300, 0, "rear", connector=(0.0, 30.0, 20.0))  # at (500, 270, -50)
    boom = Obstacle("Boom", (Block(rectangle(0, 500, 20, 600), 10, 90),), connector=(0.0, 500.0, 35.0))
    problem = plate_problem(first, second, connections=(Connection("A", "B", 2), Connection("Boom", "A")))
    assert check(replace(problem, obstacles=(boom,))).objectives["harness"] == approx(2 * 0.615 + 0.44)


@pytest.mark.parametrize(
    ("x", "clearance", "pitch"),
    [(350, 0, 140), (399.9, 0, 140), (400, 0, 100), (400, 10, 150), (409.9, 10, 150), (410, 10, 110)],
)
def test_tall_components_nest_unless_their_plans_come_within_the_clearance(x, clearance, pitch):
    pair = component_at("Up", 300, 300), component_at("Down", x, 300, module="rear", size=(100, 60, 80))
    result = check(plate_problem(*pair, stack=Stack(clearance)))
    assert (result.objectives["stack_pitch"], result.objectives["thickness"]) == approx((pitch, 140))
    found = nesting(result.scene())
    assert (found.below.name, found.above.name) == (("Up", "Down") if pitch >= 140 else ("main", "Down"))


def test_panels_and_obstacles_set_the_pitch_too():
    problem = plate_problem(component_at("A", 100, 100))
    wing = Panel("wing", rectangle(1000, 0, 1400, 600), 10, z=200)
    for clearance, pitch in ((0, 60), (5, 220)):
        winged = replace(problem, panels=(*problem.panels, wing), stack=Stack(clearance))
        assert check(winged).objectives["stack_pitch"] == approx(pitch)
    boom = Obstacle("Boom", (Block(rectangle(140, 0, 200, 600), -70, -50),))
    assert check(replace(problem, obstacles=(boom,))).objectives["stack_pitch"] == approx(120)


def test_principal_axes_are_those_of_the_tensor():
    # Two equal cubes on a line at 20° to X have a principal axis along it.
    x, y = 200 * np.cos(np.radians(20)), 200 * np.sin(np.radians(20))
    cubes = [component_at(name, 500 + way * x, 300 + way * y, size=(50, 50, 50)) for name, way in (("A", 1), ("B", -1))]
    result = check(plate_problem(*cubes, rules=(Rule("principal_axes", tolerance=15),)))
    assert [(v.subject, v.amount, v.unit) for v in result.violations] == [("xy", approx(5), "°")]


def test_rounding_does_not_turn_the_axes_of_a_square_satellite():
    outline = rectangle(0.1, 0.1, 600.1, 600.1)
    turns = np.radians([17, 107, 197, 287])
    cubes = [
        component_at(f"C{n}", 300.1 + 200 * np.cos(turn), 300.1 + 200 * np.sin(turn), size=(50, 50, 50))
        for n, turn in enumerate(turns)
    ]
    structure = {
        "panels": (Panel("main", outline, 20, mass=3),),
        "modules": (Module("front", "main", "front", outline),),
    }
    assert check(plate_problem(*cubes, **structure, rules=(Rule("principal_axes", tolerance=0),))).feasible
