"""The problem's inputs as tables of text, so that a reader can tell what was analysed."""

from dataclasses import dataclass

from flatsat_engine.analysis.heat.fem.setting import sole_of
from flatsat_engine.exporters.report.numbers import significant
from flatsat_engine.model import Component, HeatPipe, Problem, Radiator


@dataclass(frozen=True)
class Column:
    """`kind` is the cells' class in the style sheet: "n" for numbers, and "words" for a user's text."""

    heading: str
    cells: list[str]
    kind: str = "n"


def equipment(problem: Problem) -> list[Column]:
    parts = problem.components
    return _filled(
        Column("No.", [str(number) for number in range(1, len(parts) + 1)]),
        Column("Component", [c.name for c in parts], "words"),
        Column("Size (mm)", [" × ".join(map(significant, c.size)) for c in parts]),
        _numbers("Mass (kg)", [c.mass for c in parts]),
        _numbers("Power (W)", [c.power for c in parts]),
        _numbers("Limit (°C)", [c.max_temperature for c in parts]),
        Column("Contact (W/m²·K)", [_contact(problem, c) for c in parts]),
        _numbers("Emissivity", [c.emissivity or None for c in parts]),
        _numbers("Clearance (mm)", [problem.clearance_of(c) or None for c in parts]),
        Column("Fixed", ["yes" if c.fixed else "" for c in parts]),
        _numbers("Holes", [len(c.holes) or None for c in parts]),
    )


def has_unused_thermal_values(problem: Problem) -> bool:
    return not problem.radiators and any(c.max_temperature is not None or c.emissivity for c in problem.components)


def has_contact_at_feet(problem: Problem) -> bool:
    return any(_is_at_feet(problem, component) for component in problem.components)


def thermal_settings(problem: Problem) -> list[tuple[str, str]]:
    """Return the values that hold for the whole problem as (label, value) rows, leaving out those that are not used."""
    thermal, rows = problem.thermal, []
    if problem.radiators:
        rows.append(("Default contact conductance", _with_unit(thermal.contact, "W/m²·K")))
        if problem.heat_pipes:
            rows.append(("Default coupling of a pipe to each skin", _with_unit(thermal.pipe_coupling, "W/m²·K")))
        rows.append(("Uncertainty of temperatures", _with_unit(thermal.uncertainty, "K")))
    if problem.heat_pipes:
        rows += [
            ("Share of a pipe's width that a footprint must cover", f"{significant(100 * thermal.coverage)}%"),
            ("Share of a footprint's length that must lie on a pipe", f"{significant(100 * thermal.min_contact)}%"),
            ("Mounting error that must not change a moved component's pipes", _with_unit(thermal.margin, "mm")),
        ]
    return rows


def panels(problem: Problem) -> list[Column]:
    cooled = problem.cooled_panels.values()
    sandwiches = [panel.sandwich for panel in cooled]
    return _filled(
        Column("Panel", [panel.name for panel in cooled], "words"),
        Column("Construction", ["sandwich" if s else "solid plate" for s in sandwiches], ""),
        _numbers("Thickness (mm)", [panel.thickness for panel in cooled]),
        _numbers("Each skin (mm)", [s.skin if s else None for s in sandwiches]),
        _numbers("Skin conductivity (W/m·K)", [s.skin_conductivity if s else None for s in sandwiches]),
        _numbers("Core conductivity (W/m·K)", [s.core_conductivity if s else None for s in sandwiches]),
        _numbers("Conductivity (W/m·K)", [None if panel.sandwich else panel.conductivity for panel in cooled]),
    )


def radiators(problem: Problem) -> list[Column]:
    shown = problem.radiators
    return _filled(
        Column("Radiator", [r.name or str(number) for number, r in enumerate(shown, 1)], "words"),
        Column("Panel", [r.panel for r in shown], "words"),
        Column("Side", [r.side for r in shown], ""),
        Column("Extent", [_extent(r) for r in shown], ""),
        _numbers("Sink (°C)", [r.sink for r in shown]),
        _numbers("Emissivity", [r.emissivity or None for r in shown]),
        _numbers("Conductance (W/m²·K)", [r.conductance or None for r in shown]),
    )


def pipes(problem: Problem) -> list[Column]:
    """A pipe's coupling, transport limit and bonds are given only if its panel has temperatures."""
    shown = problem.heat_pipes
    solved = [pipe if pipe.panel in problem.cooled_panels else None for pipe in shown]
    return _filled(
        Column("Heat pipe", [pipe.name for pipe in shown], "words"),
        Column("Panel", [pipe.panel for pipe in shown], "words"),
        _numbers("Width (mm)", [pipe.width for pipe in shown]),
        _numbers("Coupling (W/m²·K)", [problem.coupling_of(pipe) if pipe else None for pipe in solved]),
        _numbers("Capacity (W)", [pipe.capacity for pipe in shown]),
        _numbers("Transport limit (W·m)", [pipe.max_transport if pipe else None for pipe in solved]),
        Column("Bonds", [_bonds(pipe) if pipe else "" for pipe in solved], "words"),
    )


def _filled(*columns: Column) -> list[Column]:
    return [column for column in columns if any(column.cells)]


def _numbers(heading: str, values: list[float | None]) -> Column:
    return Column(heading, ["" if value is None else significant(value) for value in values])


def _with_unit(value: float | None, unit: str) -> str:
    return "not given" if value is None else f"{significant(value)} {unit}"


def _contact(problem: Problem, component: Component) -> str:
    if not problem.radiators or not (contact := problem.contact_of(component)):
        return ""
    return significant(contact) + ("*" if _is_at_feet(problem, component) else "")


def _is_at_feet(problem: Problem, component: Component) -> bool:
    """Whether the component's contact conductance is per area of its feet or base, and not of its footprint."""
    takes_default = problem.radiators and problem.thermal.contact and not component.contact
    return bool(takes_default) and sole_of(component) is not None


def _extent(radiator: Radiator) -> str:
    if radiator.outline is None:
        return "whole side"
    xs, ys = zip(*radiator.outline.points(), strict=True)
    spans = (f"{significant(min(values))} to {significant(max(values))}" for values in (xs, ys))
    return "within X {}, Y {} mm".format(*spans)


def _bonds(pipe: HeatPipe) -> str:
    return "; ".join(f"{significant(bond.conductance)} W/K to {bond.pipe}" for bond in pipe.bonds)
