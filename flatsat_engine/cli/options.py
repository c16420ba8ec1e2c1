"""Options that several commands share."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flatsat_engine.errors import InputError
from flatsat_engine.search.settings import METHODS, PENALTIES

if TYPE_CHECKING:
    from flatsat_engine.model import Problem

DesignFile = Annotated[Path, typer.Argument(metavar="FILE", help="A problem, a result or a FreeCAD document.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.  [default: all]")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="Search for this many seconds, instead of a fixed amount of work.")
]
Effort = Annotated[
    float, typer.Option(metavar="X", help="Multiply the search's default amount of work by this factor.")
]
MaxMove = Annotated[
    float | None,
    typer.Option(
        metavar="MM", help="Keep each component on its face and within this distance of its baseline placement."
    ),
]
MaxChanges = Annotated[
    int | None, typer.Option(metavar="N", help="Change at most this many components; the search chooses which.")
]
Drilled = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Start from this earlier export, and keep new inserts clear of its holes."),
]
Method = Annotated[str, typer.Option(metavar="NAME", help=f"The search method: {', '.join(METHODS)}.")]
Population = Annotated[
    int | None, typer.Option(metavar="N", help="Layouts in the differential evolution (DE) population.")
]
Iterations = Annotated[int | None, typer.Option(metavar="N", help="DE generations in each round.")]
Rounds = Annotated[
    int | None, typer.Option(metavar="N", help="DE rounds. Each restarts the population from the best layout so far.")
]
Mutation = Annotated[float, typer.Option(metavar="F", help="DE mutation factor, 0 to 2.")]
Crossover = Annotated[float | None, typer.Option(metavar="CR", help="DE crossover probability, 0 to 1.")]
Randomness = Annotated[
    float, typer.Option(metavar="R", help="How widely the first population scatters round the baseline, 0 to 1.")
]
Penalties = Annotated[
    list[str] | None,
    typer.Option(
        "--penalty", metavar="NAME=X", help=f"For --method de, a penalty coefficient: {', '.join(PENALTIES)}."
    ),
]


def parse_penalties(entries: list[str] | None) -> dict[str, float]:
    penalties = {}
    for entry in entries or ():
        name, _, value = entry.partition("=")
        try:
            penalties[name.strip()] = float(value)
        except ValueError:
            raise InputError(f"--penalty {entry}: write a name and a number, such as overlap=2.") from None
    return penalties


def load_with_limits(file: Path, max_move: float | None, max_changes: int | None = None) -> "Problem":
    """Load the problem. A limit given on the command line overrides the file's."""
    if max_move is not None and not 0 <= max_move < math.inf:
        raise InputError(f"--max-move is {max_move}; give a distance of 0 mm or more.")
    if max_changes is not None and max_changes < 0:
        raise InputError(f"--max-changes is {max_changes}; give a number of components, 0 or more.")
    from flatsat_engine.api import load

    problem = load(file)
    if max_move is not None:
        problem = replace(problem, max_move=max_move)
    return problem if max_changes is None else replace(problem, max_changes=max_changes)
