"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from flatsat_engine.errors import InputError
from flatsat_engine.search.settings import METHODS, PENALTIES

DesignFile = Annotated[Path, typer.Argument(metavar="FILE", help="A problem, a result or a FreeCAD document.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.  [default: all]")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="Search for this many seconds, instead of a fixed amount of work.")
]
Effort = Annotated[float, typer.Option(metavar="X", help="Multiplies the fixed amount of work.")]
MaxMove = Annotated[
    float | None, typer.Option(metavar="MM", help="Keep components on their face and this near their placement.")
]
Method = Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")]
Population = Annotated[int | None, typer.Option(metavar="N", help="Layouts in the DE population.")]
Iterations = Annotated[int | None, typer.Option(metavar="N", help="DE generations in each round.")]
Rounds = Annotated[int | None, typer.Option(metavar="N", help="Times the population is seeded, each from the best.")]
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
