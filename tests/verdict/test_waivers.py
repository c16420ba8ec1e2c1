"""Accepted violations: when they hold, where they are listed, and how the search works round them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from flatsat_engine import InputError, Placement, Settings, check, export, load, load_result, optimize, save_result
from flatsat_engine.analysis.explanations.change_list import change_list
from flatsat_engine.analysis.explanations.excuses import Excuses
from flatsat_engine.formats.problem import write_problem
from flatsat_engine.model import Block, HeatPipe, Obstacle, Rule, Waiver
from flatsat_engine.search.compiling.space import Space
from flatsat_engine.verdict.waivers import waivers_for
from tests.analysis.heat.panels import heated
from tests.builders import component_at, plate_problem, rectangle
from tests.exporters.designs import texts
from tests.formats import samples
from tests.random_problems import engineered, random_problem, with_relief

QUICK = Settings(effort=0.02, seed=1)
REASON = "By design <b>&</b> {agreed}"


def accepted(problem):
    result = check(problem)
    assert result.violations
    return replace(problem, waivers=tuple(waivers_for(result, result.violations, REASON)))


def overhanging(**options):
    return plate_problem(component_at("Antenna", 970, 300, **options), component_at("Gyro", 100, 100, mass=5))


def test_a_waiver_makes_the_layout_legal_and_stays_listed():
    result = check(accepted(overhanging()))
    assert (result.feasible, result.violations, result.legality) == (True, (), "legal with 1 waiver")
    assert [(finding.kind, finding.amount) for finding in result.waived] == [("wall", pytest.approx(20))]


@pytest.mark.parametrize(
    "change",
    [
        {"placement": Placement("front", 970, 301)},
        {"placement": Placement("front", 969, 300)},
        {"placement": Placement("front", 970, 300, 180), "angles": None},
        {"size": (100.0, 60.0, 41.0)},
        {"standoff": 2.0},
        {"clearance": 1.0},
    ],
)
def test_it_lapses_when_its_part_moves_or_changes_or_the_violation_grows(change):
    (violation,) = check(accepted(overhanging()).with_components(["Antenna"], **change)).violations
    assert violation.message.endswith("(its waiver has lapsed)")


def test_it_outlasts_a_change_to_another_part_and_the_closing_of_a_gap():
    problem = accepted(overhanging(gap=0.3))
    assert check(problem.with_components(["Gyro"], placement=Placement("rear", 400, 400))).feasible
    assert check(problem.seated()).feasible


def test_an_overhangs_waiver_does_not_cover_a_new_keep_out():
    problem = accepted(overhanging(clearance=5))
    for zone, holds in ((rectangle(940, 290, 945, 295), False), (rectangle(500, 290, 545, 295), True)):
        modules = (replace(problem.modules[0], keep_outs=(zone,)), problem.modules[1])
        assert check(replace(problem, modules=modules)).feasible == holds
    assert check(problem.with_components(["Antenna"], clearance=2)).feasible


def test_it_lapses_when_the_obstacle_moves():
    def post(x):
        return (Obstacle("Post", (Block(rectangle(x, 90, x + 10, 110), 10, 50),)),)

    problem = accepted(plate_problem(component_at("Gyro", 100, 100), obstacles=post(152), clearance=5))
    assert not check(replace(problem, obstacles=post(153))).feasible


def test_one_for_the_whole_satellite_lapses_when_anything_moves():
    rule = Rule("centre_of_mass", x=0.0, tolerance=1.0)
    problem = accepted(plate_problem(component_at("A", 500, 300), component_at("B", 700, 300), rules=(rule,)))
    assert not check(problem, problem.baseline | {"B": Placement("front", 650, 300)}).feasible
    assert optimize(problem, QUICK).layout == problem.baseline


def test_a_missing_placement_cannot_be_waived():
    assert accepted(plate_problem(component_at("A"))).waivers == ()


def test_one_written_by_hand_holds_at_the_placement():
    radio = samples.component(placement={"module": "bay", "x": 30, "y": 100})
    waiver = {"kind": "wall", "components": ["Radio"], "subject": "bay", "reason": "It overhangs by design."}
    problem = samples.load(components=[radio], waivers=[waiver])
    assert problem.waivers == (Waiver("wall", "It overhangs by design.", ("Radio",), "bay"),)
    assert check(problem).feasible
    assert not check(problem, {"Radio": Placement("bay", 35, 100)}).feasible
    assert not check(samples.load(components=[radio], waivers=[waiver | {"amount": 10}])).feasible


@pytest.mark.parametrize(
    ("change", "message"),
    [({"reason": " "}, "reason"), ({"kind": "wal"}, "did you mean 'wall'"), ({"components": ["Radi"]}, "'Radio'")],
)
def test_a_faulty_waiver_is_named(change, message):
    with pytest.raises(InputError, match=f"waiver.*{message}"):
        samples.load(waivers=[{"kind": "wall", "reason": "Agreed"} | change])


def test_it_is_saved_and_listed_everywhere(flatsat, tmp_path):
    write_problem(accepted(overhanging(fixed=True)), path := tmp_path / "sat.toml")
    status, out, _ = flatsat("check", path)
    assert (status, "The layout is legal with 1 waiver." in out, REASON in out) == (0, True, True)
    save_result(optimize(load(path), QUICK), tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text("utf-8"))["waived"][0]["reason"] == REASON
    assert flatsat("report", tmp_path / "result.json", "--out", tmp_path / "report.html")[0] == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "legal with 1 waiver" in page and "By design &lt;b&gt;&amp;&lt;/b&gt;" in page
    paths = export(load_result(tmp_path / "result.json"), tmp_path / "out", step=False)
    written = " ".join(texts(*(path for path in paths if "front-sheet" in path.name)))
    assert "WAIVERS" in written and "{agreed}" in written and "NOT FOR" not in written


def test_the_search_moves_the_others_and_takes_a_free_part_only_to_a_legal_place():
    pinned, free = (optimize(accepted(overhanging(fixed=fixed)), QUICK) for fixed in (True, False))
    assert (pinned.legality, pinned.layout["Gyro"].x > 800) == ("legal with 1 waiver", True)
    assert (free.legality, free.score < 0.1) == ("legal", True)


def test_undoing_a_move_is_not_blocked_by_what_was_waived():
    problem = accepted(overhanging().with_components(["Gyro"], fixed=True))
    (change,) = change_list(optimize(problem, QUICK), Excuses.of(check(problem)))
    assert (change.component, change.blockers) == ("Antenna", ())


def test_waivers_prove_nothing_impossible():
    crowd = (component_at("A", 500, 300, fixed=True), component_at("B", 520, 300, fixed=True))
    problem = accepted(plate_problem(*crowd, component_at("Wide", 500, 150, module="rear", size=(1100, 60, 9))))
    result = optimize(replace(problem, components=(*problem.components, component_at("New"))), QUICK)
    assert (result.legality, result.run.impossibilities) == ("legal with 2 waivers", ())


@pytest.mark.parametrize(
    ("keys", "options"),
    [
        ({"angles": (90.0,)}, {}),
        ({"modules": ("rear",)}, {}),
        ({}, {"rules": (Rule("on_heat_pipe", ("Odd",)),)}),
        ({"power": 9.0}, {"heat_pipes": (HeatPipe("P", "main", (0, 500), (1000, 500), 10, capacity=1.0),)}),
    ],
)
def test_the_search_leaves_a_part_with_a_waiver_that_it_cannot_follow(keys, options):
    problem = plate_problem(component_at("Odd", 900, 500, **keys), component_at("Gyro", 100, 100), **options)
    result = optimize(accepted(problem), QUICK)
    assert (result.legality, result.layout["Odd"]) == ("legal with 1 waiver", problem.baseline["Odd"])
    assert result.score < 0.1


def test_a_waived_temperature_gets_no_worse():
    parts = component_at("Hot", 500, 300, power=30, max_temperature=-30), component_at("Mild", 100, 100, power=1)
    problem = accepted(heated(*parts, component_at("Cold", 900, 500), weights={"inertia": 1.0}))
    result = optimize(problem, QUICK)
    assert (result.legality, result.score < 0.7) == ("legal with 1 waiver", True)
    assert result.waived[0].amount <= problem.waivers[0].amount + 0.1


@pytest.mark.parametrize("seed", range(8))
def test_the_search_never_makes_a_violation_of_its_own(seed):
    problem = engineered(with_relief(random_problem(seed), seed), seed)
    problem = replace(problem, rules=tuple(rule for rule in problem.rules if rule.components), allow_tradeoffs=True)
    space = Space(problem)
    problem = accepted(problem.with_baseline(space.to_layout(space.random(np.random.default_rng(seed)))))
    result = optimize(problem, QUICK)
    assert result.feasible and result.score < 1
    waived = {name for finding in result.waived for name in finding.components if name in result.layout}
    assert all(result.layout[name] == problem.baseline[name] for name in waived)
