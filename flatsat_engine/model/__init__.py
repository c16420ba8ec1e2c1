"""The problem as frozen data, in mm, kg, W and degrees."""

from flatsat_engine.model.outline import Outline, Point
from flatsat_engine.model.problem import (
    TOLERANCE,
    Component,
    Connection,
    Drawing,
    Foot,
    Hole,
    Inserts,
    Layout,
    Placement,
    Problem,
    Thermal,
)
from flatsat_engine.model.registry import Rule
from flatsat_engine.model.structure import Block, Frame, HeatPipe, Level, Module, Obstacle, Panel, Patch, Side, Vector

__all__ = [
    "TOLERANCE",
    "Block",
    "Component",
    "Connection",
    "Drawing",
    "Foot",
    "Frame",
    "HeatPipe",
    "Hole",
    "Inserts",
    "Layout",
    "Level",
    "Module",
    "Obstacle",
    "Outline",
    "Panel",
    "Patch",
    "Placement",
    "Point",
    "Problem",
    "Rule",
    "Side",
    "Thermal",
    "Vector",
]
