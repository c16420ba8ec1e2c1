"""The state that a search's threads share: the best layout so far, the work done, and whether to stop."""

import math
import threading
import time
from dataclasses import dataclass

from flatsat_engine.search.compiling.space import Poses


@dataclass(frozen=True, eq=False)
class Candidate:
    """An evaluated layout. `excess` sums the sizes of its violations, and is zero if it is legal. `cost` is the score
    plus the price of moving.
    """

    poses: Poses
    score: float
    cost: float
    excess: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.cost


class Monitor:
    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds
        self.started = time.monotonic()
        self.stop = threading.Event()
        self.best: Candidate | None = None
        self.evaluations = 0
        self.planned_evaluations = math.inf
        self.history: list[tuple[int, float]] = []
        self._lock = threading.Lock()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def fraction(self) -> float:
        done = self.evaluations / self.planned_evaluations
        return min(1.0, done if self.seconds is None else max(done, self.elapsed / self.seconds))

    @property
    def finished(self) -> bool:
        return self.stop.is_set() or (self.seconds is not None and self.elapsed >= self.seconds)

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations

    def offer(self, candidate: Candidate) -> None:
        with self._lock:
            if self.best is None or candidate.rank < self.best.rank:
                self.best = candidate

    def mark(self) -> None:
        """Add a point to the history. Called between stages, where it does not depend on the threads' timing."""
        if self.best and not self.best.excess:
            point = (self.evaluations, self.best.score)
            # A plateau needs only its two ends.
            if [score for _, score in self.history[-2:]] == [self.best.score] * 2:
                self.history.pop()
            self.history.append(point)
