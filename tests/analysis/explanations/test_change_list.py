import pytest

from flatsat_engine.analysis.explanations.change_list import change_list
from flatsat_engine.analysis.judge import judge
from flatsat_engine.model import Placement
from tests.builders import component_at, plate_problem
from tests.exporters.report.scenes import shaken_result
from tests.random_problems import engineered, with_relief


def identity(finding):
    return finding.kind, frozenset(() if finding.kind == "capacity" else finding.components), finding.subject


def deepest(findings):
    return {identity(finding): finding.margin for finding in sorted(findings, key=lambda finding: -finding.margin)}


def test_worth_and_blocker_of_two_moves_by_hand():
    # Two 1 kg boxes d metres apart add d² kg·m² to the trace of the inertia tensor.
    problem = plate_problem(component_at("A", 100, 300), component_at("B", 500, 300), scales={"inertia": 1.0})
    result = judge(problem, {"A": Placement("front", 520, 300), "B": Placement("front", 720, 300)})
    first, second = change_list(result)
    assert (first.component, first.blockers) == ("A", ())
    assert first.worth == pytest.approx(0.62**2 - 0.2**2)
    assert second.worth == pytest.approx(0.02**2 - 0.2**2)
    assert [(blocker.kind, set(blocker.components)) for blocker in second.blockers] == [("clearance", {"A", "B"})]


def test_only_moves_from_a_baseline_placement_are_listed():
    problem = plate_problem(component_at("still", 100, 100), component_at("turned", 500, 300), component_at("new"))
    layout = problem.baseline | {"turned": Placement("front", 500, 300, 90), "new": Placement("rear", 200, 200)}
    assert [change.component for change in change_list(judge(problem, layout))] == ["turned"]


def test_each_change_equals_judging_the_whole_layout_with_that_move_undone():
    kinds = set()
    for seed in range(25):
        result = shaken_result(seed, count=10 + seed % 3 * 6)
        result = judge(with_relief(result.problem, seed), result.layout) if seed % 4 == 0 else result
        result = judge(engineered(result.problem, seed), result.layout) if seed % 2 == 0 else result
        standing = deepest(result.violations)
        changes = change_list(result)
        assert len(changes) == 8
        assert [change.worth for change in changes] == sorted((change.worth for change in changes), reverse=True)
        for change in changes:
            undone = judge(result.problem, {**result.layout, change.component: change.before}, scales=result.scales)
            worse = deepest(v for v in undone.violations if v.margin < standing.get(identity(v), 0) - 1e-6)
            assert change.worth == pytest.approx(undone.score - result.score, abs=1e-9)
            assert deepest(change.blockers) == pytest.approx(worse)
            kinds |= {blocker.kind for blocker in change.blockers}
    inserts = {"insert_edge", "insert_pipe", "insert_insert"}
    assert kinds >= {
        "wall",
        "clearance",
        "collision",
        "capacity",
        "access",
        "field_of_view",
        "principal_axes",
        *inserts,
        *(r.kind for r in result.problem.rules),
    }
