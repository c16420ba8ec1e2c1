"""Printing a result as sentences and tables."""

from rich import box
from rich.table import Table

from flatsat_engine.analysis.findings import counted, figure
from flatsat_engine.analysis.heat.temperatures import standings
from flatsat_engine.analysis.judge import Result
from flatsat_engine.analysis.requirements.max_changes import changed_components
from flatsat_engine.cli.console import console, plain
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

    for name in result.objectives:
        weight = result.problem.weights.get(name)
        values = cells(before.objectives[name] if before else None, result.objectives[name])
        if name == "inertia" and not result.is_complete:
            values = ("-",) * len(values)
        table.add_row(name, OBJECTIVES[name].unit, f"{weight:g}" if weight else "-", *values)
    table.add_row("score", "", "", *cells(before.score if before else None, result.score), style="bold")
    _show(table)


def print_mass_properties(result: Result) -> None:
    mass = result.mass
    if not result.is_complete:
        print("Mass properties are shown once every component has a placement.", end="\n\n")
        return
    centre = ", ".join(f"{axis} {value:.2f}" for axis, value in zip("xyz", mass.centre, strict=True))
    print(f"Mass {figure(mass.mass)} kg; centre of mass at {centre} mm\n")
    tensor = _table("Inertia, kg·m²", *"xyz")
    for axis, row in zip("xyz", mass.inertia.tolist(), strict=True):
        tensor.add_row(axis, *(_value(round(value, 3) + 0.0) for value in row))
    _show(tensor)


def print_loads(result: Result) -> None:
    problem = result.problem
    if problem.heat_pipes:
        pipes = _table("Heat pipe", "Load, W", "Capacity, W")
        for pipe, load in zip(problem.heat_pipes, result.loads.pipes, strict=True):
            pipes.add_row(plain(pipe.name), f"{load:.1f}", "-" if pipe.capacity is None else figure(pipe.capacity))
        _show(pipes)
    print("Region loads along X, W:", ", ".join(f"{load:.1f}" for load in result.loads.regions), end="\n\n")


def print_temperatures(result: Result) -> None:
    problem, found = result.problem, result.temperatures
    if found is None:
        return
    table = _table("Component", "Temperature, °C", "Limit, °C", "Margin, K")
    for row in standings(problem, found):
        table.add_row(plain(row.name), *map(_tenths, (row.celsius, row.limit, row.margin)))
    _show(table)
    if found.transport:
        table = _table("Heat pipe", "Temperature, °C", "Transport, W·m", "Limit, W·m")
        for pipe in (pipe for pipe in problem.heat_pipes if pipe.name in found.transport):
            figures = found.pipes.get(pipe.name), found.transport[pipe.name], pipe.max_transport
            table.add_row(plain(pipe.name), *map(_tenths, figures))
        _show(table)
    if allowance := problem.thermal.uncertainty + found.doubt:
        print(f"The margins allow for {figure(allowance, 0)} K of uncertainty.")
    print(f"The hottest point of any skin is at {_tenths(found.panel_peak)} °C.")
    lost = f"{_tenths(found.radiated)} W radiated, {_tenths(found.conducted)} W conducted away"
    print(f"Energy balance: {_tenths(found.power)} W dissipated; {lost}.", end="\n\n")


def print_worst_margin(result: Result, before: Result | None) -> None:
    for label, shown in (("before", before), ("now", result)):
        for name, margin in (
            [*shown.temperatures.margins(shown.problem).items()][:1] if shown and shown.temperatures else ()
        ):
            print(f"Worst temperature margin {label}: {_tenths(margin)} K, for {plain(name)}.")


def _tenths(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 1) + 0.0:.1f}"


def print_changes(result: Result) -> None:
    if baseline := result.problem.baseline:
        moved = len(changed_components(result.problem, result.layout))
        print(f"{moved} of {len(baseline)} placed components moved or turned.")


def print_verdict(result: Result) -> None:
    faults = "" if result.feasible else f": {counted(len(result.violations), 'violation')}"
    print(f"The layout is {result.legality}{faults}.")
    for violation in result.violations:
        print(f"  - {plain(violation.message)}")
    for finding in result.waived:
        print(f"  - Waived: {plain(finding.with_reason)}")
