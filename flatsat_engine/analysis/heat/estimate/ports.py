"""Dividing each component's base into ports: rectangles through which it exchanges heat with its panel.

A component has one temperature, so with several ports it also carries heat from a warm part of the panel to a cool one.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from flatsat_engine.analysis.heat.fem.setting import PER_MM2, mean_contact, sole_of
from flatsat_engine.model import Component, Problem

MOST_PORTS_OF_ONE = 9
_USUAL_PORTS, _SPARE_PORTS, _MOST_PORTS = 4, 16, 256
"""A problem gets this many ports for each component, plus the spare ones, up to the most. No component has none."""


class Port(NamedTuple):
    """A rectangle in the component's own frame. `contact` is in W/mm²·K of that rectangle."""

    x: float
    y: float
    half_length: float
    half_width: float
    contact: float


def ports_of(problem: Problem) -> dict[str, list[Port]]:
    """The longest ports are divided first. All of one length go together, so equal components get equal ports."""
    components = problem.components
    allowed = min(_USUAL_PORTS * len(components) + _SPARE_PORTS, _MOST_PORTS)
    sizes = np.array([component.size[:2] for component in components], float)
    counts = np.ones_like(sizes)
    # A base that touches only in places has a port for each quarter, which is most often one for each foot.
    has_feet = np.array([sole_of(component) is not None for component in components])
    if len(components) + 3 * has_feet.sum() <= allowed:
        counts[has_feet] = 2
    while (lengths := _divisible_lengths(sizes, counts)).any():
        finer = counts + (lengths > 0.99 * lengths.max())
        if finer.prod(axis=1).sum() > allowed:
            break
        counts = finer
    return {c.name: [*_ports(problem, c, int(x), int(y))] for c, (x, y) in zip(components, counts, strict=True)}


def _divisible_lengths(sizes: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The sides of each component's ports where they are its longest, and zero if it cannot have more ports."""
    lengths = sizes / counts
    is_longest = lengths > 0.99 * lengths.max(axis=1, keepdims=True)
    return lengths * is_longest * ((counts + is_longest).prod(axis=1, keepdims=True) <= MOST_PORTS_OF_ONE)


def _ports(problem: Problem, component: Component, columns: int, rows: int) -> Iterator[Port]:
    (length, width), sole = component.size[:2], sole_of(component)
    contact = mean_contact(problem, component) * PER_MM2 * (1.0 if sole is None else length * width / sole.area)
    xs, ys = np.linspace(-length / 2, length / 2, columns + 1), np.linspace(-width / 2, width / 2, rows + 1)
    for column, row in product(range(columns), range(rows)):
        cell = shapely.box(xs[column], ys[row], xs[column + 1], ys[row + 1])
        if (touching := cell if sole is None else cell & sole).area:
            left, bottom, right, top = touching.bounds
            filled = touching.area / ((right - left) * (top - bottom))
            yield Port((left + right) / 2, (bottom + top) / 2, (right - left) / 2, (top - bottom) / 2, contact * filled)
