"""Cheap proofs that a problem has no legal layout. Each test is a necessary condition: none refuses a solvable one."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

import numpy as np
import shapely

from flatsat_engine.analysis.explanations.excuses import NO_EXCUSES, Excuses
from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.relief import mounting_area
from flatsat_engine.analysis.geometry.shapes import area_within, most_width
from flatsat_engine.analysis.geometry.support import holes_to_drill
from flatsat_engine.analysis.judge import findings_of
from flatsat_engine.analysis.requirements.distances import MOST_PAIRS
from flatsat_engine.analysis.requirements.inserts import tightest_own_gap
from flatsat_engine.analysis.scene import Scene
from flatsat_engine.analysis.scoring.objectives import fixed_heights
from flatsat_engine.model import TOLERANCE, Component, Module, Panel, Problem, Rule
from flatsat_engine.model.pose import cos_sin, place

SLACK = 10 * TOLERANCE


def why_impossible(problem: Problem, excuses: Excuses = NO_EXCUSES) -> list[str]:
    if excuses.identities:  # The other proofs assume that no violation is excused.
        return [*_fixed(problem, excuses), *_too_few_changes(problem, excuses)]
    usable = {c.name: usable_modules(problem, c) for c in problem.components}
    checks = [
        _fitting_nowhere(problem, usable),
        _crowded(problem, usable),
        _fixed(problem, excuses),
        _distances(problem),
    ]
    checks += (_heat(problem, usable), _hole_patterns(problem), _too_few_changes(problem, excuses))
    return [message for check in checks for message in check]


def fewest_changes(problem: Problem, excuses: Excuses = NO_EXCUSES) -> int:
    """A lower bound on the number of components that must change to make the baseline legal.

    It greedily counts violations that share no component, since each of those needs a change of its own.
    """
    counted: set[str] = set()
    count = 0
    found = findings_of(Scene.of(problem.without_temperatures(), problem.baseline))
    for names in sorted((problem.baseline.keys() & f.components for f in found if excuses.leave(f)), key=len):
        if names and not names & counted:
            counted |= names
            count += 1
    return count


def usable_modules(problem: Problem, component: Component) -> list[Module]:
    """The modules that the component may use, can reach, and is not plainly too large for."""
    home, limit = component.placement, problem.max_move_of(component)
    if component.fixed and home:
        return [problem.module[home.module]]
    usable = []
    for module in problem.modules:
        if not problem.can_cool(component, module.panel):
            continue
        if not component.may_use(module) or component.rise > (module.max_height or math.inf) + TOLERANCE:
            continue
        area, (left, bottom, right, top), narrowest = _room(module, problem.panel[module.panel])
        if home and limit is not None:
            away = math.hypot(max(left - home.x, home.x - right, 0), max(bottom - home.y, home.y - top, 0))
            if module.face != problem.module[home.module].face or away > limit + SLACK:
                continue
        length, width, _ = component.size
        padding = 2 * problem.clearance_of(component) - SLACK
        turns = [cos_sin(angle) for angle in component.angles or ()]
        in_box = not turns or any(
            length * abs(cos) + width * abs(sin) + padding <= right - left
            and length * abs(sin) + width * abs(cos) + padding <= top - bottom
            for cos, sin in turns
        )
        in_reach = math.hypot(length, width) + padding <= math.hypot(right - left, top - bottom)
        if in_box and in_reach and min(length, width) + padding <= narrowest and length * width <= area * (1 + SLACK):
            usable.append(module)
    return usable


@lru_cache(maxsize=4096)
def _room(module: Module, panel: Panel) -> tuple[float, tuple[float, float, float, float], float]:
    """A module's usable area, its bounds, and a width that no footprint in it can exceed."""
    shape = mounting_area(module, panel)
    if shape.is_empty:
        return 0.0, (0.0, 0.0, 0.0, 0.0), 0.0
    if panel.levels:  # A rectangle round all the bays would ignore the ribs between them.
        return shape.area, shape.bounds, most_width(shape)
    corners = shapely.get_coordinates(shapely.oriented_envelope(shape))
    return shape.area, shape.bounds, float(np.hypot(*np.diff(corners[:3], axis=0).T).min()) + 1e-3


def _fitting_nowhere(problem: Problem, usable: dict[str, list[Module]]) -> Iterator[str]:
    for c in problem.components:
        if not usable[c.name]:
            reach = "" if problem.max_move_of(c) is None else " within its max_move"
            yield (
                f"{c.name} ({' × '.join(map(figure, c.size))} mm, clearance {figure(problem.clearance_of(c))}) fits no "
                f"module that it may use{reach}; check its size, angles and modules, and their max_height."
            )
    for rule in problem.rules:
        for name in problem.subjects(rule) if rule.kind == "inside" and rule.outline else ():
            assert rule.outline
            allowed = area_within(rule.outline)
            rooms = [mounting_area(m, problem.panel[m.panel]).intersection(allowed).area for m in usable[name]]
            if rooms and max(rooms) * (1 + SLACK) < math.prod(problem.component[name].size[:2]):
                yield f"{name} does not fit where its inside rule overlaps its modules; widen the rule's outline."


