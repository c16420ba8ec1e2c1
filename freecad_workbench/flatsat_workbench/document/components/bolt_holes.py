"""The bolt holes in a part's base.

The rule is that of the engine's `solids/bolt_holes.py`. It is repeated here because the engine takes seconds to load an
intricate part that FreeCAD has in memory already.
"""

import math

import Part

from flatsat_workbench.common import Shape
from flatsat_workbench.document.components.seats import SEATED
from flatsat_workbench.document.geometry.axes import as_list
from flatsat_workbench.document.geometry.boxes import Box
from flatsat_workbench.document.geometry.outlines import holes_of
from flatsat_workbench.document.parts.matter import Matter
from flatsat_workbench.waiting import keep_alive

LARGEST_BOLT_HOLE = 13.0  # mm; a wider opening is for a lens or a cable
_ROUND = 0.01  # mm; a round hole's rim is this close to its circle, even if it is a spline

_Circle = tuple[tuple[float, float], float]  # the centre and the radius


def holes_in_base(matter: Matter, box: Box, largest: float) -> list[list[float]]:
    """Return the round holes in the base as [x, y, diameter], up to the diameter `largest`.

    The diameter is that which a bolt passes through.
    """

    def measure() -> list[list[float]]:
        faces, rims, base = [], [], -box.size[2] / 2
        for face in matter.shape.transformed(box.placement.inverse().toMatrix()).Faces:
            keep_alive()
            bounds = face.BoundBox
            faces.append((face, (bounds.Center.x, bounds.Center.y)))
            if abs(bounds.ZMax - base) < SEATED and bounds.ZLength < SEATED:
                rims += [(wire, circle) for wire in holes_of(face) if (circle := _circle(wire))]
        found = {}
        for rim, (centre, radius) in rims:
            keep_alive()
            near = [face for face, middle in faces if math.dist(middle, centre) <= radius]
            hole = as_list((*centre, 2 * _narrowest(rim, (centre, radius), near)))
            found[hole[0], hole[1]] = hole
        return sorted(found.values())

    question = f"bolt holes {as_list([*box.placement.Base, *box.placement.Rotation.Q, box.size[2]])}"
    return [hole for hole in matter.measured(question, measure) if hole[2] <= largest]


def _circle(wire: Shape) -> _Circle | None:
    """Return the circle on which the whole wire lies, or None. STEP files split circles, or turn them into splines."""
    if isinstance(curve := wire.Edges[0].Curve, Part.Circle):
        centre = (curve.Center.x, curve.Center.y)
    else:
        centre = (wire.CenterOfMass.x, wire.CenterOfMass.y)
    radii = _radii(wire, centre, 12)
    return (centre, sum(radii) / len(radii)) if max(radii) - min(radii) < _ROUND else None


def _narrowest(rim: Shape, circle: _Circle, near: list[Shape]) -> float:
    """The least radius of a hole's cylinders and mouths. A chamfer or a counterbore makes one mouth wider."""
    (centre, radius), waiting = circle, list(rim.Edges)
    within = {face: face.Edges for face in near if max(_radii(face, centre, 3), default=0) <= radius + _ROUND}
    radii, seen = [radius], set[Shape]()
    while waiting:
        edge = waiting.pop()
        owners = [face for face, edges in within.items() if any(map(edge.isSame, edges))]
        if len(owners) == 1 and (own := _radii(edge, centre, 4)) and max(own) - min(own) < _ROUND:
            radii.append(sum(own) / len(own))  # its other face is outside the hole, so it is a mouth
        for face in (face for face in owners if face not in seen):
            seen.add(face)
            waiting += within[face]
            surface = face.Surface
            if isinstance(surface, Part.Cylinder) and math.dist((surface.Center.x, surface.Center.y), centre) < _ROUND:
                radii.append(surface.Radius)
    return min(radii)


def _radii(shape: Shape, centre: tuple[float, float], count: int) -> list[float]:
    """The distances in plan from the centre to `count` points along each edge."""
    points = (point for edge in shape.Edges if not edge.Degenerated for point in edge.discretize(count))
    return [math.dist((point.x, point.y), centre) for point in points]
