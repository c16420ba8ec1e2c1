"""Converting between meshes and shapes. OpenCascade can neither measure nor cut a face that has only triangles."""

import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeShapeOnMesh
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox
from OCP.gp import gp_Pnt
from OCP.Poly import Poly_Triangle, Poly_Triangulation
from OCP.ShapeFix import ShapeFix_Solid
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shell, TopoDS_Solid

from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.solids.shapes import Array, Shape, copied, faces_of

_THINNEST = 0.001
_WIDEST_TURN = 0.5
"""The largest angle between adjacent triangles, in radians."""


def is_mesh(shape: Shape) -> bool:
    return any(BRep_Tool.Surface_s(face, TopLoc_Location()) is None for face in faces_of(shape))


def triangles_of(shape: Shape) -> Array:
    """Return the triangles of a meshed shape, as an array of shape (n, 3, 3)."""
    found = [np.empty((0, 3, 3))]
    for face in faces_of(shape):
        if (mesh := BRep_Tool.Triangulation_s(face, location := TopLoc_Location())) and mesh.NbTriangles():
            move = location.Transformation()
            nodes = np.array([mesh.Node(n + 1).Transformed(move).Coord() for n in range(mesh.NbNodes())])
            found.append(nodes[np.array([mesh.Triangle(n + 1).Get() for n in range(mesh.NbTriangles())]) - 1])
    return np.concatenate(found)


def meshed(shape: Shape, error: float = CHORD_ERROR) -> Array:
    """Mesh a copy of the shape to within `error` mm, and return its triangles."""
    BRepMesh_IncrementalMesh(shape := copied(shape), error, False, _WIDEST_TURN, True)
    return triangles_of(shape)


def box_round(triangles: Array) -> Shape:
    low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    return BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*np.maximum(high, low + _THINNEST))).Solid()


def faceted(triangles: Array) -> Shape:
    """Build a shape with flat faces from triangles: a solid if they close, or else a shell."""
    nodes, numbers = np.unique(triangles.reshape(-1, 3).round(6) + 0.0, axis=0, return_inverse=True)
    mesh = Poly_Triangulation(len(nodes), len(triangles), False)
    for number, node in enumerate(nodes.tolist(), 1):
        mesh.SetNode(number, gp_Pnt(*node))
    for number, corners in enumerate((numbers.reshape(-1, 3) + 1).tolist(), 1):
        mesh.SetTriangle(number, Poly_Triangle(*corners))
    maker, builder, shell = BRepBuilderAPI_MakeShapeOnMesh(mesh), BRep_Builder(), TopoDS_Shell()
    maker.Build()
    builder.MakeShell(shell)
    for face in faces_of(maker.Shape()):
        builder.Add(shell, face)
    whole: Shape = shell
    if BRep_Tool.IsClosed_s(shell):
        shell.Closed(True)
        builder.MakeSolid(whole := TopoDS_Solid())
        builder.Add(whole, shell)
        # File writers disagree on the winding of triangles.
        (fixer := ShapeFix_Solid(whole)).Perform()
        whole = fixer.Shape()
    unifier = ShapeUpgrade_UnifySameDomain(whole)
    unifier.Build()
    return unifier.Shape()
