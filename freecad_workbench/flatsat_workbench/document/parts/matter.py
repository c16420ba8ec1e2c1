"""The solids and meshes of a part or assembly, in its own coordinates, with their box, volume and centre of gravity."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import Part
from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench.common import Data, DocumentObject, Shape, WorkbenchError, tr
from flatsat_workbench.document.geometry.axes import as_list
from flatsat_workbench.document.geometry.boxes import Box, tight_box
from flatsat_workbench.document.geometry.model_files import keep_figures, recall_figures, write_model
from flatsat_workbench.document.parts.materials import CUBIC_METRES_PER_MM3, densities_of
from flatsat_workbench.document.parts.occurrence import Occurrence, is_mesh
from flatsat_workbench.waiting import keep_alive, long_work

_CACHE_SIZE = 2048
_SKIN = 0.9  # mm from a part's faces to the mesh that is drawn over them
_INTRICATE = 60  # measurements of a shape with more faces than this are cached on disk


@dataclass
class Matter:
    pieces: list[Any]  # a shape or mesh for each leaf
    originals: list[Any]  # what the pieces were copied from
    _model: str = ""

    @cached_property
    def shape(self) -> Shape:
        return Part.makeCompound([p for p in self.pieces if isinstance(p, Part.Shape)])

    @property
    def meshes(self) -> list[Any]:
        return [piece for piece in self.pieces if not isinstance(piece, Part.Shape)]

    def measured(self, question: str, measure: Callable[[], Any]) -> Any:
        """Return the result of `measure`, cached under the key `question`.

        The result must be JSON-serializable, because it is stored on disk for an intricate shape.
        """
        if question not in self._figures:
            self._figures[question] = measure()
            if self._is_intricate:
                keep_figures(self.model, self._figures)
        return self._figures[question]

    @cached_property
    def _is_intricate(self) -> bool:
        return not self.meshes and self.shape.countElement("Face") > _INTRICATE

    @cached_property
    def _figures(self) -> Data:
        return recall_figures(self.model) if self._is_intricate else {}

    def _tight_box(self, up: Any = None) -> Box:
        def measure() -> list[float]:
            box = tight_box(self.shape, self.meshes, up)
            return [*box.size, *box.placement.Base, *box.placement.Rotation.Q]

        figures = self.measured(f"box {up and as_list(up)}", measure)
        return Box(Placement(Vector(*figures[3:6]), Rotation(*figures[6:])), (figures[0], figures[1], figures[2]))

    @cached_property
    def box(self) -> Box:
        return self._tight_box()

    def box_standing_on(self, down: Any) -> Box:
        return self.box.standing_on(down) or self._tight_box(down * -1)

    @cached_property
    def moments(self) -> list[list[tuple[float, Any]]]:
        """The volume and the first moment of volume of each solid, piece by piece."""
        figures = self.measured("moments", lambda: [[[v, *m] for v, m in _moments(piece)] for piece in self.pieces])
        return [[(volume, Vector(*moment)) for volume, *moment in piece] for piece in figures]

    @property
    def volume(self) -> float:
        return sum(volume for piece in self.moments for volume, _ in piece)

    @property
    def is_box(self) -> bool:
        """Whether the part is a plain box, or is treated as one because it has a mesh or no volume."""
        return bool(self.meshes) or not self.volume or abs(self.volume / self.box.volume - 1) < 1e-9

    @cached_property
    def skin(self) -> tuple[list[tuple[float, ...]], list[tuple[int, ...]]]:
        """The vertices and triangles of a mesh that lies just outside the part's faces."""
        points, facets = self.shape.copy().tessellate(_SKIN / 3)
        normals = [Vector() for _ in points]
        for a, b, c in facets:
            normal = (points[b] - points[a]).cross(points[c] - points[a])
            for corner in (a, b, c) if normal.Length else ():
                normals[corner] += normal / normal.Length
        return [tuple(p + n * (_SKIN / (n.Length or 1))) for p, n in zip(points, normals, strict=True)], facets

    @property
    def model(self) -> str:
        """The path of a BREP file of the shape. If the part contains a mesh, the file holds its box instead."""
        if not os.path.isfile(self._model):
            self._model = write_model(self.box.shape if self.meshes else self.shape)
        return self._model


_cache: dict[tuple[Any, ...], Matter] = {}


