"""The heat transport of the pipes that have a limit on it."""

import math

from flatsat_engine.search.kernel.jit import kernel
from flatsat_engine.search.kernel.memory.codes import STATIONS
from flatsat_engine.search.kernel.memory.heat_records import X, Y
from flatsat_engine.search.kernel.memory.records import Pipe, World

_LEAST_SHARE = 1e-3


@kernel
def _distance_along(w: World, pipe: Pipe, x: float, y: float) -> float:
    """From the pipe's start to its point that is nearest to (x, y)."""
    found, nearest, passed = (x - pipe.x) * pipe.along_x + (y - pipe.y) * pipe.along_y, math.inf, 0.0
    for index in range(pipe.legs.first, pipe.legs.stop):
        leg = w.legs[index]
        along = min(max((x - leg.x) * leg.along_x + (y - leg.y) * leg.along_y, 0.0), leg.length)
        away = (leg.x + along * leg.along_x - x) ** 2 + (leg.y + along * leg.along_y - y) ** 2
        if away < nearest:
            found, nearest = passed + along, away
        passed += leg.length
    return found


@kernel
def transport_of(w: World, limited: int) -> float:
    """In W·m. Each port's heat enters the pipe at the nearest point, and all of it leaves evenly along the pipe."""
    pipe, stations, total = w.pipes[w.limited_pipes[limited].pipe], w.stations, 0.0
    for station in range(STATIONS + 1):
        stations[station] = 0.0
    for port in range(w.estimate.ports):
        if w.shares[limited, port] > _LEAST_SHARE:
            watts = w.shares[limited, port] * w.watts[port]
            along = _distance_along(w, pipe, float(w.bells[X, port]), float(w.bells[Y, port]))
            place = min(max(along / pipe.length, 0.0), 0.9999) * STATIONS
            stations[int(place)] += watts * (1 - place % 1)
            stations[int(place) + 1] += watts * (place % 1)
            total += watts
    flow = running = most = least = 0.0
    for station in range(STATIONS):
        flow += stations[station]
        running += flow - total * (station + 0.5) / STATIONS
        most, least = max(most, running), min(least, running)
    return float((most - least) * pipe.length / STATIONS / 1000)
