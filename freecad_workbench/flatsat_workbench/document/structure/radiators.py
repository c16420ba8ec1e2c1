"""Radiators, read from the faces and sketches that they were made of."""

from flatsat_workbench.common import Data, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document.geometry.outlines import flat_faces, holes_of
from flatsat_workbench.document.parts.occurrence import has_geometry, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import Structure, linked_values, zone_outlines
from flatsat_workbench.document.structure.panels import in_frame, is_solid


def read_radiators(record: DocumentObject, structure: Structure) -> list[Data]:
    """Return one radiator for each contour of the record's geometry.

    A record without geometry covers the whole side.
    """
    radiator = {"name": records.name_of(record), **linked_values(record)}
    if not has_geometry(record):
        return [radiator]
    source, plate = locate(record), structure.plates[radiator["panel"]]
    is_own_face = any(part.contains(source) for part in plate.parts)
    if not is_solid(source):
        faces = flat_faces(in_frame(source, structure.frame), source.label)
        # In a flat panel's own face, the inner contours are openings that the engine knows.
        if any(map(holes_of, faces)) and not (is_own_face and not plate.data.get("levels")):
            text = tr("Radiator {item} has inner contours. Draw it as a sketch of plain areas.", item=radiator["name"])
            raise WorkbenchError(text)
    return [radiator | {"outline": outline} for outline in zone_outlines(source, structure.frame)]
