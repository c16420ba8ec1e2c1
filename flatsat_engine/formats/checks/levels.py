"""Matching a problem's modules to the levels of its panels."""

from collections.abc import Collection
from dataclasses import replace

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.relief import ground_of
from flatsat_engine.analysis.geometry.shapes import area_within, footprint
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import Complaints
from flatsat_engine.model import TOLERANCE, Component, Level, Module, Panel, Patch, Problem
from flatsat_engine.model.pose import box_at
from flatsat_engine.model.structure import NORMALS

_LEAST_FLOOR = 1.0
"""A module uses a level only if it contains at least this much of the level's floor, in mm²."""


def on_levels(problem: Problem, without_offset: Collection[str], complaints: Complaints) -> Problem:
    """Split each module that has no offset into one module per level, and derive a flat panel's levels from offsets."""
    _check_offsets(problem, without_offset, complaints)
    if not any(panel.levels for panel in problem.panels) and not any(module.offset for module in problem.modules):
        return problem
    families = {
        module.name: split(module, problem.panel[module.panel]) if module.name in without_offset else [module]
        for module in problem.modules
    }
    modules = tuple(module for family in families.values() for module in family)
    if len(modules) > limits.MODULES or len({module.name for module in modules}) < len(modules):
        complaints.error(
            ("modules",), "splitting them by level gives too many modules or duplicate names; give each an offset."
        )
        complaints.finish()
    panels = tuple(replace(panel, levels=panel.levels or _implied_levels(panel, modules)) for panel in problem.panels)
    problem = replace(problem, panels=panels, modules=modules)
    return replace(problem, components=tuple(_on_its_level(problem, c, families) for c in problem.components))


def split(module: Module, panel: Panel) -> list[Module]:
    """Split a module into one per level. The level with the most floor keeps the name; the others get it as a tag."""
    area = area_within(module.outline, module.keep_outs)
    options = [replace(module, offset=level.offset) for level in panel.levels if level.side == module.side]
    floors = {option: ground_of(option, panel).material.intersection(area).area for option in options}
    used = sorted((option for option in options if floors[option] >= _LEAST_FLOOR), key=lambda option: -floors[option])
    others = [
        replace(
            other, name=_name_at(module, panel.surface_z(module.side, other.offset)), tags=(*other.tags, other.name)
        )
        for other in sorted(used[1:], key=lambda other: -other.offset)
    ]
    return [*(used or options or [module])[:1], *others]


def _name_at(module: Module, z: float) -> str:
    ending = f" at z = {figure(z)}"
    return module.name[: limits.NAME_LENGTH - len(ending)] + ending


def _check_offsets(problem: Problem, without_offset: Collection[str], complaints: Complaints) -> None:
    for index, panel in enumerate(problem.panels):
        for number, level in enumerate(panel.levels):
            if panel.level_at(level.side, level.offset) is not level:
                complaints.error(("panels", index, "levels", number), "repeats an offset; join the two levels.")
            elif level.offset < -panel.thickness:
                complaints.error(("panels", index, "levels", number), "is sunk through the panel; correct its offset.")
    for index, module in enumerate(problem.modules):
        panel, place = problem.panel[module.panel], ("modules", index, "offset")
        offsets = [figure(level.offset) for level in panel.levels if level.side == module.side]
        if module.name in without_offset:
            continue
        if offsets and not panel.level_at(module.side, module.offset):
            complaints.error(place, f"matches no level of panel '{panel.name}'; give one of {', '.join(offsets)}.")
        elif not panel.levels and module.offset <= -panel.thickness:
            complaints.error(place, f"is sunk through the panel; give more than -{figure(panel.thickness)}.")
        elif not panel.levels and (rival := _recess_behind(module, problem)):
            complaints.error(place, f"leaves no material between it and module '{rival.name}'; make one shallower.")
    complaints.finish()


def _recess_behind(module: Module, problem: Problem) -> Module | None:
    depth = problem.panel[module.panel].thickness + module.offset
    opposite = (other for other in problem.modules if other.panel == module.panel and other.side != module.side)
    meeting = (other for other in opposite if other.offset < 0 and depth + other.offset <= 0)
    return next((o for o in meeting if area_within(o.outline).intersection(area_within(module.outline)).area), None)


def _implied_levels(panel: Panel, modules: tuple[Module, ...]) -> tuple[Level, ...]:
    stepped = [module for module in modules if module.panel == panel.name and module.offset]
    levels = []
    for side in NORMALS if stepped else ():
        own = [module for module in stepped if module.side == side]
        floors = {0.0: [Patch(panel.outline, tuple(module.outline for module in own))]}
        for module in own:
            floors.setdefault(module.offset, []).append(Patch(module.outline))
        levels += [Level(side, offset, tuple(floors[offset])) for offset in sorted(floors, reverse=True)]
    return tuple(levels)


def _on_its_level(problem: Problem, component: Component, families: dict[str, list[Module]]) -> Component:
    """Return the component, assigned to the highest level of its module that lies under its footprint."""
    if component.placement is None or len(family := families[component.placement.module]) == 1:
        return component
    shape = footprint(box_at(problem, component, component.placement), -TOLERANCE)
    beneath = [module for module in family if ground_of(module, problem.panel[module.panel]).material.intersects(shape)]
    module = max(beneath or family[:1], key=lambda module: module.offset)
    return replace(component, placement=replace(component.placement, module=module.name))
