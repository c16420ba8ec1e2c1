"""A problem as the arrays that the kernels read."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.bores import bore_for, is_drilled
from flatsat_engine.analysis.geometry.material import unsound_for_bores
from flatsat_engine.analysis.geometry.prisms import structure_prisms
from flatsat_engine.analysis.geometry.relief import layers_of, module_area
from flatsat_engine.analysis.geometry.shapes import area_covering, everywhere_but, pipe_strip, plate
from flatsat_engine.analysis.geometry.support import holes_to_drill, stance_of
from flatsat_engine.analysis.requirements.inserts import tightest_own_gap
from flatsat_engine.analysis.requirements.protrusions import insert_shortfall
from flatsat_engine.model import TOLERANCE, Component, HeatPipe, Hole, Outline, Rectangle
from flatsat_engine.model.pose import Box, anchors, box_at
from flatsat_engine.model.registry import RULES, Scope
from flatsat_engine.search.compiling.allowed_areas import AllowedArea
from flatsat_engine.search.compiling.arrays import NO_AREA, RowRange, WorldBuilder
from flatsat_engine.search.compiling.rule_links import compile_rules
from flatsat_engine.search.compiling.setup import setup_of
from flatsat_engine.search.compiling.space import Space

LEAST_GAP = 1e-3
"""The least gap, in mm, between a footprint's edge and a pipe's line, and between a bore and anything else.

