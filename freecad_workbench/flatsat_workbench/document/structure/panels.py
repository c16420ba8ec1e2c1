"""Panels read from solids and sketches, and the satellite frame that the first one sets."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import Part
from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench.common import Data, Document, DocumentObject, Shape, WorkbenchError, tr
from flatsat_workbench.document.geometry import elements
from flatsat_workbench.document.geometry.axes import X, Y, Z, axes_of, parallel, rotation_from, same_place
from flatsat_workbench.document.geometry.boxes import face_normal, tight_box
from flatsat_workbench.document.geometry.measuring import mass_keys, measured, model_keys, solids_at
from flatsat_workbench.document.geometry.model_files import write_model
from flatsat_workbench.document.geometry.outlines import corners_of, faces_of, flat_faces, wire_from
from flatsat_workbench.document.parts.materials import CUBIC_METRES_PER_MM3
from flatsat_workbench.document.parts.matter import matter_of, weigh
from flatsat_workbench.document.parts.occurrence import Occurrence, locate
from flatsat_workbench.document.storage import imported, records
from flatsat_workbench.waiting import keep_alive

SIDES = {"front": 1, "rear": -1}
SAME_LEVEL = 1e-3  # mm
THERMAL_KEYS = ("sandwich", "conductivity")
_LARGE_SHARE = 0.5  # A clicked plane with less than this fraction of the largest plane's area only selects the solid.


@dataclass(frozen=True)
class Plate:
    """A panel in the satellite frame.

    `is_prism` means that it is one flat solid, in which a pipe's channel can be cut.
    """

    record: DocumentObject
    parts: list[Occurrence]
    data: Data
    is_prism: bool
    _rings: dict[tuple[str, float], list[Any]] = field(default_factory=dict, compare=False)

    @cached_property
    def face(self) -> Shape:
        """The face inside the panel's outline, without its openings."""
        return Part.Face(wire_from(self.data["outline"], self.data["z"]))

    @property
    def space(self) -> Any:
        """The panel's bounding box."""
        space = self.face.BoundBox
        space.ZMin, space.ZMax = self.z_range
        return space

    def surface_z(self, side: str, offset: float = 0.0) -> float:
        return surface_z(self.data, side, offset)

    def offsets(self, side: str) -> list[float]:
        """Return the offsets of the panel's levels on one side, from the outermost inwards."""
        levels = self.data.get("levels") or [{"side": side, "offset": 0.0}]
        return sorted((level["offset"] for level in levels if level["side"] == side), reverse=True)

    def floors(self, side: str, offset: float) -> list[Data]:
        levels = (
            v for v in self.data.get("levels", ()) if v["side"] == side and abs(v["offset"] - offset) < SAME_LEVEL
        )
        return list(next(levels, {"floors": [self.data]})["floors"])

    def floor_rings(self, side: str, offset: float) -> list[list[list[tuple[float, float]]]]:
        """For each floor of a level, its rim and its openings as rough polygons."""
        if (side, offset) not in self._rings:
            contours = ((floor["outline"], *floor.get("cutouts", ())) for floor in self.floors(side, offset))
            self._rings[side, offset] = [[*map(corners_of, each)] for each in contours]
        return self._rings[side, offset]

    def mark_of(self, side: str, offset: float) -> Data:
        """Return the height and bounding rectangle that identify one level, for `elements.match`."""
        xs, ys = zip(
            *(point for floor in self.floors(side, offset) for point in corners_of(floor["outline"])), strict=True
        )
        return {"height": self.surface_z(side, offset), "rectangle": [min(xs), min(ys), max(xs), max(ys)]}

    @cached_property
    def levels_off(self) -> list[tuple[str, float, float | None]]:
        """The turned-off levels, each as (side, offset when turned off, current offset or None if it is gone)."""
        marks, found = records.recall(self.record, "LevelMarks"), []
        for side, offset in records.values(self.record).get("levels_off", []):
            offsets = self.offsets(side)
            if (mark := marks.get(f"{side} {offset:g}")) and self.data.get("levels"):
                index = elements.match([self.mark_of(side, each) for each in offsets], mark)
            else:
                index = next((n for n, each in enumerate(offsets) if abs(each - offset) < SAME_LEVEL), None)
            found.append((side, offset, None if index is None else offsets[index]))
        return found

    def is_off(self, side: str, offset: float) -> bool:
        return any(side == s and now is not None and abs(offset - now) < SAME_LEVEL for s, _, now in self.levels_off)

    @property
    def z_range(self) -> tuple[float, float]:
        heights = [self.surface_z(side, offset) for side in SIDES for offset in (0.0, *self.offsets(side))]
        return min(heights), max(heights)


def surface_z(panel: Data, side: str, offset: float = 0.0) -> float:
    return float(panel.get("z", 0) + SIDES[side] * (panel["thickness"] / 2 + offset))


def parts_of(panel: DocumentObject) -> list[Occurrence]:
    """Return the parts that the panel was defined from."""
    others = records.find(panel.Document, records.PANEL_PART)
    return [locate(panel), *(locate(other) for other in others if getattr(other, "Panel", None) == panel)]


def satellite_frame(document: Document) -> Any:
    """Return the transform from satellite to global coordinates. It follows the first panel when that is moved."""
    panels = records.find(document, records.PANEL)
    if not panels:
        raise WorkbenchError(tr("There is no panel yet. Select a plate or a sketch and use FlatSat > Panel."))
    return locate(panels[0]).placement().multiply(panels[0].SatelliteFrame)


