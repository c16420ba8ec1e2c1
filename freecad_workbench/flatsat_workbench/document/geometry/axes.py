"""Small helpers for directions and frames."""

from typing import Any

from FreeCAD import Matrix, Placement, Rotation, Vector

X, Y, Z = Vector(1, 0, 0), Vector(0, 1, 0), Vector(0, 0, 1)
_SINE_OF_TOLERANCE = 1e-4  # 0.006°, well above the error of a mesh's single-precision normals


def tidy(value: float) -> float:
    """Drop the rounding noise of a transform, and the sign of a zero."""
    return round(value, 9) + 0.0


def as_list(vector: Any) -> list[float]:
    return [round(value, 6) + 0.0 for value in vector]


def parallel(a: Any, b: Any) -> bool:
    """Whether two unit vectors lie along one line."""
    return bool(a.cross(b).Length < _SINE_OF_TOLERANCE)


def perpendicular(a: Any, b: Any) -> bool:
    return bool(abs(a.dot(b)) < _SINE_OF_TOLERANCE)


def axes_of(rotation: Any) -> list[Any]:
    return [rotation.multVec(axis) for axis in (X, Y, Z)]


def rotation_from(z: Any, towards_x: Any) -> Any:
    """Return the rotation whose Z axis is `z` and whose X axis is as close as possible to `towards_x`."""
    z = Vector(z).normalize()
    y = z.cross(towards_x).normalize()
    x = y.cross(z)
    return Rotation(Matrix(x.x, y.x, z.x, 0, x.y, y.y, z.y, 0, x.z, y.z, z.z, 0, 0, 0, 0, 1))


def any_across(z: Any) -> Any:
    """Return an axis that is not parallel to `z`: X, or Y if `z` is close to X."""
    return X if abs(z.x) < 0.9 else Y


def rigid_part(matrix: Any) -> Any:
    """Return the rotation and translation of a matrix that may also scale or mirror."""
    x = Vector(matrix.A11, matrix.A21, matrix.A31)
    z = Vector(matrix.A13, matrix.A23, matrix.A33)
    return Placement(Vector(matrix.A14, matrix.A24, matrix.A34), rotation_from(z, x))


def same_place(a: Any, b: Any, tolerance: float = 1e-3) -> bool:
    """Whether two placements agree within `tolerance` mm, at the origin and at 1 m along X and along Y."""
    probes = (Vector(), X * 1000, Y * 1000)
    return all(a.multVec(p).distanceToPoint(b.multVec(p)) < tolerance for p in probes)
