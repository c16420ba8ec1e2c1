"""The last resort for a module that is nearly full: packing its boxes edge to edge, with no regard for the score.

Annealing seldom finds a packing in which the boxes must fit each other exactly, as boxes on a common pitch may have to.
A skyline packer does. It fills the lowest gap of the skyline with the box that fits best, and a local search reorders
the boxes until none is left over.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flatsat_engine.search.compiling.space import MODULE, Poses, Space
from flatsat_engine.search.running.budget import Allowance

NEARLY_FULL = 0.75
"""The share of a module's bounding box that its boxes must cover. Annealing legalises emptier modules easily."""
_TEMPERATURE, _TURNING = 0.05, 0.3
"""For the local search: its annealing temperature in mean box areas, and the share of its steps that turn a box."""


@dataclass(frozen=True)
class _Shape:
    """A component at one angle, with its clearance. Even numbers of grid steps keep its centre on the grid."""

    component: int
    angle: float
    width: int
    height: int


Packing = list[tuple[_Shape, int, int]]
"""Shapes, each with its lower left corner."""


def packed(space: Space, poses: Poses, seed: int, allowance: Allowance) -> Poses:
    """The layout with each nearly full module packed, where a packing is found. Every component keeps its module."""
    poses, rng, modules = poses.copy(), np.random.default_rng(seed), [*full_modules(space, poses)]
    for module, corner, size, boxes in modules:
        moves_a_try = len(boxes) ** 2
        tries = (
            None
            for _, _, moves in allowance.part(1 / len(modules)).slices(moves_a_try)
            for _ in range(moves // moves_a_try)
        )
        for shape, x, y in _search(boxes, size, rng, tries):
            centre = (corner[0] + x + shape.width // 2, corner[1] + y + shape.height // 2)
            poses[shape.component] = module, *np.multiply(centre, space.grid), shape.angle
    return poses


def full_modules(space: Space, poses: Poses) -> Iterator[tuple[int, list[int], list[int], list[list[_Shape]]]]:
    """Yield each nearly full module's number, corner and size in grid steps, and the shapes of each of its boxes."""
    problem = space.problem
    for module in np.unique(poses[:, MODULE]).astype(int).tolist():
        members = {i: problem.components[i] for i in np.flatnonzero(poses[:, MODULE] == module).tolist()}
        if any(component.fixed for component in members.values()):
            continue
        gap = max(map(problem.clearance_of, members.values()))
        corner = np.ceil((space.boxes[module, :2] + gap / 2) / space.grid - 1e-6).astype(int)
        size = np.floor((space.boxes[module, 2:] - gap / 2) / space.grid + 1e-6).astype(int) - corner
        boxes = []
        for i, component in members.items():
            sides = [2 * math.ceil((side + gap) / 2 / space.grid - 1e-6) for side in component.size[:2]]
            angles = {angle % 180: angle for angle in reversed(component.angles or (0.0, 90.0)) if angle % 90 == 0}
            boxes.append([_Shape(i, angle, *sides[:: -1 if turn else 1]) for turn, angle in angles.items()])
        if all(boxes) and NEARLY_FULL * size.prod(dtype=float) < sum(map(_area, boxes)) <= size.prod(dtype=float):
            yield module, corner.tolist(), size.tolist(), boxes


def _area(box: list[_Shape]) -> int:
    return box[0].width * box[0].height


def _search(boxes: list[list[_Shape]], size: list[int], rng: np.random.Generator, tries: Iterator[None]) -> Packing:
    """Exchange two boxes in the order, and accept by the Metropolis rule on the area that is packed."""
    order, most = sorted(boxes, key=lambda box: -box[0].width - box[0].height), 0
    temperature, trial = _TEMPERATURE * sum(map(_area, boxes)) / len(boxes), order
    for _ in tries:
        packing = _pack(trial, *size)
        if len(packing) == len(boxes):
            return packing
        if (area := sum(shape.width * shape.height for shape, _, _ in packing)) >= most - rng.exponential(temperature):
            order, most = trial, area
        (first, second), trial = rng.integers(len(order), size=2), order.copy()
        trial[first], trial[second] = order[second], order[first][:: -1 if rng.random() < _TURNING else 1]
    return []


def _pack(order: list[list[_Shape]], width: int, height: int) -> Packing:
    """The skyline is a list of (left, right, level). Among shapes that fit a gap equally well, the first is taken."""
    waiting, skyline, packing = order.copy(), [(0, width, 0)], []
    while waiting and (lowest := min(skyline, key=lambda step: step[2]))[2] < height:
        index, (left, right, level) = skyline.index(lowest), lowest
        walls = [(skyline[k][2] if 0 <= k < len(skyline) else height) - level for k in (index - 1, index + 1)]
        gap, low, high = right - left, min(walls), max(walls)
        fits = [
            ((shape.width == gap) * (2 + (shape.height == low)) + (shape.height == high), shape, box)
            for box in waiting
            for shape in box
            if shape.width <= gap and level + shape.height <= height
        ]
        if fits:
            _, shape, box = max(fits, key=lambda fit: fit[0])
            x = left if walls[0] >= walls[1] else right - shape.width
            steps = [(left, x, level), (x, x + shape.width, level + shape.height), (x + shape.width, right, level)]
            waiting = [other for other in waiting if other is not box]
            packing.append((shape, x, level))
        else:
            steps = [(left, right, level + low)]
        skyline = _merged([*skyline[:index], *steps, *skyline[index + 1 :]])
    return packing


def _merged(steps: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    skyline: list[tuple[int, int, int]] = []
    for left, right, level in steps:
        if skyline and skyline[-1][2] == level:
            skyline[-1] = skyline[-1][0], right, level
        elif right > left:
            skyline.append((left, right, level))
    return skyline
