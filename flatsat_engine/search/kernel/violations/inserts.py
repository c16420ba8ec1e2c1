"""The violations of the inserts under a component's mounting holes."""

import math

from flatsat_engine.search.kernel.geometry.gaps import depth_inside, norm, probe_at
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import WALL
from flatsat_engine.search.kernel.memory.records import Area, World
from flatsat_engine.search.kernel.violations.penalties import is_home, penalize, repel


@kernel
def _is_drilled(w: World, i: int, hole: int) -> bool:
    return not (w.holes[hole].exists_at_home and is_home(w, i))


@kernel
def _hole_centre(w: World, i: int, hole: int) -> tuple[float, float]:
    pose = w.poses[i]
    x, y = w.holes[hole].x, w.holes[hole].y * pose.up
    return pose.x + x * pose.cos - y * pose.sin, pose.y + x * pose.sin + y * pose.cos


@inline
def _keep_inside(w: World, i: int, area: Area, x: float, y: float, needed: float) -> None:
    if area.nodes.stop > area.nodes.first:
        gap, away_x, away_y = depth_inside(w, area, probe_at(w, x, y), needed)
        repel(w, WALL, i, needed - gap, away_x, away_y)


@kernel
def own_inserts(w: World, i: int) -> None:
    component, module = w.components[i], w.modules[w.poses[i].module]
    if component.undrillable and not (component.on_own_holes and is_home(w, i)):
        penalize(w, WALL, i, i, w.setup.length)
    for hole in range(component.holes.first, component.holes.stop):
        if not _is_drilled(w, i, hole):
            continue
        (x, y), radius = _hole_centre(w, i, hole), w.holes[hole].radius
        _keep_inside(w, i, module.drillable, x, y, radius + w.setup.to_insert)
        _keep_inside(w, i, w.areas[module.sound + w.holes[hole].depth], x, y, radius + w.setup.to_unsound)
        if not (w.holes[hole].drilled_at_home and is_home(w, i)):
            _keep_inside(w, i, module.off_drilled, x, y, radius + w.setup.to_insert)
        needed = radius + w.setup.to_pipe
        _keep_inside(w, i, module.off_bent_pipes, x, y, needed)
        for slot in range(module.pipes.first, module.pipes.stop):
            pipe = w.pipes[w.indices[slot]]
            across = (y - pipe.y) * pipe.along_x - (x - pipe.x) * pipe.along_y
            beside = abs(across) - pipe.half_width
            if beside < needed and pipe.legs.stop == pipe.legs.first:
                beyond = (
                    abs((x - pipe.x) * pipe.along_x + (y - pipe.y) * pipe.along_y - pipe.length / 2) - pipe.length / 2
                )
                gap = norm(beside, beyond) if beside > 0 and beyond > 0 else max(beside, beyond)
                side = math.copysign(1.0, across)
                repel(w, WALL, i, needed - gap, -side * pipe.along_y, side * pipe.along_x)
        if component.inserts_near_rim:
            _keep_inside(w, i, w.panels[module.panel].plate, x, y, radius + w.setup.to_edge)


@kernel
def insert_depth(w: World, i: int, j: int) -> float:
    """How far the closest inserts of two components fall short of their gap."""
    depth = 0.0
    for mine in range(w.components[i].holes.first, w.components[i].holes.stop):
        x, y = _hole_centre(w, i, mine)
        reach = w.holes[mine].radius + w.setup.to_insert
        for theirs in range(w.components[j].holes.first, w.components[j].holes.stop):
            other_x, other_y = _hole_centre(w, j, theirs)
            needed, squared = reach + w.holes[theirs].radius, (x - other_x) ** 2 + (y - other_y) ** 2
            if squared < needed * needed and _is_drilled(w, i, mine) and _is_drilled(w, j, theirs):
                depth = max(depth, needed - math.sqrt(squared))
    return depth
