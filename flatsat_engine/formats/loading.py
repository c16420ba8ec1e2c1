"""Opening any file that holds a design: a problem, a result or a FreeCAD document."""

# pydantic copies mutable defaults.
# ruff: noqa: RUF012

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import ConfigDict, Field, StrictInt

from flatsat_engine.analysis.judge import Run
from flatsat_engine.errors import InputError
from flatsat_engine.formats.checks.references import check_known, entries, unique_names
from flatsat_engine.formats.problem import problem_from_data
from flatsat_engine.formats.schema.fields import Entry, Flag, Name, Number, Text
from flatsat_engine.formats.schema.problem import PlacementEntry
from flatsat_engine.formats.schema.validation import refuse_newer, validate
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import Complaints
from flatsat_engine.inputs.reading import OUTLINE_SUFFIXES, TABLE_SUFFIXES, read_data
from flatsat_engine.model import Layout, Placement, Problem


@dataclass(frozen=True)
class Design:
    """A problem and a layout of it, not yet judged."""

    problem: Problem
    layout: Layout
    run: Run | None = None


class _NamedPlacement(PlacementEntry):
    name: Name


class _LayoutFile(Entry):
    model_config = ConfigDict(extra="ignore")
    placements: Annotated[list[_NamedPlacement], Field(max_length=limits.COMPONENTS)]


class _RunRecord(Entry):
    model_config = ConfigDict(extra="ignore")
    seed: StrictInt
    settings: dict[str, Any] = {}
    version: Text = ""
    history: list[tuple[StrictInt, Number]] = []
    interrupted: Flag = False
    obstacles: list[str] = []


def read_design(path: Path) -> Design:
    """Read a problem and its layout. A result's stored verdict is ignored, so the caller must judge the design."""
    if path.suffix.lower() == ".fcstd":
        from flatsat_engine.formats.documents import read_document

        data = read_document(path)
    elif path.suffix.lower() in (*TABLE_SUFFIXES, *OUTLINE_SUFFIXES):
        raise InputError(
            f"{path}: is a table or a CAD file, not a problem; name it in a problem file as components or an outline, "
            "or look at it with 'flatsat inspect'."
        )
    else:
        data = read_data(path)
    return design_from_data(data, str(path), path.parent)


def design_from_data(data: Any, source: str, folder: Path) -> Design:
    refuse_newer(data, source)
    if "problem" not in data and "placements" not in data:
        problem = problem_from_data(data, source, folder)
        return Design(problem, problem.baseline)
    if not isinstance(data.get("problem"), dict):
        raise InputError(f"{source}: holds placements but not their problem; give it to 'flatsat check' as --layout.")
    problem = problem_from_data(data["problem"], source, folder, measure_models=False)
    return Design(problem, layout_from_data(data, source, problem), _run(data, source))


def _run(data: dict[str, Any], source: str) -> Run | None:
    if data.get("seed") is None:
        return None
    complaints = Complaints(source, data)
    run = validate(_RunRecord, data, complaints)
    complaints.finish()
    assert run is not None
    return Run(run.seed, run.settings, run.version, tuple(run.history), run.interrupted, tuple(run.obstacles))


def read_layout(path: Path, problem: Problem) -> Layout:
    """Read the `placements` of any JSON file, ignoring its other keys."""
    return layout_from_data(read_data(path), str(path), problem)


def layout_from_data(data: Any, source: str, problem: Problem) -> Layout:
    refuse_newer(data, source)
    complaints = Complaints(source, data)
    parsed = validate(_LayoutFile, data, complaints)
    unique_names(data, "placements", complaints)
    for place, item in entries(data, "placements"):
        check_known(item.get("name"), problem.component, "component", place, complaints)
        check_known(item.get("module"), problem.module, "module", place, complaints)
    complaints.finish()
    assert parsed is not None
    return {item.name: Placement(item.module, item.x, item.y, item.angle) for item in parsed.placements}
