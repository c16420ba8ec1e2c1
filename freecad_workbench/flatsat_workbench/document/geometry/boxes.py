"""Tight bounding boxes of solids and meshes, aligned with their faces."""

from dataclasses import dataclass
from typing import Any

import Part
from FreeCAD import BoundBox, Placement, Rotation, Vector

from flatsat_workbench.common import Shape
from flatsat_workbench.document.geometry.axes import (
    X,
    Z,
    any_across,
    axes_of,
    parallel,
    perpendicular,
    rotation_from,
    tidy,
)
from flatsat_workbench.waiting import keep_alive

_LEADING_DIRECTIONS = 12
_TELLING_FACES = 500  # only this many of a part's largest faces are used to find its axes
_WORTH_TURNING = 0.99  # other axes replace the part's own only if the box shrinks below this fraction


@dataclass(frozen=True)
class Box:
    placement: Any  # the placement of its centre, in the part's own coordinates
    size: tuple[float, float, float]

    @property
    def volume(self) -> float:
        return self.size[0] * self.size[1] * self.size[2]

    @property
    def shape(self) -> Shape:
        """The box as a solid. Each side is at least 0.01 mm, so that a flat box still has a volume."""
        sides = Vector(*(max(side, 0.01) for side in self.size))
        return Part.makeBox(sides.x, sides.y, sides.z, sides / -2).transformed(self.placement.toMatrix(), True)

    def above(self, depth: float) -> "Box":
        """Return the box without its lowest `depth` mm."""
        length, width, height = self.size
        return Box(
            self.placement.multiply(Placement(Z * (depth / 2), Rotation())), (length, width, tidy(height - depth))
        )

    def standing_on(self, down: Any) -> "Box | None":
        """Return the same box with its −Z along `down`, or None if none of its sides faces that way."""
        axes = axes_of(self.placement.Rotation)
        for index, axis in enumerate(axes):
            if parallel(axis, down):
                along, across = (other for other in range(3) if other != index)
                up = axis * (-1 if axis.dot(down) > 0 else 1)
                placement = Placement(self.placement.Base, rotation_from(up, axes[along]))
                return Box(placement, (self.size[along], self.size[across], self.size[index]))
        return None


def tight_box(shape: Shape, meshes: list[Any], up: Any = None) -> Box:
    """Return the bounding box in the part's own axes, or in its faces' axes if a rotation is baked into the shape.

    If `up` is given, it is the box's Z axis.
    """
    own = Rotation() if up is None else rotation_from(up, any_across(up))
    box = box_in(own, shape, meshes)
    directions = _leading_directions(shape, meshes)
    tops = [direction for direction, _ in directions] if up is None else [up]
    candidates = [own] + [rotation_from(z, x) for z in tops for x in _across(z, directions)]
    best = max(candidates, key=lambda axes: round(_aligned_area(axes, directions), 3))
    if best is own:
        return box
    turned = box_in(_nearest_own_axes(best, up), shape, meshes)
    return turned if turned.volume < _WORTH_TURNING * box.volume else box


def box_in(rotation: Any, shape: Shape, meshes: list[Any]) -> Box:
    """The exact box in the given axes. `shape` must be a copy that has never been displayed."""
    into_axes = Placement(Vector(), rotation.inverted())
    turned = shape.transformed(into_axes.toMatrix())
    bounds = BoundBox()
    for vertex in turned.Vertexes:
        bounds.add(vertex.Point)
    for mesh in meshes:
        for point in mesh.Topology[0]:
            bounds.add(into_axes.multVec(point))
    for face in turned.Faces:
        keep_alive()
        # The quick box is too large on curved faces and the exact one is slow, so the quick
        # one picks the few faces that could matter.
        if _sticks_out(face.BoundBox, bounds):
            exact = face.optimalBoundingBox()
            if _sticks_out(exact, bounds):
                bounds.add(BoundBox(*(round(value, 6) for value in _limits(exact))))
    size = (tidy(bounds.XLength), tidy(bounds.YLength), tidy(bounds.ZLength))
    return Box(Placement(rotation.multVec(bounds.Center), rotation), size)


def face_normal(face: Shape) -> Any:
    """The outward normal of a flat face; None for a curved one."""
    u_min, u_max, v_min, v_max = face.ParameterRange
    # The normal is sampled, because OpenCascade 7.8's planarity test misses some flat B-splines.
    shares = (0.5,) if isinstance(face.Surface, Part.Plane) else (0.5, 0.07, 0.31, 0.93)
    spots = ((u_min + u * (u_max - u_min), v_min + v * (v_max - v_min)) for u in shares for v in shares)
    try:
        normal = face.normalAt(*next(spots))
        return normal if all(parallel(normal, face.normalAt(*spot)) for spot in spots) else None
    except Part.OCCError:  # a pole, where there is no normal
        return None


def _limits(box: Any) -> tuple[float, ...]:
    return (box.XMin, box.YMin, box.ZMin, box.XMax, box.YMax, box.ZMax)


def _sticks_out(box: Any, bounds: Any) -> bool:
    excess = [a - b for a, b in zip(_limits(box), _limits(bounds), strict=True)]
    return min(excess[:3]) < -1e-6 or max(excess[3:]) > 1e-6


def _leading_directions(shape: Shape, meshes: list[Any]) -> list[tuple[Any, float]]:
    """Return the normals of flat faces and the axes of round ones, each with its total face area, largest first."""
    found = [(facet.Normal, facet.Area) for mesh in meshes for facet in mesh.Facets]
    faces = shape.Faces
    if len(faces) > _TELLING_FACES:
        faces = sorted(faces, key=lambda face: -face.BoundBox.DiagonalLength)[:_TELLING_FACES]
    for face in faces:
        keep_alive()
        direction = getattr(face.Surface, "Axis", None) or face_normal(face)
        if direction is not None:
            found.append((direction, face.Area))
    sums: dict[tuple[float, ...], Any] = {}
    for direction, area in found:
        key = tuple(round(value, 3) + 0.0 for value in direction)
        opposite = tuple(0.0 - value for value in key)
        signed_area = area if key > opposite else -area
        key = max(key, opposite)
        sums[key] = sums.get(key, Vector()) + direction * signed_area
    ranked = sorted(sums.values(), key=lambda total: -total.Length)[:_LEADING_DIRECTIONS]
    return [(total / total.Length, total.Length) for total in ranked if total.Length > 0]


def _across(z: Any, directions: list[tuple[Any, float]]) -> list[Any]:
    return [x for x, _ in directions if perpendicular(x, z)] or [any_across(z)]


def _aligned_area(rotation: Any, directions: list[tuple[Any, float]]) -> float:
    axes = axes_of(rotation)
    return sum(area for d, area in directions if any(parallel(d, axis) for axis in axes))


def _nearest_own_axes(rotation: Any, up: Any) -> Any:
    """Of the box's 24 axis-aligned orientations, return the one closest to the part's own axes."""
    sides = [axis * sign for axis in axes_of(rotation) for sign in (1, -1)]
    z = max(sides, key=(Z if up is None else up).dot)
    return rotation_from(z, max((side for side in sides if perpendicular(side, z)), key=X.dot))
