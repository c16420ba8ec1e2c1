"""Converting outlines to OpenCascade faces and back, with arcs kept as arcs."""

from collections.abc import Sequence

import cadquery as cq
from OCP.TopExp import TopExp

from flatsat_engine.model import Outline


def wire(outline: Outline, z: float = 0.0) -> cq.Wire:
    if circle := outline.as_circle():
        return cq.Wire.makeCircle(circle[1], (*circle[0], z), (0, 0, 1))
    return cq.Wire.assembleEdges(
        cq.Edge.makeThreePointArc((*edge.start, z), (*edge.middle, z), (*edge.end, z))
        if abs(edge.bulge) > 1e-9
        else cq.Edge.makeLine((*edge.start, z), (*edge.end, z))
        for edge in outline.edges()
    )


def flat_face(outline: Outline, z: float = 0.0, openings: Sequence[Outline] = ()) -> cq.Face:
    return cq.Face.makeFromWires(wire(outline, z), [wire(opening, z) for opening in openings])


def subtract(outline: Outline, openings: tuple[Outline, ...]) -> tuple[tuple[Outline, ...], tuple[Outline, ...]]:
    """Cut the openings from the outline, and return the outer and the inner contours of what remains."""
    outer, inner = [], []
    for face in flat_face(outline).cut(*map(flat_face, openings)).clean().Faces():
        # The largest wire is taken as the outer one, because OpenCascade's own choice can be wrong after a cut.
        *holes, rim = sorted(map(_outline, face.Wires()), key=lambda contour: contour.area)
        outer.append(rim)
        inner += holes
    return tuple(sorted(outer, key=lambda o: o.vertices)), tuple(sorted(inner, key=lambda o: o.vertices))


def _outline(contour: cq.Wire) -> Outline:
    edges = list(contour)
    if len(edges) == 1:
        return Outline.circle(edges[0].arcCenter().toTuple()[:2], edges[0].radius())
    vertices, bulges = [], []
    for edge in edges:
        # Take the ends in the wire's direction, which may be opposite to that of the edge's curve.
        start = cq.Vertex(TopExp.FirstVertex_s(edge.wrapped, True)).Center()
        end = cq.Vertex(TopExp.LastVertex_s(edge.wrapped, True)).Center()
        chord = end - start
        vertices.append((start.x, start.y))
        curved = edge.geomType() == "CIRCLE"
        bulges.append(2 * (edge.positionAt(0.5) - start).cross(chord).z / chord.dot(chord) if curved else 0.0)
    return Outline(tuple(vertices), tuple(bulges))
