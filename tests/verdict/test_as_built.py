"""Things that have not moved are judged by their real solids; and screws, which reach below a base."""

from dataclasses import replace

import cadquery as cq
import pytest
from pytest import approx

from flatsat_engine import InputError, Placement, Settings, check, export, optimize
from flatsat_engine.formats.result import result_to_data
from flatsat_engine.model import Frame, Hole, Inserts, Outline, Protrusion, Rule
from tests.builders import component_at, plate_problem, rectangle
from tests.formats import samples
from tests.real_panels import block, bore

QUICK = Settings(effort=0.02, seed=1)
SPOTS = [(x, y) for x in (-40, 40) for y in (-20, 20)]
BOLTED = {"holes": tuple(Hole(*spot, 4.5) for spot in SPOTS)}
SCREWS = BOLTED | {"protrusions": tuple(Protrusion(*spot, 4, 4, 8) for spot in SPOTS)}
NUTS = BOLTED | {"protrusions": tuple(Protrusion(*spot, 8, 8, 26) for spot in SPOTS), "grip": 20.0}


def faults(problem, **moves):
    return [(v.kind, *v.components) for v in check(problem, problem.baseline | moves).violations]


@pytest.fixture
def modelled(tmp_path):
    def keys(shape, height=None):
        """Of a component with this shape, which stands on z = 0."""
        shape.exportBrep(str(path := tmp_path / f"{len([*tmp_path.iterdir()])}.brep"))
        box = shape.BoundingBox()
        size = (round(box.xlen, 4), round(box.ylen, 4), height or round(box.zlen, 4))
        return {"model": path, "model_frame": Frame((-box.center.x, -box.center.y, -size[2] / 2)), "size": size}

    return keys


@pytest.fixture
def ell(modelled):
    """Its box is from (100, 100) to (300, 300), and its crook is from (140, 140)."""
    return component_at("Ell", 200, 200, **modelled(block(200, 40, 30).fuse(block(40, 200, 30)).clean()))


@pytest.mark.parametrize(("clearance", "margins"), [(0, []), (15, []), (16, [-1])])
def test_a_part_in_the_crook_of_an_l_keeps_its_real_distance(ell, clearance, margins):
    problem = plate_problem(ell, component_at("Inner", 205, 250), clearance=clearance)
    assert [violation.margin for violation in check(problem).violations] == approx(margins)
    assert faults(problem, Inner=Placement("front", 230, 250)) == [("clearance", "Ell", "Inner")]


def test_the_search_may_leave_them_as_they_are(ell):
    problem = plate_problem(ell, component_at("Inner", 205, 250), component_at("Far", 900, 500), max_changes=1)
    result = optimize(problem, QUICK)
    assert (result.feasible, result.score < 0.3, result.layout["Inner"]) == (True, True, problem.baseline["Inner"])


def test_a_size_larger_than_the_model_is_an_envelope(ell):
    inner = component_at("Inner", 205, 250)
    assert faults(plate_problem(replace(ell, model_frame=None), inner)) == []
    assert faults(plate_problem(replace(ell, model_frame=None, size=(210, 210, 30)), inner))


@pytest.mark.parametrize(("x", "margins"), [(500, []), (560, [-15])])
def test_a_round_part_on_a_round_module(modelled, x, margins):
    problem = plate_problem(component_at("Wheel", x, 300, **modelled(bore(400, 30, 0, 0))), clearance=5)
    problem = replace(problem, modules=(replace(problem.modules[0], outline=Outline.circle((500, 300), 250)),))
    assert [violation.margin for violation in check(problem).violations] == approx(margins, abs=0.06)


def test_a_keep_out_under_the_middle_of_a_part_is_not_missed(modelled):
    problem = plate_problem(component_at("Wheel", 500, 300, **modelled(bore(400, 30, 0, 0))))
    front = replace(problem.modules[0], keep_outs=(rectangle(480, 310, 484, 314),))
    assert faults(replace(problem, modules=(front,))) == [("wall", "Wheel")]


@pytest.mark.parametrize("is_blocked", [False, True])
def test_zones_paths_and_cones_may_reach_into_the_crook(ell, is_blocked):
    way = "-" if is_blocked else "+"
    rules = (
        Rule("clear_path", ("Inner",), direction=f"{way}x"),
        Rule("field_of_view", ("Inner",), axis=(float(f"{way}1"), 0, 0), half_angle=2, origin=(0, 0, 0)),
    )
    inner = component_at("Inner", 220, 220, size=(40, 40, 30), access=((f"{way}x", 70.0),))
    blocked = [kind for kind, *_ in faults(plate_problem(ell, inner, rules=rules))]
    assert [kind for kind in blocked if kind != "field_of_view"] == (["access", "clear_path"] if is_blocked else [])
    messages = " ".join(violation.message for violation in check(plate_problem(ell, inner, rules=rules)).violations)
    assert ("Ell reaches" in messages) == is_blocked


