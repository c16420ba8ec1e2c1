"""Heat pipes as solids: where one lies in the open, and is in the way like an obstacle."""

from functools import lru_cache

import shapely

from flatsat_engine.analysis.geometry.shapes import pipe_strip, plate, polygons
from flatsat_engine.model import Block, HeatPipe, Obstacle, Outline, Panel, Problem


def hindrances(problem: Problem) -> tuple[Obstacle, ...]:
    """The obstacles, and the stretches of heat pipes that no flat panel encloses."""
    # Each box asks, and hashing a thousand pipes for a cache would cost as much as the answer.
    if "_hindrances" not in vars(problem):
        exposed = (_exposed(pipe, problem.panel[pipe.panel]) for pipe in problem.heat_pipes if pipe.channel)
        vars(problem)["_hindrances"] = (*problem.obstacles, *filter(None, exposed))
    return tuple(vars(problem)["_hindrances"])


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
