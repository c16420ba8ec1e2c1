from dataclasses import replace

import numpy as np
import pytest

from flatsat_engine import Settings, load, optimize
from flatsat_engine.resources import bundled
from flatsat_engine.search.compiling.space import ANGLE, MODULE, Space, X
from flatsat_engine.search.methods.population import survivors, trial
from flatsat_engine.search.running.monitor import Candidate
from tests.builders import component_at, plate_problem
from tests.random_problems import anchored, random_problem


def member(poses, cost=0.0):
    return Candidate(np.array(poses, dtype=float), cost, cost, 0.0)


def three_boxes_with_the_last_at(x, cost=0.0):
    return member([(0, 100, 100, 0), (0, 300, 100, 0), (0, x, 500, 0)], cost)


def test_the_best_survive_and_a_copy_counts_once():
    best, copy, second, third = (three_boxes_with_the_last_at(500, cost) for cost in (1, 1, 2, 3))
    assert [each.cost for each in survivors([third, copy, second, best], 2)] == [1, 2]


def test_the_difference_of_two_members_is_added_to_a_third():
    space, rng = Space(plate_problem(*map(component_at, "ABC"))), np.random.default_rng(0)
    members = [three_boxes_with_the_last_at(x) for x in (0, 500, 520, 560)]
    places = {round(trial(space, rng, members, 0, 0.5, 1.0)[2, X]) for _ in range(60)}
    assert places == {480, 520, 490, 550, 570}


@pytest.mark.parametrize("seed", range(6))
def test_a_trial_keeps_to_what_the_kernels_take_on_trust(seed):
    rng, problem = np.random.default_rng(seed), random_problem(seed)
    free = Space(problem)
    space = Space(replace(anchored(problem, free.to_layout(free.random(rng))), max_changes=3 if seed % 2 else None))
    members = [member(space.within_max_changes(space.random(rng), rng)) for _ in range(5)]
    for target in range(5):
        poses = trial(space, rng, members, target, 1.5, 0.6)
        assert space.permitted[np.arange(len(poses)), poses[:, MODULE].astype(int)].all()
        assert all(not c.angles or a in c.angles for c, a in zip(problem.components, poses[:, ANGLE], strict=True))
        assert (poses[:2] == space.home[:2]).all()
        assert space.changes(poses) <= space.max_changes


@pytest.mark.parametrize("control", [{"mutation": 1.5}, {"crossover": 0.9}, {"population": 9}, {"iterations": 5}])
def test_the_default_method_heeds_each_control(control):
    problem = load(bundled("templates") / "flatsat-32.toml")
    # In so short a run the winner may be a layout that was never bred.
    runs = (Settings(effort=0.01, crossover=0.3, seed=seed) for seed in range(6))
    assert any(optimize(problem, usual).layout != optimize(problem, replace(usual, **control)).layout for usual in runs)
