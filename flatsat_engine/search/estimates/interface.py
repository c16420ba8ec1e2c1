"""What the search asks of a corrected estimate."""

from abc import ABC, abstractmethod
from typing import Any

from numpy.typing import NDArray

from flatsat_engine.analysis.judge import Result
from flatsat_engine.model import Problem
from flatsat_engine.search.compiling.problem import CompiledProblem
from flatsat_engine.search.compiling.space import Poses


class Estimate(ABC):
    """A quantity that the kernels estimate after every move, plus a correction that a full solve sets.

    Costs are counted in plain moves: the time of one move of a problem that has no estimates. A solve is either rough,
    on a coarse mesh, or exact, which is the judge's own. Corrections live in `world`, so each thread has its own.
    """

    move_cost: float
    """What the estimate adds to the cost of every move."""

    @staticmethod
    @abstractmethod
    def is_needed(problem: Problem) -> bool:
        """Whether an objective or a limit of the problem depends on this quantity."""

    @abstractmethod
    def __init__(self, compiled: CompiledProblem, baseline: Result) -> None: ...

    @abstractmethod
    def solve_cost(self, exact: bool) -> float:
        """The cost of one solve. It must not depend on the clock, since it shapes a search of fixed work."""

    @abstractmethod
    def solve_seconds(self, exact: bool) -> float:
        """The measured time of one solve."""

    @abstractmethod
    def install(self, world: NDArray[Any]) -> None:
        """Copy the estimate's arrays into a new world."""

    @abstractmethod
    def correct(self, world: NDArray[Any], poses: Poses, exact: bool) -> bool:
        """Solve the layout that the world holds, and set the corrections so that the estimate equals the solution.

        Returns False if the solve shows a violation that the kernels cannot represent.
        """

    @abstractmethod
    def calibrate(self, world: NDArray[Any]) -> None:
        """Derive default corrections, for use with any layout, from those of the last solve."""

    @abstractmethod
    def reset(self, world: NDArray[Any]) -> None:
        """Restore the default corrections."""