def _crowded(problem: Problem, usable: dict[str, list[Module]]) -> Iterator[str]:
    """Footprints grown by half their clearance cannot overlap, so their areas must fit."""
    options = {name: frozenset(module.name for module in modules) for name, modules in usable.items() if modules}
    needs: dict[frozenset[str], float] = {frozenset(problem.module): 0.0}
    for name, modules in options.items():
        (length, width, _), half = problem.component[name].size, problem.clearance_of(problem.component[name]) / 2
        needs[modules] = needs.get(modules, 0.0) + length * width + 2 * half * (length + width) + math.pi * half**2
    areas = {module.name: _room(module, problem.panel[module.panel])[0] for module in problem.modules}
    for group in sorted(needs, key=len)[:200]:
        needed = sum(area for modules, area in needs.items() if modules <= group)
        if needed > (room := sum(areas[name] for name in group)) * (1 + SLACK):
            yield (
                f"The components restricted to {', '.join(sorted(group))} need {needed * 1e-6:.4g} m² with clearances, "
                f"but there is room for {room * 1e-6:.4g}; allow more modules or remove some components."
            )
            return


def _fixed(problem: Problem, excuses: Excuses) -> Iterator[str]:
    scene = Scene.of(
        problem.without_temperatures(), {c.name: c.placement for c in problem.components if c.fixed and c.placement}
    )
    for finding in findings_of(scene):
        if excuses.leave(finding) and (finding.components or len(scene.boxes) == len(problem.components)):
            yield f"Among the fixed components: {finding.message}. Move or free one of them."


def _component_pairs(problem: Problem, rule: Rule) -> list[tuple[str, str]]:
    """The rule's pairs of components, up to MOST_PAIRS. Skipping the rest can only miss a proof."""
    pairs = ((a, b) for a in problem.subjects(rule) for b in rule.others if a != b)
    return [*islice(((a, b) for a, b in pairs if a in problem.component and b in problem.component), MOST_PAIRS)]


def _distances(problem: Problem) -> Iterator[str]:
    left, bottom, right, top = problem.extent
    tallest = max(c.rise for c in problem.components)
    farthest = math.hypot(right - left, top - bottom, float(np.ptp(fixed_heights(problem))) + tallest)
    # Bounds on the distance between centres, which is never less than the gap nor more than it plus both radii.
    within: dict[str, dict[str, float]] = {name: {} for name in problem.component}
    radius = {c.name: math.hypot(*c.size) / 2 for c in problem.components}
    gaps_within: dict[frozenset[str], float] = {}
    for rule in (rule for rule in problem.rules if rule.kind == "max_distance"):
        for a, b in _component_pairs(problem, rule):
            most = rule.distance + (radius[a] + radius[b] if rule.measure == "gap" else 0)
            within[a][b] = within[b][a] = min(most, within[a].get(b, math.inf))
            gaps_within[frozenset((a, b))] = min(rule.distance, gaps_within.get(frozenset((a, b)), math.inf))
    for rule in (rule for rule in problem.rules if rule.kind == "min_distance"):
        for a, b in _component_pairs(problem, rule):
            chains = [first + within[b][via] for via, first in within[a].items() if via in within[b]]
            most = min([within[a].get(b, math.inf), *chains])
            if rule.measure == "gap":
                most = min(most, gaps_within.get(frozenset((a, b)), math.inf))
            if rule.distance > min(most, farthest) + SLACK:
                why = (
                    f"max_distance keeps them within {figure(most)}" if most < farthest else "the satellite is smaller"
                )
                yield f"{a} and {b} must be {figure(rule.distance)} mm apart, but {why}; relax a rule."
                break


def _heat(problem: Problem, usable: dict[str, list[Module]]) -> Iterator[str]:
    piped = dict.fromkeys(n for rule in problem.rules if rule.kind == "on_heat_pipe" for n in problem.subjects(rule))
    capacity = dict.fromkeys(problem.panel, 0.0)
    for pipe in problem.heat_pipes:
        capacity[pipe.panel] += math.inf if pipe.capacity is None else pipe.capacity
    served = {pipe.panel for pipe in problem.heat_pipes}
    panels = {name: frozenset(module.panel for module in usable[name]) for name in piped if usable[name]}
    for name in [name for name, reachable in panels.items() if not reachable & served]:
        del panels[name]
        yield f"{name} must be on a heat pipe, but its modules have none; add a pipe or relax the rule."
    for group in dict.fromkeys((*panels.values(), frozenset(problem.panel))):
        power = sum(problem.component[name].power for name, reachable in panels.items() if reachable <= group)
        if power > (most := sum(capacity[name] for name in group)) + SLACK:
            yield (
                f"{figure(power)} W must go into the heat pipes of {', '.join(sorted(group))}, whose capacity is "
                f"{figure(most)} W; raise it or relax the on_heat_pipe rule."
            )
            return


def _hole_patterns(problem: Problem) -> Iterator[str]:
    bolted = {b.name for b in place(problem, problem.baseline) if holes_to_drill(problem, b) != [*b.component.holes]}
    for c in (c for c in problem.components if c.name not in bolted):
        if (gap := tightest_own_gap(problem, c)) < problem.inserts.to_insert - SLACK:
            yield (
                f"Two inserts of {c.name} have a gap of {figure(gap)} mm but need {figure(problem.inserts.to_insert)}; "
                "change its holes or the inserts table."
            )


def _too_few_changes(problem: Problem, excuses: Excuses) -> Iterator[str]:
    if problem.max_changes is not None and (needed := fewest_changes(problem, excuses)) > problem.max_changes:
        yield (
            f"The baseline's violations need at least {needed} of its components changed, but max_changes is "
            f"{problem.max_changes}; raise it."
        )
