"""Small problems whose figures can be checked by hand."""

from flatsat_engine.model import Component, Module, Outline, Panel, Placement, Problem
from flatsat_engine.model.registry import OBJECTIVES

EVERY_WEIGHT = {name: 1.0 for name, objective in OBJECTIVES.items() if not objective.needs_temperatures}


def rectangle(left, bottom, right, top):
    return Outline(((left, bottom), (right, bottom), (right, top), (left, top)))


def component_at(name, x=None, y=None, angle=0.0, module="front", size=(100.0, 60.0, 40.0), mass=1.0, **options):
    placement = None if x is None else Placement(module, x, y, angle)
    return Component(name, size, mass, placement=placement, **options)


def plate_problem(*components, **options):
    """A 1000 x 600 x 20 panel with one module a face, named "front" and "rear"."""
    outline = rectangle(0.0, 0.0, 1000.0, 600.0)
    defaults = {
        "name": "plate",
        "panels": (Panel("main", outline, 20.0),),
        "modules": (Module("front", "main", "front", outline), Module("rear", "main", "rear", outline)),
        "weights": {"inertia": 1.0},
    }
    return Problem(components=components, **defaults | options)
