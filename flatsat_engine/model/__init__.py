"""The problem as frozen data, in mm, kg, W and degrees."""

from flatsat_engine.model.outline import Outline, Point
from flatsat_engine.model.problem import (
    TOLERANCE,
    Component,
    Connection,
    Drawing,
    HeatPipe,
    Hole,
    Inserts,
    Layout,
    Module,
    Panel,
    Placement,
    Problem,
    Rule,
    Thermal,
)

__all__ = [
    "TOLERANCE",
    "Component",
    "Connection",
    "Drawing",
    "HeatPipe",
    "Hole",
    "Inserts",
    "Layout",
    "Module",
    "Outline",
    "Panel",
    "Placement",
    "Point",
    "Problem",
    "Rule",
    "Thermal",
]
