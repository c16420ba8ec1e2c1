"""The cutting file of a face: full size, closed contours, one layer for each operation, and no text."""

from collections import defaultdict

import shapely

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.bores import is_drilled
from flatsat_engine.analysis.geometry.shapes import pipe_strip
from flatsat_engine.exporters.shop.dxf import add_contour, new_document, to_bytes
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.specification import Specification
from flatsat_engine.model import DrilledHole, Outline

_COLOURS = {"OUTLINE": 7, "CUTOUTS": 1, "HOLES": 6, "INSERTS": 5, "DRILLED": 8, "PIPE": 3}


def cutting_file(face: Face, specification: Specification) -> bytes:
    document = new_document(face.extent)
    for layer, contours in _operations(face, specification).items():
        if contours:
            document.layers.add(layer, color=_COLOURS[layer.partition("_")[0]])
        # Holes of a forced layout can coincide, and a tool must not run the same path twice.
        for contour in dict.fromkeys(contours):
            add_contour(document.modelspace(), contour, layer)
    return to_bytes(document)


def _operations(face: Face, specification: Specification) -> dict[str, list[Outline]]:
    """Return the contours of each layer, in cutting order. The outline frees the part, so it comes last."""
    layers: dict[str, list[Outline]] = defaultdict(list)
    for height in dict.fromkeys(pipe.height for pipe in face.channels):
        layer = "PIPE_CHANNELS" if height is None else f"PIPE_CHANNELS_H{figure(min(height, face.panel.thickness))}"
        merged = shapely.union_all([pipe_strip(pipe) for pipe in face.channels if pipe.height == height])
        for ring in shapely.get_rings(shapely.get_parts(merged.simplify(1e-9).normalize())):
            layers[layer].append(Outline(tuple(ring.coords[:-1])))
    for bore in face.bores:
        operation = "DRILLED" if is_drilled(face.problem, bore) else "INSERTS"
        layer = f"{operation}_{_size_of(bore, specification.group_of[bore.tag].label)}"
        layers[layer].append(Outline.circle(face.seen(bore.centre), bore.bore / 2))
    profile = face.profile
    return layers | {"HOLES": list(profile.holes), "CUTOUTS": list(profile.cutouts), "OUTLINE": list(profile.rims)}


def _size_of(bore: DrilledHole, type_label: str) -> str:
    depth = "THRU" if bore.depth is None else f"DEPTH{figure(bore.depth)}"
    level = f"_LEVEL{figure(bore.level)}" if bore.level else ""
    return f"D{figure(bore.bore)}_{depth}{level}" + (f"_{type_label}" if type_label else "")
