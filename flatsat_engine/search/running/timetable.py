"""Fitting a search, and the work before and after it, into a time limit. The times are measured in the run."""

import math
import time
from dataclasses import dataclass

import numpy as np

from flatsat_engine.analysis.explanations.change_list import MOST_PRICED
from flatsat_engine.analysis.heat.temperatures import ROUGH, has_thermal_limits, temperatures_of
from flatsat_engine.analysis.judge import Result
from flatsat_engine.model.pose import place
from flatsat_engine.search.running.monitor import Monitor

PLANNED_OVERRUN, LATEST_OVERRUN = 2.0, 3.0
"""A command may end 5 s after its limit. The measured work is planned to end by the first of these, and no solve is
begun that would make it end after the second. The rest is for the temperature maps, fonts and templates.
"""
VERDICTS_TO_FINISH = 8
"""Tidying, the final verdict, the picture and the report together take about as long as this many verdicts."""
SOLVES_TO_MODEL = 4
"""Building the reduced thermal model takes about as long as this many rough solves."""
MENDING = 2
"""The anneal that mends what an exact solve has found takes about as long as this many rough solves."""
UNMEASURED_EXACT = 8
"""What an exact solve is taken to cost, in rough ones, if there is no whole baseline to time it on."""
SHORTEST_SEARCH, LEAST_SHARE = 0.5, 0.25
"""If nothing is left, a search gets these seconds or the time of a verdict, up to this share of the limit."""


@dataclass(frozen=True)
class Overheads:
    """The caller's seconds that count towards the limit: those `spent` already, and any `to_come` after the report."""

    spent: float = 0.0
    to_come: float = 0.0


def _pricing_seconds(count: int) -> float:
    """The change list solves the reduced model for each component, by a product and a solve of about this size."""
    if count > MOST_PRICED:
        return 0.0
    matrix, started = np.eye(count), time.thread_time()
    np.linalg.solve(matrix @ matrix, matrix)
    return count * (time.thread_time() - started)


class Timetable:
    """All times are on the monitor's clock. Without a limit, there is time for everything."""

    def __init__(self, monitor: Monitor, baseline: Result, overheads: Overheads) -> None:
        self._monitor, self._baseline, self._limit = monitor, baseline, monitor.seconds or math.inf
        self.exact = baseline.temperatures.seconds if baseline.temperatures else 0.0
        self.rough = 0.0
        self.verdict = max(baseline.seconds - self.exact, 0.0)
        """The seconds of the longest exact and rough solves so far, and of a verdict without its solve."""
        self._has_limits, self._has_solved_exactly = has_thermal_limits(baseline.problem), False
        self._due = self._limit - overheads.spent - overheads.to_come - VERDICTS_TO_FINISH * self.verdict
        if monitor.seconds and baseline.problem.radiators:
            self._due -= _pricing_seconds(len(baseline.problem.components))

    @property
    def enough(self) -> float:
        """A limit that would leave a search as long as the work around it, rounded up to 5 s."""
        around = (
            self._limit - self._due + self._baseline.seconds + self.exact + SOLVES_TO_MODEL * (self.rough or self.exact)
        )
        return 5 * math.ceil(2 * around / 5)

    def has_time_for(self, exact: float = 0, rough: float = 0) -> bool:
        """Whether so many solves, and then finishing, would end in time."""
        return self._monitor.elapsed + exact * self.exact + rough * self.rough <= self._due + LATEST_OVERRUN

    def admits_solve(self, is_exact: bool) -> bool:
        """The first exact solve is always made, since the final verdict needs it. A rough one must leave it room."""
        if is_exact:
            return not self._has_solved_exactly or self.has_time_for(exact=1)
        return not self._monitor.finished or self.has_time_for(exact=1, rough=1)

    def note_solve(self, seconds: float, is_exact: bool) -> None:
        if is_exact:
            self.exact, self._has_solved_exactly = max(self.exact, seconds), True
        else:
            self.rough = max(self.rough, seconds)

    def has_time_to_set_up(self, needs_model: bool) -> bool:
        """Whether the thermal model and one exact solve would end in time. It may time a rough solve to tell."""
        if not self._baseline.temperatures or self._limit == math.inf:
            return True
        if needs_model and self.has_time_for(exact=1):
            problem = self._baseline.problem
            found = temperatures_of(problem, place(problem, self._baseline.layout), ROUGH)
            assert found
            self.note_solve(found.seconds, is_exact=False)
        return self.has_time_for(exact=1, rough=SOLVES_TO_MODEL)

    def end_of_search(self, rough_seconds: float, is_model_to_come: bool) -> float:
        """When the search must end, now that it is set up. `rough_seconds` is the time of its first rough solve."""
        self.note_solve(rough_seconds, is_exact=False)
        if not self._baseline.is_complete:
            self.exact = max(self.exact, UNMEASURED_EXACT * self.rough)
        if is_model_to_come:  # The change list will build it.
            self._due -= SOLVES_TO_MODEL * (self.rough or self.exact)
        now, latest = self._monitor.elapsed, self._due + PLANNED_OVERRUN - self.exact
        shortest = min(max(SHORTEST_SEARCH, self.verdict), LEAST_SHARE * self._limit) + rough_seconds
        latest -= self.rough  # For the tidied layout.
        # A refined mesh may show that a limit is broken. Mending that is worth more than a longer search.
        mending = self.exact + MENDING * self.rough
        if self._has_limits and self.exact > 2 * self.rough and mending < (1 - LEAST_SHARE) * (latest - now):
            latest -= mending
        wanted = max(self._limit, now + LEAST_SHARE * self._limit)
        return max(min(wanted, latest), now + shortest)
