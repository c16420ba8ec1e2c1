"""The reduced model of one problem: its ports, and the rasters that they are measured on.

Components feed q watts into the bare panel at their ports, whose temperatures are then

    t = bare + Z q,        Z = far field + near field

`bare_panel.py` derives the two fields. A component at temperature T, whose ports have the contact conductances H, obeys

    q = H (T - t) + what the skin under it no longer radiates,        power = Σ H (T - t) + what it radiates itself

Radiation is linearised about one temperature. For a panel that is much warmer or colder than that, the error which the
linearisation would make if the panel were uniform is taken off its components.

Nothing is fitted to solutions: the constants only set the resolution. `balance.py` solves these equations with NumPy,
and `search/kernel/temperatures/` solves them move by move.
"""

import math
from collections import defaultdict

import numpy as np
import shapely

from flatsat_engine.analysis.geometry.shapes import area_within
from flatsat_engine.analysis.heat.estimate.bare_panel import MOST_PIPE_MODES
from flatsat_engine.analysis.heat.estimate.ports import ports_of
from flatsat_engine.analysis.heat.estimate.rasters import SHARES, Raster, Resolution, rasters_of
from flatsat_engine.analysis.heat.fem.setting import KELVIN, Setting, even_losses, even_temperature
from flatsat_engine.model import Module, Problem, Side

MOST_LIMITED_PIPES = 64
"""The transport is estimated for this many of the pipes that have a limit on it."""
MOST_VALUES = 12_000_000
"""The size of all rasters together."""
_MODES_A_COMPONENT, _FEWEST_MODES, _MOST_SLOW_MODES = 8, 64, 128
MOST_MODES = _MOST_SLOW_MODES + MOST_PIPE_MODES
_CELLS_A_PORT, _MOST_CELLS = 4, 10_000
"""The cells along a typical port's side, and the most cells of any panel."""


class ReducedModel:
    """`rasters` has a raster for each module, and `losses` the `even_losses` of each panel, that has temperatures."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.ports = problem, ports_of(problem)
        settings = [Setting.of(problem, panel) for panel in problem.cooled_panels.values()]
        self.limited = [pipe for s in settings for pipe, _ in s.pipes if pipe.max_transport][:MOST_LIMITED_PIPES]
        self.losses = {setting.panel.name: even_losses([setting]) for setting in settings}
        floors = [_floors(problem, setting) for setting in settings]
        self.resolution = self._resolution(settings, floors)
        self.rasters: dict[str, Raster] = {}
        for setting, own in zip(settings, floors, strict=True):
            bounded = tuple((*floor, _bounds(modules)) for floor, modules in own.items())
            rasters = rasters_of(setting, bounded, self.resolution) if own else []
            for modules, raster in zip(own.values(), rasters, strict=True):
                self.rasters |= {module.name: raster for module in modules}

    def _resolution(self, settings: list[Setting], floors: list[dict[tuple[Side, float], list[Module]]]) -> Resolution:
        components, ports = self.problem.components, [port for own in self.ports.values() for port in own]
        slow = int(np.clip(_MODES_A_COMPONENT * len(components), _FEWEST_MODES, _MOST_SLOW_MODES))
        # The kernels take eight modes at a time.
        modes = 8 * math.ceil((slow + min(max(len(setting.pipes) for setting in settings), MOST_PIPE_MODES)) / 8)
        side = float(np.median([2 * math.sqrt(port.half_length * port.half_width) for port in ports])) / _CELLS_A_PORT
        side = max(side, *(math.sqrt(shapely.envelope(setting.plate).area / _MOST_CELLS) for setting in settings))
        extents = np.ptp(
            np.reshape([_bounds(modules) for own in floors for modules in own.values()], (-1, 2, 2)), axis=1
        )
        while (extents // side + 2).prod(axis=1).sum() * (SHARES + len(self.limited) + modes) > MOST_VALUES:
            side *= 1.1
        usual = max(even_temperature(settings, sum(component.power for component in components)) + KELVIN, 20.0)
        contact = max(float(np.median([port.contact for port in ports])), 1e-12)
        return Resolution(contact, usual, slow, modes, side, tuple(pipe.name for pipe in self.limited))


def _floors(problem: Problem, setting: Setting) -> dict[tuple[Side, float], list[Module]]:
    floors = defaultdict(list)
    for module in problem.modules:
        if module.panel == setting.panel.name:
            floors[module.side, module.offset].append(module)
    return floors


def _bounds(modules: list[Module]) -> tuple[float, ...]:
    return tuple(shapely.total_bounds([area_within(module.outline) for module in modules]).tolist())