Without it, being on a pipe could depend on rounding, and a bore could leave a wall of no thickness, which no STEP file
can hold.
"""
ALIKE = 8
"""How many similar components each one prefers to swap with."""


class CompiledProblem:
    """Builds the kernels' worlds for one problem. `caps` are values that the objectives may not exceed."""

    def __init__(self, space: Space, scales: Mapping[str, float], caps: Mapping[str, float]) -> None:
        self.space, self.problem = space, space.problem
        self._builder = WorldBuilder()
        self._area_numbers: dict[AllowedArea, int] = {}
        self._anchors = anchors(self.problem)
        self._number = {name: index for index, name in enumerate((*self.problem.component, *self._anchors))}
        self.pipes = [p for panel in self.problem.panels for p in self.problem.heat_pipes if p.panel == panel.name]
        inserts = (self.problem.insert_for(c, hole) for c in self.problem.components for hole in c.holes)
        self._depths = list(dict.fromkeys(insert.depth for insert in inserts))
        self._add_structure()
        self._links = compile_rules(self.problem, self._builder, self._number)
        for kind, names, _ in space.excuses.identities:
            if kind == "on_heat_pipe":
                self._links.of_pipes.pop(min(names), None)
        self._add_components()
        self._add_anchors()
        self.setup = setup_of(space, scales, caps) | {"layers": self._add_layers(), "prisms": self._add_prisms()}
        self.setup |= {
            gap: max(self.setup[gap], LEAST_GAP) for gap in ("to_pipe", "to_edge", "to_insert", "to_unsound")
        }
        self.setup["satellite_rules"] = self._builder.indices(self._links.of_satellite)

    def new_world(self) -> NDArray[Any]:
        world = self._builder.new_world()
        for name, value in self.setup.items():
            world["setup"][name] = value
        return world

    def _area_number(self, allowed: AllowedArea) -> int:
        if allowed not in self._area_numbers:
            differs = allowed.at_home is not allowed.elsewhere or allowed.material is not None
            material = NO_AREA if allowed.material is None else self._builder.area(allowed.material)
            self._area_numbers[allowed] = self._builder.add(
                "allowed_areas",
                [(differs, self._builder.area(allowed.at_home), self._builder.area(allowed.elsewhere), material)],
            )[0]
        return self._area_numbers[allowed]

    def _areas_below(self, component: Component) -> int:
        areas = self.space.module_areas.values() if component.protrusions else ()
        return self._builder.indices(self._area_number(each.below(component)) for each in areas)[0]

    def _is_undrillable(self, component: Component) -> bool:
        problem = self.problem
        shortfall = max(insert_shortfall(problem, component, panel) for panel in problem.panels)
        return shortfall > TOLERANCE or tightest_own_gap(problem, component) < problem.inserts.to_insert - TOLERANCE

    def _overhang(self, component: Component) -> float:
        """How far the rim of an insert reaches beyond the footprint; negative if all are within."""
        length, width, _ = component.size
        return max(
            (
                self.problem.insert_for(component, hole).radius - min(length / 2 - abs(hole.x), width / 2 - abs(hole.y))
                for hole in component.holes
            ),
            default=-math.inf,
        )

    def _pipe(self, pipe: HeatPipe) -> tuple[Any, ...]:
        offset = (self.problem.thermal.coverage - 0.5) * pipe.width
        shared = pipe.width / 2, offset, math.inf if pipe.capacity is None else pipe.capacity
        lengths = [math.dist(start, end) for start, end in pairwise(pipe.points)]
        ways = np.diff(pipe.points, axis=0) / np.array(lengths)[:, None]
        legs = [
            (*at, *way, length, *shared, (0, 0)) for at, way, length in zip(pipe.points, ways, lengths, strict=False)
        ]
        return (*legs[0][:4], sum(lengths), *shared, self._builder.add("legs", legs if len(legs) > 1 else ()))

    def _outside(self, shapes: Iterable[BaseGeometry]) -> tuple[RowRange, RowRange]:
        whole = shapely.union_all(list(shapes))
        return NO_AREA if whole.is_empty else self._builder.area(everywhere_but(whole))

    def _off_drilled(self, panel: str) -> tuple[RowRange, RowRange]:
        holes = (hole for hole in self.problem.drilled if hole.panel == panel)
        return self._outside(area_covering(Outline.circle(hole.centre, hole.insert_type.radius)) for hole in holes)

    def _add_structure(self) -> None:
        problem = self.problem
        for panel in problem.panels:
            rows = [self._pipe(pipe) for pipe in self.pipes if pipe.panel == panel.name]
            areas = self._builder.area(plate(panel)), self._builder.area(area_covering(panel.outline))
            self._builder.extend("panels", [(*areas, self._builder.extend("pipes", rows))])
        overhang = max((self._overhang(c) for c in problem.components), default=0.0)
        reach = max(overhang + problem.inserts.to_pipe, 2 * problem.thermal.margin) + 1
        strips = [pipe_strip(pipe) for pipe in self.pipes]
        surfaces, drilled = [z for panel in problem.panels for z in panel.z_range], overhang > -math.inf
        off_drilled = {name: self._off_drilled(name) for name in problem.panel}
        for module, box in zip(problem.modules, self.space.boxes, strict=True):
            close = np.flatnonzero(shapely.distance(shapely.box(*box), strips) <= reach) if strips else ()
            panel_number, z = list(problem.panel).index(module.panel), problem.surface_z(module)
            ground = self.space.module_areas[module.name].ground
            own_pipes = [int(index) for index in close if self.pipes[index].panel == module.panel]
            row = dict(zip(("left", "bottom", "right", "top"), box, strict=True)) | {
                "area": module_area(module, problem.panel[module.panel]),
                "z": z,
                "normal": module.normal,
                "panel": panel_number,
                "face": 2 * panel_number + (module.side == "rear"),
                "outermost": z == (max(surfaces) if module.side == "front" else min(surfaces)),
                "pipes": self._builder.indices(own_pipes),
            }
            if drilled:
                row["drillable"] = self._outside(ground.voids)
                unsound = (unsound_for_bores(module, ground.panel, d, problem.inserts.to_pipe) for d in self._depths)
                row["sound"] = self._builder.add("areas", [self._outside([each]) for each in unsound])[0]
                row["off_drilled"] = off_drilled[module.panel]
                row["off_bent_pipes"] = self._outside(strips[index] for index in own_pipes if self.pipes[index].path)
            self._builder.extend("modules", [row])

    def _add_layers(self) -> RowRange:
        layers = ((number, *layer) for number, panel in enumerate(self.problem.panels) for layer in layers_of(panel))
        return self._builder.add("layers", [(low, high, n, self._builder.area(plan)) for n, low, high, plan in layers])

    def _add_prisms(self) -> RowRange:
        problem = self.problem
        passing = any(RULES[rule.kind].scope is Scope.AGAINST_ALL for rule in problem.rules)
        prisms = structure_prisms(problem) if passing or problem.weights.get("stack_pitch") else []
        panels = [list(problem.panel).index(prism.name) if prism.is_panel else -1 for prism in prisms]
        rows = [(p.low, p.high, panel, self._builder.area(p.plan)) for p, panel in zip(prisms, panels, strict=True)]
        return self._builder.add("layers", rows)

    def _pipe_margin(self, component: Component, needs_pipe: bool) -> float:
        problem = self.problem
        if problem.thermal.margin and component.power:
            return problem.thermal.margin
        coverings = [(2 * problem.thermal.coverage - 1) * pipe.width for pipe in self.pipes]
        only_just_covers = any(
            abs(side - covering) <= 2 * LEAST_GAP for side in component.size[:2] for covering in coverings
        )
        return LEAST_GAP if (component.power or needs_pipe) and not only_just_covers else 0.0

    def _hole(self, component: Component, hole: Hole, home: Box | None, exists: bool) -> tuple[Any, ...]:
        problem, insert = self.problem, self.problem.insert_for(component, hole)
        is_fitted = home is not None and is_drilled(problem, bore_for(problem, home, hole))
        return hole.x, hole.y, insert.radius, self._depths.index(insert.depth), exists, is_fitted

    def _add_components(self) -> None:
        problem, space = self.problem, self.space
        wires = defaultdict(list)
        for wire in problem.connections if problem.weights.get("harness") else ():
            wires[wire.source].append((wire.weight, self._number[wire.target]))
            wires[wire.target].append((wire.weight, self._number[wire.source]))
        excused = defaultdict(list)
        for group in (group for group in space.excuses.groups if len(group) <= 2):
            for name in group:
                excused[name].append(self._number[min(group - {name}, default=name)])
        alike, nesting = space.alike(ALIKE), problem.stack.clearance if problem.weights.get("stack_pitch") else 0.0
        for i, c in enumerate(problem.components):
            clearance, overhang, limit = problem.clearance_of(c), self._overhang(c), problem.max_move_of(c)
            home = box_at(problem, c, c.placement) if c.placement else None
            new = holes_to_drill(problem, home) if home else c.holes
            holes = [self._hole(c, hole, home, hole not in new) for hole in c.holes]
            row = {
                "half_length": c.size[0] / 2,
                "half_width": c.size[1] / 2,
                "height": c.size[2],
                "rise": c.rise,
                "depth": c.depth,
                "rise_to_the_8th": c.rise**8,
                "mass": c.mass,
                "power": c.power,
                "clearance": clearance,
                "reach": max(clearance, overhang + problem.inserts.to_insert, nesting, *dict(c.access).values()),
                "pipe_margin": self._pipe_margin(c, c.name in self._links.of_pipes),
                "max_move": math.inf if limit is None else limit,
                "home_is_baseline": space.is_baseline(i),
                "inserts_near_rim": overhang + problem.inserts.to_edge + LEAST_GAP > clearance,
                "permits": self._builder.indices(space.permitted[i].tolist())[0],
                "allowed_areas": self._builder.indices(
                    self._area_number(areas.of(c)) for areas in space.module_areas.values()
                )[0],
                "areas_below": self._areas_below(c),
                "clashes_at_home": c.name in space.excuses.clashing and not c.fixed,
                "on_own_holes": bool(c.holes) and not new,
                "undrillable": self._is_undrillable(c),
                "modules": self._builder.indices(() if c.fixed else np.flatnonzero(space.permitted[i]).tolist()),
                "angles": self._builder.add("angles", c.angles or ()),
                "holes": self._builder.add("holes", holes),
                "zones": self._builder.add("zones", map(_plan, c.access_zones.values())),
                "protrusions": self._builder.add("protrusions", [(_plan(p), p.depth) for p in c.protrusions]),
                "excused": self._builder.indices(sorted(excused[c.name])),
                "links": self._builder.add("links", self._links.of_place.get(c.name, ())),
                "pipe_rules": self._builder.indices(self._links.of_pipes.get(c.name, ())),
                "wires": self._builder.add("wires", wires[c.name]),
                "alike": self._builder.indices(alike[i]),
            }
            row |= zip(("cog_x", "cog_y", "cog_z"), c.cog, strict=True)
            row |= _connector(c)
            row |= zip(("home_module", "home_x", "home_y", "home_angle"), space.home[i], strict=True)
            self._builder.extend("components", [row])
            stance = stance_of(c)
            feet = self._builder.add("feet", map(tuple, stance.feet.tolist()))
            self._builder.extend("stances", [(*stance.middle, *stance.halves, feet, stance.needs)])
        self._builder.extend("movable", space.movable.tolist())

    def _add_anchors(self) -> None:
        """Add the obstacles that rules or cables name, as extra components that have only a pose."""
        self._builder.extend("poses", [{}] * len(self.problem.components))
        for box in self._anchors.values():
            (x, y, z), (length, width, height) = box.centre, box.component.size
            halves = {"half_length": length / 2, "half_x": length / 2, "half_width": width / 2, "half_y": width / 2}
            self._builder.extend("poses", [{"x": x, "y": y, "z": z, "cos": 1.0, "up": 1.0, "square": True, **halves}])
            self._builder.extend("components", [{"height": height} | _connector(box.component)])


def _plan(rectangle: Rectangle) -> tuple[float, ...]:
    return rectangle.x, rectangle.y, rectangle.length / 2, rectangle.width / 2


def _connector(component: Component) -> dict[str, float]:
    return dict(zip(("connector_x", "connector_y", "connector_z"), component.connector, strict=True))
