"""How closely the search's estimate of temperatures follows the judge, when one component is moved at random.

    python -m benchmarks.tracking [--moves N] [--satellites N]

The error is |estimated changes - solved changes| / |solved changes|, where each norm is over every component and move.
The estimate is not corrected by any solve.
"""

import argparse
import statistics
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.cases import COOL, HERE, known_result
from flatsat_engine import InputWarning, Problem, Result, check, load
from flatsat_engine.analysis.heat.temperatures import temperatures_of
from flatsat_engine.model import Layout
from flatsat_engine.model.pose import place
from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.solve import build_evaluator
from soak.generating import generate
from soak.trial import planted_result


def poses_of(problem: Problem, layout: Layout) -> Poses:
    return np.array([(problem.module_number[p.module], p.x, p.y, p.angle) for p in layout.values()], float)


def random_moves(start: Result, count: int) -> Iterator[Poses]:
    """Layouts that each differ from the first by a random move of one powered component, with no new violation."""
    rng, problem = np.random.default_rng(0), start.problem.without_temperatures()
    problem = replace(problem, weights={"inertia": 1}, allow_tradeoffs=True)
    geometry, poses = build_evaluator(check(problem)), poses_of(problem, start.layout)
    powered = [i for i in geometry.space.movable if problem.components[i].power]
    excess = geometry.estimate(poses).excess
    while count:
        moved, i = poses.copy(), rng.choice(powered)
        moved[i] = geometry.space.random(rng)[i]
        if geometry.estimate(moved).excess <= excess:
            count -= 1
            yield moved


def tracking_error(start: Result, moves: int) -> float:
    assert start.temperatures
    problem, evaluator = start.problem, build_evaluator(check(start.problem))
    names = list(start.temperatures.components)
    rows = [list(problem.component).index(name) for name in names]
    estimated, solved = [], []
    for poses in (poses_of(problem, start.layout), *random_moves(start, moves)):
        evaluator.estimate(poses)
        estimated.append(evaluator.world["celsius"][0, rows])
        found = temperatures_of(problem, place(problem, evaluator.space.to_layout(poses)))
        assert found
        solved.append([found.components[name] for name in names])
    estimated_changes, changes = (np.subtract(figures[1:], figures[0]) for figures in (estimated, solved))
    return float(np.linalg.norm(estimated_changes - changes) / np.linalg.norm(changes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--moves", type=int, default=10)
    parser.add_argument("--satellites", type=int, default=30)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    make_ready()
    print("| Case | Error |\n|---|---|")
    starts = {name: known_result(HERE / "cool" / f"{name}.toml") for name in COOL}
    for name, start in (starts | {"thermal-32": check(load(HERE / "thermal-32.toml"))}).items():
        print(f"| {name} | {tracking_error(start, arguments.moves):.1%} |", flush=True)
    errors = []
    for seed in range(arguments.satellites):
        with tempfile.TemporaryDirectory() as folder:
            planted = planted_result(generate(seed), Path(folder))
            if planted.temperatures:
                errors.append(tracking_error(planted, arguments.moves))
    if errors:
        spread = f"{statistics.median(errors):.1%} ({min(errors):.1%} to {max(errors):.1%})"
        print(f"| {len(errors)} satellites of the soak | {spread} |")


if __name__ == "__main__":
    main()
