"""Progress display: a bar on a terminal, or one line for every 10% when output is redirected."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flatsat_engine.cli.console import console, note, plain


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """Yields `update(fraction, status)`."""
    if not sys.stderr.isatty():
        yield _line_printer(title)
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[status]}", markup=False),
    )
    with Progress(*columns, console=console(stderr=True), refresh_per_second=5, redirect_stdout=False) as bar:
        task = bar.add_task(plain(title), total=1.0, status="")
        yield lambda fraction, status: bar.update(task, completed=fraction, status=plain(status))


def _line_printer(title: str) -> Callable[[float, str], None]:
    printed = 0

    def update(fraction: float, status: str) -> None:
        nonlocal printed
        if (tenths := int(fraction * 10)) > printed:
            printed = tenths
            note(f"{title} [{'#' * tenths:.<10}] {fraction:4.0%}  {status}")

    return update
