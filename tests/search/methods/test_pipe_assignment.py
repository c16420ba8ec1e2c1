"""The stage that chooses each component's pipes before its place."""

from dataclasses import replace

from pytest import approx

from benchmarks.generated import piped
from benchmarks.tracking import poses_of
from flatsat_engine import Settings, check, optimize
from flatsat_engine.model import Module
from flatsat_engine.search.methods.pipe_assignment import pipe_assignments
from flatsat_engine.search.solve import build_evaluator
from tests.builders import rectangle


def test_an_assignment_lowers_the_peak_that_the_judge_finds():
    """Each module reaches only some of the pipes, so a module's numbering of them differs from the panel's."""
    halves = tuple(Module(f"half {x}", "main", "front", rectangle(x, 0, x + 500, 600)) for x in (0, 500))
    problem = replace(piped(24, 1), modules=halves)
    layout = optimize(replace(problem, weights={"inertia": 1}), Settings(effort=0.005)).layout
    poses = poses_of(problem, layout)
    evaluator = build_evaluator(check(problem))
    (assignment,) = pipe_assignments(evaluator, poses, 0)
    peak, poses[assignment.components] = assignment.solve(evaluator, 0, ((n / 20, 0, 20_000) for n in range(20)))
    assert check(problem, evaluator.space.to_layout(poses)).objectives["pipe_peak"] == approx(peak)
    assert peak < 1.05 * sum(component.power for component in problem.components) / len(problem.heat_pipes)
