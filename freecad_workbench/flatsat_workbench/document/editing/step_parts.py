"""Makes components from STEP files, and puts them in rows beside the panel."""

from pathlib import Path

import Part
from FreeCAD import Placement, Vector

from flatsat_workbench.common import Document, DocumentObject, Shape, WorkbenchError, tr
from flatsat_workbench.document.components.mounting import component_of
from flatsat_workbench.document.editing import defining
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.reading import read_components
from flatsat_workbench.document.structure.modules import read_structure
from flatsat_workbench.waiting import keep_alive, long_work

_GAP = 30.0  # mm between the parts, and from the panel


def add_step_parts(document: Document, paths: list[str]) -> list[DocumentObject]:
    """Make one component from each file, however many solids it holds. Call this inside `one_undo_step`."""
    structure = read_structure(document, [])
    into_frame = structure.frame.inverse()
    plates = [plate.face.BoundBox for plate in structure.plates.values()]
    left, right = min(box.XMin for box in plates), max(box.XMax for box in plates)
    earlier = ((into_frame.multiply(c.pose()).Base.y, max(c.box.size)) for c in read_components(document, structure))
    top = min([*(box.YMin for box in plates), *(y - longest / 2 for y, longest in earlier)]) - _GAP
    parts = [new_feature(document, Path(path)) for path in paths]
    # First move the parts away, so that none is read as standing on the panel just because of its file's origin.
    for part in parts:
        reach = part.Shape.BoundBox.Center.Length + part.Shape.BoundBox.DiagonalLength
        part.Placement = structure.frame.multiply(Placement(Vector(left, top - reach, 0), Vector(0, 0, 1), 0))
    records = defining.define_components(document, [*map(Occurrence.of, parts)], {})
    x, depth = left, 0.0
    for part, record in zip(parts, records, strict=True):
        box = component_of(record).box
        length, width, height = box.size
        if x > left and x + length > right:
            x, top, depth = left, top - depth - _GAP, 0.0
        centre = Vector(x + length / 2, top - width / 2, plates[0].ZMax + height / 2)
        part.Placement = structure.frame.multiply(Placement(centre, Vector(0, 0, 1), 0)).multiply(
            box.placement.inverse()
        )
        x, depth = x + length + _GAP, max(depth, width)
    return records


def new_feature(document: Document, path: Path) -> DocumentObject:
    with long_work(tr("Reading {item}…", item=path.name)):
        keep_alive()
        shape = _shape_in(path)
    part = document.addObject("Part::Feature", "Part")
    # The compound keeps the shape's own placement inside the geometry.
    part.Shape, part.Label = Part.makeCompound([shape]), path.stem
    return part


def _shape_in(path: Path) -> Shape:
    shape = Part.Shape()
    try:
        shape.read(str(path))
    except Exception as error:  # FreeCAD's and OpenCascade's errors share no narrower base.
        raise WorkbenchError(tr("{path} cannot be read as STEP. Export it again.", path=path)) from error
    if shape.isNull() or not shape.Faces or not shape.Area:
        raise WorkbenchError(tr("{path} holds no solid or surface, or only triangles. Export it again.", path=path))
    return shape
