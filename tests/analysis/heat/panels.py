"""Small thermal problems."""

from dataclasses import replace

import numpy as np

from flatsat_engine.model import HeatPipe, Module, Outline, Panel, Problem, Radiator, Sandwich, Thermal
from tests.builders import component_at, rectangle

SIGMA = 5.670374419e-8
HONEYCOMB = Sandwich(0.5, 167, 2.3)
SPACE = (Radiator("main", "rear", -40, emissivity=0.8),)


def heated(*components, outline=None, panel=None, **options):
    """By default a 1000 x 600 x 20 sandwich, whose rear radiates."""
    panel = panel or Panel("main", outline or rectangle(0, 0, 1000, 600), 20, sandwich=HONEYCOMB)
    defaults = {
        "name": "heated",
        "panels": (panel,),
        "modules": tuple(Module(side, "main", side, panel.outline) for side in ("front", "rear")),
        "weights": {"hot_spot": 1.0},
        "radiators": SPACE,
        "thermal": Thermal(contact=300, pipe_coupling=1000),
    }
    return Problem(components=components, **defaults | options)


def random_heated(seed):
    """Any outline, material and angle, with slits, cold plates and overlaps."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    outline = pick(
        rectangle(0, 0, 700, 500),
        Outline(((0, 0), (700, 0), (700, 500), (0, 500)), (0, 0.3, 0, -0.1)),
        Outline(((0, 0), (700, 0), (700, 500), (420, 500), (400, 330), (380, 500), (0, 500))),
    )
    cutouts = pick((), (Outline.circle((330, 250), 35),), (rectangle(349, 40, 350, 300),))
    material = pick({"sandwich": HONEYCOMB}, {"sandwich": Sandwich(0.3, 30, 0.8)}, {"conductivity": 150})
    panel = Panel("main", outline, 4 if "conductivity" in material else 25, cutouts=cutouts, **material)
    components = [
        component_at(
            f"C{number}",
            pick(rng.uniform(110, 280), rng.uniform(480, 600)),
            *rng.uniform((100, 0), (400, 180)),
            pick("front", "rear"),
            size=(*rng.uniform(25, 170, 2), 40),
            power=rng.uniform(0, 25),
            contact=pick(None, 60, 3000),
            emissivity=pick(0, 0.7),
            angles=None,
        )
        for number in range(6)
    ]
    pipes = [
        HeatPipe(f"P{n}", "main", (40, rng.uniform(40, 460)), (660, rng.uniform(40, 460)), 20)
        for n in range(pick(0, 2))
    ]
    cold_plate = Radiator("main", "front", 10, rectangle(0, 0, 700, 40), conductance=pick(200, 1e6))
    radiators = pick(SPACE, (*SPACE, cold_plate), (replace(SPACE[0], outline=rectangle(150, 50, 700, 480), sink=-200),))
    return heated(*components, panel=panel, heat_pipes=tuple(pipes), radiators=radiators)
