"""The problem as frozen data, in mm, kg, W and degrees."""

from flatsat_engine.model.outline import Outline, Point
from flatsat_engine.model.problem import (
    SIDES,
    TOLERANCE,
    Component,
    Connection,
    Drawing,
    Hole,
    Inserts,
    Layout,
    Placement,
    Problem,
    Rectangle,
    Stack,
    Thermal,
)
from flatsat_engine.model.registry import Rule
from flatsat_engine.model.structure import Block, Frame, HeatPipe, Level, Module, Obstacle, Panel, Patch, Side, Vector

__all__ = [
    "SIDES",
    "TOLERANCE",
    "Block",
    "Component",
    "Connection",
    "Drawing",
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
    "Rectangle",
    "Rule",
    "Side",
    "Stack",
    "Thermal",
    "Vector",
]
