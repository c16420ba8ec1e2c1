"""What the report derives from a result, beyond what the judge has measured."""

import math
from dataclasses import dataclass

import numpy as np

from flatsat_engine.analysis.explanations.change_list import Change
from flatsat_engine.analysis.findings import Finding, figure
from flatsat_engine.analysis.geometry.mass import MassProperties
from flatsat_engine.analysis.heat.temperatures import standings
from flatsat_engine.analysis.judge import Result, Run
from flatsat_engine.model import TOLERANCE, Placement, Problem
from flatsat_engine.model.pose import angle_between
from flatsat_engine.model.registry import RULES


@dataclass(frozen=True)
class Load:
    """The heat load of a pipe or region, in W."""

    name: str
    before: float | None
    after: float
    capacity: float | None = None


def pipe_loads(result: Result, before: Result | None) -> list[Load]:
    return [
        Load(pipe.name, before.loads.pipes[index] if before else None, result.loads.pipes[index], pipe.capacity)
        for index, pipe in enumerate(result.problem.heat_pipes)
    ]


def region_loads(result: Result, before: Result | None) -> list[Load]:
    left, _, right, _ = result.problem.extent
    borders = [figure(border) for border in np.linspace(left, right, len(result.loads.regions) + 1).tolist()]
    return [
        Load(f"{borders[index]} to {borders[index + 1]}", before.loads.regions[index] if before else None, load)
        for index, load in enumerate(result.loads.regions)
    ]


def principal_axes(mass: MassProperties) -> list[tuple[float, list[float]]]:
    """Return each principal moment, smallest first, with its unit vector, whose largest term is made positive."""
    moments, vectors = np.linalg.eigh(mass.inertia)
    axes = [(vector * np.sign(vector[np.abs(vector).argmax()])).tolist() for vector in vectors.T]
    return list(zip(moments.tolist(), axes, strict=True))


def margins(result: Result) -> tuple[list[Finding], list[Finding]]:
    """Return the findings of the problem's rules, and all other findings. Both lists have the tightest margin first."""
    ordered = sorted(result.findings, key=lambda finding: finding.margin)
    return [f for f in ordered if f.kind in RULES], [f for f in ordered if f.kind not in RULES]


def describe_place(placement: Placement) -> str:
    return f"{placement.module} ({figure(placement.x)}, {figure(placement.y)}) {figure(placement.angle)}°"


def describe_move(problem: Problem, change: Change) -> str:
    before, after = change.before, change.after
    distance, turn = math.hypot(after.x - before.x, after.y - before.y), angle_between(before.angle, after.angle)
    parts = [f"{figure(distance, 0)} mm"] if distance > TOLERANCE else []
    if turn > TOLERANCE:
        parts.append(f"turned {figure(turn, 0)}°")
    if problem.module[before.module].face != problem.module[after.module].face:
        parts.append("to another face")
    elif problem.module[before.module].offset != problem.module[after.module].offset:
        parts.append("to another level")
    return ", ".join(parts)


def hover_texts(result: Result, changes: list[Change]) -> dict[tuple[str, str], str]:
    """Return the tooltip of each shape in the diagrams, keyed by the shape's kind and name."""
    problem = result.problem
    lines = {("module", module.name): [f"Module {module.name}"] for module in problem.modules}
    lines |= {("obstacle", obstacle.name): [f"Obstacle {obstacle.name}"] for obstacle in problem.obstacles}
    for rule in problem.rules:
        for name in problem.subjects(rule) if rule.kind == "field_of_view" else ():
            lines.setdefault((rule.kind, name), [f"Field of view of {name}"]).append(f"±{figure(rule.half_angle)}°")
    for load in pipe_loads(result, None):
        limit = "" if load.capacity is None else f" of {figure(load.capacity)} W"
        lines["pipe", load.name] = [f"Heat pipe {load.name}", f"{figure(round(load.after, 1))} W{limit}"]
    for name, placement in result.layout.items():
        component = problem.component[name]
        size = " × ".join(map(figure, component.size))
        lines["component", name] = [
            f"{name} (fixed)" if component.fixed else name,
            f"{size} mm, {figure(component.mass)} kg, {figure(component.power)} W",
            describe_place(placement),
            f"On {', '.join(result.loads.contacts[name]) or 'no heat pipe'}",
        ]
        lines["access", name] = [f"Access to {name}", *(f"{side}: {figure(mm)} mm" for side, mm in component.access)]
        lines["connector", name] = [f"Connector of {name}"]
        lines["stacked", name] = [name]
    for row in standings(problem, result.temperatures) if result.temperatures else ():
        text = f"{figure(row.celsius, 0)} °C" + ("" if row.margin is None else f", margin {figure(row.margin, 0)} K")
        lines["heated", row.name] = [row.name, text]
        lines["component", row.name].append(text)
    for change in changes:
        moved = f"Moved {describe_move(problem, change)}; worth {change.worth:+.4f}"
        lines["component", change.component] += [f"From {describe_place(change.before)}", moved]
    for violation in result.violations:
        if violation.components:
            lines.get((violation.kind, violation.components[0]), []).append(f"Violation: {violation.message}")
        for name in violation.components:
            lines.get(("component", name), []).append(f"Violation: {violation.message}")
    return {key: "\n".join(text) for key, text in lines.items()}


def settings_rows(run: Run) -> list[tuple[str, str]]:
    """Return the run's settings as (label, value) rows, leaving out those that the search chose itself."""
    rows = []
    for name, value in run.settings.items():
        text = ", ".join(f"{k} {_setting(v)}" for k, v in value.items()) if isinstance(value, dict) else _setting(value)
        if value is not None and text:
            rows.append((name.replace("_", " ").capitalize(), text))
    return rows


def _setting(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
