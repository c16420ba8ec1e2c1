"""Designs to export, and readers of what comes out."""

import csv
import math
from dataclasses import replace

import ezdxf

from flatsat_engine.model import (
    Construction,
    Drawing,
    HeatPipe,
    Hole,
    Inserts,
    InsertType,
    Module,
    Outline,
    Panel,
    Tolerances,
)
from tests.builders import component_at, plate_problem, rectangle

# No mirror or turn maps this pattern onto itself.
PATTERN = (Hole(-40, -20, 4), Hole(40, -20, 4), Hole(-30, 20, 14))
AWKWARD_NAMES = (
    "电池 1",
    "Гироскоп",
    "بطارية",
    "Größe 5 µm",
    'it\'s "quoted"',
    r"back\slash \P \U+0041 \X2\00E9\X0\ {x}",
    "50%%c ^J",
    "=SUM(A1) $x$",
    "name_1",
    "main",
    "#12 = (a;b)",
    "Sat 🛰",
)


def six():
    """A panel away from the origin, with a round corner, a notch, two cut-outs and two pipes that cross."""
    rim = Outline(
        ((100, -50), (1050, -50), (1100, 0), (1100, 550), (200, 550), (100, 430)),
        (0, math.tan(math.pi / 8), 0, 0, 0, 0),
    )
    cutouts = (Outline.circle((950, 430), 40), Outline.circle((600, -50), 30), rectangle(160, 180, 220, 210))
    return plate_problem(
        component_at("Battery", 300, 70, holes=PATTERN),
        component_at("Gyro", 550, 430, 30, holes=PATTERN, angles=None),
        component_at("Radio", 900, 100, 90, holes=PATTERN),
        component_at("Sensor", 700, 50, size=(10.0, 8.0, 5.0)),
        component_at("Antenna", 350, 400, module="rear", holes=PATTERN),
        component_at("Thruster", 780, 130, 90, module="rear", holes=PATTERN),
        name="six",
        panels=(Panel("main", rim, 20.0, z=5.0, cutouts=cutouts),),
        modules=(Module("front", "main", "front", rim), Module("rear", "main", "rear", rim)),
        heat_pipes=(
            HeatPipe("HP1", "main", (50, 250), (1000, 250), 20, height=12),
            HeatPipe("HP2", "main", (400, 150), (750, 510), 16, height=12),
        ),
        inserts=Inserts(12),
        clearance=5.0,
        drawing=Drawing("Example Space", "FS-100", "Bus panel", "2026-01-31", "B", "Layout", "Structures"),
    )


def specified(**changes):
    """A sandwich with two tooling holes of 7 mm, for which everything that a shop needs is given."""
    made = Construction("", 0.5, "Al 2024-T81", "Al 5056 honeycomb", 30, "Film", "Tape", "Epoxy", "Alodine")
    tooling = Outline.circle((30, 30), 3.5), Outline.circle((970, 570), 3.5)
    holes = Hole(-40, -20, 4.5), Hole(40, -20, 4.5), Hole(-30, 20, 6.6)
    problem = plate_problem(
        component_at("Battery", 200, 100, holes=holes, connector=(50, 0, 0)),
        component_at("Radio", 800, 100, 90, holes=(*holes[:2], Hole(0, 0, 4.5)), insert=("M4 through",)),
        component_at("Antenna", 700, 400, module="rear", holes=holes),
        panels=(Panel("main", rectangle(0, 0, 1000, 600), 20.0, mass=6.5, holes=tooling, construction=made),),
        heat_pipes=(HeatPipe("HP", "main", (100, 300), (900, 300), 20, part_number="HP-20"),),
        insert_types=(
            InsertType("M4 blind", 9, 15, 8, "M4", "PN-4B"),
            InsertType("M4 through", 10, 16, None, "M4", "PN-4T"),
            InsertType("M6", 13, 20, None, "M6", "PN-6"),
        ),
        tolerances=Tolerances(0.4, 0.1, 0.5, "ISO 2768-m"),
        drawing=Drawing(number="N1", revision="A", date="2026-01-31"),
    )
    return replace(problem, **changes)


def awkwardly_named():
    spots = [(120 + 190 * (index % 5), 100 + 180 * (index // 5)) for index in range(len(AWKWARD_NAMES))]
    components = [component_at(name, *spot, holes=PATTERN[:1]) for name, spot in zip(AWKWARD_NAMES, spots, strict=True)]
    return plate_problem(*components, name="卫星 <1>/a")


def with_corner_holes(problem):
    """Regardless of the pipes, so the layout may turn illegal."""

    def holes(length, width, _):
        return tuple(Hole(x * (length / 2 - 10), y * (width / 2 - 10), 4.5) for x in (-1, 1) for y in (-1, 1))

    return replace(problem, components=tuple(replace(c, holes=holes(*c.size)) for c in problem.components))


def entities(path, query="*"):
    return list(ezdxf.readfile(path).modelspace().query(query))


def texts(*paths):
    return [entity.plain_text() for path in paths for entity in entities(path, "TEXT")]


def words_of(folder):
    return " ".join(texts(*sorted(folder.glob("*-sheet*.dxf"))))


def circles(path, layer):
    found = (entity.dxf for entity in entities(path, "CIRCLE") if entity.dxf.layer.startswith(layer))
    return sorted((round(c.center.x, 3), round(c.center.y, 3), round(2 * c.radius, 3)) for c in found)


def hole_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
