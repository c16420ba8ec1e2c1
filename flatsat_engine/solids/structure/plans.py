"""The faces of a shape in plan view, as polygons with their ranges in Z."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GCPnts import GCPnts_TangentialDeflection
from OCP.GeomAbs import GeomAbs_Circle, GeomAbs_Cylinder, GeomAbs_Line, GeomAbs_Plane, GeomAbs_SurfaceOfExtrusion
from OCP.TopExp import TopExp
from OCP.TopLoc import TopLoc_Location
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import polygons
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.model.structure import SAME_LEVEL
from flatsat_engine.solids.shapes import (
    Array,
    Shape,
    compound,
    edges_of,
    faces_of,
    loose_faces_of,
    solids_of,
    tight_bounds,
)

CHORD_ALLOWANCE = 3 * CHORD_ERROR
"""The offset added round curves that are approximated by chords, so that the true shape lies inside."""
_EDGE_ERROR = CHORD_ERROR / 4
_WIDEST_TURN = 0.4
"""The largest angle between adjacent chords, in radians."""
_ALONG = 1e-6
Circle = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class FacePlan:
    """A face in plan. `rough` marks where the plan is only approximate; lines and circles about Z count as exact."""

    plan: BaseGeometry
    low: float
    high: float
    rough: BaseGeometry | None = None
    triangles: Array | None = None
    is_plane: bool = True

    @property
    def is_flat(self) -> bool:
        return self.high - self.low < SAME_LEVEL

    @cached_property
    def cover(self) -> BaseGeometry:
        return self.plan if self.rough is None else self.plan.union(self.rough.buffer(CHORD_ALLOWANCE, quad_segs=1))

    def cover_beyond(self, height: float, up: float) -> BaseGeometry:
        """Return a plan that covers the part of the face above `height`, or below it if `up` is -1."""
        if self.triangles is None:
            return self.cover
        heights = up * (self.triangles[:, :, 2] - height) + (0.0 if self.is_plane else CHORD_ALLOWANCE)
        whole, crossing = heights.min(axis=1) >= 0, (heights.min(axis=1) < 0) & (heights.max(axis=1) > 0)
        pieces = [_plan_of_triangles(self.triangles[whole])[0]]
        for corners, over in zip(self.triangles[crossing, :, :2], heights[crossing], strict=True):
            cuts = [(a, b) for a in range(3) for b in range(3) if over[a] > 0 > over[b]]
            points = [corners[a] + (corners[b] - corners[a]) * over[a] / (over[a] - over[b]) for a, b in cuts]
            pieces.append(shapely.MultiPoint([*corners[over >= 0], *points]).convex_hull)
        part = polygons(shapely.union_all(pieces))
        return part if self.is_plane and self.rough is None else part.buffer(CHORD_ALLOWANCE, quad_segs=1)


class Plans:
    """The plans of a shape's faces. This meshes the shape, so pass a copy.

    The vertical faces of a solid are left out, since its other faces cover them in plan.
    """

    def __init__(self, shape: Shape) -> None:
        self.circles: set[Circle] = set()
        self.faces: list[FacePlan] = []
        curved = []
        for faces, bound_a_solid in ((faces_of(compound(solids_of(shape))), True), (loose_faces_of(shape), False)):
            for face in faces:
                surface = BRepAdaptor_Surface(face)
                if _is_upright(surface):
                    self.faces += [] if bound_a_solid else [self._upright(face)]
                elif is_level_plane(surface):
                    self.faces.append(self.flat(face))
                else:
                    curved.append((face, surface.GetType() == GeomAbs_Plane))
        if curved:
            BRepMesh_IncrementalMesh(compound(face for face, _ in curved), CHORD_ERROR, False, _WIDEST_TURN, True)
        self.faces += [self._meshed(face, is_plane) for face, is_plane in curved]

    @cached_property
    def z_range(self) -> tuple[float, float]:
        return min(face.low for face in self.faces), max(face.high for face in self.faces)

    def flat(self, face: Shape) -> FacePlan:
        lines, rough, low, high = self._edges(face)
        return FacePlan(polygons(shapely.build_area(shapely.node(lines))), low, high, rough)

    def _upright(self, face: Shape) -> FacePlan:
        lines, _, low, high = self._edges(face)
        return FacePlan(lines.buffer(CHORD_ALLOWANCE, quad_segs=1), low, high)

    def _meshed(self, face: Shape, is_plane: bool) -> FacePlan:
        lines, rough, low, high = self._edges(face)
        location = TopLoc_Location()
        if (mesh := BRep_Tool.Triangulation_s(face, location)) is None:
            return FacePlan(lines.convex_hull.buffer(CHORD_ALLOWANCE, quad_segs=1), low, high)
        placing = location.Transformation()
        nodes = np.array([mesh.Node(n + 1).Transformed(placing).Coord() for n in range(mesh.NbNodes())])
        triangles = nodes[np.array([mesh.Triangle(n + 1).Get() for n in range(mesh.NbTriangles())]) - 1]
        plan, folds = _plan_of_triangles(triangles)
        corners = [z for edge in edges_of(face) for _, _, z in _ends(edge)]
        if nodes[:, 2].min() < min(corners) - SAME_LEVEL or nodes[:, 2].max() > max(corners) + SAME_LEVEL:
            low, high = tight_bounds(face)[:, 2]  # The top of a dome or an arch lies between the points of its mesh.
        return FacePlan(plan, float(low), float(high), plan if folds else rough, triangles, is_plane)

    def _edges(self, face: Shape) -> tuple[BaseGeometry, BaseGeometry | None, float, float]:
        """Return all the face's edges in plan, the rough ones among them, and their lowest and highest Z."""
        runs, rough = [], []
        for edge in (edge for edge in edges_of(face) if not BRep_Tool.Degenerated_s(edge)):
            curve = BRepAdaptor_Curve(edge)
            ends = _ends(edge)
            if curve.GetType() == GeomAbs_Line:
                runs.append(np.array(ends))
                continue
            chords = GCPnts_TangentialDeflection(curve, _WIDEST_TURN, _EDGE_ERROR)
            between = [chords.Value(number).Coord() for number in range(2, chords.NbPoints())]
            runs.append(np.array([ends[0], *between, ends[1]]))
            if curve.GetType() == GeomAbs_Circle and _is_along_z(curve.Circle().Axis().Direction()):
                x, y, _ = curve.Circle().Location().Coord()
                self.circles.add((round(x, 7) + 0.0, round(y, 7) + 0.0, round(curve.Circle().Radius(), 7)))
            elif len(shapely.LineString(runs[-1][:, :2]).simplify(1e-6).coords) > 2:
                rough.append(runs[-1][:, :2])
        heights = np.concatenate([run[:, 2] for run in runs])
        lines = shapely.MultiLineString([run[:, :2] for run in runs])
        return lines, shapely.MultiLineString(rough) if rough else None, float(heights.min()), float(heights.max())


