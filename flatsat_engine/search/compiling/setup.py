"""The figures of a problem that hold for the whole satellite, as the kernels' `setup` record."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from flatsat_engine.analysis.geometry import support
from flatsat_engine.analysis.geometry.mass import MM2_TO_M2, mass_properties, spread_of
from flatsat_engine.analysis.scoring.objectives import fixed_heights
from flatsat_engine.analysis.scoring.stacking import StructurePitch
from flatsat_engine.model.registry import OBJECTIVES, RULES
from flatsat_engine.search.compiling.space import Space
from flatsat_engine.search.kernel.memory import codes


def setup_of(space: Space, scales: Mapping[str, float], caps: Mapping[str, float]) -> dict[str, Any]:
    problem, components = space.problem, space.problem.components
    left, bottom, right, top = problem.extent
    surfaces = fixed_heights(problem)
    # Moments are taken near the satellite, so that one modelled far from the origin loses no digits.
    origin = np.array([left + right, bottom + top, min(surfaces) + max(surfaces)]) / 2
    bare = mass_properties(problem, [])
    arm = bare.centre - origin
    boxes = sum(c.mass * np.square(c.size).sum() / 6 for c in components) * MM2_TO_M2
    total_weight = sum(problem.weights.values()) or 1.0
    tallest, deepest = max(c.rise for c in components), max(c.depth for c in components)
    gaps = [max(a.z_range[0] - b.z_range[1], b.z_range[0] - a.z_range[1]) for a, b in combinations(problem.panels, 2)]
    facing = min(gaps, default=math.inf) < 2 * tallest + max(map(problem.clearance_of, components))
    access = any(c.access for c in components)
    products = bare.mass * (spread_of(bare.mass or 1.0, bare.inertia) + np.outer(arm, arm))
    return {
        "grid": space.grid,
        "length": space.length,
        "total_mass": bare.mass + sum(c.mass for c in components) or 1.0,
        "own_inertia": np.trace(bare.inertia) + boxes,
        **dict(zip(("origin_x", "origin_y", "origin_z"), origin, strict=True)),
        "fixed_moments": [*(bare.mass * arm), bare.mass * arm @ arm],
        "fixed_products": (*products.diagonal(), products[0, 1], products[0, 2], products[1, 2]),
        **(_stacking(space) if problem.weights.get("stack_pitch") else {}),
        "support_directions": support.DIRECTIONS,
        "region_left": left,
        "region_width": (right - left) / problem.thermal.regions,
        "min_contact": problem.thermal.min_contact,
        "to_pipe": problem.inserts.to_pipe,
        "to_edge": problem.inserts.to_edge,
        "to_insert": problem.inserts.to_insert,
        "to_unsound": 0.0,
        "typical_power": np.mean([c.power for c in components]) or 1.0,
        "lowest": min(surfaces),
        "highest": max(surfaces),
        "bin_x": left,
        "bin_y": bottom,
        "bin_width": (right - left) / codes.BINS,
        "bin_height": (top - bottom) / codes.BINS,
        "components": len(components),
        "words": -(-len(components) // 64),
        "modules": len(problem.modules),
        "panels": len(problem.panels),
        "pipes": len(problem.heat_pipes),
        "regions": problem.thermal.regions,
        "movable": len(space.movable),
        "facing": facing,
        "protrusions": deepest > 0,
        "across_modules": facing or access or deepest > 0 or any(module.offset for module in problem.modules),
        "access": access,
        "connectors": any(any(c.connector) for c in components) or any(o.connector for o in problem.obstacles),
        "has_rule": [any(rule.kind == name for rule in problem.rules) for name in RULES],
        "capacities": any(pipe.capacity is not None for pipe in problem.heat_pipes),
        "factor": [problem.weights.get(name, 0.0) / scales.get(name, 1.0) / total_weight for name in OBJECTIVES],
        "cap": [caps.get(name, math.inf) + 1e-10 * scales.get(name, 1.0) for name in OBJECTIVES],
        "scale": [caps.get(name) or scales.get(name, 1.0) for name in OBJECTIVES],
    }


def _stacking(space: Space) -> dict[str, float]:
    problem = space.problem
    least = max(StructurePitch(problem).contact_pitch, *(c.size[2] + c.depth for c in problem.components))
    # From each module's floor to the far side of its panel.
    depths = [
        max(m.normal * (problem.surface_z(m) - z) for z in problem.panel[m.panel].z_range) for m in problem.modules
    ]
    own = np.where(space.permitted, depths, np.inf).min(axis=1) + [c.rise for c in problem.components]
    return {
        "stack_clearance": problem.stack.clearance,
        "least_stack_height": least,
        "target_stack_height": max(least, own.max()),
    }
