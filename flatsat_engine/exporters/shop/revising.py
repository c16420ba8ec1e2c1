"""Finding the export that a new one revises, and warning when a change would go out unmarked."""

from contextlib import suppress
from pathlib import Path

from flatsat_engine.errors import InputError
from flatsat_engine.exporters.shop.changes import summary_of
from flatsat_engine.exporters.shop.package import Package
from flatsat_engine.formats.issued import Issue, read_issue, read_record
from flatsat_engine.inputs.complaints import warn
from flatsat_engine.model import Problem
from flatsat_engine.model.pose import Box


def package_for(problem: Problem, boxes: tuple[Box, ...], name: str, record: Path, since: Path | None) -> Package:
    """Return the package to export. `record` is where its own record will be written, perhaps over an older one."""
    replaced = None
    with suppress(InputError):  # A first export finds none, and a damaged one is about to be replaced.
        replaced = read_record(record)
    if since is None:
        package = Package(problem, boxes)
        if replaced and replaced.revisions and replaced.revisions[-1].revision:
            _warn_of_replacing(package, replaced, record.parent)
        return package
    package = Package(problem, boxes, earlier := read_issue(since, list(problem.panel), name))
    if earlier == replaced and earlier.since and not package.changes and _repeats_revision(problem, earlier):
        # The same command was run again on one folder, which must not wipe out the changes that it found before.
        return Package(problem, boxes, earlier.since)
    if not earlier.revisions:
        warn(f"{since}: has no record, so only its hole tables were compared. Check that the revision is new.")
    elif package.changes and _repeats_revision(problem, earlier):
        _warn_of_revision(problem, summary_of(package.changes, problem.panel), since)
    drilled = {hole.panel for hole in problem.drilled}
    if rebuilt := [change for change in package.changes if change.is_structural and change.panel in drilled]:
        summary = summary_of(rebuilt, problem.panel)
        warn(f"A panel that is drilled already has changed ({summary}). To make it anew, remove its drilled holes.")
    return package


def _repeats_revision(problem: Problem, earlier: Issue) -> bool:
    return any(each.revision == problem.drawing.revision for each in earlier.revisions)


def _warn_of_replacing(package: Package, replaced: Issue, folder: Path) -> None:
    if not (changes := package.changes_since(replaced)):
        return
    if _repeats_revision(package.problem, replaced):
        _warn_of_revision(package.problem, summary_of(changes, package.problem.panel), folder)
    elif any(change.hole for change in changes):
        warn(
            f"The holes differ from those of revision {replaced.revisions[-1].revision}, which was in {folder}, and "
            "were tagged afresh. To keep tags and mark changes, keep each export, and name the earlier one (--since)."
        )


def _warn_of_revision(problem: Problem, summary: str, folder: Path) -> None:
    revision = problem.drawing.revision
    state = f"revision {revision} was used for it too" if revision else "neither has a revision"
    warn(f"The design has changed since the export in {folder} ({summary}), but {state}; give it a new revision.")
