"""The settings of a search, and the progress that it reports."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from flatsat_engine.errors import InputError

if TYPE_CHECKING:
    from flatsat_engine.model import Layout

METHODS = ("memetic", "de", "repair")
PENALTIES = ("overlap", "wall", "rules", "balance")
"""Groups of violations: between components; of edges, inserts and max_move; of rules; and of the whole satellite."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Controls left at None are chosen from the method and the problem's size.

    With a `time_limit` the search uses that many seconds. Without one it does a fixed amount of work, times
    `effort`, and one seed gives one result on any number of `workers`.
    """

    method: str = "memetic"
    seed: int = 0
    time_limit: float | None = None
    workers: int | None = None
    effort: float = 1.0
    population: int | None = None
    iterations: int | None = None
    rounds: int | None = None
    mutation: float = 0.5
    crossover: float | None = None
    randomness: float = 0.1
    penalties: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        ranges = {
            "seed": (0, 2**63 - 1),
            "time_limit": (0.01, 1e7),
            "workers": (1, 1024),
            "effort": (1e-4, 1e4),
            "population": (4, 10_000),
            "iterations": (1, 10**9),
            "rounds": (1, 10_000),
            "mutation": (0, 2),
            "crossover": (0, 1),
            "randomness": (0, 1),
        }
        errors = [
            f"{name.replace('_', ' ')} is {value}; give a value from {low:g} to {high:g}."
            for name, (low, high) in ranges.items()
            if (value := getattr(self, name)) is not None and not low <= value <= high
        ]
        if self.method not in METHODS:
            errors.append(f"method '{self.method}' is unknown; use {', '.join(METHODS)}.")
        if self.penalties and self.method != "de":
            errors.append("penalties apply to method de only; the default method sets its own.")
        for name, value in self.penalties.items():
            if name not in PENALTIES:
                errors.append(f"penalty '{name}' is unknown; use {', '.join(PENALTIES)}.")
            elif not 0 < value < math.inf:
                errors.append(f"penalty {name} is {value}; give a value above 0.")
        if errors:
            raise InputError(*errors)

    @property
    def threads(self) -> int:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or usable or 1

    def record(self) -> dict[str, Any]:
        """The settings that a result file keeps. The number of workers is left out, so that equal runs give equal
        files.
        """
        return {name: value for name, value in asdict(self).items() if name not in ("seed", "workers")}


@dataclass(frozen=True)
class Progress:
    """The best layout so far, as the compiled cost function sees it. `layout` is None until there is one."""

    fraction: float
    seconds: float
    score: float | None = None
    feasible: bool = False
    layout: "Layout | None" = None
    message: str = ""
