"""The best layout for each number of changed components."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from flatsat_engine.analysis.findings import counted
from flatsat_engine.analysis.judge import Result
from flatsat_engine.analysis.requirements.max_changes import changed_components
from flatsat_engine.errors import InputError
from flatsat_engine.files import together
from flatsat_engine.formats.safe_csv import Row, write_csv
from flatsat_engine.model import Problem
from flatsat_engine.search.settings import Settings
from flatsat_engine.studies.defaults import CHANGES_SEEDS
from flatsat_engine.studies.outcomes import Step
from flatsat_engine.studies.plots import plot_changes
from flatsat_engine.studies.runner import Control, Runner, Search, seeded, weighted_objectives
from flatsat_engine.studies.saving import save_layout, stale_files
from flatsat_engine.verdict import verdict_on

_EFFORT = 0.3
_OWN_FILE = re.compile(r"changes-(0|[1-9]\d*)\.(json|png|html)")


def study_changes(
    problem: Problem,
    folder: Path,
    settings: Settings,
    control: Control,
    *,
    counts: Sequence[int] | None = None,
    seeds: int = CHANGES_SEEDS,
) -> list[Step]:
    """Return a step for each count, smallest first. The counts override the problem's own `max_changes`.

    Writes changes.csv, changes.png, and changes-N.json, .png and .html for each step that has a legal layout.
    """
    free, limits = replace(problem, max_changes=None), _change_limits(problem, counts)
    searches = [
        Search(replace(free, max_changes=allowed), each, {"study": "changes"})
        for allowed in reversed(limits)  # Longest searches first, so that the workers finish together.
        for each in seeded(settings, seeds, _EFFORT)
    ]
    runner = Runner(free, folder, settings, control, len(searches))
    # Each step chooses among the results of all searches, so a higher limit never scores worse.
    legal = sorted((r for r in runner.run(searches) if r.feasible), key=lambda r: (r.score, _count(r)))
    steps = [_step(allowed, legal, folder) for allowed in limits]
    with together(folder, "changes") as files:
        files.removed = stale_files(folder, _OWN_FILE, {step.allowed for step in steps if step.result})
        _save(problem, steps, folder)
        plot_changes(steps, runner.baseline, folder / "changes.png")
    return steps


def _change_limits(problem: Problem, counts: Sequence[int] | None) -> list[int]:
    if errors := [f"A count of changes is {count}; give 0 or more." for count in counts or () if count < 0]:
        raise InputError(*errors)
    most = sum(not c.fixed for c in problem.components if c.placement)
    if not most:
        raise InputError(
            f"{problem.name}: no movable component has a placement, so there are no changes to count. "
            "Give your manual layout as placements, or run 'flatsat optimize'."
        )
    series = [1, 2]
    while series[-1] < most:
        series.append(series[-2] + series[-1])
    return sorted({min(count, most) for count in counts or series})


def _count(result: Result) -> int:
    return len(changed_components(result.problem, result.layout))


def _step(allowed: int, legal: list[Result], folder: Path) -> Step:
    best = next((result for result in legal if _count(result) <= allowed), None)
    if best is None:
        return Step(allowed, None, None)
    assert best.run
    label = f"At most {counted(allowed, 'change')}"
    run = replace(best.run, settings={"label": label, **best.run.settings})
    result = verdict_on(replace(best.problem, max_changes=allowed), best.layout, run, best.scales)
    return Step(allowed, result, folder / f"changes-{allowed}.json")


def _save(problem: Problem, steps: list[Step], folder: Path) -> None:
    names = weighted_objectives(problem)
    rows: list[Row] = []
    for allowed, result, path in ((step.allowed, step.result, step.path) for step in steps):
        if result and path:
            save_layout(result, path, path.with_suffix(".png"), path.with_suffix(".html"))
            moved = changed_components(problem, result.layout)
            figures = (result.objectives[name] for name in names)
            rows.append((path.name, allowed, len(moved), result.score, *figures, "; ".join(moved)))
    write_csv(folder / "changes.csv", ("file", "max_changes", "changes", "score", *names, "components"), rows)
