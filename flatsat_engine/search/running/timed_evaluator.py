"""An evaluator that begins no solve for which the time limit has no room."""

import math
import time
from dataclasses import replace

from flatsat_engine.search.compiling.space import Poses
from flatsat_engine.search.running.evaluator import Evaluator
from flatsat_engine.search.running.monitor import Candidate
from flatsat_engine.search.running.timetable import Timetable


class TimedEvaluator(Evaluator):
    """Times its solves once it has a `timetable`. A layout that it has no time to solve loses to every other."""

    timetable: Timetable | None = None

    def candidate(self, poses: Poses) -> Candidate:
        if not self.estimates or not self.timetable:
            return super().candidate(poses)
        is_exact, started = self.estimates.is_exact, time.monotonic()
        if not self.timetable.admits_solve(is_exact):
            return replace(self.estimate(poses), excess=math.inf)
        found = super().candidate(poses)
        self.timetable.note_solve(time.monotonic() - started, is_exact)
        return found
