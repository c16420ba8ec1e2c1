"""The density of each solid in a part, from the materials of FreeCAD 1.0 and later."""

import math

import Part

from flatsat_workbench.common import DocumentObject
from flatsat_workbench.document.parts.dependencies import copied_from, operands_of, tools_of
from flatsat_workbench.document.parts.occurrence import Occurrence, is_mesh

CUBIC_METRES_PER_MM3 = 1e-9
_PLACEHOLDER_DENSITY = 1.0  # kg/m³: what FreeCAD gives a part with no material


def densities_of(obj: DocumentObject, volumes: list[float]) -> list[float | None]:
    """Return the density of each of the object's solids in kg/m³, or None where it is unknown.

    `volumes` are the solids' volumes. FreeCAD gives a compound or a fusion the material of its first member only, so
    the members are looked up one by one.
    """
    own = _own_density(obj)
    if "ShapeMaterial" not in obj.PropertiesList:
        return [own] * len(volumes)
    sources = _made_from(obj)
    found = {density for source in sources for density in _materials_in(source)}
    if len(found) < 2:
        return [own or next(iter(found), None)] * len(volumes)
    members: list[tuple[float, float | None]] = []
    for source in sources:
        parts = [abs(solid.Volume) for solid in Part.Shape(source.Shape).Solids]
        members += zip(parts, densities_of(source, parts), strict=True)
    as_they_were = len(members) == len(volumes) and all(
        math.isclose(before, volume, rel_tol=1e-6) for (before, _), volume in zip(members, volumes, strict=True)
    )
    return [density for _, density in members] if as_they_were else [None] * len(volumes)


def _made_from(obj: DocumentObject) -> list[DocumentObject]:
    members = [member for member in copied_from(obj) or operands_of(obj) if member not in tools_of(obj)]
    sources = (leaf.source()[0] for member in members for leaf in Occurrence(member).leaves())
    return [source for source in sources if not is_mesh(source) and source.Shape.countElement("Face")]


def _materials_in(obj: DocumentObject) -> set[float | None]:
    """Return the densities of the materials in the object. No shape is measured, so this is fast."""
    found = {density for source in _made_from(obj) for density in _materials_in(source)}
    return found if len(found) > 1 else {_own_density(obj) or next(iter(found), None)}


def _own_density(obj: DocumentObject) -> float | None:
    # Do not read it as an attribute: FreeCAD would treat any call on the material as an edit of the part.
    material = obj.getPropertyByName("ShapeMaterial") if "ShapeMaterial" in obj.PropertiesList else None
    if material is None or not material.hasPhysicalProperty("Density"):
        return None
    quantity = material.getPhysicalValue("Density")
    density = getattr(quantity, "Value", 0.0) / CUBIC_METRES_PER_MM3
    return density if density > _PLACEHOLDER_DENSITY * 1.001 else None
