"""The matter in a part or assembly, in its own coordinates: box, volume and centre of gravity."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import Part
from FreeCAD import Placement, Vector

from ..common import Data, DocumentObject, Shape, WorkbenchError, tr
from .boxes import Box, tight_box
from .occurrence import Occurrence, is_mesh

_CUBIC_METRES_PER_MM3 = 1e-9
_PLACEHOLDER_DENSITY = 1.0  # kg/m³: what FreeCAD 1.0 gives a part with no material
_CACHE_SIZE = 2048


@dataclass
class Body:
    pieces: list[Any]  # a shape or mesh for each leaf
    originals: list[Any]  # what the pieces were copied from
    _boxes: dict[tuple[float, ...], Box] = field(default_factory=dict)

    @cached_property
    def shape(self) -> Shape:
        return Part.makeCompound([p for p in self.pieces if isinstance(p, Part.Shape)])

    @property
    def meshes(self) -> list[Any]:
        return [piece for piece in self.pieces if not isinstance(piece, Part.Shape)]

    @cached_property
    def box(self) -> Box:
        return tight_box(self.shape, self.meshes)

    def box_standing_on(self, down: Any) -> Box:
        key = tuple(round(value, 6) for value in down)
        if key not in self._boxes:
            self._boxes[key] = self.box.standing_on(down) or tight_box(self.shape, self.meshes, down * -1)
        return self._boxes[key]

    @cached_property
    def moments(self) -> list[tuple[float, Any]]:
        """The volume and the first moment of volume of each piece."""
        return [_moments(piece) for piece in self.pieces]


_cache: dict[tuple[Any, ...], Body] = {}


def body_of(part: Occurrence) -> Body:
    """Measuring an assembly takes seconds, so a body is kept until its geometry changes."""
    into_part = part.placement().inverse().toMatrix()
    found = [(source, geometry, into_part.multiply(matrix)) for source, geometry, matrix in _matter(part)]
    if not found:
        raise WorkbenchError(tr("{item} has no solid or mesh in it.", item=part.label))
    key = tuple((source.FullName, *(round(value, 7) for value in matrix.A)) for source, _, matrix in found)
    originals = [geometry for _, geometry, _ in found]
    if key not in _cache or not all(map(_unchanged, _cache[key].originals, originals)):
        if len(_cache) >= _CACHE_SIZE:
            del _cache[next(iter(_cache))]
        _cache[key] = Body([_moved(geometry, matrix) for _, geometry, matrix in found], originals)
    return _cache[key]


def mass_properties(part: Occurrence, given: Data) -> tuple[float | None, Any]:
    """Mass in kg, or None if unknown, and the centre of gravity in the part's coordinates."""
    body = body_of(part)
    densities = [given.get("density") or _material_density(obj) for obj, _, _ in _matter(part)]
    known = all(densities) and all(volume > 0 for volume, _ in body.moments)
    total, moment = 0.0, Vector()
    for density, (volume, first_moment) in zip(densities, body.moments, strict=True):
        weight = density if known and density else 1.0
        total += weight * volume
        moment += first_moment * weight
    mass = given.get("mass", total * _CUBIC_METRES_PER_MM3 if known else None)
    return mass, moment / total if total > 0 else body.box.placement.Base


def _matter(part: Occurrence) -> list[tuple[DocumentObject, Any, Any]]:
    found = []
    for leaf in part.leaves():
        source, matrix = leaf.source()
        if is_mesh(source):
            geometry = source.Mesh.copy()
            has_surface = geometry.CountFacets > 0
        else:
            geometry = Part.Shape(source.Shape)
            has_surface = not geometry.isNull() and geometry.countElement("Face") > 0
        if has_surface:
            geometry.Placement = Placement()
            found.append((source, geometry, matrix))
    return found


def _unchanged(earlier: Any, present: Any) -> bool:
    if isinstance(earlier, Part.Shape):
        return isinstance(present, Part.Shape) and earlier.isPartner(present)
    figures = ("CountFacets", "Area", "Volume", "BoundBox")
    return all(str(getattr(earlier, name)) == str(getattr(present, name, None)) for name in figures)


def _moved(geometry: Any, matrix: Any) -> Any:
    copy = geometry.copy()  # also drops the display mesh, which would shrink the boxes
    if isinstance(copy, Part.Shape):
        return copy.transformed(matrix, True, True)
    copy.transform(matrix)
    return copy


def _moments(piece: Any) -> tuple[float, Any]:
    parts = []
    if isinstance(piece, Part.Shape):
        parts = [(abs(solid.Volume), solid.CenterOfMass) for solid in piece.Solids]
    elif piece.isSolid():
        points, facets = piece.Topology
        corners = ((points[a], points[b], points[c]) for a, b, c in facets)
        parts = [(a.dot(b.cross(c)) / 6, (a + b + c) / 4) for a, b, c in corners]
    volume = sum(volume for volume, _ in parts)
    moment = sum((centre * volume for volume, centre in parts), Vector())
    return (volume, moment) if volume >= 0 else (-volume, moment * -1)


def _material_density(obj: DocumentObject) -> float | None:
    # Not as an attribute: FreeCAD then takes any call on the material for an edit of the part.
    material = obj.getPropertyByName("ShapeMaterial") if "ShapeMaterial" in obj.PropertiesList else None
    if material is None or not material.hasPhysicalProperty("Density"):
        return None
    quantity = material.getPhysicalValue("Density")
    density = getattr(quantity, "Value", 0.0) / _CUBIC_METRES_PER_MM3
    return density if density > _PLACEHOLDER_DENSITY * 1.001 else None
