"""One problem of every kind that the search meets. All are illustrative."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks import generated
from flatsat_engine import Problem, Result, check, load
from flatsat_engine.formats.loading import read_layout
from soak.generating import generate
from soak.trial import planted_result

HERE = Path(__file__).parent
COOL = "third", "bracket", "even-16", "plate-9"
"""The panels with no heat pipes, in the folder `cool`."""
HEADROOM = 2.0
"""In K: how far a limit is above the temperature in a known layout."""


@dataclass(frozen=True)
class Case:
    """`make` gets a folder for any files that the problem names."""

    make: Callable[[Path], Problem]
    method: str = "memetic"


def known_result(file: Path) -> Result:
    """The verdict on the layout in the `.known.json` beside a problem file."""
    problem = load(file)
    return check(problem, read_layout(file.with_suffix(".known.json"), problem))


def known_hottest(file: Path) -> float:
    """The hottest component of the known layout, in °C."""
    temperatures = known_result(file).temperatures
    assert temperatures
    return max(temperatures.components.values())


def limited(file: Path) -> Problem:
    """The problem, with a temperature limit that its known layout only just meets."""
    problem, limit = load(file), known_hottest(file) + HEADROOM
    return replace(problem, components=tuple(replace(c, max_temperature=limit) for c in problem.components))


def from_file(file: Path, method: str = "memetic", **changes: Any) -> Case:
    return Case(lambda _: replace(load(file), **changes), method)


CASES = {
    "flatsat-32": from_file(HERE / "flatsat-32.toml"),
    "short-moves": from_file(HERE / "flatsat-32.toml", max_move=150),
    "few-changes": from_file(HERE / "flatsat-32.toml", max_changes=5),
    "plain-de": from_file(HERE / "flatsat-32.toml", "de"),
    **{
        name: from_file(HERE / f"{name}.toml")
        for name in ("scatter-320", "decks-12", "thermal-32", "engineered-32", "wall-64")
    },
    **{name: from_file(HERE / "cool" / f"{name}.toml") for name in COOL},
    "too-hot": Case(lambda _: limited(HERE / "cool" / "third.toml"), "repair"),
    "milled-plate": Case(lambda folder: planted_result(generate(5), folder).problem),
    "tight-packing": Case(lambda _: generated.tight_packing(20, 0.92, 1)),
    "cables": Case(lambda _: generated.cabled(40, 1)),
    "pipe-loads": Case(lambda _: generated.piped(60, 1)),
}
