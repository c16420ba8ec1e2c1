"""Insert types, construction, datums, and holes from a model, as a problem file gives them."""

import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

from flatsat_engine import InputWarning, check
from flatsat_engine.analysis.geometry.datums import Round, datums_of
from flatsat_engine.formats.problem import problem_from_data, problem_to_data
from flatsat_engine.formats.table_writing import write_table
from flatsat_engine.model import Outline, Panel
from flatsat_engine.model.inserts import diameter_of_thread
from tests.formats.samples import RECTANGLE, component, load, refusal

M4 = {"name": "M4", "thread": "M4", "bore": 9, "potting": 16}
AT = {"module": "bay", "x": 200, "y": 150}


def panel(**keys):
    return {"panels": [{"name": "main", "thickness": 20, "outline": RECTANGLE} | keys]}


@pytest.mark.parametrize(
    ("thread", "diameter"),
    [("M4", 4), ("m2,5", 2.5), ("MJ5x0.8-4H", 5), ("#10-32", 4.826), ("8-32 UNC", 4.166), ("1/4-28", 6.35), ("G1", 0)],
)
def test_a_thread_gives_its_bolt(thread, diameter):
    assert diameter_of_thread(thread) == approx(diameter)


def test_a_hole_takes_the_type_whose_clearance_hole_it_is_and_else_the_plain_insert():
    sizes = [2.9, 3.0, 3.6, 3.7, 4.5, 4.8, 5.0, 5.8, 6.6, 7.0, 7.1]
    holes = [[8 * n - 40, 0, size] for n, size in enumerate(sizes)]
    problem = load(insert_types="illustrative", inserts={"diameter": 7}, components=[component(holes=holes)])
    found = [problem.insert_for(problem.components[0], hole) for hole in problem.components[0].holes]
    assert [each.name for each in found] == ["", "M3", "M3", "", "M4", "M4", "M5", "M5", "M6", "M6", ""]
    assert (found[0].bore, found[-1].bore) == (7, 7.1)


def test_gaps_are_held_from_the_potting_and_screws_must_fit_their_own_type():
    pipe = {"name": "HP", "panel": "main", "start": [0, 169], "end": [400, 169], "width": 20}
    screws = [{"x": x, "y": 0, "length": 4, "width": 4, "depth": depth} for x, depth in ((-30, 7), (30, 13))]
    unit = component(holes=[[-30, 0, 4.5], [30, 0, 6.6]], protrusions=screws, placement=AT)
    types = [M4 | {"depth": 8}, {"name": "M6", "thread": "M6", "bore": 12, "depth": 12}]
    result = check(load(insert_types=types, inserts={"to_pipe": 3}, heat_pipes=[pipe], components=[unit]))
    assert {v.kind: v.amount for v in result.violations} == approx({"insert_pipe": 2, "fastener": 1})


def test_every_key_survives_saving(tmp_path):
    (tmp_path / "ours.toml").write_text('[[insert_types]]\nname = "A"\nbolt = 4\nbore = 9\npart_number = 1234\n')
    made = {"skin": 0.4, "ribbon": 0, "core": "Foam", "finish": "none"}
    problem = load(
        tmp_path,
        **panel(construction=made, datums={"face": "rear", "edges": [[9, 0], [0, 9]]}),
        insert_types="ours.toml",
        tolerances={"position": 0.3, "general": "±0.2"},
        components=[component(holes=[[0, 0, 4.5]], insert="A")],
    )
    data = problem_to_data(problem)
    assert problem_from_data(data, "copy", tmp_path) == problem
    assert (data["panels"][0]["construction"], data["insert_types"][0]["part_number"]) == (made, "1234")


