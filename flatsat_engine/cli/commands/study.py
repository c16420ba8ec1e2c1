"""`flatsat study ideals`, `sensitivity`, `tradeoffs` and `changes`."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, replace
from typing import TYPE_CHECKING, Annotated

import typer

from flatsat_engine.cli import options
from flatsat_engine.cli.console import ILLEGAL, console, note, plain
from flatsat_engine.cli.progress import progress_bar
from flatsat_engine.errors import InputError
from flatsat_engine.search.settings import Settings
from flatsat_engine.studies import defaults

if TYPE_CHECKING:
    from flatsat_engine.studies.runner import Control

INTERRUPTED = 130
_MOST_NAMES = 8
_MUTATIONS, _CROSSOVERS, _RANDOMNESSES = (
    ",".join(map(str, values)) for values in (defaults.MUTATIONS, defaults.CROSSOVERS, defaults.RANDOMNESSES)
)

Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address. Needs flatsat-layout[cluster]."),
]
Seeds = Annotated[
    int,
    typer.Option(metavar="N", min=1, max=1000, help="How many seeds to run each search with, counting up from --seed."),
]
Values = Annotated[str, typer.Option(metavar="A,B,...", help="The values to try, separated by commas.")]


def register(app: typer.Typer) -> None:
    study = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command in (changes, ideals, sensitivity, tradeoffs):
        study.command()(command)
    app.add_typer(study, name="study", help="Run many searches on all cores. Repeat a stopped command to resume it.")


def ideals(
    file: options.DesignFile,
    out: options.Out,
    seed: options.Seed = Settings.seed,
    seeds: Seeds = defaults.IDEALS_SEEDS,
    effort: options.Effort = Settings.effort,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    method: options.Method = Settings.method,
    population: options.Population = None,
    iterations: options.Iterations = None,
    rounds: options.Rounds = defaults.IDEALS_ROUNDS,
    mutation: options.Mutation = Settings.mutation,
    crossover: options.Crossover = None,
    randomness: options.Randomness = Settings.randomness,
    penalty: options.Penalties = None,
) -> None:
    """Find the best value (the ideal) of each objective alone, then refine the baseline towards them."""
    from flatsat_engine.api import load
    from flatsat_engine.cli.summary import print_verdict
    from flatsat_engine.model.registry import OBJECTIVES
    from flatsat_engine.studies.ideals import study_ideals

    settings = Settings(method=method, seed=seed, effort=effort, workers=workers, population=population)
    settings = replace(settings, iterations=iterations, rounds=rounds, penalties=options.parse_penalties(penalty))
    settings = replace(settings, mutation=mutation, crossover=crossover, randomness=randomness)
    problem = load(file)
    with _showing_progress("Ideals", scheduler) as control:
        study = study_ideals(problem, out, settings, control, seeds=seeds)
    baseline, result = study.baseline, study.result
    _print_table(
        ("Objective", "Unit", "Weight", "Baseline", "Ideal", "Result", "Normalised"),
        [
            *((OBJECTIVES[name].label, *figures) for name, *figures in study.rows()),
            ("Score", "", "", baseline.score if baseline else None, "", result.score, ""),
        ],
    )
    print(f"Normalised: 0 is the ideal and 1 is {'the baseline' if baseline else 'the worst of the ideal layouts'}.")
    if baseline and not baseline.feasible:
        print("The baseline is illegal, so objectives were allowed to get worse.")
    print_verdict(result)
    print(plain(f"Wrote result.json, layout.png, report.html and ideals.csv in {out}"))
    if not result.feasible:
        raise typer.Exit(ILLEGAL)


def sensitivity(
    file: options.DesignFile,
    out: options.Out,
    mutation: Values = _MUTATIONS,
    crossover: Values = _CROSSOVERS,
    randomness: Values = _RANDOMNESSES,
    seed: options.Seed = Settings.seed,
    seeds: Seeds = defaults.SENSITIVITY_SEEDS,
    effort: options.Effort = Settings.effort,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    method: options.Method = "de",
    population: options.Population = None,
    iterations: options.Iterations = None,
    rounds: options.Rounds = None,
    penalty: options.Penalties = None,
) -> None:
    """Compare settings of differential evolution over a grid of F, CR and randomness."""
    from flatsat_engine.api import load
    from flatsat_engine.studies.sensitivity import study_sensitivity

    settings = Settings(method=method, seed=seed, effort=effort, workers=workers, population=population)
    settings = replace(settings, iterations=iterations, rounds=rounds, penalties=options.parse_penalties(penalty))
    grid = {
        "mutations": _numbers("--mutation", mutation),
        "crossovers": _numbers("--crossover", crossover),
        "randomnesses": _numbers("--randomness", randomness),
    }
    problem = load(file)
    with _showing_progress("Sensitivity", scheduler) as control:
        cells = study_sensitivity(problem, out, settings, control, seeds=seeds, **grid)
    _print_table(("F", "CR", "Randomness", "Runs", "Legal", "Best", "Median", "Worst"), [astuple(c) for c in cells])
    print(plain(f"Wrote sensitivity.csv, sensitivity.png and runs.csv in {out}"))
    if not any(cell.legal for cell in cells):
        note("No run found a legal layout; 'flatsat optimize' shows what prevents one.")
        raise typer.Exit(ILLEGAL)


def tradeoffs(
    file: options.DesignFile,
    out: options.Out,
    count: Annotated[
        int, typer.Option(metavar="N", max=20, help="The maximum number of layouts to keep.")
    ] = defaults.TRADEOFFS,
    moves: Annotated[
        str | None,
        typer.Option(metavar="MM,MM,any", help="Move limits to try.  [default: chosen from the panel's size]"),
    ] = None,
    allow_tradeoffs: Annotated[
        bool, typer.Option("--allow-tradeoffs", help="Let an objective be worse than the baseline's.")
    ] = False,
    seed: options.Seed = Settings.seed,
    effort: options.Effort = Settings.effort,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    method: options.Method = Settings.method,
) -> None:
    """Find alternative layouts by varying the weights and the move limit."""
    from flatsat_engine.api import check, load
    from flatsat_engine.model.registry import OBJECTIVES
    from flatsat_engine.studies.runner import weighted_objectives
    from flatsat_engine.studies.selection import longest_move
    from flatsat_engine.studies.tradeoffs import study_tradeoffs

    settings = Settings(method=method, seed=seed, effort=effort, workers=workers)
    limits = None if moves is None else _numbers("--moves", moves)
    problem = load(file)
    problem = replace(problem, allow_tradeoffs=allow_tradeoffs or problem.allow_tradeoffs)
    with _showing_progress("Trade-offs", scheduler) as control:
        chosen = study_tradeoffs(problem, out, settings, control, count=count, moves=limits)
    if not chosen:
        note("No search found a legal layout; 'flatsat optimize' shows what prevents one.")
        raise typer.Exit(ILLEGAL)
    shown = {"Baseline": check(problem)} if len(problem.baseline) == len(problem.components) else {}
    shown |= {str(number): each.result for number, each in enumerate(chosen, 1)}
    objectives, results = [OBJECTIVES[name] for name in weighted_objectives(problem)], shown.values()
    _print_table(
        ("Layout", "Unit", *shown),
        [
            *((o.label, o.unit, *(result.objectives[o.name] for result in results)) for o in objectives),
            ("Longest move", "mm", *(round(longest_move(result)) for result in results)),
            ("Score", "", *(result.score for result in results)),
        ],
    )
    for number, each in enumerate(chosen, 1):
        print(f"{number}: {each.label}")
    print(plain(f"Wrote tradeoff-N.json, .png and .html for each, tradeoffs.csv and tradeoffs.png in {out}"))


def changes(
    file: options.DesignFile,
    out: options.Out,
    counts: Annotated[
        str | None,
        typer.Option(
            metavar="N,N,...", help="Limits on changed components to try.  [default: 1,2,3,5,8,13,... up to all]"
        ),
    ] = None,
    max_move: options.MaxMove = None,
    seed: options.Seed = Settings.seed,
    seeds: Seeds = defaults.CHANGES_SEEDS,
    effort: options.Effort = Settings.effort,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    method: options.Method = Settings.method,
) -> None:
    """Find the best layout for each number of changed components."""
    from flatsat_engine.analysis.requirements.max_changes import changed_components
    from flatsat_engine.studies.changes import study_changes

    settings = Settings(method=method, seed=seed, effort=effort, workers=workers)
    change_limits = None if counts is None else _whole_numbers("--counts", counts)
    problem = options.load_with_limits(file, max_move)
    with _showing_progress("Changes", scheduler) as control:
        steps = study_changes(problem, out, settings, control, counts=change_limits, seeds=seeds)
    rows: list[tuple[object, ...]] = []
    for step in steps:
        if step.result:
            moved = changed_components(problem, step.result.layout)
            names = plain(", ".join(moved)) if len(moved) <= _MOST_NAMES else "See changes.csv"
            rows.append((step.allowed, len(moved), step.result.score, names))
        else:
            rows.append((step.allowed, None, None, "No legal layout found"))
    _print_table(("Allowed", "Changed", "Score", "Components"), rows)
    if not any(step.result for step in steps):
        note("No search found a legal layout; 'flatsat optimize' shows what prevents one.")
        raise typer.Exit(ILLEGAL)
    print(plain(f"Wrote changes-N.json, .png and .html for each, changes.csv and changes.png in {out}"))


@contextmanager
def _showing_progress(title: str, scheduler: str | None) -> Iterator["Control"]:
    from flatsat_engine.studies.runner import Control, Stopped

    try:
        with progress_bar(title) as update:
            yield Control(lambda progress: update(progress.fraction, progress.message), scheduler=scheduler)
    except Stopped as stopped:
        note(str(stopped))
        raise typer.Exit(INTERRUPTED) from None


def _numbers(option: str, text: str) -> list[float]:
    try:
        return [math.inf if word.strip() == "any" else float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"{option} {text}: give numbers separated by commas.") from None


def _whole_numbers(option: str, text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"{option} {text}: give whole numbers separated by commas.") from None


def _print_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading, sample in zip(headings, rows[0], strict=True):
        table.add_column(heading, justify="left" if isinstance(sample, str) else "right", overflow="fold")
    for row in rows:
        table.add_row(*("-" if c is None else f"{c:.4g}" if isinstance(c, float) else str(c) for c in row))
    console().print(table, "")
