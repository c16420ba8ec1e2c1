"""Taking OpenCascade's shapes apart, moving them, and making simple ones."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon, BRepBuilderAPI_Transform
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCone, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism
from OCP.gp import gp_Ax2, gp_Ax3, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SHAPE, TopAbs_SHELL, TopAbs_SOLID, TopAbs_VERTEX, TopAbs_WIRE
from OCP.TopExp import TopExp, TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound
from OCP.TopTools import TopTools_IndexedMapOfShape

from flatsat_engine.model import Frame

Shape = Any
Array = NDArray[np.float64]


def _parts(shape: Shape, kind: Any, outside: Any = TopAbs_SHAPE) -> list[Shape]:
    found, explorer = [], TopExp_Explorer(shape, kind, outside)
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found


def _caster(name: str) -> Any:
    # OCP 7.9 dropped the suffix.
    return getattr(TopoDS, name, None) or getattr(TopoDS, f"{name}_s")


def solids_of(shape: Shape) -> list[Shape]:
    return _parts(shape, TopAbs_SOLID)


def faces_of(shape: Shape) -> list[Shape]:
    return [*map(_caster("Face"), _parts(shape, TopAbs_FACE))]


def loose_faces_of(shape: Shape) -> list[Shape]:
    """Return the faces that belong to no solid."""
    return [*map(_caster("Face"), _parts(shape, TopAbs_FACE, TopAbs_SOLID))]


def shells_of(shape: Shape) -> tuple[list[Shape], list[Shape]]:
    """Return the shape's shells, and the faces that belong to no shell."""
    return [*map(_caster("Shell"), _parts(shape, TopAbs_SHELL))], _parts(shape, TopAbs_FACE, TopAbs_SHELL)


def wires_of(shape: Shape) -> list[Shape]:
    return _parts(shape, TopAbs_WIRE)


def edges_of(shape: Shape) -> list[Shape]:
    return [*map(_caster("Edge"), _parts(shape, TopAbs_EDGE))]


def corners_of(shape: Shape) -> Array:
    """Return the coordinates of the shape's vertices, each once."""
    TopExp.MapShapes_s(shape, TopAbs_VERTEX, found := TopTools_IndexedMapOfShape())
    as_vertex = _caster("Vertex")
    points = [BRep_Tool.Pnt_s(as_vertex(found.FindKey(n + 1))).Coord() for n in range(found.Extent())]
    return np.array(points).reshape(-1, 3)


def compound(shapes: Iterable[Shape]) -> Shape:
    whole, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def transform_of(frame: Frame) -> Any:
    transform = gp_Trsf()
    transform.SetDisplacement(gp_Ax3(), gp_Ax3(gp_Pnt(*frame.origin), gp_Dir(*frame.z_axis), gp_Dir(*frame.x_axis)))
    return transform


def moved(shape: Shape, frame: Frame) -> Shape:
    """Return the shape moved by `frame`. The result shares its geometry with the original, so this is cheap."""
    return shape.Moved(TopLoc_Location(transform_of(frame)))


def copied(shape: Shape, frame: Frame | None = None) -> Shape:
    return BRepBuilderAPI_Transform(shape, transform_of(frame or Frame()), True).Shape()


def loose_bounds(shape: Shape) -> Array:
    """Return the minimum and maximum corners of a bounding box. This is fast, but oversized round curved faces."""
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box, False)
    return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])


def tight_bounds(shape: Shape) -> Array:
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, box, False, False)
    return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])


def volume_properties(shape: Shape) -> Any:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties)
    return properties


def area_of(shape: Shape) -> float:
    BRepGProp.SurfaceProperties_s(shape, properties := GProp_GProps())
    return float(properties.Mass())


def cylinder(start: Sequence[float], axis: Sequence[float], radius: float, length: float) -> Shape:
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*start), gp_Dir(*axis)), radius, length).Solid()


def cone(apex: Sequence[float], axis: Sequence[float], end_radius: float, length: float) -> Shape:
    return BRepPrimAPI_MakeCone(gp_Ax2(gp_Pnt(*apex), gp_Dir(*axis)), 0.0, end_radius, length).Solid()


def prism(plan: shapely.Polygon, bottom: float, top: float) -> Shape:
    def wire(corners: Sequence[Sequence[float]]) -> Shape:
        polygon = BRepBuilderAPI_MakePolygon()
        for x, y in corners[:-1]:
            polygon.Add(gp_Pnt(x, y, bottom))
        polygon.Close()
        return polygon.Wire()

    plan = shapely.geometry.polygon.orient(plan)
    face = BRepBuilderAPI_MakeFace(wire(plan.exterior.coords), True)
    for ring in plan.interiors:
        face.Add(wire(ring.coords))
    return BRepPrimAPI_MakePrism(face.Face(), gp_Vec(0, 0, top - bottom)).Shape()
