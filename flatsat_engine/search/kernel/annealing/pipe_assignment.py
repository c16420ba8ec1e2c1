"""Choosing each component's pipes with the geometry left out, which is some twenty times quicker a move."""

import math

from flatsat_engine.search.kernel.annealing.moves import aim_anywhere
from flatsat_engine.search.kernel.annealing.random_numbers import below, either_way, one_of, uniform
from flatsat_engine.search.kernel.annealing.trial import aim, lift, put, undo
from flatsat_engine.search.kernel.geometry.gaps import extent
from flatsat_engine.search.kernel.jit import entry, kernel
from flatsat_engine.search.kernel.memory.codes import WALL
from flatsat_engine.search.kernel.memory.records import Counts, CountTable, Pose, Row, Table, World, Worlds
from flatsat_engine.search.kernel.scoring.pipe_loads import find_pipes


@kernel
def _aim_at_pipe(w: World, i: int) -> None:
    """Shift the component across a pipe, to just on it, just off it, or anywhere over it."""
    pose, rows = w.poses[i], w.modules[w.poses[i].module].pipes
    if rows.stop == rows.first:
        return
    pipe = w.pipes[one_of(w, rows)]
    edge = extent(pose, -pipe.along_y, pipe.along_x) - pipe.offset
    clear, choice = w.components[i].pipe_margin + 0.75 * w.setup.grid, uniform(w)
    wanted = edge - clear if choice < 0.4 else edge + clear if choice < 0.7 else edge * uniform(w)
    shift = math.copysign(wanted, either_way(w)) - (pose.y - pipe.y) * pipe.along_x + (pose.x - pipe.x) * pipe.along_y
    aim(w, i, pose.module, pose.x - shift * pipe.along_y, pose.y + shift * pipe.along_x, pose.angle)


@kernel
def _among_panel_pipes(w: World, pose: Pose) -> int:
    """The pipes that a pose is on, with a bit for each pipe of its panel instead of its module."""
    module, bits = w.modules[pose.module], 0
    for slot in range(module.pipes.first, module.pipes.stop):
        bits |= (pose.pipes >> (slot - module.pipes.first) & 1) << (
            w.indices[slot] - w.panels[module.panel].pipes.first
        )
    return bits


@entry
def sample_places(worlds: Worlds, i: int, places: Table, pipes: Counts) -> None:
    """Sample places for one component: rows of module, x, y, angle and excess, with each row's pipes as bits.

    The first row is its present place. A place on another panel, or that breaks the component's own limits, gets no
    pipes.
    """
    w = worlds[0]
    pose = w.poses[i]
    panel = w.modules[pose.module].panel
    for row in range(len(places)):
        lift(w, i)
        if row:
            aim_anywhere(w, i)
        if row & 1:
            _aim_at_pipe(w, i)
        w.components[i].violated[WALL] = 0
        put(w, i, 0, False)
        find_pipes(w, i, row == 0)
        places[row, 0], places[row, 1], places[row, 2], places[row, 3] = pose.module, pose.x, pose.y, pose.angle
        places[row, 4] = w.tally.excess
        is_barred = w.components[i].violated[WALL] or pose.pipe_excess > 0 or w.modules[pose.module].panel != panel
        pipes[row] = 0 if row and is_barred else _among_panel_pipes(w, pose)
        undo(w)


@kernel
def _beside(w: World, first: Counts, i: int, option: int, reach: int) -> int:
    return min(max(option + below(w, 2 * reach + 1) - reach, first[i]), first[i + 1] - 1)


@entry
def balance(
    worlds: Worlds,
    shares: Table,
    first: Counts,
    middle: Counts,
    nearest: CountTable,
    chosen: CountTable,
    loads: Table,
    capacity: Row,
    temperature: float,
    moves: int,
) -> None:
    """Anneal Σ max(load - min(target, capacity), 0), with the target halfway from the mean load to the lowest peak yet.

    Option k puts `shares[k]` watts on the pipes. Component i has options `first[i]` up to `first[i + 1]`, in order
    across the pipes; `nearest[i, middle[k]]` is the one most like option k. Row 0 of `chosen` and of `loads` is the
    present state and row 1 the best.
    """
    w = worlds[0]
    components, pipes = chosen.shape[1], loads.shape[1]
    mean = lowest_peak = 0.0
    for pipe in range(pipes):
        mean, lowest_peak = mean + loads[0, pipe] / pipes, max(lowest_peak, loads[1, pipe])
    target, energy = (mean + lowest_peak) / 2, 0.0
    for pipe in range(pipes):
        energy += max(loads[0, pipe] - min(target, capacity[pipe]), 0.0)
    for _ in range(moves):
        i, j, kind = below(w, components), below(w, components), uniform(w)
        old_i, old_j = chosen[0, i], chosen[0, j]
        if kind > 0.16 and i != j:
            new_i = _beside(w, first, i, nearest[i, middle[old_j]], 1)
            new_j = _beside(w, first, j, nearest[j, middle[old_i]], 1)
        else:
            new_i = _beside(w, first, i, old_i, 2) if kind < 0.08 else first[i] + below(w, first[i + 1] - first[i])
            new_j = old_j
        trial = 0.0
        for pipe in range(pipes):
            change = shares[new_i, pipe] - shares[old_i, pipe] + shares[new_j, pipe] - shares[old_j, pipe]
            trial += max(loads[0, pipe] + change - min(target, capacity[pipe]), 0.0)
        if trial > energy and (
            trial > energy + 12 * temperature or uniform(w) > math.exp((energy - trial) / temperature)
        ):
            continue
        energy, chosen[0, j] = trial, new_j
        chosen[0, i] = new_i
        peak, fits = 0.0, True
        for pipe in range(pipes):
            loads[0, pipe] += shares[new_i, pipe] - shares[old_i, pipe] + shares[new_j, pipe] - shares[old_j, pipe]
            peak, fits = max(peak, loads[0, pipe]), fits and loads[0, pipe] <= capacity[pipe] + 1e-9
        if fits and peak < lowest_peak - 1e-7:
            lowest_peak = peak
            for component in range(components):
                chosen[1, component] = chosen[0, component]
            for pipe in range(pipes):
                loads[1, pipe] = loads[0, pipe]
