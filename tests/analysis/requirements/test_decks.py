"""Clearances, access zones and clear paths between panels; and pipes that lie in the open."""

from dataclasses import replace

import pytest
from pytest import approx

from flatsat_engine import Settings, check, optimize
from flatsat_engine.model import Block, HeatPipe, Module, Obstacle, Panel, Rule
from tests.builders import component_at, plate_problem, rectangle
from tests.formats.samples import component, load

WHOLE = rectangle(0, 0, 1000, 600)


def decks(*components, z=120, **options):
    """With 100 mm between them."""
    problem = plate_problem(*components, **{"clearance": 15} | options)
    panels = (*problem.panels, Panel("upper", WHOLE, 20, z))
    return replace(problem, panels=panels, modules=(*problem.modules, Module("ceiling", "upper", "rear", WHOLE)))


def standing(height, **options):
    return component_at("A", 200, 300, size=(100, 60, height), **options)


def hanging(x, height, y=300):
    return component_at("B", x, y, module="ceiling", size=(100, 60, height))


def faults(problem):
    return {(v.kind, v.components, v.subject): approx(v.amount) for v in check(problem).violations}


@pytest.mark.parametrize(
    ("x", "height", "short"), [(300, 80, 15), (315, 80, 0), (200, 30, 5), (306, 32, 5), (309, 28, 0)]
)
def test_the_gap_between_decks_is_measured_in_space(x, height, short):
    assert faults(decks(standing(60), hanging(x, height))) == ({("clearance", ("A", "B"), ""): short} if short else {})


def test_a_component_keeps_its_clearance_from_the_other_deck():
    assert faults(decks(standing(90))) == {("clearance", ("A",), "upper"): 5}


def test_nothing_behind_its_own_panel_needs_a_clearance():
    assert not faults(decks(standing(40), hanging(200, 40), z=-20, clearance=50))


@pytest.mark.parametrize(("height", "blocked"), [(50, True), (40, False)])
def test_a_zone_is_blocked_by_what_hangs_into_it(height, blocked):
    rule = Rule("clear_path", ("A",), direction="+x")
    problem = decks(standing(60, access=(("+x", 80),)), hanging(350, height), rules=(rule,))
    assert {kind for kind, _, _ in faults(problem)} == ({"access", "clear_path"} if blocked else set())


@pytest.mark.parametrize(("bottom", "y", "blocked"), [(10, 320, True), (70, 320, False), (10, 330, False)])
def test_a_path_is_blocked_by_an_obstacle(bottom, y, blocked):
    post = Obstacle("Post", (Block(rectangle(800, y, 820, y + 20), bottom, 200),))
    problem = plate_problem(standing(60), obstacles=(post,), rules=(Rule("clear_path", ("A",), direction="+x"),))
    assert list(faults(problem)) == [("clear_path", ("A",), "Post")] * blocked


def test_the_search_parts_units_on_facing_decks():
    units = [component_at(f"U{n}", size=(150, 120, 70), modules=(("front", "ceiling")[n % 2],)) for n in range(6)]
    result = optimize(decks(*units), Settings(effort=0.05))
    gaps = [f.margin for f in result.findings if f.kind == "clearance" and "another panel" in f.message]
    assert result.feasible and min(gaps) == approx(0, abs=0.2)


def test_a_pipe_that_is_taller_than_its_panel_is_in_the_way():
    pipe = HeatPipe("HP", "main", (600, 50), (600, 550), 20, height=26)
    problem = plate_problem(
        standing(60), component_at("B", 600, 100), heat_pipes=(pipe,), rules=(Rule("clear_path", ("A",)),)
    )
    assert set(faults(problem)) == {("obstacle", ("B",), "HP"), ("clear_path", ("A",), "HP")}


@pytest.mark.parametrize(("height", "legal"), [(None, False), (12, False), (9, True)])
def test_no_component_stands_in_a_pipe(height, legal):
    well = {
        "name": "well",
        "panel": "main",
        "side": "front",
        "offset": -5,
        "outline": [[50, 20], [350, 20], [350, 280], [50, 280]],
    }
    pipe = {"name": "HP", "panel": "main", "start": [10, 150], "end": [390, 150], "width": 20, "height": height}
    unit = component(placement={"module": "well", "x": 200, "y": 150})
    problem = load(modules=[well], heat_pipes=[pipe], components=[unit])
    assert list(faults(problem)) == [("obstacle", ("Radio",), "HP")] * (not legal)
    assert optimize(problem, Settings(effort=0.02)).feasible
