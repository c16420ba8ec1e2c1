"""Sharing a search's moves, or its seconds, among stages of parallel jobs."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypeVar

from flatsat_engine.search.monitor import Monitor
from flatsat_engine.search.settings import Settings

MOVES_A_SECOND = 1e6
"""Roughly, on one core. It only sizes the population for a time limit; the clock itself paces the search."""
MOVES_A_SLICE = 20_000
Found = TypeVar("Found")


@dataclass(frozen=True)
class Allowance:
    """What one job may spend: its `seconds` if given, else its `moves`."""

    monitor: Monitor
    moves: float
    seconds: float | None
    move_cost: float = 1.0

    def slices(self, step: int, speed: int = 1) -> Iterator[tuple[float, float, int]]:
        """From and to what fraction of the job to go next, and in how many moves: a multiple of `step`.

        Slices are short, so that a stop is heard soon. A job whose moves are `speed` times quicker gets as many more.
        """
        started, most = time.monotonic(), max(1, int(MOVES_A_SLICE * speed / self.move_cost) // step)
        total = max(1, math.ceil(self.moves * speed / step))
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
        self, settings: Settings, monitor: Monitor, pool: Executor, components: int, move_cost: float = 1.0
    ) -> None:
        """`move_cost` is the time of one of this problem's moves over that of a plain one."""
        self.monitor, self.pool, self.threads = monitor, pool, settings.threads
        self.left, self._move_cost = 1.0, move_cost
        if monitor.seconds is None:
            # Twenty to thirty seconds on two cores at 32 components.
            self.moves = settings.effort * 60e6 * (components / 32) ** (1.5 if components < 32 else 0.3) / move_cost
            monitor.planned_evaluations = self.moves
        else:
            self.moves = max(0.0, monitor.seconds - monitor.elapsed) * self.threads * MOVES_A_SECOND / move_cost

    def jobs(self, least: int) -> int:
        """Enough to keep every core busy. Only under a time limit may the cores shape the search."""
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
