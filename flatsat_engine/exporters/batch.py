"""Exporting many designs in several processes. A design that fails does not stop the others."""

import multiprocessing
import os
import signal
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.exporters.design import ExportOptions, IllegalLayoutError, export_design
from flatsat_engine.exporters.inputs import Job
from flatsat_engine.formats.loading import read_design
from flatsat_engine.names import safe_name
from flatsat_engine.verdict import verdict_on

_JOBS_PER_PROCESS = 3
_MOST_WORKERS = 8
"""The cap on the default number of workers. Each takes about 600 MB."""


@dataclass(frozen=True)
class Outcome:
    job: Job
    status: Literal["exported", "forced", "refused", "failed"]
    files: tuple[Path, ...] = ()
    errors: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def export_all(jobs: Sequence[Job], options: ExportOptions, workers: int | None = None) -> Iterator[Outcome]:
    """Export every job, and yield each outcome as it finishes."""
    sources = frozenset(job.source.resolve() for job in jobs)
    workers = min(len(jobs), workers or min(os.cpu_count() or 1, _MOST_WORKERS, len(jobs) // _JOBS_PER_PROCESS))
    if workers <= 1:
        yield from (_export(job, options, sources) for job in jobs)
        return
    waiting = list(jobs)
    while waiting:
        try:
            for outcome in _in_processes(waiting, options, sources, workers):
                waiting.remove(outcome.job)
                yield outcome
        except BrokenProcessPool:
            # Any design that was under way may have killed its process, so retry the first of them alone.
            suspect = waiting.pop(0)
            try:
                yield from _in_processes([suspect], options, sources, 1)
            except BrokenProcessPool:
                reason = "its process died; memory may have run out, or a STEP model may be damaged."
                yield Outcome(suspect, "failed", errors=(f"{suspect.source}: {reason}",))


def _in_processes(jobs: list[Job], options: ExportOptions, sources: frozenset[Path], workers: int) -> Iterator[Outcome]:
    # Ctrl-C is left to the parent, which lets the designs under way end and starts no more.
    ignore = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), signal.signal, ignore)
    try:
        for future in as_completed([pool.submit(_export, job, options, sources) for job in jobs]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _export(job: Job, options: ExportOptions, sources: frozenset[Path]) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            outcome = _attempt(job, options, sources)
        except InputError as error:
            outcome = Outcome(job, "refused" if isinstance(error, IllegalLayoutError) else "failed", (), error.messages)
        except Exception as error:  # However OpenCascade fails on one design, the others must still be exported.
            outcome = Outcome(job, "failed", (), (f"could not be exported ({type(error).__name__}: {error}).",))

    def with_source(message: str) -> str:
        return message if message.startswith(str(job.source)) else f"{job.source}: {message}"

    notes = dict.fromkeys((*outcome.warnings, *(str(w.message) for w in caught if w.category is InputWarning)))
    return replace(outcome, errors=tuple(map(with_source, outcome.errors)), warnings=tuple(map(with_source, notes)))


def _attempt(job: Job, options: ExportOptions, sources: frozenset[Path]) -> Outcome:
    design = read_design(job.source)
    result = verdict_on(design.problem, design.layout, design.run)
    name = safe_name(job.name or result.problem.name)
    document = job.folder / f"{name}.FCStd"
    if options.fcstd and document.exists() and any(source.exists() and document.samefile(source) for source in sources):
        raise InputError(f"{document} is an input and would be overwritten; choose another folder.")
    files = tuple(export_design(result, job.folder, name, options))
    violations = tuple(violation.message for violation in result.violations)
    return Outcome(job, "forced" if violations else "exported", files, warnings=violations)
