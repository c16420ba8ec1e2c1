"""A DXF's model space as lines and arcs in mm, with its blocks expanded."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

import ezdxf.path
from ezdxf.math import Matrix44, Vec3

from flatsat_engine.errors import InputError
from flatsat_engine.formats.outlines.dxf_curves import ellipse_points, spline_points, sweep_of
from flatsat_engine.formats.outlines.dxf_scale import Dimension, dimension_of
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import shown
from flatsat_engine.model import Point
from flatsat_engine.model.outline import CHORD_ERROR, Edge

_CURVES = ("LINE", "ARC", "CIRCLE", "LWPOLYLINE", "POLYLINE", "ELLIPSE", "SPLINE")
_UNREADABLE = ("REGION", "3DSOLID", "BODY", "SURFACE", "MESH", "3DFACE", "ACAD_PROXY_ENTITY", "MLINE", "HELIX")
_BROKEN_LINES = re.compile("cent|hidden|dash|phantom|dot|divide|border|iso(?!01)", re.IGNORECASE)


@dataclass(frozen=True)
class Stroke:
    """The edges of one entity. It is `shown` unless it or its layer is hidden, and `solid` unless dashed or dotted."""

    edges: list[Edge]
    layer: str
    shown: bool
    solid: bool
    level: bool
    unswept: bool = False


@dataclass(frozen=True)
class _Context:
    matrix: Matrix44
    layer: str = "0"
    linetype: str = ""
    shown: bool = True
    depth: int = 0


class StrokeReader:
    """Reads the strokes of a DXF document.

    `unreadable` counts the entities that may be geometry but cannot be read. `hatches` holds the bounds of each hatch
    loop.
    """

    def __init__(self, document: Any, source: str, layers: set[str] | None) -> None:
        self.document, self.source, self.wanted = document, source, layers
        self.layers: Counter[str] = Counter()
        self.unreadable: Counter[str] = Counter()
        self.texts: list[tuple[Point, str]] = []
        self.dimensions: list[Dimension] = []
        self.hatches: list[tuple[float, ...]] = []
        self.budget = limits.DXF_ENTITIES
        self.sheet = ""
        self._millimetres = 1.0

    def read(self, millimetres: float) -> list[Stroke]:
        """Return the strokes in model space or, if that is empty, those on the first sheet that has curves."""
        self._millimetres = millimetres
        sheets = [self.document.layout(name) for name in self.document.layout_names_in_taborder()]
        for layout in (self.document.modelspace(), *(sheet for sheet in sheets if not sheet.is_modelspace)):
            strokes = list(self._strokes(layout, _Context(Matrix44.scale(millimetres))))
            if self.layers or self.unreadable:
                self.sheet = "" if layout.is_modelspace else layout.name
                break
        # An arc with equal start and end angles is a circle to some programs, and a leftover in a chain of lines to
        # others. Drop it if it starts at the end of another edge.
        ends = {_rounded(end) for s in strokes if not s.unswept for edge in s.edges for end in (edge.start, edge.end)}
        return [s for s in strokes if not (s.unswept and _rounded(s.edges[0].start) in ends)]

    def _spend(self, count: int) -> None:
        self.budget -= count
        if self.budget < 0:
            raise InputError(
                f"{self.source}: expands to more than the limit of {limits.DXF_ENTITIES:,} entities and vertices; "
                "save the outline alone, or set layer."
            )

    def _strokes(self, entities: Iterable[Any], outer: _Context) -> Iterator[Stroke]:
        for entity in entities:
            self._spend(1)
            kind = entity.dxftype()
            if kind in _UNREADABLE or (kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)):
                self.unreadable[kind] += 1
            elif kind == "INSERT":
                yield from self._block(entity, self._context(entity, outer))
            elif kind in _CURVES:
                own = self._context(entity, outer)
                self.layers[own.layer] += 1
                if self.wanted is None or own.layer.casefold() in self.wanted:
                    edges, level = self._edges(entity, own.matrix)
                    self._spend(max(len(edges) - 1, 0))
                    unswept = kind == "ARC" and entity.dxf.start_angle == entity.dxf.end_angle
                    yield Stroke(edges, own.layer, own.shown, not _BROKEN_LINES.search(own.linetype), level, unswept)
            else:
                self._note(entity, outer)

    def _note(self, entity: Any, outer: _Context) -> None:
        kind, matrix = entity.dxftype(), outer.matrix
        if kind in ("TEXT", "MTEXT", "ATTDEF"):
            text = entity.plain_text() if kind == "MTEXT" else entity.dxf.text
            self.texts.append((_xy(matrix.transform(entity.dxf.insert)), text))
        elif kind == "DIMENSION":
            self.dimensions += filter(None, [dimension_of(entity, matrix.ux.magnitude / self._millimetres)])
        elif kind in ("HATCH", "MPOLYGON"):
            own = self._context(entity, outer)
            if own.shown and (self.wanted is None or own.layer.casefold() in self.wanted):
                self._spend(len(entity.paths))
                self.hatches += _hatch_bounds(entity, matrix)

    def _context(self, entity: Any, outer: _Context) -> _Context:
        name = outer.layer if entity.dxf.layer == "0" else entity.dxf.layer
        layer = self.document.layers.get(name) if name in self.document.layers else None
        inherited = {"BYLAYER": layer.dxf.linetype if layer else "", "BYBLOCK": outer.linetype}
        hidden = entity.dxf.invisible or (layer is not None and (layer.is_off() or layer.is_frozen()))
        linetype = inherited.get(entity.dxf.linetype.upper(), entity.dxf.linetype)
        return _Context(outer.matrix, name, linetype, outer.shown and not hidden, outer.depth)

    def _block(self, insert: Any, own: _Context) -> Iterator[Stroke]:
        block, name = insert.block(), shown(insert.dxf.name)
        if block is None or block.block_record.is_xref:
            raise InputError(f"{self.source}: block {name} is missing or in another file; bind it and save again.")
        if own.depth >= limits.BLOCK_NESTING:
            raise InputError(
                f"{self.source}: block {name} is nested past the limit of {limits.BLOCK_NESTING} levels, "
                "or contains itself; explode the blocks."
            )
        self._spend(max(insert.dxf.row_count, 1) * max(insert.dxf.column_count, 1) - 1)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            inner = _Context(copy.matrix44() * own.matrix, own.layer, own.linetype, own.shown, own.depth + 1)
            yield from self._strokes(block, inner)

    def _edges(self, entity: Any, matrix: Matrix44) -> tuple[list[Edge], bool]:
        """Return the edges seen from +Z, and whether they lie in a plane parallel to XY."""
        kind = entity.dxftype()
        if kind in ("ARC", "CIRCLE", "LWPOLYLINE") or (kind == "POLYLINE" and entity.is_2d_polyline):
            # These are given in their own coordinate system, which for mirrored entities faces -Z.
            axes = entity.ocs()
            return self._transformed(_planar_edges(entity), Matrix44.ucs(axes.ux, axes.uy, axes.uz) * matrix)
        if kind == "ELLIPSE" and math.isclose(entity.dxf.ratio, 1):
            ellipse = entity.construction_tool()
            frame = Matrix44.ucs(ellipse.major_axis, ellipse.minor_axis, ellipse.extrusion, ellipse.center)
            arc = _arc(
                (0.0, 0.0),
                1.0,
                math.degrees(ellipse.start_param),
                math.degrees(sweep_of(ellipse.start_param, ellipse.end_param, math.tau)) or 360,
            )
            return self._transformed(arc, frame * matrix)
        if kind == "LINE":
            points = [entity.dxf.start, entity.dxf.end]
        elif kind == "POLYLINE":
            points = [vertex.dxf.location for vertex in _drawn_vertices(entity)]
            points += points[:1] if entity.is_closed else []
        else:
            points = self._flattened(entity, matrix)
        return self._chain(points, matrix)

    def _flattened(self, curve: Any, matrix: Matrix44) -> list[Vec3]:
        if curve.dxftype() == "ELLIPSE":
            self._within_limits([curve.dxf.center + curve.dxf.major_axis], matrix)
        else:
            self._within_limits(Vec3.list([*curve.control_points, *curve.fit_points]), matrix)
            self._spend(len(curve.control_points) + len(curve.fit_points) ** 2 // 50)
        error = CHORD_ERROR / 4 / max(matrix.ux.magnitude, matrix.uy.magnitude)
        is_ellipse = curve.dxftype() == "ELLIPSE"
        points = ellipse_points(curve, error) if is_ellipse else spline_points(curve, error, self.budget)
        return list(islice(points, self.budget + 3))

    def _within_limits(self, points: Iterable[Vec3], matrix: Matrix44) -> list[Vec3]:
        moved = list(matrix.transform_vertices(points))
        if not all(abs(value) <= limits.LENGTH for point in moved for value in point):
            raise InputError(
                f"{self.source}: reaches beyond {limits.LENGTH:,.0f} mm in the unit it declares; "
                'move it to the origin, or set its true unit, as in units = "mm".'
            )
        return moved

    def _chain(self, points: Iterable[Vec3], matrix: Matrix44) -> tuple[list[Edge], bool]:
        moved = self._within_limits(points, matrix)
        level = all(abs(point.z - moved[0].z) <= CHORD_ERROR for point in moved)
        return [Edge(_xy(start), _xy(end)) for start, end in pairwise(moved)], level

    def _transformed(self, edges: list[Edge], matrix: Matrix44) -> tuple[list[Edge], bool]:
        across, up = matrix.ux, matrix.uy
        level = abs(across.z) + abs(up.z) <= 1e-6 * across.magnitude
        if math.isclose(across.magnitude, up.magnitude) and abs(across.dot(up)) <= 1e-9 * across.magnitude**2:
            turn = math.copysign(1, across.cross(up).z)
            ends = [self._within_limits([Vec3(edge.start), Vec3(edge.end)], matrix) for edge in edges]
            pairs = zip(ends, edges, strict=True)
            return [Edge(_xy(start), _xy(end), edge.bulge * turn) for (start, end), edge in pairs], level
        # Unequal scaling makes an arc elliptical. It is flattened at the larger scale to keep the chord error.
        scale, points = max(across.magnitude, up.magnitude), []
        for edge in edges:
            large = Edge(_xy(Vec3(edge.start) * scale), _xy(Vec3(edge.end) * scale), edge.bulge)
            points += [Vec3(point) / scale for point in (large.start, *large.between(tangents=False))]
            self._spend(len(points) if len(points) > self.budget else 0)
        return self._chain([*points, *(Vec3(edge.end) for edge in edges[-1:])], matrix)[0], level


def _xy(point: Vec3) -> Point:
    return round(point.x, 9) + 0.0, round(point.y, 9) + 0.0


def _rounded(point: Point) -> Point:
    return round(point[0], 2), round(point[1], 2)


def _hatch_bounds(hatch: Any, matrix: Matrix44) -> list[tuple[float, ...]]:
    try:
        boxes = [ezdxf.path.bbox([path.transform(matrix)]) for path in ezdxf.path.from_hatch(hatch)]
    except Exception:  # A damaged hatch does not affect the outline.
        return []
    return [(*_xy(box.extmin), *_xy(box.extmax)) for box in boxes if box.has_data]


def _drawn_vertices(polyline: Any) -> list[Any]:
    """Return the vertices on the curve, without the control points that a spline-fit polyline also stores."""
    return [vertex for vertex in polyline.vertices if not vertex.dxf.flags & vertex.SPLINE_FRAME_CONTROL_POINT]


def _arc(centre: Point, radius: float, start: float, sweep: float) -> list[Edge]:
    """Return an arc as one edge, or as two if it exceeds a semicircle, since a bulge cannot describe a full turn."""
    count = 2 if sweep > 180 + 1e-9 else 1
    angles = [math.radians(start + sweep * step / count) for step in range(count + 1)]
    points = [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]
    bulge = 1.0 if sweep / count == 180 else math.tan(math.radians(sweep / count) / 4)
    return [Edge(first, second, bulge) for first, second in pairwise(points)]


def _planar_edges(entity: Any) -> list[Edge]:
    kind, attributes = entity.dxftype(), entity.dxf
    if kind in ("ARC", "CIRCLE"):
        start, end = (attributes.start_angle, attributes.end_angle) if kind == "ARC" else (0, 360)
        sweep = sweep_of(start, end, 360) or 360
        return _arc((attributes.center.x, attributes.center.y), abs(attributes.radius), start, sweep)
    if kind == "LWPOLYLINE":
        vertices = [tuple(map(float, vertex)) for vertex in entity.get_points("xyb")]
    else:
        vertices = [(v.dxf.location.x, v.dxf.location.y, v.dxf.bulge) for v in _drawn_vertices(entity)]
    if not all(abs(bulge) <= limits.LENGTH for _, _, bulge in vertices):
        raise ValueError("a polyline has an impossible bulge")
    vertices += vertices[:1] if entity.is_closed else []
    return [Edge((x, y), (to_x, to_y), bulge) for (x, y, bulge), (to_x, to_y, _) in pairwise(vertices)]
