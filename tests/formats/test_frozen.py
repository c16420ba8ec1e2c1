"""Files written in format 1 must open whole in every later release."""

import json

from flatsat_engine.analysis.judge import judge
from flatsat_engine.formats.loading import read_design
from flatsat_engine.formats.problem import problem_to_data
from flatsat_engine.model import Connection, Hole, Inserts, Placement, Thermal
from tests.formats.samples import FROZEN

STORED = json.loads((FROZEN / "result.json").read_text(encoding="utf-8"))


def holds(whole, part):
    """Later releases may add keys, but lose and change none."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_the_problem_opens_whole():
    problem = read_design(FROZEN / "problem.toml").problem
    assert holds(problem_to_data(problem), STORED["problem"])
    assert (problem.thermal, problem.inserts) == (Thermal(4, 0.9, 0.25, 1), Inserts(11, 2, 3, 4, 12))
    assert (problem.drawing.date, problem.drawing.revision) == ("2026-01-15", "2")
    assert problem.panels[0].cutouts[0].as_circle() == ((710, 420), 20)
    assert problem.module["deck"].outline == problem.panels[0].outline
    assert problem.component["Radio"].holes == tuple(
        Hole(x, y, 4.5) for x, y in ((-70, -40), (70, -40), (70, 40), (-70, 40))
    )
    assert problem.component["Thruster"].angles is None
    assert problem.connections == (Connection("Radio", "Thruster", 2),)
    assert len(problem.rules) == 7


def test_the_result_opens_whole_and_is_judged_as_it_was():
    design = read_design(FROZEN / "result.json")
    assert design.problem == read_design(FROZEN / "problem.toml").problem
    assert design.layout["Radio"] == Placement("bay", 250.5, 150, 0)
    assert (design.run.seed, design.run.history) == (7, ((1, 1.0), (400, 0.9)))
    result = judge(design.problem, design.layout)
    assert result.feasible
    assert abs(result.score - STORED["score"]) < 1e-9
