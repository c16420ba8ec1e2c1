"""From the files, folders and patterns on a command line to designs, each with a name of its own."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from flatsat_engine.errors import InputError
from flatsat_engine.exporters.folder import was_exported
from flatsat_engine.exporters.names import distinct_names
from flatsat_engine.inputs.reading import read_data

_SUFFIXES = (".toml", ".json", ".fcstd")


@dataclass(frozen=True)
class Job:
    """`name` of None is the problem's own."""

    source: Path
    folder: Path
    name: str | None


@dataclass
class Inputs:
    """`skipped` files were found by a search but are no designs. `empty` arguments led to no design."""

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
    """Windows' shells leave patterns to the program. Hidden files and folders are left out, as a shell would."""
    for match in [argument] if os.path.isdir(argument) else sorted(glob.glob(argument, recursive=True)):
        within = glob.glob(os.path.join(glob.escape(match), "**"), recursive=True) if os.path.isdir(match) else [match]
        yield from (
            path for path in map(Path, sorted(within)) if path.suffix.lower() in _SUFFIXES and not path.is_dir()
        )


def _is_design(path: Path, out: Path) -> bool:
    """A file that cannot be read may be a damaged design, so it counts as one and is reported."""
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
    """A file's own name, or its folder's if that says nothing; after as many folders as it takes to be unique."""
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
