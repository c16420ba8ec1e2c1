"""Sharing a search's moves, or its seconds, among stages of parallel jobs."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TypeVar

from flatsat_engine.search.estimates.collection import Estimates
from flatsat_engine.search.running.monitor import Monitor
from flatsat_engine.search.settings import Settings

MOVES_A_SECOND = 1e6
"""A guess at one core's speed, used to size the stages until the speed is measured. The clock paces the search."""
MOVES_A_SLICE = 20_000
USUAL_MOVES = 60e6
"""The default work at 32 components, which takes twenty to thirty seconds on two cores."""
USUAL_SOLVES = 300
"""However few the components, the default work leaves time to correct the estimates this many times."""
Found = TypeVar("Found")


@dataclass(frozen=True)
class Allowance:
    """What one job may spend: its `seconds` if given, else its `moves`."""

    monitor: Monitor
    moves: float
    seconds: float | None
    move_cost: float = 1.0

    def part(self, share: float) -> "Allowance":
        return replace(self, moves=share * self.moves, seconds=self.seconds and share * self.seconds)

    def less(self, seconds: float) -> "Allowance":
        """The allowance left to a job that spends `seconds` outside its slices: never under a third of the whole."""
        return self if self.seconds is None else replace(self, seconds=max(self.seconds - seconds, self.seconds / 3))

    def slices(self, step: int, speed: int = 1, fewest: int = 1) -> Iterator[tuple[float, float, int]]:
        """Yield the job's slices: the fraction at which each starts and ends, and its moves, a multiple of `step`.

        Slices are short, so that a stop is noticed soon. A job whose moves are `speed` times quicker gets that many
        times more of them.
        """
        started, most = time.monotonic(), max(1, int(MOVES_A_SLICE * speed / self.move_cost) // step)
        total = max(fewest, math.ceil(self.moves * speed / step))
        most = min(most, total // fewest) if fewest > 1 else most
        done, progress = 0, 0.0
        while progress < 1 and not self.monitor.finished:
            if self.seconds is None:
                steps = min(most, total - done)
                reached = (done + steps) / total
            else:
                steps = min(most, 1 + done // 50)
                reached = min(1.0, progress * (1 + steps / done)) if done else 0.0
            yield progress, reached, steps * step
            done += steps
            self.monitor.count(steps * step // speed)
            progress = reached if self.seconds is None else (time.monotonic() - started) / self.seconds


class Budget:
    def __init__(
        self, settings: Settings, monitor: Monitor, pool: Executor, components: float, estimates: Estimates
    ) -> None:
        move_cost, solve_cost = estimates.move_cost, estimates.solve_cost
        self.monitor, self.pool, self.threads = monitor, pool, settings.threads
        self.left, self._move_cost = 1.0, move_cost
        if monitor.seconds is None:
            usual = USUAL_MOVES * (components / 32) ** (1.5 if components < 32 else 0.3)
            self.moves = settings.effort * max(usual, min(USUAL_SOLVES * solve_cost, USUAL_MOVES)) / move_cost
            monitor.planned_evaluations = self.moves
        else:
            self.moves = max(0.0, monitor.seconds - monitor.elapsed) * self.threads * MOVES_A_SECOND / move_cost

    def measure_speed(self) -> None:
        """Under a time limit, revise the expected number of moves from the speed measured so far."""
        if self.monitor.seconds is not None and self.monitor.evaluations:
            self.moves = self.monitor.evaluations / (1 - self.left)

    def jobs(self, least: int) -> int:
        """`least`, rounded up under a time limit to keep every core busy. Fixed work must not depend on the cores."""
        return least if self.monitor.seconds is None else -(-least // self.threads) * self.threads

    def spend(self, share: float, jobs: Sequence[Callable[[Allowance], Found]]) -> list[Found]:
        """Run the jobs, which together take `share` of the whole budget."""
        seconds = None
        if self.monitor.seconds is not None:
            remaining = max(self.monitor.seconds - self.monitor.elapsed, 1e-3)
            seconds = remaining * share / max(self.left, share) / math.ceil(len(jobs) / self.threads)
        self.left -= share
        allowance = Allowance(self.monitor, self.moves * share / len(jobs), seconds, self._move_cost)
        found = list(self.pool.map(lambda job: job(allowance), jobs))
        self.monitor.mark()
        return found