def _ends(edge: Shape) -> list[tuple[float, float, float]]:
    return [BRep_Tool.Pnt_s(end(edge)).Coord() for end in (TopExp.FirstVertex_s, TopExp.LastVertex_s)]


def _is_along_z(direction: Shape) -> bool:
    return bool(np.hypot(direction.X(), direction.Y()) < _ALONG)


def is_level_plane(surface: Shape) -> bool:
    return surface.GetType() == GeomAbs_Plane and _is_along_z(surface.Plane().Axis().Direction())


def needs_mesh(face: Shape) -> bool:
    return not _is_upright(surface := BRepAdaptor_Surface(face)) and not is_level_plane(surface)


def _is_upright(surface: Shape) -> bool:
    if surface.GetType() == GeomAbs_Plane:
        return bool(abs(surface.Plane().Axis().Direction().Z()) < _ALONG)
    if surface.GetType() == GeomAbs_Cylinder:
        return _is_along_z(surface.Cylinder().Axis().Direction())
    return surface.GetType() == GeomAbs_SurfaceOfExtrusion and _is_along_z(surface.Direction())


def _plan_of_triangles(triangles: Array) -> tuple[BaseGeometry, bool]:
    """Return the triangles' plan, and whether they fold over so that its boundary is not all face edges."""
    first, second = (triangles[:, corner, :2] - triangles[:, 0, :2] for corner in (1, 2))
    areas = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
    sheets = []
    for facing in (areas > 1e-10, areas < -1e-10):
        tiles = shapely.polygons(triangles[facing, :, :2]) if facing.any() else []
        try:
            sheet = shapely.coverage_union_all(tiles)  # Many times quicker, but only for tiles that do not overlap.
        except shapely.GEOSException:
            sheet = None
        sheets.append(polygons(sheet if sheet is not None and sheet.is_valid else shapely.union_all(tiles)))
    smaller, larger = sorted(sheet.area for sheet in sheets)
    return polygons(shapely.union_all(sheets)), smaller > 1e-3 * larger
