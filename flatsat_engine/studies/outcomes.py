"""What the studies find, for their tables and plots."""

from dataclasses import dataclass
from pathlib import Path

from flatsat_engine.analysis.judge import Result


@dataclass(frozen=True)
class Cell:
    """One point of the sensitivity grid. The scores summarise its legal runs, and are None if it had none."""

    mutation: float
    crossover: float
    randomness: float
    runs: int
    legal: int
    best: float | None
    median: float | None
    worst: float | None


@dataclass(frozen=True)
class Tradeoff:
    label: str
    result: Result
    path: Path


@dataclass(frozen=True)
class Step:
    """The best legal layout with at most `allowed` changes. `result` and `path` are None if none was found."""

    allowed: int
    result: Result | None
    path: Path | None
