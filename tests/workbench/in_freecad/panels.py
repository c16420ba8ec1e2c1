"""Seeded panels with relief, and what must hold of any layout on one."""

import itertools
import random

import Part
from FreeCAD import Placement, Rotation, Vector
from modelling import bracket, container, feature

from flatsat_workbench import api


def block(length, width, height, x=0, y=0, z=0):
    return Part.makeBox(length, width, height, Vector(x, y, z))


def bore(diameter, depth, x, y, z=0):
    return Part.makeCylinder(diameter / 2, depth, Vector(x, y, z))


def rounded(pocket, corners, floor=0):
    """A pocket as an end mill leaves it."""
    pocket = pocket.makeFillet(corners, [edge for edge in pocket.Edges if edge.BoundBox.ZLength > 1])
    lowest = [edge for edge in pocket.Edges if edge.BoundBox.ZMax < pocket.BoundBox.ZMin + 1e-3]
    return pocket.makeFillet(floor, lowest) if floor else pocket


def tray(rng):
    """Bays of several depths, with fillets, a boss in one, and a flange that overhangs another."""
    depths = [rng.uniform(12, 32) for _ in range(3)]
    bays = [
        rounded(block(155, 290, 50, 5 + 165 * n, 5, 36 - depth), 8, rng.choice([0, 3]))
        for n, depth in enumerate(depths)
    ]
    boss = Part.makeCone(22, 14, 34, Vector(250, rng.uniform(100, 200), 1))
    return [block(495, 300, 36).cut(bays).fuse([boss, block(35, 300, 2, 0, 0, 34)])]


def orthogrid(rng):
    """Pockets that components must bridge, in both faces."""
    pitch = rng.choice([40, 50, 62.5])
    cells = itertools.product(range(int(500 / pitch)), range(int(250 / pitch)), (-1, 11))
    return [
        block(504, 254, 20).cut([block(pitch - 4, pitch - 4, 10, 4 + i * pitch, 4 + j * pitch, z) for i, j, z in cells])
    ]


def ribbed(rng):
    """Slanting ribs, bosses, bolt holes and a window."""
    ribs = [block(4, 260, rng.uniform(10, 30), 0, -130, 4) for _ in range(2)]
    for rib, x in zip(ribs, (170, 340), strict=True):
        rib.Placement = Placement(Vector(x, 150, 0), Rotation(Vector(0, 0, 1), rng.uniform(-20, 20)))
    bosses = [bore(24, 30, rng.uniform(200, 300), y, -12) for y in (60, 240)]
    holes = [bore(4.5, 9, x, y, -1) for x in range(30, 500, 110) for y in (25, 150, 275)]
    return [block(500, 300, 4).fuse(ribs + bosses).cut([*holes, bore(50, 9, 430, 90, -1)])]


def sandwich(rng):
    """Three layers, with inserts that stand proud, beside a plate of another thickness."""
    core, spots = rng.uniform(10, 25), [(rng.uniform(60, 300), y) for y in (70, 150, 230)]
    bores = [bore(14, 40, *spot, core - 8) for spot in spots]
    layers = [
        block(360, 300, 0.5),
        block(360, 300, core, z=0.5).cut(bores),
        block(360, 300, 0.5, z=core + 0.5).cut(bores),
    ]
    inserts = [bore(14, 12, *spot, core - 8).cut(bore(4, 20, *spot, core - 4)) for spot in spots]
    return [*layers, *inserts, block(140, 300, 6, 360 + rng.choice([0, 3]))]


KINDS = (tray, orthogrid, ribbed, sandwich)


def any_pose(rng):
    return Placement(
        Vector(*(rng.uniform(-500, 500) for _ in range(3))), Rotation(*(rng.gauss(0, 1) for _ in range(4)))
    )


def generated_panel(document, kind, seed):
    """A panel at a random orientation, which is set on its container or baked into its solids."""
    rng = random.Random(seed)
    solids, pose = kind(rng), any_pose(rng)
    if seed % 2:
        solids, pose = [solid.transformed(pose.toMatrix(), True) for solid in solids], None
    return container(document, "Panel", [feature(document, "Layer", solid) for solid in solids], pose)


def assorted_parts(document, seed, count=8, scale=1.0):
    """Boxes, brackets, wheels and cases on feet, far from the panel."""
    rng, parts = random.Random(seed), []
    for number in range(count):
        length, width, height = rng.uniform(65, 95), rng.uniform(50, 70), rng.uniform(15, 50)
        feet = [block(12, 12, 3, x, y, -3) for x in (0, length - 12) for y in (0, width - 12)]
        shapes = [
            block(length, width, height),
            bracket(),
            bore(length, height, 0, 0),
            block(length, width, height).fuse(feet),
        ]
        shape = shapes[number % 4]
        shape.scale(scale)
        parts.append(feature(document, "Unit", shape))
        parts[-1].Placement.Base = Vector(3000 + 200 * number, 0, 0)
    document.recompute()
    return parts


def assert_all_fit(panel, parts):
    """Each component touches the panel, and no two solids share a volume."""
    layers, shapes = Part.getShape(panel).Solids, [Part.getShape(part) for part in parts]
    for part, shape in zip(parts, shapes, strict=True):
        near = [layer for layer in layers if enlarged(shape.BoundBox).intersect(layer.BoundBox)]
        # Measure face by face, largest first: on FreeCAD 0.20 the distance to a whole ribbed panel takes seconds.
        faces = (face for layer in near for face in layer.Faces if enlarged(shape.BoundBox).intersect(face.BoundBox))
        faces = sorted(faces, key=lambda face: -face.BoundBox.DiagonalLength)
        assert any(shape.distToShape(face)[0] < 1e-3 for face in faces), part.Label
        assert sum(shape.common(layer).Volume for layer in near) < 1e-3, part.Label
    assert all(
        a.common(b).Volume < 1e-3 for a, b in itertools.combinations(shapes, 2) if a.BoundBox.intersect(b.BoundBox)
    )


def enlarged(box):
    box.enlarge(1)
    return box


def lay_out(document, effort=0.1, **settings):
    result = api.optimize(document, effort=effort, seed=1, **settings)
    assert result["feasible"], result["violations"]
    api.apply(document, result, copies=settings.get("copies", False))
    return result