def test_unsewn_surfaces_are_tested_as_the_solid_that_they_enclose(modelled):
    faces = cq.Compound.makeCompound(f.copy() for f in block(200, 40, 30).fuse(block(40, 200, 30)).clean().Faces())
    shell = component_at("Ell", 200, 200, **modelled(faces))
    assert faults(plate_problem(shell, component_at("Inner", 205, 250))) == []
    assert ("clash", "Ell", "Inner") in faults(plate_problem(shell, component_at("Inner", 180, 250)))


def test_a_sunk_part_clashes_and_the_search_seats_it_without_moving_it():
    problem = plate_problem(component_at("A", 200, 300, gap=-1.0), component_at("B", 500, 300, gap=3.0), max_changes=0)
    (clash,) = check(problem).violations
    assert (clash.kind, clash.amount, check(problem).objectives["thickness"]) == ("clash", approx(6000, rel=0.01), 63)
    result = optimize(problem, QUICK)
    assert (result.feasible, result.layout, result.objectives["thickness"]) == (True, problem.baseline, 60)


def test_a_gap_stays_where_closing_it_would_cause_a_violation():
    low = component_at("Low", 200, 300, size=(20, 20, 3), fixed=True)
    result = optimize(plate_problem(low, component_at("Board", 200, 300, gap=5.0), max_changes=0), QUICK)
    assert (result.feasible, result.problem.component["Board"].gap) == (True, 5)


def test_mass_properties_count_every_component_or_are_left_out():
    data = result_to_data(check(plate_problem(component_at("A", 200, 300), component_at("B"))))
    assert [data[key] for key in ("mass", "centre_of_mass", "inertia_tensor")] == [None] * 3


def test_screws_do_not_clash_with_their_bores(modelled, tmp_path):
    shape = block(100, 60, 40, -50, -30).fuse(*(bore(4, 8, *spot, -8) for spot in SPOTS))
    problem = plate_problem(component_at("Radio", 200, 300, **modelled(shape, 40), **SCREWS))
    assert faults(problem) == faults(problem, Radio=Placement("rear", 600, 100, 90)) == []
    solids = cq.importers.importStep(str(export(check(problem), tmp_path / "out", dxf=False)[0])).solids().vals()
    assert (len(solids), solids[0].intersect(solids[1]).Volume()) == (2, 0)
    assert faults(problem.with_components(["Radio"], holes=BOLTED["holes"][1:], fixed=True)) == [("clash", "Radio")]
    assert faults(replace(problem, inserts=Inserts(depth=6))) == [("clash", "Radio"), ("fastener", "Radio")]


def test_components_on_the_far_side_keep_clear_of_nuts():
    radio = component_at("Radio", 500, 300, **NUTS)
    problem = plate_problem(radio, component_at("Big", 800, 300, module="rear", modules=("rear",)), clearance=5)
    assert faults(problem, Big=Placement("rear", 500, 300)) == [("protrusion", "Radio", "Big")]
    assert check(plate_problem(radio)).objectives["thickness"] == 66
    result = optimize(problem.with_components(["Radio"], modules=("front",)), QUICK)
    assert result.feasible and result.score < 0.5


def test_nuts_move_only_to_where_the_panel_is_as_thick():
    modules = [
        {"name": "bay", "panel": "main", "side": "front"},
        {
            "name": "well",
            "panel": "main",
            "side": "rear",
            "offset": -5,
            "outline": [[200, 20], [380, 20], [380, 280], [200, 280]],
        },
    ]
    keys = {"holes": [[0, 0, 4]], "protrusions": [{"x": 0, "y": 0, "length": 8, "width": 8, "depth": 25}], "grip": 20}
    problem = samples.load(modules=modules, components=[samples.component(**keys)])
    assert [faults(problem, Radio=Placement("bay", x, 150)) for x in (100, 300)] == [[], [("fastener", "Radio")]]


def test_a_baffle_needs_a_fixed_component_and_may_fill_its_cut_out():
    baffle = {"protrusions": [{"x": 0, "y": 0, "length": 30, "width": 30, "depth": 50}]}
    camera = samples.component(placement={"module": "bay", "x": 100, "y": 100}, **baffle)
    with pytest.raises(InputError, match=r"'Radio': protrusions.*add a hole, or set fixed"):
        samples.load(components=[camera])
    for half, expected in ((20, []), (10, [("protrusion", "Radio")])):
        window = [[100 + a * half, 100 + b * half] for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        panel = {"name": "main", "thickness": 20, "outline": samples.RECTANGLE, "cutouts": [window]}
        assert faults(samples.load(panels=[panel], components=[camera | {"fixed": True}])) == expected
