"""Illustrative problems made from a seed. Each is known to have a legal layout."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from flatsat_engine.model import Component, Connection, HeatPipe, Module, Outline, Panel, Placement, Problem, Rule


def tight_packing(count: int, fill: float, seed: int, with_baseline: bool = False) -> Problem:
    """Cut a 1000 × 600 mm face into `count` boxes, then shrink them until they cover `fill` of it."""
    rng = np.random.default_rng(seed)
    cells = [np.array([0.0, 0.0, 1000.0, 600.0])]
    while len(cells) < count:
        areas = [(cell[2] - cell[0]) * (cell[3] - cell[1]) * rng.uniform(0.3, 1) for cell in cells]
        first = cells.pop(int(np.argmax(areas)))
        second, axis = first.copy(), int(np.argmax((first[2:] - first[:2]) * rng.uniform(0.6, 1, 2)))
        first[axis + 2] = second[axis] = round(first[axis] + (first[axis + 2] - first[axis]) * rng.uniform(0.3, 0.7))
        cells += [first, second]
    components = []
    for number, cell in enumerate(cells, 1):
        length, width = ((cell[2:] - cell[:2]) * math.sqrt(fill)).round(1).tolist()
        x, y = ((cell[:2] + cell[2:]) / 2).tolist()
        placement = Placement("front", x, y) if with_baseline else None
        mass = round(length * width * rng.uniform(2e-5, 1e-4), 3)
        components.append(Component(f"U{number}", (length, width, 50.0), mass, placement=placement))
    outline = Outline(((0.0, 0.0), (1000.0, 0.0), (1000.0, 600.0), (0.0, 600.0)))
    return Problem(
        name=f"tight-{count}",
        panels=(Panel("main", outline, 20.0),),
        modules=(Module("front", "main", "front", outline),),
        components=tuple(components),
        weights={"inertia": 1.0},
    )


def cabled(count: int, seed: int) -> Problem:
    """Boxes that cover 60% of the face, with a cable of random weight between one pair in four."""
    problem, rng = tight_packing(count, 0.6, seed), np.random.default_rng(seed)
    pairs = (pair for pair in combinations(problem.component, 2) if rng.random() < 0.25)
    cables = tuple(Connection(*pair, float(rng.integers(1, 10))) for pair in pairs)
    return replace(problem, name=f"cabled-{count}", connections=cables, weights={"harness": 1.0})


def piped(count: int, seed: int) -> Problem:
    """Boxes that cover 45% of the face, over twelve heat pipes whose peak load is to be lowered."""
    problem, rng = tight_packing(count, 0.45, seed), np.random.default_rng(seed)
    pipes = tuple(HeatPipe(f"P{x}", "main", (x, 0), (x, 600), 10) for x in range(60, 1000, 80))
    powered = tuple(replace(c, power=float(rng.integers(2, 60)), angles=(0.0,)) for c in problem.components)
    return replace(
        problem,
        name=f"piped-{count}",
        components=powered,
        heat_pipes=pipes,
        rules=(Rule("on_heat_pipe"),),
        weights={"pipe_peak": 1.0},
    )
