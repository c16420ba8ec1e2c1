"""Running a study's searches in parallel, and saving each as it finishes so that a resumed study does not repeat it."""

import hashlib
import json
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from flatsat_engine.analysis.judge import Result, Run
from flatsat_engine.api import optimize
from flatsat_engine.errors import InputError
from flatsat_engine.files import prepare_folder, write_file
from flatsat_engine.formats.problem import problem_to_data
from flatsat_engine.model import Layout, Placement, Problem
from flatsat_engine.model.registry import OBJECTIVES
from flatsat_engine.search.as_built import with_gaps_closed
from flatsat_engine.search.settings import Progress, Settings
from flatsat_engine.studies.pools import RESUME, dask_pool, local_pool
from flatsat_engine.verdict import verdict_on
from flatsat_engine.version import __version__

STATE_FOLDER = ".resume"
_POLL_SECONDS = 0.2
_PROOFS_KEY = "obstacles"
"""The key under which saved files hold `Run.impossibilities`."""


class Stopped(Exception):
    """The study was interrupted, and can be resumed."""

    def __str__(self) -> str:
        return f"The study was stopped. {RESUME}"


@dataclass(frozen=True)
class Control:
    """Both callbacks run on the calling thread several times a second. `scheduler` is a Dask address."""

    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] | None = None
    scheduler: str | None = None


@dataclass(frozen=True)
class Search:
    """One search, on a variant of the study's problem. `notes` are added to the settings that its result records."""

    problem: Problem
    settings: Settings
    notes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """Hash of everything that can affect the outcome, so that a stale outcome is never reused."""
        inputs = [__version__, problem_to_data(self.problem), self.settings.seed, self.settings.record()]
        return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:24]


def weighted_objectives(problem: Problem) -> list[str]:
    return [name for name in OBJECTIVES if problem.weights.get(name)]


def seeded(settings: Settings, count: int, share: float, **controls: Any) -> list[Settings]:
    """Settings for `count` searches on consecutive seeds, each with a share of the study's effort."""
    if count < 1:
        raise InputError(f"seeds is {count}; give 1 or more.")
    effort = max(settings.effort * share, 1e-4)
    return [replace(settings, seed=settings.seed + index, effort=effort, **controls) for index in range(count)]


class Runner:
    """Runs `total` searches in one batch or several, and judges each layout against the study's own problem."""

    def __init__(self, problem: Problem, folder: Path, settings: Settings, control: Control, total: int) -> None:
        if settings.time_limit is not None:
            raise InputError("A study does a fixed amount of work so that it can resume; set effort, not a time limit.")
        if settings.method == "repair":
            raise InputError("Method repair ignores the objectives that a study compares; use memetic or de.")
        prepare_folder(folder)
        problem = with_gaps_closed(problem)
        self.baseline = verdict_on(problem, problem.baseline)
        self._state, self._workers, self._control = folder / STATE_FOLDER, settings.threads, control
        self._total, self._done, self._resumed, self._started = total, 0, 0, time.monotonic()

    def run(self, searches: Sequence[Search]) -> list[Result]:
        """Run the searches that are not yet saved, and return every result in the order given.

        New outcomes are also read back from disk, so a resumed study gives the same results as an uninterrupted one.
        """
        paths = [self._state / f"{search.key}.json" for search in searches]
        pending = {path: search for path, search in zip(paths, searches, strict=True) if _read_outcome(path) is None}
        self._done += len(searches) - len(pending)
        self._resumed += len(searches) - len(pending)
        try:
            self._report()
            if pending:
                self._execute(pending)
            return [self._judge(path, search) for path, search in zip(paths, searches, strict=True)]
        except KeyboardInterrupt:
            raise Stopped from None

    def _execute(self, pending: dict[Path, Search]) -> None:
        address = self._control.scheduler
        with dask_pool(address) if address else local_pool(min(self._workers, len(pending))) as pool:
            running = {pool.submit(_search, s.problem, s.settings, __version__): path for path, s in pending.items()}
            while running:
                if self._control.should_stop and self._control.should_stop():
                    raise Stopped
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    write_file(running.pop(future), future.result())
                    self._done += 1
                self._report()

    def _report(self) -> None:
        if self._control.on_progress:
            resumed = f" ({self._resumed} resumed)" if self._resumed else ""
            message = f"{self._done} of {self._total} searches done{resumed}"
            seconds = time.monotonic() - self._started
            self._control.on_progress(Progress(self._done / self._total, seconds, message=message))

    def _judge(self, path: Path, search: Search) -> Result:
        if (outcome := _read_outcome(path)) is None:
            raise InputError(f"{path}: was removed or changed while the study ran. {RESUME}")
        layout, run = outcome
        run = replace(run, settings={**search.notes, **run.settings})
        return verdict_on(self.baseline.problem, layout, run, self.baseline.scales)


def _search(problem: Problem, settings: Settings, version: str) -> str:
    """Runs in a worker, on one core; returns the outcome as JSON."""
    if version != __version__:
        raise InputError(f"A worker has flatsat-layout {__version__}, not {version}; install the same on every worker.")
    result = optimize(problem, replace(settings, workers=1))
    assert result.run is not None
    if result.run.interrupted:
        raise Stopped
    run = asdict(result.run)
    run[_PROOFS_KEY] = run.pop("impossibilities")
    return json.dumps({"layout": {name: asdict(at) for name, at in result.layout.items()}, "run": run})


def _read_outcome(path: Path) -> tuple[Layout, Run] | None:
    """Read a saved search. Returns None if the search has not finished or its file is damaged."""
    try:
        saved = json.loads(path.read_bytes())
        history = tuple((evaluations, score) for evaluations, score in saved["run"].pop("history"))
        proofs = tuple(saved["run"].pop(_PROOFS_KEY))
        run = Run(**saved["run"], history=history, impossibilities=proofs)
        return {name: Placement(**at) for name, at in saved["layout"].items()}, run
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return None
