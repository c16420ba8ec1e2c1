"""Expanding the files, folders and patterns on a command line into export jobs, each with a unique name."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from flatsat_engine.errors import InputError
from flatsat_engine.exporters.folder import was_exported
from flatsat_engine.inputs.reading import read_data
from flatsat_engine.names import distinct_names

_SUFFIXES = (".toml", ".json", ".fcstd")


@dataclass(frozen=True)
class Job:
    """One design to export. If `name` is None, the problem's own name is used."""

    source: Path
    folder: Path
    name: str | None


@dataclass
class Inputs:
    """The jobs found.

    `skipped` lists matched files that are not designs; `empty` lists arguments that gave no design.
    """

    jobs: list[Job] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    empty: list[str] = field(default_factory=list)


def find_inputs(arguments: Sequence[str], out: Path) -> Inputs:
    """One file is exported straight into `out`. Otherwise each design gets a folder there."""
    inputs, sources, searched = Inputs(), dict[str, Path](), False
    for argument in arguments:
        found = [Path(argument)]
        if os.path.isdir(argument) or (not os.path.exists(argument) and glob.escape(argument) != argument):
            verdicts = {path: _is_design(path, out) for path in _search(argument)}
            found, searched = [path for path, is_design in verdicts.items() if is_design], True
            inputs.skipped += [path for path, is_design in verdicts.items() if not is_design]
            inputs.empty += [] if found else [argument]
        for path in found:
            sources.setdefault(os.path.normcase(os.path.realpath(path)), path)
    paths = list(sources.values())
    if len(paths) == 1 and not searched:
        inputs.jobs = [Job(paths[0], out, None if _is_generic(paths[0]) else paths[0].stem)]
    elif paths:
        paths.sort(key=os.path.abspath)
        inputs.jobs = [Job(path, out / name, name) for path, name in zip(paths, _names(paths), strict=True)]
    return inputs


def _search(argument: str) -> Iterator[Path]:
    """Yield the candidate files in a folder or pattern, leaving out hidden files and folders as a shell would.

    Patterns are expanded here because Windows' shells do not expand them.
    """
    for match in [argument] if os.path.isdir(argument) else sorted(glob.glob(argument, recursive=True)):
        within = glob.glob(os.path.join(glob.escape(match), "**"), recursive=True) if os.path.isdir(match) else [match]
        yield from (
            path for path in map(Path, sorted(within)) if path.suffix.lower() in _SUFFIXES and not path.is_dir()
        )


def _is_design(path: Path, out: Path) -> bool:
    """Tell whether a file is a design. An unreadable file counts as one, so that a damaged design is reported."""
    if path.suffix.lower() == ".fcstd":
        return not (path.resolve().is_relative_to(out.resolve()) and was_exported(path))
    try:
        data = read_data(path)
    except InputError:
        return True
    if not isinstance(data, dict):
        return False
    return {"problem", "placements"} <= data.keys() or len(
        data.keys() & {"format", "panels", "modules", "components"}
    ) > 1


def _is_generic(path: Path) -> bool:
    return path.stem.casefold() in ("result", "problem")


def _names(paths: list[Path]) -> list[str]:
    """Name each design after its file, or after its folder if the file is just called "result" or "problem".

    Parent folders are prefixed until the name is unique.
    """
    places = [Path(os.path.abspath(path)) for path in paths]
    generic_in = Counter(place.parent for place in places if _is_generic(place))
    trails = [
        (p.parent if _is_generic(p) and generic_in[p.parent] == 1 else p.with_suffix("")).parts[1:] for p in places
    ]
    folded = [tuple(part.casefold() for part in trail) for trail in trails]
    names = []
    for trail, own in zip(trails, folded, strict=True):
        depth = 1
        while depth < len(own) and any(other != own and other[-depth:] == own[-depth:] for other in folded):
            depth += 1
        names.append("-".join(trail[-depth:]))
    return distinct_names(names)
