import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from flatsat_engine import check
from flatsat_engine.analysis.geometry.cones import Cone
from flatsat_engine.analysis.geometry.prisms import Prism
from flatsat_engine.model import Block, Obstacle, Outline, Panel, Rule
from tests.builders import component_at, plate_problem, rectangle


def seen(problem, **keys):
    result = check(replace(problem, rules=(Rule("field_of_view", ("Eye",), **keys),)))
    found = (finding for finding in result.findings if finding.kind == "field_of_view")
    return {finding.subject or finding.components[1]: approx(finding.margin) for finding in found}


def test_a_cone_starts_at_the_middle_of_the_top():
    # The mast's near top edge is 100 mm aside and 200 mm up.
    problem = plate_problem(component_at("Eye", 300, 300), component_at("Mast", 450, 300, size=(100, 60, 240)))
    edge = math.degrees(math.atan(0.5))
    for half_angle in (20, 30):
        gap = math.hypot(100, 200) * math.sin(math.radians(edge - half_angle))
        assert seen(problem, axis=(0, 0, 3), half_angle=half_angle) == {"Mast": gap}
    assert seen(plate_problem(component_at("Eye", 300, 300)), axis=(0, 0, 1), half_angle=75) == {"main": 40}


def test_a_cone_turns_over_with_its_component():
    problem = plate_problem(component_at("Eye", 300, 300, 90, "rear"), component_at("Post", 600, 300, module="rear"))
    # Its own +Y is the satellite's +X there, and the axis leaves the post 300 mm from the origin.
    assert seen(problem, axis=(0, 1, 0), origin=(0, 50, 0), half_angle=1) == {"Post": -300 * math.sin(math.radians(1))}


def test_its_own_panel_blocks_it_except_through_a_cut_out():
    problem, down = plate_problem(component_at("Eye", 300, 300)), {"axis": (0, 0, -1), "half_angle": 10}
    assert seen(problem, **down) == {"main": -60 * math.sin(math.radians(10))}
    pierced = replace(problem, panels=(replace(problem.panels[0], cutouts=(rectangle(280, 280, 320, 320),)),))
    assert seen(pierced, **down) == {"main": 20 * math.cos(math.radians(10)) - 60 * math.sin(math.radians(10))}


def test_other_panels_and_obstacles_block_it_however_far():
    problem = plate_problem(component_at("Eye", 300, 300))
    lid = Panel("lid", rectangle(5000, 0, 5100, 600), 10, z=6000)
    boom = Obstacle("Boom", (Block(rectangle(0, 0, 20, 600), 10, 900), Block(rectangle(0, 0, 90, 600), 900, 950)))
    crowded = replace(problem, panels=(*problem.panels, lid), obstacles=(boom,))
    assert set(seen(crowded, axis=(0, 0, 1), half_angle=45)) == {"lid", "Boom"}


def test_a_round_rim_errs_on_the_safe_side():
    disc = Panel("disc", Outline.circle((300, 300), 100), 2, z=151)
    for turn in np.radians(np.arange(0, 3, 0.25)):
        # Upwards from beside the disc, with its side 0.001 mm into the rim of the top.
        reach = 100 + 102 * math.tan(math.radians(10)) - 0.001
        problem = plate_problem(component_at("Eye", 300 + reach * math.cos(turn), 300 + reach * math.sin(turn)))
        rule = Rule("field_of_view", ("Eye",), axis=(0, 0, 1), half_angle=10)
        assert not check(replace(problem, panels=(*problem.panels, disc), rules=(rule,))).feasible


def random_case(rng):
    plans = [
        shapely.box(-60, -25, 60, 25),
        shapely.Polygon([(-90, -90), (90, -90), (90, -30), (-30, -30), (-30, 90), (-90, 90)]),
        shapely.box(-150, -150, 150, 150).difference(shapely.box(-80, -60, 90, 70)),
    ]
    plan = shapely.affinity.rotate(plans[rng.integers(3)], rng.choice([0, rng.uniform(0, 360)]), (0, 0))
    apex = rng.normal(0, 110, 3)
    axis = np.eye(3)[rng.integers(3)] if rng.random() < 0.25 else rng.normal(0, 120, 3) - apex
    half_angle = math.radians(rng.choice([3, 15, 30, 60, 80]))
    cone = Cone(apex, axis / np.linalg.norm(axis), math.cos(half_angle), math.sin(half_angle))
    return cone, Prism("solid", -20, rng.uniform(-10, 90), plan)


@pytest.mark.parametrize("seed", range(4))
def test_against_opencascade(seed):
    import cadquery as cq

    from flatsat_engine.solids.shapes import prism as solid_prism

    def solid_of(cone, set_back=0.0):
        apex = cone.apex + cone.axis * set_back / cone.sin
        return cq.Solid.makeCone(0, 900 * cone.sin / cone.cos, 900, cq.Vector(*apex), cq.Vector(*cone.axis))

    rng, outcomes = np.random.default_rng(seed), []
    for _ in range(30):
        cone, prism = random_case(rng)
        gap, solid = cone.nearest(prism)[0], cq.Shape.cast(solid_prism(prism.plan, prism.low, prism.high))
        outcomes.append(gap < 0)
        assert (solid_of(cone).intersect(solid).Volume() > 1e-6) == (gap < 0)
        if gap > 0:
            assert solid_of(cone).distance(solid) == approx(gap, abs=1e-4)
        else:  # The same cone, moved along its axis until its side has come in by the depth and 1 mm, misses by that.
            assert solid_of(cone, 1 - gap).distance(solid) >= 1 - 1e-4
            assert solid_of(cone, max(0, -gap - 0.5)).intersect(solid).Volume() > 0
    assert 5 <= sum(outcomes) <= 25