def matter_of(part: Occurrence, *others: Occurrence, meshes: bool = True) -> Matter:
    """Return the matter of these parts, in the first part's coordinates.

    It is cached until a part changes, because measuring an assembly takes seconds.
    """
    into_part = part.placement().inverse().toMatrix()
    found = [(source, shape, into_part.multiply(matrix)) for source, shape, matrix in _leaves([part, *others], meshes)]
    if not found:
        raise WorkbenchError(tr("{item} has no solid or mesh in it.", item=part.label))
    key = tuple((source.FullName, *(round(value, 7) for value in matrix.A)) for source, _, matrix in found)
    originals = [geometry for _, geometry, _ in found]
    if key not in _cache or not all(map(_unchanged, _cache[key].originals, originals)):
        if len(_cache) >= _CACHE_SIZE:
            del _cache[next(iter(_cache))]
        with long_work(tr("Measuring {item}…", item=part.label)):
            _cache[key] = Matter([_moved(geometry, matrix) for _, geometry, matrix in found], originals)
    return _cache[key]


@dataclass(frozen=True)
class Weight:
    mass: float | None  # kg
    centre: Any  # in the first part's coordinates
    densities: list[float] | None  # of each solid, if all are known


def weigh(parts: list[Occurrence], given: Data, meshes: bool = True) -> Weight:
    """Return the mass and centre of gravity of the parts.

    A mass in `given` is distributed in proportion to the materials' densities, or uniformly if any is unknown.
    """
    matter = matter_of(*parts, meshes=meshes)
    densities: list[float | None] = []
    for (source, _, _), solids in zip(_leaves(parts, meshes), matter.moments, strict=True):
        volumes = [volume for volume, _ in solids]
        densities += [given["density"]] * len(solids) if given.get("density") else densities_of(source, volumes)
    known = [density for density in densities if density] if all(densities) and all(matter.moments) else None
    solids = [solid for piece in matter.moments for solid in piece]
    total, moment = 0.0, Vector()
    for density, (volume, first_moment) in zip(known or [1.0] * len(solids), solids, strict=True):
        total += density * volume
        moment += first_moment * density
    mass = given.get("mass", total * CUBIC_METRES_PER_MM3 if known else None)
    return Weight(mass, moment / total if total > 0 else matter.box.placement.Base, known)


def _leaves(parts: list[Occurrence], meshes: bool) -> list[tuple[DocumentObject, Any, Any]]:
    found = []
    for leaf in (leaf for part in parts for leaf in part.leaves()):
        keep_alive()
        source, matrix = leaf.source()
        if is_mesh(source):
            geometry = source.Mesh.copy()
            has_surface = meshes and geometry.CountFacets > 0
        else:
            geometry = Part.Shape(source.Shape)
            has_surface = not geometry.isNull() and geometry.countElement("Face") > 0
            if not has_surface and not source.isValid():
                raise WorkbenchError(tr("{item} has failed to recompute. Repair it, or delete it.", item=source.Label))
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
    keep_alive()
    copy = geometry.copy()  # also drops the display mesh, which would shrink the boxes
    if isinstance(copy, Part.Shape):
        return copy.transformed(matrix, True, True)
    copy.transform(matrix)
    return copy


def _moments(piece: Any) -> list[tuple[float, Any]]:
    """Return (volume, first moment of volume) for each solid in a piece. A surface has no volume, and gives [].

    A closed mesh is summed as signed tetrahedra from the origin to each triangle (a, b, c):
    V = Σ V_i and M = Σ V_i (a + b + c) / 4, where V_i = a · (b × c) / 6.
    """
    keep_alive()
    if isinstance(piece, Part.Shape):
        volumes = ((abs(solid.Volume), solid) for solid in piece.Solids)
        return [(volume, solid.CenterOfMass * volume) for volume, solid in volumes]
    if not piece.isSolid():
        return []
    points, facets = piece.Topology
    corners = ((points[a], points[b], points[c]) for a, b, c in facets)
    parts = [(a.dot(b.cross(c)) / 6, (a + b + c) / 4) for a, b, c in corners]
    volume = sum(volume for volume, _ in parts)
    moment = sum((centre * volume for volume, centre in parts), Vector())
    return [(volume, moment) if volume >= 0 else (-volume, moment * -1)]
