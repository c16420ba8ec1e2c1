"""The corrected estimates that one problem needs."""

from collections.abc import Iterator

from flatsat_engine.analysis.judge import Result
from flatsat_engine.search.compiling.problem import CompiledProblem
from flatsat_engine.search.estimates.interface import Estimate
from flatsat_engine.search.estimates.temperatures import TemperatureEstimate

KINDS: tuple[type[Estimate], ...] = (TemperatureEstimate,)


class Estimates:
    """A list of estimates, often empty, with their total costs. Solves are rough until `is_exact` is set."""

    def __init__(self, compiled: CompiledProblem, baseline: Result) -> None:
        self._estimates = [kind(compiled, baseline) for kind in KINDS if kind.is_needed(compiled.problem)]
        self.is_exact = False

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self._estimates)

    def __len__(self) -> int:
        return len(self._estimates)

    @property
    def move_cost(self) -> float:
        """The cost of one move, in plain moves."""
        return 1.0 + sum(estimate.move_cost for estimate in self)

    @property
    def solve_cost(self) -> float:
        """The cost of correcting all the estimates once, in plain moves."""
        return sum(estimate.solve_cost(self.is_exact) for estimate in self)

    @property
    def solve_seconds(self) -> float:
        return sum(estimate.solve_seconds(self.is_exact) for estimate in self)
