"""A result in words and tables."""

from rich import box
from rich.table import Table

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.judge import Result
from flatsat_engine.cli.console import console, plain
from flatsat_engine.model.pose import same_place
from flatsat_engine.model.registry import OBJECTIVES


def _table(first: str, *numeric: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in numeric:
        table.add_column(heading, justify="right")
    return table


def _show(table: Table) -> None:
    out = console()
    out.print(table)
    out.print()


def _value(value: float) -> str:
    return f"{value:.3f}"


def _change(before: float, after: float) -> str:
    return f"{after / before - 1:+.1%}" if before > 1e-9 and abs(after - before) > 1e-9 else ""


def print_objectives(result: Result, before: Result | None = None) -> None:
    table = _table("Objective", "Unit", "Weight", *(("Before", "After", "Change") if before else ("Value",)))

    def cells(old: float | None, new: float) -> tuple[str, ...]:
        return (_value(new),) if old is None else (_value(old), _value(new), _change(old, new))

    for name, objective in OBJECTIVES.items():
        weight = result.problem.weights.get(name)
        values = cells(before.objectives[name] if before else None, result.objectives[name])
        table.add_row(name, objective.unit, f"{weight:g}" if weight else "-", *values)
    table.add_row("score", "", "", *cells(before.score if before else None, result.score), style="bold")
    _show(table)


def print_properties(result: Result) -> None:
    problem, mass = result.problem, result.mass
    centre = ", ".join(f"{axis} {value:.2f}" for axis, value in zip("xyz", mass.centre, strict=True))
    print(f"Mass {figure(mass.mass)} kg; centre of mass at {centre} mm\n")
    tensor = _table("Inertia, kg·m²", *"xyz")
    for axis, row in zip("xyz", mass.inertia.tolist(), strict=True):
        tensor.add_row(axis, *(_value(round(value, 3) + 0.0) for value in row))
    _show(tensor)
    if problem.heat_pipes:
        pipes = _table("Heat pipe", "Load, W", "Capacity, W")
        for pipe, load in zip(problem.heat_pipes, result.loads.pipes, strict=True):
            pipes.add_row(plain(pipe.name), f"{load:.1f}", "-" if pipe.capacity is None else figure(pipe.capacity))
        _show(pipes)
    print("Region loads along X, W:", ", ".join(f"{load:.1f}" for load in result.loads.regions), end="\n\n")


def print_changes(result: Result) -> None:
    if baseline := result.problem.baseline:
        moved = sum(not same_place(result.layout[name], placement) for name, placement in baseline.items())
        print(f"{moved} of {len(baseline)} placed components moved or turned.")


def print_verdict(result: Result) -> None:
    if result.feasible:
        print("The layout is legal.")
        return
    count = len(result.violations)
    print(f"The layout is illegal: {count} violation{'s' * (count > 1)}.")
    for violation in result.violations:
        print(f"  - {plain(violation.message)}")
