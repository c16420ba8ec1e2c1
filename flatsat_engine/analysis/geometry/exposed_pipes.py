"""The stretches of heat pipe that lie outside their panel, and so are in the way like obstacles."""

from functools import lru_cache

import shapely

from flatsat_engine.analysis.geometry.shapes import pipe_strip, plate, polygons
from flatsat_engine.model import Block, HeatPipe, Obstacle, Outline, Panel, Problem


def obstacles_and_exposed_pipes(problem: Problem) -> tuple[Obstacle, ...]:
    """The obstacles, and the stretches of heat pipes that no flat panel encloses."""
    # This is cached on the problem, since hashing a thousand pipes for lru_cache costs as much as computing it.
    if "_obstacles_and_exposed_pipes" not in vars(problem):
        exposed = (_exposed(pipe, problem.panel[pipe.panel]) for pipe in problem.heat_pipes if pipe.channel)
        vars(problem)["_obstacles_and_exposed_pipes"] = (*problem.obstacles, *filter(None, exposed))
    return tuple(vars(problem)["_obstacles_and_exposed_pipes"])


@lru_cache(maxsize=4096)
def _exposed(pipe: HeatPipe, panel: Panel) -> Obstacle | None:
    if panel.model and panel.levels and not panel.sandwich and pipe.height is None:
        return None  # A milled plate has no core for the pipe to span, so it is taken to lie in the floor.
    half, blocks = (pipe.height or pipe.height_in(panel)) / 2, []
    is_enclosed = not panel.levels and half <= panel.thickness / 2
    plan = pipe_strip(pipe).difference(plate(panel)) if is_enclosed else pipe_strip(pipe)
    for part in polygons(plan).geoms:
        rim, *holes = (Outline(tuple(ring.coords[:-1])) for ring in shapely.get_rings(part))
        blocks.append(Block(rim, panel.z - half, panel.z + half, tuple(holes)))
    return Obstacle(pipe.name, tuple(blocks)) if blocks else None
