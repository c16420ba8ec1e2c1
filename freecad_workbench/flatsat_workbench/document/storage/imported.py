"""Stores the problem file's description of each shape that was built from one.

While the shape is unchanged, that description is used instead of measuring it, because measuring loses information: a
cut-out that crosses the rim has merged with it, and a small cut-out looks like a hole.
"""

import json
import math
from typing import Any

from flatsat_workbench.common import Data, DocumentObject, Shape
from flatsat_workbench.document.storage import records

_NOT_GEOMETRY = (
    "name",
    "mass",
    "equipment",
    "connector",
    "sandwich",
    "conductivity",
    "construction",
    "datums",
    "centre_of_mass",
    "inertia",
    "model",
    "model_frame",
    "model_solid",
)


def remember(record: DocumentObject, item: Data, has_model: bool) -> None:
    moments = {"centre_of_mass": item["centre_of_mass"]} if "centre_of_mass" in item else {}
    if "inertia" in item and item.get("mass"):
        moments["inertia"] = [[term / item["mass"] for term in row] for row in item["inertia"]]
    geometry = {key: value for key, value in item.items() if key not in _NOT_GEOMETRY}
    kept = {"geometry": geometry, "moments": moments, "has_model": has_model, "fingerprint": _fingerprint(record.Shape)}
    records.set_internal(record, "AsBuilt", "String", json.dumps(kept))


def recall(record: DocumentObject, shape: Shape, into_frame: Any) -> Data | None:
    """Return the stored `geometry`, `moments` for 1 kg and `has_model`, or None if they are missing or stale."""
    if "AsBuilt" not in record.PropertiesList:
        return None
    kept = json.loads(record.AsBuilt)
    present = _fingerprint(shape.transformed(into_frame.toMatrix()))
    return dict(kept) if math.dist(kept["fingerprint"], present) < 1e-6 else None


def _fingerprint(shape: Shape) -> list[float]:
    corners = [vertex.Point for vertex in shape.Vertexes]
    means = [sum(corner[axis] for corner in corners) / len(corners) for axis in range(3)]
    spreads = [math.sqrt(sum(corner[axis] ** 2 for corner in corners) / len(corners)) for axis in range(3)]
    return [len(corners), shape.Length, *means, *spreads]


def recall_contours(record: DocumentObject, shape: Shape, into_frame: Any) -> Data:
    """Return the stored contours of an unchanged plain plate in a document from the first release, or {}.

    That release stored the fingerprint of one face only.
    """
    kept = json.loads(getattr(record, "Contours", "{}"))
    for face in shape.transformed(into_frame.toMatrix()).Faces if kept else ():
        present = [math.sqrt(face.Area), face.Length, face.CenterOfMass.x, face.CenterOfMass.y]
        if math.dist(kept["fingerprint"], present) < 1e-6:
            return {"outline": kept["outline"], "cutouts": kept["cutouts"], "holes": []}
    return {}
