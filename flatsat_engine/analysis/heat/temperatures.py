"""The temperatures of a layout, and the limits on them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from flatsat_engine.analysis.findings import Finding, figure
from flatsat_engine.analysis.heat.fem.setting import Setting, even_temperature, lump_of
from flatsat_engine.model import Problem
from flatsat_engine.model.pose import Box

if TYPE_CHECKING:
    from flatsat_engine.analysis.heat.fem.solving import Solution

ROUGH = 0.5
"""The fineness of a solve that is three or four times as quick, and good to about a kelvin."""
UNCOOLED = 1000.0
"""In K. A component with no path to a radiator counts as this far over its limit."""


@dataclass(frozen=True, eq=False)
class Temperatures:
    """Temperatures in °C and heat transport in W·m, by name. Anything with no path to a radiator is left out.

    `doubt` is zero unless a mesh could not be made fine enough. It is then subtracted from every margin.
    """

    components: dict[str, float]
    pipes: dict[str, float]
    transport: dict[str, float]
    power: float
    panels: dict[str, "Solution"] = field(repr=False)

    @property
    def panel_peak(self) -> float | None:
        return max((panel.peak for panel in self.panels.values() if math.isfinite(panel.peak)), default=None)

    @property
    def radiated(self) -> float:
        return sum(panel.radiated for panel in self.panels.values())

    @property
    def conducted(self) -> float:
        return sum(panel.conducted for panel in self.panels.values())

    @property
    def unknowns(self) -> int:
        """The total number of unknowns, which measures the cost of the solve."""
        return sum(panel.unknowns for panel in self.panels.values())

    @property
    def seconds(self) -> float:
        return sum(panel.seconds for panel in self.panels.values())

    @property
    def doubt(self) -> float:
        return max(panel.doubt for panel in self.panels.values())

    def changed_as(self, before: "Temperatures", after: "Temperatures") -> "Temperatures":
        """These temperatures plus `after - before`. The errors of those two approximations mostly cancel."""

        def changed(name: str) -> dict[str, float]:
            own, old, new = (getattr(each, name) for each in (self, before, after))
            return {key: value + own.get(key, value) - old.get(key, value) for key, value in new.items()}

        return replace(self, components=changed("components"), pipes=changed("pipes"), transport=changed("transport"))

    def margins(self, problem: Problem) -> dict[str, float]:
        """The margin in K of each component that has a limit, tightest first."""
        limits = ((name, problem.component[name].max_temperature) for name in self.components)
        allowance = problem.thermal.uncertainty + self.doubt
        found = {name: limit - allowance - self.components[name] for name, limit in limits if limit is not None}
        return dict(sorted(found.items(), key=lambda item: item[1]))


def temperatures_of(problem: Problem, boxes: list[Box], fineness: float = 1.0) -> Temperatures | None:
    """Solve the temperatures of a layout, or return None if the problem has no thermal model."""
    if not problem.radiators:
        return None
    from flatsat_engine.analysis.heat.fem.solving import solve_panel

    found = Temperatures({}, {}, {}, sum(box.component.power for box in boxes), {})
    for name, panel in problem.cooled_panels.items():
        setting, here = Setting.of(problem, panel), [box for box in boxes if box.module.panel == name]
        solution = found.panels[name] = solve_panel(setting, tuple(lump_of(problem, box) for box in here), fineness)
        pipes, lumps = [pipe.name for pipe, _ in setting.pipes], solution.lumps.tolist()
        found.components.update((box.name, t) for box, t in zip(here, lumps, strict=False) if math.isfinite(t))
        found.pipes.update((pipe, t) for pipe, t in zip(pipes, lumps[len(here) :], strict=True) if math.isfinite(t))
        found.transport.update(zip(pipes, solution.transports, strict=True))
    return found


def has_thermal_limits(problem: Problem) -> bool:
    limited = any(component.max_temperature is not None for component in problem.components)
    return limited or any(pipe.max_transport for pipe in problem.heat_pipes)


def depends_on_temperatures(problem: Problem) -> bool:
    """Whether a weighted objective or a limit depends on the temperatures."""
    return bool(problem.radiators and (has_thermal_limits(problem) or problem.weights.get("hot_spot")))


def hot_spot_levels(problem: Problem) -> dict[str, float]:
    """For each component, the temperature above which it makes a hot spot: `limit - L + T_even`.

    L is the power-weighted mean of the limits, and T_even is the `even_temperature`.
    """
    limited = [(c.max_temperature, c.power) for c in problem.components if c.max_temperature is not None]
    limits, powers = np.reshape(limited, (-1, 2)).T
    usual = float(np.average(limits, weights=powers if powers.any() else None)) if limited else 0.0
    settings = [Setting.of(problem, panel) for panel in problem.cooled_panels.values()]
    even = even_temperature(settings, sum(c.power for c in problem.components))
    return {c.name: even + (0 if c.max_temperature is None else c.max_temperature - usual) for c in problem.components}


def uncooled(found: Temperatures, boxes: list[Box]) -> list[Box]:
    """The boxes that have power or a temperature limit, but no path to a radiator."""
    needy = (box for box in boxes if box.component.power or box.component.max_temperature is not None)
    return [box for box in needy if box.name not in found.components]


def temperature_findings(problem: Problem, found: Temperatures | None, boxes: list[Box]) -> Iterator[Finding]:
    if found is None:
        return
    for box in uncooled(found, boxes):
        message = f"{box.name} has no path to a radiator; stand it on a panel that has one, and leave some of that bare"
        yield Finding("temperature", (box.name,), -UNCOOLED, message, "K")
    allowance = problem.thermal.uncertainty + found.doubt
    unsure = f", with {figure(allowance, 0)} K of uncertainty" if allowance else ""
    for name, margin in found.margins(problem).items():
        celsius, limit = found.components[name], problem.component[name].max_temperature or 0.0
        message = f"{name} is at {figure(celsius, limit - allowance)} °C{unsure}; its limit is {figure(limit)}"
        yield Finding("temperature", (name,), margin, message, "K")
    for pipe in problem.heat_pipes:
        if (limit := pipe.max_transport or 0.0) and (carried := found.transport.get(pipe.name)) is not None:
            message = f"{pipe.name} transports {figure(carried, limit)} W·m; its limit is {figure(limit)}"
            yield Finding("transport", (), limit - carried, message, "W·m", pipe.name)


@dataclass(frozen=True)
class Standing:
    """One component's temperature, limit and margin."""

    name: str
    celsius: float
    limit: float | None
    margin: float | None


def standings(problem: Problem, found: Temperatures) -> list[Standing]:
    """The components with a limit, tightest first; then those without one, hottest first."""
    margins = found.margins(problem)
    free = sorted(found.components.keys() - margins.keys(), key=lambda name: (-found.components[name], name))
    return [
        Standing(n, found.components[n], problem.component[n].max_temperature, margins.get(n))
        for n in (*margins, *free)
    ]