def frame_for(panel: Occurrence, others: list[Occurrence], clicked: Occurrence) -> Any:
    """A satellite frame with X along this panel's long side and Z through it."""
    own = panel.placement()
    shape = matter_of(panel, *others, meshes=False).shape if is_solid(panel) else in_frame(panel, own)
    hint = face_normal(in_frame(clicked, own).Faces[0]) if clicked.element.startswith("Face") else None
    up, faces = _main_plane(faces_of(shape, panel.label), hint, panel.label)
    # Extrude the faces, because the side faces reveal a rotation that is baked into the outline.
    box = tight_box(Part.makeCompound([face.copy().extrude(up) for face in faces]), [], up)
    length, width, _ = box.size
    x, y, _ = axes_of(box.placement.Rotation)
    rotation = own.Rotation.multiply(rotation_from(up, x if length >= width else y))
    if same_place(Placement(Vector(), rotation), Placement()):
        return Placement()  # the axes already agree, so keep the document's coordinates
    corner = X * max(length, width) + Y * min(length, width) + Z
    centre = own.multVec(box.placement.Base)
    return Placement(centre - rotation.multVec(corner) / 2, Rotation(rotation))


def _main_plane(faces: list[Shape], hint: Any, label: str) -> tuple[Any, list[Shape]]:
    """Return the normal of the plane with the largest flat area, and the faces in that plane.

    A large plane whose normal is `hint` takes priority, since the floor of a wedge need not be parallel to its base.
    """
    areas: Counter[tuple[float, ...]] = Counter()
    planes: dict[tuple[float, ...], tuple[Any, list[Shape]]] = {}
    for face in faces:
        keep_alive()
        if (normal := face_normal(face)) is not None:
            up = normal * (1 if max(normal, key=lambda value: round(abs(value), 9)) > 0 else -1)
            key = (*(round(value, 5) for value in up), round(up.dot(face.CenterOfMass), 2))
            areas[key] += face.Area
            planes.setdefault(key, (up, []))[1].append(face)
    if not planes:
        raise WorkbenchError(tr("{item} has no flat face.", item=label))
    least = _LARGE_SHARE * max(areas.values())
    meant = [key for key in areas if hint is not None and parallel(hint, planes[key][0]) and areas[key] >= least]
    return planes[max(meant or areas, key=lambda key: round(areas[key], 3))]


def is_solid(target: Occurrence) -> bool:
    if target.element:
        return False
    return not target.is_leaf or bool(target.shape().Solids)


def in_frame(target: Occurrence, frame: Any) -> Shape:
    shape = target.shape()
    if shape.isNull():
        raise WorkbenchError(tr("{item} is not a solid, face, edge or sketch.", item=target.label))
    return shape.copy().transformed(frame.inverse().toMatrix())


def read_panel(record: DocumentObject, frame: Any, notes: list[str]) -> Plate:
    name, given, parts = records.name_of(record), records.values(record), parts_of(record)
    if is_solid(parts[0]):
        matter, weight = matter_of(*parts, meshes=False), weigh(parts, given, meshes=False)
        shape, mass, into_frame = matter.shape, weight.mass, frame.inverse().multiply(parts[0].placement())
        solids = solids_at(matter.model, into_frame, weight.densities)
    else:
        shape, into_frame = _extruded(parts[0], frame, name, given), Placement()
        from_density = given["density"] * shape.Volume * CUBIC_METRES_PER_MM3 if "density" in given else None
        solids, mass = solids_at(write_model(shape), into_frame), given.get("mass", from_density)
    if mass is None:
        notes.append(tr("Panel {item} has no mass, so it adds nothing to inertia.", item=name))
    if "largest_hole" not in given and (built := imported.recall(record, shape, into_frame)):
        geometry, moments, has_model, is_prism = built["geometry"], built["moments"], built["has_model"], True
    else:
        found = measured(name, "measure_panel", solids=solids, largest_hole=given.get("largest_hole"))
        geometry, is_prism = found["panel"], found["is_prism"]
        moments, has_model = None if is_prism else found["moments"], found["has_free_curves"] or not is_prism
        if is_prism and "largest_hole" not in given:
            geometry = geometry | imported.recall_contours(record, shape, into_frame)
    for side in (
        SIDES.keys() - {level["side"] for level in geometry.get("levels", ())} if geometry.get("levels") else ()
    ):
        notes.append(tr("The {side} of {item} has no flat level parallel to the panel.", side=side, item=name))
    data = {"name": name, "cutouts": [], **{key: value for key, value in geometry.items() if value != []}}
    data |= {key: given[key] for key in (*THERMAL_KEYS, "construction") if key in given}
    return Plate(
        record, parts, data | mass_keys(moments, mass or 0) | (model_keys(solids) if has_model else {}), is_prism
    )


def _extruded(sketch: Occurrence, frame: Any, name: str, given: Data) -> Shape:
    face, *others = flat_faces(in_frame(sketch, frame), name)
    if others or not given.get("thickness", 0) > 0:
        raise WorkbenchError(tr("{item}: a flat panel needs one outer contour and a thickness.", item=name))
    return face.extrude(Z * -given["thickness"])
