"""The best score against evaluations, laid out for an SVG chart."""

from dataclasses import dataclass

from flatsat_engine.exporters.picture.face import round_values
from flatsat_engine.model import Point

WIDTH, HEIGHT = 640, 240
LEFT, RIGHT, TOP, BOTTOM = 64, 620, 12, 196


@dataclass(frozen=True)
class Chart:
    """A chart in pixel coordinates. Each tick is a position and its label."""

    line: list[Point]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def convergence_chart(history: tuple[tuple[int, float], ...]) -> Chart:
    last = max(history[-1][0], 1)
    scores = [score for _, score in history]
    padding = (max(scores) - min(scores)) * 0.08 or 0.05
    low, high = min(scores) - padding, max(scores) + padding

    def x_of(evaluations: float) -> float:
        return LEFT + (RIGHT - LEFT) * evaluations / last

    def y_of(score: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (score - low) / (high - low)

    line: list[Point] = []
    for evaluations, score in history:
        # A best score holds until the next one is found.
        line += [(x_of(evaluations), y) for y in (line[-1][1] if line else y_of(score), y_of(score))]
    return Chart(
        line,
        [(x_of(value), _count(value)) for value in round_values(0, last, max(1, last / 8))],
        [(y_of(value), f"{value:g}") for value in round_values(low, high, (high - low) / 7)],
    )


def _count(value: float) -> str:
    return f"{value / 1e6:g} M" if value >= 1e6 else f"{value / 1e3:g} k" if value >= 1e3 else f"{value:g}"
