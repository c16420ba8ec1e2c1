"""`flatsat optimize`."""

import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from flatsat_engine.cli import options
from flatsat_engine.cli.console import ILLEGAL, note, plain
from flatsat_engine.cli.progress import progress_bar
from flatsat_engine.errors import InputError
from flatsat_engine.files import prepare_folder, together
from flatsat_engine.renames import require_replaceable
from flatsat_engine.search.settings import Progress, Settings

if TYPE_CHECKING:
    from flatsat_engine.analysis.judge import Result
    from flatsat_engine.model import Problem

_FILES = "result.json", "placements.csv", "layout.png", "report.html"


def register(app: typer.Typer) -> None:
    app.command()(optimize)


def optimize(
    file: options.DesignFile,
    out: options.Out,
    seed: options.Seed = Settings.seed,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    max_move: options.MaxMove = None,
    max_changes: options.MaxChanges = None,
    drilled: options.Drilled = None,
    effort: options.Effort = Settings.effort,
    method: options.Method = Settings.method,
    population: options.Population = None,
    iterations: options.Iterations = None,
    rounds: options.Rounds = None,
    mutation: options.Mutation = Settings.mutation,
    crossover: options.Crossover = None,
    randomness: options.Randomness = Settings.randomness,
    penalty: options.Penalties = None,
) -> None:
    """Improve a layout, and write the result, a picture and a report.

    Ctrl-C stops the search and keeps the best layout so far.
    """
    settings = Settings(
        method=method,
        seed=seed,
        time_limit=time_limit,
        workers=workers,
        effort=effort,
        population=population,
        iterations=iterations,
        rounds=rounds,
        mutation=mutation,
        crossover=crossover,
        randomness=randomness,
        penalties=options.parse_penalties(penalty),
    )
    started = time.monotonic()
    problem = options.load_with_limits(file, max_move, max_changes)
    if drilled is not None:
        from flatsat_engine.api import as_drilled

        problem = as_drilled(problem, drilled)
    documents = [out / file.name] if file.suffix.lower() == ".fcstd" else []
    # FreeCAD takes about as long to write the optimized copy as it took to read the document.
    copying = time.monotonic() - started if documents else 0.0
    if documents and documents[0].resolve() == file.resolve():
        raise InputError(f"{file}: the optimized copy would replace it; choose another --out folder.")
    prepare_folder(out)
    require_replaceable(paths := [*(out / name for name in _FILES), *documents])
    with _ctrl_c_as_flag() as pressed:
        result = _search(problem, settings, pressed, started, copying)
        try:
            _write(result, file, paths)
        except InputError as error:
            raise InputError(*error.messages, *_rescue(result)) from error
    _print(result, paths)
    raise typer.Exit(0 if result.feasible else ILLEGAL)


@contextmanager
def _ctrl_c_as_flag() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C asks the search to stop, so that its result is still saved. A second one quits."""
    pressed = threading.Event()

    def on_signal(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous_handler = signal.signal(signal.SIGINT, on_signal)
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, previous_handler)


def _search(
    problem: "Problem", settings: Settings, should_stop: Callable[[], bool], started: float, to_come: float
) -> "Result":
    from flatsat_engine.search.running.timetable import Overheads
    from flatsat_engine.search.solve import solve

    with progress_bar("Optimizing") as update:

        def show(progress: Progress) -> None:
            if progress.message:
                note(progress.message)
            elif not progress.feasible:
                update(progress.fraction, "not legal yet")
            else:
                update(progress.fraction, "legal" if progress.score is None else f"score {progress.score:.4f}")

        return solve(problem, settings, show, should_stop, overheads=Overheads(time.monotonic() - started, to_come))


def _write(result: "Result", file: Path, paths: list[Path]) -> None:
    from flatsat_engine.exporters.picture import write_picture
    from flatsat_engine.exporters.report import write_report
    from flatsat_engine.formats.placements import write_placements_csv
    from flatsat_engine.formats.result import write_result

    data, placements, picture, report, *documents = paths
    with together(data.parent, "result"):
        write_placements_csv(result, placements)
        write_picture(result, picture)
        write_report(result, report)
        for document in documents:
            from flatsat_engine.formats.documents import write_optimized_document

            write_optimized_document(file, result, document)
        write_result(result, data)


def _rescue(result: "Result") -> list[str]:
    """Save the result in a temporary folder, so that a failed write does not lose a long search.

    Returns a message that says where it is, or no message if this write fails too.
    """
    from flatsat_engine.formats.result import write_result

    with suppress(OSError, InputError):
        write_result(result, path := Path(tempfile.mkdtemp(prefix="flatsat-"), "result.json"))
        return [f"The search's result is kept in {path}."]
    return []


def _print(result: "Result", written: list[Path]) -> None:
    from flatsat_engine.cli import summary
    from flatsat_engine.exporters.picture.comparison import compare

    assert result.run
    complete = len(result.problem.baseline) == len(result.problem.components)
    before = compare(result).before if complete else None
    if result.run.interrupted:
        note("Stopped early; this is the best layout so far.")
    summary.print_objectives(result, before)
    if before and not before.feasible:
        print("The baseline was illegal, so objectives were allowed to get worse.")
    summary.print_worst_margin(result, before)
    summary.print_changes(result)
    if not result.feasible:
        print("No legal layout was found; the least bad one was saved.")
        for proof in result.run.impossibilities:
            print(f"Why none exists: {plain(proof)}")
    summary.print_verdict(result)
    print("Wrote", ", ".join(plain(str(path)) for path in written))
