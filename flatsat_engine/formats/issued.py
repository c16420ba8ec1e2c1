"""The record that an export keeps of what it gave to the shop, and reading it back from the export's folder."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import ConfigDict, Field, StrictInt

from flatsat_engine.errors import InputError
from flatsat_engine.formats.schema.fields import FORMAT, Entry, Name, Text
from flatsat_engine.formats.schema.manufacture import DrilledEntry, DrilledHoles
from flatsat_engine.formats.schema.problem import PlacementEntry
from flatsat_engine.formats.schema.validation import if_valid, refuse_newer, validate
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import Complaints, listed
from flatsat_engine.inputs.reading import read_bytes, read_data
from flatsat_engine.model import DrilledHole, Layout, Placement
from flatsat_engine.names import distinct_names

SUFFIX = "-revision.json"


@dataclass(frozen=True)
class Revision:
    """One row of the revision block."""

    revision: str = ""
    date: str = ""
    change: str = ""
    approver: str = ""


@dataclass(frozen=True)
class Issue:
    """What one export gave to the shop.

    `revisions` ends with its own, and is empty if that is not known. `features` maps each panel's name to a digest of
    each thing in it other than bores, by label. `last_tags` has the highest number that each panel's tags, F and R,
    have ever had, and `numbers` has each panel's part of its drawing number. `since` is the issue that it was
    compared with.
    """

    holes: tuple[DrilledHole, ...]
    features: Mapping[str, Mapping[str, str]]
    revisions: tuple[Revision, ...] = ()
    last_tags: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    layout: Layout = field(default_factory=dict)
    numbers: Mapping[str, int] = field(default_factory=dict)
    since: "Issue | None" = None


class _RevisionEntry(Entry):
    revision: Text = ""
    date: Text = ""
    change: Text = ""
    approver: Text = ""


class _IssueEntry(Entry):
    model_config = ConfigDict(extra="ignore")
    holes: DrilledHoles
    features: dict[Name, dict[Text, Text]]
    revisions: list[_RevisionEntry]
    last_tags: dict[Name, dict[Name, Annotated[StrictInt, Field(ge=0, lt=10**9)]]]
    layout: dict[Name, PlacementEntry]
    numbers: dict[Name, Annotated[StrictInt, Field(ge=1, lt=10**9)]]


class _IssueFile(_IssueEntry):
    since: _IssueEntry | None = None


def hole_to_data(hole: DrilledHole) -> dict[str, Any]:
    return {key: item for key, item in vars(hole).items() if item not in (None, "")}


def issue_to_data(issue: Issue) -> dict[str, Any]:
    def own(each: Issue) -> dict[str, Any]:
        return {
            "revisions": [*map(vars, each.revisions)],
            "numbers": each.numbers,
            "features": each.features,
            "last_tags": each.last_tags,
            "layout": {name: vars(placement) for name, placement in each.layout.items()},
            "holes": [*map(hole_to_data, each.holes)],
        }

    return {"format": FORMAT, **own(issue), **({"since": own(issue.since)} if issue.since else {})}


def read_record(path: Path) -> Issue:
    data = read_data(path)
    refuse_newer(data, str(path))
    complaints = Complaints(str(path), data)
    parsed = validate(_IssueFile, data, complaints)
    complaints.finish()
    assert parsed
    return replace(_issue(parsed), since=_issue(parsed.since) if parsed.since else None)


def _issue(entry: _IssueEntry) -> Issue:
    return Issue(
        tuple(DrilledHole(**vars(hole)) for hole in entry.holes),
        entry.features,
        tuple(Revision(**vars(each)) for each in entry.revisions),
        entry.last_tags,
        {name: Placement(**vars(placement)) for name, placement in entry.layout.items()},
        entry.numbers,
    )


def read_issue(folder: Path, panels: Sequence[str], name: str | None = None) -> Issue:
    """Read the export in a folder, for a problem with these panels. If it holds several, `name` chooses one.

    A file in the folder also chooses its export, if it is a record.
    """
    if folder.name.endswith(SUFFIX) and folder.is_file():
        return _for_panels(read_record(folder), panels, folder)
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder; give the folder that the earlier revision was exported to.")
    if name and (folder / name).is_dir():
        folder /= name
    if records := {path.name.removesuffix(SUFFIX): path for path in sorted(folder.glob(f"*{SUFFIX}"))}:
        if name not in records and len(records) > 1:
            raise InputError(
                f"{folder}: holds the exports of {listed(records)}; give the {SUFFIX} file of one of them."
            )
        path = records.get(name or "") or next(iter(records.values()))
        return _for_panels(read_record(path), panels, path)
    return _from_hole_tables(folder, panels, name)


def _for_panels(issue: Issue, panels: Sequence[str], path: Path) -> Issue:
    """Follow the only panel if it was renamed, and refuse the export of another satellite."""
    if issue.features.keys() & set(panels):
        return issue
    if len(panels) != 1 or len(issue.features) != 1:
        raise InputError(f"{path}: has the panels {listed(issue.features)}, and this design has none of them.")
    (old, features), (new,) = *issue.features.items(), panels
    holes = tuple(replace(hole, panel=new) for hole in issue.holes)
    last_tags, numbers = {new: issue.last_tags.get(old, {})}, {new: issue.numbers.get(old, 1)}
    return replace(issue, holes=holes, features={new: features}, last_tags=last_tags, numbers=numbers)


def drilled_holes(issue: Issue, panels: Sequence[str], folder: Path) -> tuple[DrilledHole, ...]:
    """Return the holes of these panels, and refuse to drop those of a panel that may only have been renamed."""
    lost = dict.fromkeys(hole.panel for hole in issue.holes if hole.panel not in panels)
    if lost and (new := [panel for panel in panels if panel not in issue.features]):
        raise InputError(
            f"{folder}: has holes in panel {listed(lost)}, where this design has panel {listed(new)}; "
            "give each panel that is drilled already its earlier name."
        )
    return tuple(hole for hole in issue.holes if hole.panel in panels)


def _from_hole_tables(folder: Path, panels: Sequence[str], name: str | None) -> Issue:
    """Read an export that has no record, as those of earlier releases do not."""
    endings = {
        f"-{in_files}-{side}-holes.csv": panel
        for panel, in_files in zip(panels, distinct_names(panels), strict=True)
        for side in ("front", "rear")
    }
    designs: dict[str, list[tuple[str, Path]]] = {}
    for path in sorted(folder.glob("*-holes.csv")):
        if ending := max((each for each in endings if path.name.endswith(each)), key=len, default=""):
            designs.setdefault(path.name.removesuffix(ending), []).append((endings[ending], path))
    if not designs:
        raise InputError(
            f"{folder}: holds no hole table of panel {listed(panels)}; "
            "give the folder that the earlier revision's drawings were exported to."
        )
    if name not in designs and len(designs) > 1:
        raise InputError(f"{folder}: holds the exports of {listed(designs)}; copy one of them to a folder of its own.")
    design = name if name and name in designs else next(iter(designs))
    tables, known = designs[design], {path for found in designs.values() for _, path in found}
    others = [path.name for path in sorted(folder.glob("*-holes.csv")) if path not in known]
    if len({panel for panel, _ in tables}) < len(panels) and (lost := [n for n in others if n.startswith(design)]):
        raise InputError(f"{folder}: {listed(lost)} is for no panel of this design; give each panel its earlier name.")
    holes = tuple(hole for panel, path in tables for hole in _holes_in(path, panel))
    return Issue(holes, {panel: {} for panel, _ in tables})


def _holes_in(path: Path, panel: str) -> Iterator[DrilledHole]:
    text = read_bytes(path, limits.TABLE_BYTES).decode("utf-8-sig", errors="replace")
    fix = "restore the hole table as it was exported."
    try:
        rows = csv.DictReader(io.StringIO(text, newline=""))
        if not {"tag", "satellite_x"} <= set(rows.fieldnames or ()):
            raise InputError(f"{path}: has no tag and satellite_x columns; {fix}")
        for row in rows:
            if not (entry := if_valid(DrilledEntry, _keys_of(row) | {"panel": panel})):
                raise ValueError
            yield DrilledHole(**vars(entry))
    except (csv.Error, KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: line {rows.line_num} is not a hole; {fix}") from error


def _keys_of(row: Mapping[str, str]) -> dict[str, Any]:
    numbers = {"x": "satellite_x", "y": "satellite_y", "bore": "diameter", "bolt": "bolt_diameter"}
    numbers |= {key: column for key, column in (("level", "level"), ("potting", "potting_diameter")) if row.get(column)}
    texts = {key: row.get(key, "").removeprefix("'") for key in ("component", "insert", "thread", "part_number")}
    return {key: float(row[column]) for key, column in numbers.items()} | {
        "tag": row["tag"],
        "side": row["seen_from"],
        "depth": None if row["depth"] == "THRU" else float(row["depth"]),
        **texts,
    }
