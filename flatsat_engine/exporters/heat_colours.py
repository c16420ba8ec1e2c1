"""The one colour scale of temperatures, for the picture, the report and the workbench."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatsat_engine.analysis.heat.temperatures import Temperatures

STOPS = ((96, 140, 214), (158, 202, 232), (232, 243, 236), (254, 228, 150), (250, 164, 88), (232, 84, 64))
"""RGB colours from cold to hot. All are light enough for dark text to be read on them."""


@dataclass(frozen=True)
class Scale:
    """A colour scale from `low` to `high`, in °C."""

    low: float
    high: float

    @classmethod
    def over(cls, layouts: list[Temperatures]) -> "Scale":
        panels = [panel for found in layouts for panel in found.panels.values()]
        values = np.hstack([each.ravel() for panel in panels for each in (panel.skins, panel.lumps)])
        known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        low = math.floor(known.min() + 1e-6)
        return cls(low, max(math.ceil(known.max()), low + 1))

    def colours(self, celsius: ArrayLike) -> NDArray[np.uint8]:
        """Return the RGB colour of each temperature, or grey where it is NaN."""
        places = np.linspace(self.low, self.high, len(STOPS))
        channels = [np.interp(np.asarray(celsius, float), places, channel) for channel in zip(*STOPS, strict=True)]
        return np.nan_to_num(np.stack(channels, axis=-1), nan=200).round().astype(np.uint8)

    def colour(self, celsius: float) -> str:
        return "#" + self.colours(celsius).tobytes().hex()
