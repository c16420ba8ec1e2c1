"""Seeded problems that use every feature of the model at once."""

from dataclasses import replace

import numpy as np

from flatsat_engine.model import (
    SIDES,
    Block,
    Connection,
    DrilledHole,
    HeatPipe,
    Hole,
    Inserts,
    InsertType,
    Level,
    Module,
    Obstacle,
    Outline,
    Panel,
    Patch,
    Problem,
    Protrusion,
    Rectangle,
    Rule,
    Stack,
    Thermal,
)
from tests.builders import EVERY_WEIGHT, component_at, rectangle

ROUNDED = Outline(((0, 0), (1000, 0), (1000, 600), (0, 600)), (0, 0.3, 0, -0.15))
L_SHAPE = Outline(((20, 20), (520, 20), (520, 300), (300, 300), (300, 580), (20, 580)))


def random_problem(seed, count=8):
    """Whole numbers are common, so that edges often meet exactly."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def tens(low, high):
        return 10.0 * int(rng.integers(low // 10, high // 10 + 1))

    outline = pick(rectangle(0, 0, 1000, 600), ROUNDED)
    panels = [Panel("main", outline, 20, 0, pick(0, 8), pick((), (Outline.circle((760, 300), 40),)))]
    modules = [
        Module("a", "main", "front", pick(L_SHAPE, rectangle(20, 20, 520, 580)), ("front",)),
        Module(
            "b",
            "main",
            "front",
            rectangle(540, 20, 980, 580),
            ("front",),
            keep_outs=pick((), (rectangle(600, 60, 640, 90),)),
        ),
        Module("c", "main", "rear", outline, max_height=pick(None, 70)),
    ]
    if pick(True, False):
        panels.append(Panel("upper", rectangle(300, 0, 1100, 400), 10, pick(90, 140, 400), 3))
        modules.append(Module("d", "upper", "rear", panels[1].outline))
    pipes = [HeatPipe(f"P{y}", "main", (50, y), (950, y), 20, pick(None, 60)) for y in (150, 300, 450)]
    pipes.append(HeatPipe("slant", panels[-1].name, (350, 50), (tens(400, 900), 390), 16))
    components = []
    for number in range(count):
        size = (tens(60, 160), tens(30, 110), tens(20, 100))
        holes = (Hole(size[0] / 2 - 8, size[1] / 2 - 8, 4), Hole(8 - size[0] / 2, 3, 5))
        options = {
            "power": pick(0, 5, 18, 40),
            "clearance": pick(None, None, 0, 25),
            "angles": pick((0, 90), (0, 90), (30, 180), None),
            "modules": pick(None, None, ("front",)),
            "cog": pick((0, 0, 0), (5, -8, 3)),
            "holes": pick((), holes),
        }
        components.append(component_at(f"U{number}", size=size, mass=rng.uniform(0.2, 5), **options))
    names = [component.name for component in components]

    def some(count):
        return tuple(rng.choice(names, count, replace=False).tolist())

    rules = [
        Rule("min_distance", some(2), some(2), tens(50, 250), pick("centres", "gap")),
        Rule("max_distance", some(1), some(2), tens(400, 800), pick("centres", "gap")),
        Rule("inside", some(1), outline=pick(L_SHAPE, rectangle(0, 0, 700, 600))),
        Rule("at_edge", some(1), distance=tens(60, 150)),
        Rule("clear_path", some(1), direction=pick("+x", "-x", "+y", "-y"), half_angle=pick(0, 20, 45)),
        Rule("on_heat_pipe", some(1)),
        Rule("centre_of_mass", x=500, y=pick(None, 300), tolerance=tens(60, 150)),
    ]
    return Problem(
        name=f"random-{seed}",
        panels=tuple(panels),
        modules=tuple(modules),
        components=tuple(components),
        weights=EVERY_WEIGHT,
        heat_pipes=tuple(pipes),
        connections=tuple(Connection(*some(2), pick(1, 2.5)) for _ in range(3)),
        rules=tuple(rule for rule in rules if pick(True, False)),
        clearance=pick(0, 10),
        grid=pick(0.1, 5),
        thermal=Thermal(pick(1, 4, 10), pick(0.5, 0.8, 1), pick(0, 0.5, 1), pick(0, 4)),
        inserts=Inserts(pick(None, 12, 20), pick(0, 3), pick(0, 25), pick(0, 20)),
    )


def anchored(problem, layout, fixed=2, max_move=200):
    """The problem with the layout as its baseline, some components fixed and the rest on a leash."""
    components = problem.with_baseline(layout).components
    return replace(
        problem, components=tuple(replace(c, fixed=i < fixed) for i, c in enumerate(components)), max_move=max_move
    )


def with_relief(problem, seed):
    """Its first panel gains pockets, a boss, holes and obstacles; its components feet and standoffs."""
    rng = np.random.default_rng([seed, 7])
    main, pitch = problem.panels[0], int(rng.choice([50, 90]))
    grid = tuple(
        rectangle(x, y, x + pitch - 8, y + pitch - 8) for x in range(60, 400, pitch) for y in range(60, 250, pitch)
    )
    bay, boss = rectangle(560, 340, 900, 560), Outline.circle((150, 450), 40)
    levels = (
        Level("front", 15, (Patch(boss),)),
        Level("front", 0, (Patch(main.outline, (*grid, bay, boss)),), (Patch(rectangle(420, 20, 426, 280)),)),
        Level("front", -14, (Patch(bay), *map(Patch, grid))),
        Level("rear", 0, (Patch(main.outline),)),
    )
    holes = tuple(Outline.circle((x, y), 5) for x in range(580, 900, 45) for y in (120, 220, 380))
    modules = (*problem.modules, Module("well", "main", "front", main.outline, ("front",), offset=-14))
    boom = Obstacle(
        "Boom", (Block(rectangle(700, 0, 760, 200), 60, 80), Block(rectangle(700, 0, 760, 30), -60, 60)), mass=2
    )

    def footed(c):
        x, y = c.size[0] / 2 - 10, c.size[1] / 2 - 10
        feet = (Rectangle(-x, -y, 20, 20), Rectangle(x, -y, 20, 20), Rectangle(5, y, 30, 20))
        return replace(c, feet=feet if rng.random() < 0.3 else (), standoff=float(rng.choice([0, 0, 4])))

    names = list(problem.component)
    return replace(
        problem,
        panels=(replace(main, levels=levels, holes=holes), *problem.panels[1:]),
        modules=modules,
        obstacles=(boom,),
        components=tuple(map(footed, problem.components)),
        connections=(*problem.connections, Connection(names[0], "Boom")),
        rules=(*problem.rules, Rule("min_distance", ("Boom",), (names[1],), 200, str(rng.choice(["centres", "gap"])))),
    )


def engineered(problem, seed):
    """Its components gain access zones, connectors and fields of view; it gains a launch stack and principal axes."""
    rng = np.random.default_rng([seed, 11])

    def pick(*options):
        return options[rng.integers(len(options))]

    def plugged(c):
        access = tuple((side, pick(10.0, 40.0)) for side in SIDES if rng.random() < 0.15)
        return replace(c, access=access, connector=pick((0, 0, 0), (c.size[0] / 2, -7, 4)))

    def cone():
        axis = pick((0, 0, 1), (1, 0, 0.3), (0, -2, 0), (0, 1, 1), tuple(rng.normal(size=3) + np.array([0, 0, 1])))
        owners = (str(rng.choice(list(problem.component))),)
        return Rule("field_of_view", owners, half_angle=pick(2, 20, 45, 80), axis=axis, origin=pick(None, (20, -5, 0)))

    rules = [cone(), cone(), Rule("principal_axes", tolerance=pick(3, 12, 50))]
    return replace(
        problem,
        components=tuple(map(plugged, problem.components)),
        obstacles=tuple(replace(obstacle, connector=pick(None, (710, 5, 70))) for obstacle in problem.obstacles),
        rules=(*problem.rules, *(rule for rule in rules if pick(True, True, False))),
        stack=Stack(pick(0, 10, 40)),
    )


def with_screws(problem, seed):
    """Components with holes get screws in them: short ones, long ones, or ones with nuts."""
    rng, thickness = np.random.default_rng([seed, 7]), problem.panels[0].thickness

    def screwed(component):
        side, depth, grip = ((3, 4, None), (3, thickness + 30, None), (6, thickness + 6, thickness))[rng.integers(3)]
        screws = tuple(Protrusion(hole.x, hole.y, side, side, depth) for hole in component.holes)
        return replace(component, protrusions=screws, grip=grip) if screws else component

    return replace(problem, components=tuple(map(screwed, problem.components)))


def with_insert_types(problem, seed):
    """Its components take inserts of several depths, and some holes are drilled already."""
    rng = np.random.default_rng([seed, 17])
    types = tuple(
        InsertType(f"T{n}", 7, float(rng.uniform(8, 22)), depth, bolt=1) for n, depth in enumerate((None, 3, 8))
    )
    components = tuple(replace(c, insert=((), ("T0",), ("T1",), ("T2",))[rng.integers(4)]) for c in problem.components)
    spots = rng.uniform((0, 0), (1000, 600), (25, 2)).tolist()
    drilled = tuple(DrilledHole(problem.panels[0].name, "rear", x, y, 6, 15) for x, y in spots)
    return replace(problem, components=components, insert_types=types, drilled=drilled)


def with_bends(problem, seed):
    """Its first pipe turns a sharp corner, an arc and a slant; and its inserts may be blind."""
    rng = np.random.default_rng([seed, 13])
    path = Outline(((50, 150), (500, 150), (500, 380), (560, 440), (930, 520)), (0, 0, -0.41421356, 0, 0))
    bent = replace(problem.heat_pipes[0], end=path.vertices[-1], path=path)
    inserts = replace(problem.inserts, depth=(None, 4, 8)[rng.integers(3)])
    return replace(problem, heat_pipes=(bent, *problem.heat_pipes[1:]), inserts=inserts)
