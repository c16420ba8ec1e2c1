"""Problems and results to draw and report."""

import random
from dataclasses import replace

from flatsat_engine.analysis.judge import Run, judge
from flatsat_engine.model import (
    Bond,
    Connection,
    Drawing,
    HeatPipe,
    Hole,
    Inserts,
    Module,
    Panel,
    Placement,
    Radiator,
    Rectangle,
    Rule,
    Stack,
    Thermal,
)
from flatsat_engine.search.settings import Settings
from tests.analysis.heat.panels import HONEYCOMB, heated
from tests.builders import EVERY_WEIGHT, component_at, plate_problem, rectangle


def shaken_result(seed, count=10):
    """A seeded problem that uses every kind of requirement, and a layout that differs from its baseline."""
    rng = random.Random(seed)

    def anywhere():
        module = rng.choice(["front", "front", "rear", "under"])
        return Placement(module, rng.uniform(60, 940), rng.uniform(60, 540), rng.choice([0.0, 90.0, 33.0]))

    names = [f"U{number}" for number in range(count)]
    components = [
        component_at(
            name,
            size=(rng.uniform(80, 260), rng.uniform(60, 160), rng.uniform(20, 90)),
            mass=rng.uniform(1, 9),
            power=rng.uniform(0, 60),
            angles=None,
            cog=(rng.uniform(-20, 20), 5.0, -3.0),
            holes=(Hole(-35, 25, 4), Hole(35, -25, 4)) if rng.random() < 0.6 else (),
        )
        for name in names
    ]
    outline = rectangle(0.0, 0.0, 1000.0, 600.0)
    problem = plate_problem(
        *components,
        clearance=15.0,
        weights=EVERY_WEIGHT,
        panels=(Panel("main", outline, 20.0, mass=8.0), Panel("lid", outline, 10.0, z=115.0, mass=3.0)),
        heat_pipes=tuple(HeatPipe(f"HP{y}", "main", (50, y), (950, y + 40), 20.0, 70.0) for y in (130, 280, 430)),
        connections=(Connection("U0", "U1", 2.0), Connection("U2", "U0")),
        inserts=Inserts(16.0, to_pipe=3.0, to_edge=20.0, to_insert=60.0),
        rules=(
            Rule("min_distance", ("U0", "U1"), ("U1", "U2", "U3"), 350.0),
            Rule("max_distance", ("U4",), ("U5",), 200.0, "gap"),
            Rule("inside", ("U5", "U6"), outline=rectangle(0, 0, 600, 600)),
            Rule("at_edge", ("U7",), distance=80.0),
            Rule("clear_path", ("U8", "U2"), direction="-x", half_angle=20.0),
            Rule("on_heat_pipe", ("U9", "U0")),
            Rule("centre_of_mass", x=500.0, y=300.0, tolerance=25.0),
        ),
    )
    problem = replace(problem, modules=(*problem.modules, Module("under", "lid", "rear", outline)))
    problem = problem.with_baseline({name: anywhere() for name in names})
    run = Run(seed, Settings(crossover=0.7).record(), history=((0, 1.0), (4000, 0.9), (9000, 0.85)))
    return judge(problem, problem.baseline | {name: anywhere() for name in rng.sample(names, 8)}, run)


def nudged(problem):
    """A result in which the first component has moved, so that every face is drawn before and after."""
    name, home = next(iter(problem.baseline.items()))
    return judge(problem, problem.baseline | {name: replace(home, x=home.x + 5)})


def tall_panel():
    """Its plans are as tall as a figure may be, and so many names need a number that their key is long."""
    components = [
        component_at(
            f"Reaction wheel drive electronics {n}", 50 + 100 * (n % 3), 60 + 110 * (n // 3), size=(40, 30, 20), power=1
        )
        for n in range(60)
    ]
    return heated(*components, outline=rectangle(0, 0, 300, 2400), stack=Stack(10))


def two_panels(name="Radio"):
    """A sandwich and a solid plate, with every input that the report lists."""
    outline, feet = rectangle(0, 0, 700, 600), (Rectangle(-40, 0, 20, 60), Rectangle(40, 0, 20, 60))
    return heated(
        component_at(name, 200, 200, mass=2.5, power=30, max_temperature=60, contact=450, emissivity=0.85),
        component_at("Battery", 450, 400, size=(240.5, 160.25, 100), mass=5, power=8, max_temperature=0, clearance=25),
        component_at("Sensor", 300, 300, module="lid", mass=0.0004, fixed=True, feet=feet, holes=(Hole(40, 0, 4),) * 2),
        name=name,
        clearance=10,
        panels=(
            Panel("main", outline, 20, sandwich=HONEYCOMB),
            Panel(f"{name} lid", outline, 4, z=200, conductivity=150),
        ),
        modules=(Module("front", "main", "front", outline), Module("lid", f"{name} lid", "rear", outline)),
        radiators=(
            Radiator("main", "rear", -40, emissivity=0.8),
            Radiator(f"{name} lid", "front", 0, rectangle(0, 0, 700, 100), conductance=200, name=f"{name} plate"),
        ),
        heat_pipes=(
            HeatPipe(f"{name} pipe", "main", (50, 200), (650, 200), 20, capacity=80, max_transport=62),
            HeatPipe("Spreader", "main", (50, 225), (650, 225), 12, coupling=1500, bonds=(Bond(f"{name} pipe", 2.5),)),
        ),
        thermal=Thermal(contact=300, pipe_coupling=1000, uncertainty=10),
        drawing=Drawing(number=f"{name}-100", revision="B", date="2031-04-05"),
    )
