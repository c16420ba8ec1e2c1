"""The thermal model as the arrays that the kernels' estimate reads."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.heat.fem.setting import PER_MM2, Setting, mean_contact
from flatsat_engine.analysis.heat.temperatures import Temperatures, hot_spot_levels
from flatsat_engine.model import HeatPipe, Problem
from flatsat_engine.search.estimates.influence import influences
from flatsat_engine.search.kernel.memory import heat_records as heat
from flatsat_engine.search.kernel.memory.codes import MAX_PIPE_NODES
from flatsat_engine.search.kernel.memory.records import WORLD

_TYPICAL = 0.15
"""Of how far the components stand above the skins: the size of the differences that a layout makes."""


class CompiledHeat:
    """`sample` has the temperatures of any whole layout, about which the model is made linear."""

    def __init__(self, problem: Problem, pipes: list[HeatPipe], sample: Temperatures, waived: dict[str, float]) -> None:
        """`pipes` are in the kernels' order. `waived` has the kelvin by which components may exceed their limits."""
        self.problem = problem
        self.nodes = _pipe_nodes(problem, pipes)
        count = len(self.nodes)
        self._rasters = np.zeros(2 * len(problem.panels), heat.RASTER)
        self._balance = np.zeros((MAX_PIPE_NODES, MAX_PIPE_NODES + 1))
        cells: list[NDArray[np.float32]] = []
        values = heat.BY_AREA + 2 * (heat.SHARES + count) + heat.EDGES
        most_cells = min(WORLD["cells"].shape[0] // (2 * values * len(problem.cooled_panels)), 50_000)
        contact = float(np.median([mean_contact(problem, c) for c in problem.components])) * PER_MM2
        usuals = []
        for name, panel in problem.cooled_panels.items():
            setting, solution = Setting.of(problem, panel), sample.panels[name]
            skins = np.ma.masked_invalid([*map(solution.elements.means, solution.skins)]).mean(axis=0)
            usuals.append(float(np.ma.filled(np.ma.average(skins, weights=solution.mesh.areas), 20.0)))
            datum = float(np.mean([sample.pipes.get(pipe.name, usuals[-1]) for pipe, _ in setting.pipes] or usuals[-1]))
            members = np.reshape(
                [[pipe in node for node in self.nodes] for pipe, _ in setting.pipes], (len(setting.pipes), count)
            )
            found = influences(setting, contact, usuals[-1], datum, 1.0 * members, most_cells)
            self._balance[:count, :count] += found.balance
            self._balance[:count, -1] += found.watts
            for skin, raster in enumerate(found.cells):
                for key, value in (found.raster | {"first": sum(each.size for each in cells)}).items():
                    self._rasters[key][2 * list(problem.panel).index(name) + skin] = value
                cells.append(raster.astype(np.float32).ravel())
        self._cells = np.hstack(cells)
        self._pipe_nodes = [_pipe_node(node, pipes) for node in self.nodes]
        self.typical_kelvin = max(_TYPICAL * (max(sample.components.values(), default=0.0) - np.mean(usuals)), 0.01)
        levels, allowance = hot_spot_levels(problem), problem.thermal.uncertainty
        limits = [math.inf if c.max_temperature is None else c.max_temperature - allowance for c in problem.components]
        self._thermals = [
            (
                max(mean_contact(problem, c) * PER_MM2, 1e-12),
                c.emissivity,
                levels[c.name],
                limit + waived.get(c.name, 0.0),
                0.0,
            )
            for c, limit in zip(problem.components, limits, strict=True)
        ]

    def fill(self, world: NDArray[Any]) -> None:
        for key, value in {"on": True, "nodes": len(self.nodes), "typical_kelvin": self.typical_kelvin}.items():
            world["estimate"][key] = value
        world["bare_balance"] = self._balance
        tables: dict[str, Any] = {
            "rasters": self._rasters,
            "cells": self._cells,
            "thermals": self._thermals,
            "pipe_nodes": self._pipe_nodes,
        }
        for name, rows in tables.items():
            world[name][0, : len(rows)] = rows


def _pipe_nodes(problem: Problem, pipes: list[HeatPipe]) -> list[list[HeatPipe]]:
    """One for each pipe if there is room, else for each run of neighbours. A pipe in none stays at the datum."""
    pipes = [pipe for pipe in pipes if pipe.panel in problem.cooled_panels]
    nodes: list[list[HeatPipe]] = []
    for panel in problem.cooled_panels:
        own = [pipe for pipe in pipes if pipe.panel == panel]
        if count := min(len(own), MAX_PIPE_NODES * len(own) // max(len(pipes), 1)):
            middles: Array = np.array([np.add(pipe.start, pipe.end) for pipe in own])
            order = middles[:, np.ptp(middles, axis=0).argmax()].argsort(kind="stable")
            nodes += [[own[number] for number in run] for run in np.array_split(order, count)]
    return nodes


def _pipe_node(node: list[HeatPipe], pipes: list[HeatPipe]) -> tuple[float, ...]:
    limit = node[0].max_transport if len(node) == 1 else None
    return (pipes.index(node[0]), limit, 0.0, 0.0, 0.0) if limit else (-1, math.inf, 0.0, 0.0, 0.0)
