"""Packing a nearly full module."""

from dataclasses import replace

import numpy as np
import pytest

from flatsat_engine import Settings, check, optimize
from flatsat_engine.model import Component, Module, Panel, Problem
from flatsat_engine.search.compiling.space import Space
from flatsat_engine.search.methods.skyline import full_modules, packed
from flatsat_engine.search.running.budget import Allowance
from flatsat_engine.search.running.monitor import Monitor
from tests.builders import rectangle


def jigsaw(seed, count=16, clearance=0.0, side="front"):
    """Boxes on a pitch of 10 mm that fill their panel exactly, with their clearances. Some are given turned."""
    rng, cells = np.random.default_rng(seed), [[40, 18]]
    while len(cells) < count:
        cell = max(cells, key=np.prod)
        cells.append(other := cell.copy())
        axis = int(np.argmax(cell * rng.uniform(0.5, 1, 2)))
        other[axis] = int(rng.integers(2, cell[axis] - 1))
        cell[axis] -= other[axis]
    sizes = (10.0 * rng.permutation(cell) - clearance for cell in cells)
    outline = rectangle(-30, 7, 370 + clearance, 187 + clearance)
    return Problem(
        name="jigsaw",
        panels=(Panel("main", outline, 5),),
        modules=(Module("deck", "main", side, outline),),
        components=tuple(Component(f"U{n}", (*size.tolist(), 20), 1) for n, size in enumerate(sizes)),
        clearance=clearance,
        weights={"inertia": 1},
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_judge_accepts_a_packing_with_no_slack(seed):
    problem = jigsaw(seed, count=10, clearance=(0, 3, 4.6)[seed % 3], side=("front", "rear")[seed % 2])
    space = Space(problem)
    poses = packed(space, space.random(np.random.default_rng(seed)), seed, Allowance(Monitor(None), 1e6, None))
    assert check(problem, space.to_layout(poses)).violations == ()


def test_the_search_falls_back_on_a_packing(monkeypatch):
    problem, settings = jigsaw(0), Settings(effort=0.1)
    assert optimize(problem, settings).feasible
    monkeypatch.setattr("flatsat_engine.search.methods.skyline.NEARLY_FULL", 1)
    assert not optimize(problem, settings).feasible


def test_a_roomy_module_is_left_to_the_annealer():
    problem = jigsaw(0)
    space = Space(replace(problem, components=problem.components[:8]))
    assert [*full_modules(space, space.random(np.random.default_rng(0)))] == []


def test_a_fit_that_only_the_grid_prevents_is_said_to_be_so():
    outline, messages = rectangle(0, 0, 66.6, 33.3), []
    pair = tuple(Component(name, (33.3, 33.3, 20), 1) for name in "AB")
    problem = replace(
        jigsaw(0),
        modules=(Module("deck", "main", "front", outline),),
        panels=(Panel("main", outline, 5),),
        components=pair,
    )
    assert not optimize(
        problem, Settings(effort=0.1), on_progress=lambda progress: messages.append(progress.message)
    ).feasible
    assert any("grid = 0" in message for message in messages)
    assert optimize(replace(problem, grid=0), Settings(effort=0.1)).feasible
