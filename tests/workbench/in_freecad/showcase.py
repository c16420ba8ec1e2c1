"""An illustrative satellite of modelled parts on a ribbed panel."""

import Part
from FreeCAD import Vector
from modelling import feature, rectangle, sketch
from panels import block, bore, rounded

from flatsat_workbench import api

FLOOR = 6


def ribbed_panel():
    bays = [rounded(block(292, 292, 40, 6 + 298 * i, 6 + 298 * j, FLOOR), 14) for i in range(3) for j in range(2)]
    return block(900, 602, 30).cut(bays)


def cased(length, width, height, fins=0):
    case = rounded(block(length, width, height, -length / 2, -width / 2), 6)
    flange = rounded(block(length + 24, width, 4, -length / 2 - 12, -width / 2), 6)
    plugs = [block(28, 8, 12, x - 14, -width / 2 - 8, height / 2 - 4) for x in (-length / 4, length / 4)]
    blades = [
        block(3, width - 12, 16, (n + 0.5) * length / fins - length / 2, 6 - width / 2, height) for n in range(fins)
    ]
    return case.fuse([flange, *plugs, *blades])


def wheel():
    return bore(112, 6, 0, 0).fuse(
        [bore(100, 36, 0, 0), Part.makeCone(50, 18, 16, Vector(0, 0, 36)), bore(30, 58, 0, 0)]
    )


def battery():
    cells = [bore(34, 72, 36 * i - 72, 36 * j - 36, 6) for i in range(5) for j in range(3)]
    return block(196, 120, 12, -98, -60).fuse(cells)


def tracker():
    baffle = Part.makeCone(20, 38, 70, Vector(0, 0, 50)).cut(Part.makeCone(16, 35, 66, Vector(0, 0, 54)))
    return rounded(block(76, 76, 50, -38, -38), 8).fuse(baffle)


def tank():
    shell = Part.makeCylinder(45, 130, Vector(-65, 0, 55), Vector(1, 0, 0))
    ends = [Part.makeSphere(44.9, Vector(x, 0, 55), Vector(1, 0, 0)) for x in (-65, 65)]
    return shell.fuse([*ends, *(block(14, 96, 30, x - 7, -48) for x in (-45, 45))])


def build(document):
    parts = [
        ("Battery", battery(), (150, 95), 3.4, 4, 40),
        ("Power unit", cased(170, 84, 46), (150, 228), 1.6, 14, 60),
        ("Amplifier", cased(150, 96, 34, fins=9), (450, 92), 1.4, 34, 75),
        ("Radio", cased(160, 84, 40), (450, 225), 1.1, 15, 60),
        ("Wheel X", wheel(), (682, 86), 1.2, 6, 55),
        ("Wheel Y", wheel(), (815, 215), 1.2, 6, 55),
        ("Star tracker", tracker(), (825, 80), 0.5, 2, 45),
        ("Tank", tank(), (150, 505), 4.0, 0, 50),
        ("Gyro", cased(70, 70, 50), (100, 372), 0.7, 5, 55),
        ("Computer", cased(190, 150, 44, fins=11), (450, 450), 2.2, 24, 65),
        ("Wheel Z", wheel(), (682, 385), 1.2, 6, 55),
        ("Recorder", cased(140, 90, 56), (775, 520), 1.3, 10, 60),
    ]
    api.define_panel(document, feature(document, "Panel", ribbed_panel()), density=2700, conductivity=167)
    for name, shape, place, mass, power, limit in parts:
        part = feature(document, name, Part.makeCompound([shape.removeSplitter()]))
        part.Label, part.Placement.Base = name, Vector(*place, FLOOR)
        api.define_components(document, [part], mass=mass, power=power, max_temperature=limit)
    radiator = sketch(document, "Radiator", rectangle(5, 5, 895, 597))
    radiator.Visibility = False
    api.define_radiator(document, radiator, side="rear", sink=-25, emissivity=0.78)
    api.set_settings(document, clearance=6, thermal={"contact": 300}, weights={"hot_spot": 1})
