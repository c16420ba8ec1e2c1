"""Illustrative equipment with its screws, nuts and spacers, on a 500 x 300 x 10 plate that stands on z = 0."""

import Part
from FreeCAD import Vector
from modelling import feature
from panels import block, bore

from flatsat_workbench import api

BOLTS = [(x, y) for x in (56, 134) for y in (56, 114)]


def plate(document, openings=(), **keys):
    part = feature(document, "Plate", block(500, 300, 10).cut(list(openings)) if openings else block(500, 300, 10))
    api.define_panel(document, part, mass=1, **keys)
    return part


def hexagon(across, height, x, y, z):
    corners = [Vector(x, y, z) + Vector(a, b, 0) * across / 2 for a, b in _HEXAGON]
    return Part.Face(Part.makePolygon([*corners, corners[0]])).extrude(Vector(0, 0, height))


_HEXAGON = [(1, 0), (0.5, 0.866), (-0.5, 0.866), (-1, 0), (-0.5, -0.866), (0.5, -0.866)]


def bolted(document, label="Radio", nuts=False, z=10):
    """A 90 x 70 x 30 box, and its hardware: screws 8 mm into the plate, or through it to washers and nuts."""
    body = feature(document, label, block(90, 70, 30, 50, 50, z).cut([bore(4.5, 30, *at, z) for at in BOLTS]))
    tip = -6 if nuts else z - 8
    shapes = [("Screw", bore(4, z + 30 - tip, *at, tip).fuse(bore(7, 4, *at, z + 30))) for at in BOLTS]
    if nuts:
        shapes += [("Washer", bore(9, 1, *at, -1).cut(bore(4.3, 1, *at, -1))) for at in BOLTS]
        shapes += [("Nut", hexagon(8, 3, *at, -4).cut(bore(3.3, 3, *at, -4))) for at in BOLTS]
    return body, [feature(document, name, shape) for name, shape in shapes]


def stack(document, x=300, y=150):
    """Two boards, each on four spacers."""
    spots = [(x + a, y + b) for a in (5, 85) for b in (5, 85)]
    boards = [feature(document, name, block(90, 90, 2, x, y, z)) for name, z in (("Lower", 16), ("Upper", 33))]
    heights = ((10, 6), (18, 15))
    return boards, [feature(document, "Spacer", hexagon(6, tall, *at, z)) for at in spots for z, tall in heights]


def carried(document, name):
    return sorted(part.Label for part in api.carried_parts(document, name))


def labels(parts):
    return sorted(part.Label for part in parts)


def violations(document):
    return [(violation["kind"], *violation["components"]) for violation in api.check(document)["violations"]]


def offsets(parts):
    """Return the distance from the first part's centre of mass to that of each part."""
    centres = [Part.getShape(part).Solids[0].CenterOfMass for part in parts]
    return [round(centre.distanceToPoint(centres[0]), 6) for centre in centres]