def test_an_equipment_table_keeps_inserts_but_only_a_problem_with_types_reads_them(tmp_path):
    write_table([component(holes=[[0, 0, 4.5]], insert="M4", power=1)], tmp_path / "units.csv")
    assert load(tmp_path, components="units.csv", insert_types=[M4]).components[0].insert == ("M4",)
    assert load(tmp_path, components="units.csv").components[0].insert == ()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"insert_types": [M4 | {"potting": 5}]}, "insert type 'M4': has a potting diameter that is less"),
        ({"insert_types": [M4 | {"thread": "fine"}]}, "has no bolt size"),
        ({"insert_types": [M4 | {"bore": 0.4, "potting": None}]}, "too narrow for its bolt of 4 mm"),
        ({"insert_types": [M4 | {"bolt": 6}]}, "its thread is for 4 mm"),
        (
            {"drilled": [{"panel": "main", "side": "rear", "x": 2, "y": 50, "bore": 9}]},
            "(2, 50) of panel 'main' are off",
        ),
        ({"insert_types": [M4, M4]}, "duplicate name"),
        ({"insert_types": [M4 | {"poting": 5}]}, "did you mean 'potting'"),
        ({"insert_types": "ours.toml"}, "ours.toml: no such file"),
        ({"insert_types": [M4], "components": [component(insert="m4")]}, "did you mean 'M4'"),
        ({"components": [component(insert="M4")]}, "none is defined"),
        ({"insert_types": [M4], "components": [component(insert="M4", holes=[[0, 0, 3.4]])]}, "hole of 3.4 mm"),
        ({"components": [component(holes="model")]}, "has no model"),
        ({"tolerances": {"position": 0.1, "pattern": 0.3}}, "not swapped"),
        ({"drilled": "nowhere"}, "nowhere: is not a folder"),
        (panel(construction={"skin": 10}), "leaves no core"),
        (panel(construction={"material": "Al", "core": "Foam"}), "is for a solid panel"),
        (panel(datums={"edges": [[9, 0], [9, 300]]}), "meet at less than 30°"),
        (panel(datums={"edges": [[0, 0], [9, 300]]}), "(0, 0) is at a corner"),
        (panel(datums={"edges": [[9, 9], [9, 300]]}), "(9, 9) is on no straight edge"),
        (panel(datums={"holes": [[9, 9], [9, 30]]}), "panel 'main': datums.holes: (9, 9) is in no round hole"),
    ],
)
def test_faults_are_explained(changes, message):
    assert message in refusal(load, **changes)


def test_pipes_and_bores_that_reach_into_a_skin_are_warned_of():
    pipe = {"name": "HP", "panel": "main", "start": [0, 9], "end": [400, 9], "width": 8}
    with pytest.warns(InputWarning) as caught:
        load(**panel(construction={"skin": 1}), heat_pipes=[pipe | {"height": 19}], insert_types=[M4 | {"depth": 19.5}])
    deep, tall = (str(warning.message) for warning in caught)
    assert "reaches into the far skin" in deep and "more than the 18 mm between the skins" in tall


def test_holes_come_from_the_model_with_the_diameter_that_the_bolt_passes(tmp_path):
    base = cq.Workplane().box(100, 60, 8, centered=False).faces("<Z").workplane(origin=(0, 0, 0))
    base = base.pushPoints([(10, -10)]).hole(4.5).pushPoints([(90, -10)]).cskHole(4.5, 6.5, 90)
    base = base.pushPoints([(10, -50)]).cboreHole(5.5, 10, 3).pushPoints([(50, -30)]).hole(20)
    base = base.cut(cq.Solid.makeCone(3.5, 1.6, 8, (70, 10, 0)))
    base = base.pushPoints([(80, -45)]).slot2D(12, 4).cutThruAll()
    lid = cq.Workplane().box(20, 20, 3, centered=False).translate((0, 0, 20)).faces(">Z").workplane(origin=(10, 10, 0))
    cq.exporters.export(base.union(lid.hole(2, 3)).translate((500, -70, 33)), str(tmp_path / "unit.step"))

    def holes(**keys):
        unit = component(size=None, model="unit.step", holes="model", **keys)
        return [(h.x, h.y, h.diameter) for h in load(tmp_path, components=[unit]).components[0].holes]

    assert holes() == [(-40, -20, 4.5), (-40, 20, 5.5), (20, -20, 3.2), (40, -20, 4.5)]
    assert (0, 0, 20) in holes(largest_hole=25)
    assert "no round hole of up to 3 mm" in refusal(holes, largest_hole=3)


@pytest.mark.parametrize("seed", range(30))
def test_default_datums_are_two_edges_that_have_material_and_meet_at_an_angle(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 9)
    angles = (np.arange(count) + rng.uniform(-0.2, 0.2, count)) * math.tau / count
    corners = [(500 * math.cos(angle), 400 * math.sin(angle)) for angle in angles]
    notch = Outline.circle(tuple(np.mean(corners[:2], axis=0)), 30)
    first, second = datums_of(Panel("p", Outline(tuple(corners)), 10, cutouts=(notch,))).features
    (ax, ay), (bx, by) = (np.subtract(e.end, e.start) / math.dist(e.end, e.start) for e in (first, second))
    assert abs(ax * by - ay * bx) >= 0.5
    for point in (p for edge in (first, second) for p in np.linspace(edge.start, edge.end, 30)):
        assert math.dist(point, notch.as_circle()[0]) > 29.9


def test_a_round_panel_takes_round_datums_or_has_none():
    rim, holes = Outline.circle((0, 0), 200), tuple(Outline.circle(at, 3) for at in ((-150, 0), (0, 9), (160, 0)))
    assert datums_of(Panel("p", rim, 10)).features == ()
    assert datums_of(Panel("p", rim, 10, holes=holes)).features == (Round((-150, 0), 6), Round((160, 0), 6))
