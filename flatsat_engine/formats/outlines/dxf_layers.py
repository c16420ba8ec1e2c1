"""Removing annotation curves from a drawing."""

import re
from collections import Counter
from collections.abc import Callable

import shapely

from flatsat_engine.errors import InputError
from flatsat_engine.formats.outlines.dxf_strokes import Stroke
from flatsat_engine.formats.outlines.joining import SAME_POINT
from flatsat_engine.formats.outlines.parts import spot
from flatsat_engine.inputs.complaints import listed, shown, warn

_ANNOTATION = "dims?|dimensions?|text|anno[a-z]*|notes?|title[a-z]*|defpoints|cent(er|re)(line|mark)s?"
_EITHER = "cent(er|re)s?|hatch|construction"
"""Words that mean annotation on their own, but may name a part when combined with other words."""
_NEUTRAL = "[a-z]{1,2}|lines?|marks?|axis|axes|layer|blocks?|iso|ansi|din|geom[a-z]*|pattern|thin|sld"
_PARTS = "panels?|plates?|outlines?|contours?|profiles?|cut[a-z]*|holes?|slots?|windows?|pockets?"


def without_annotations(strokes: list[Stroke], source: str, layers_chosen: bool) -> list[Stroke]:
    """Drop hidden, annotation and dashed strokes, skipping any of these filters that would leave nothing."""
    strokes = [stroke for stroke in strokes if stroke.edges]
    annotation = set() if layers_chosen else _annotation_layers(strokes)
    tests: dict[str, Callable[[Stroke], bool]] = {
        "hidden": lambda stroke: stroke.shown,
        "on a layer named for annotation": lambda stroke: stroke.layer not in annotation,
        "dashed": lambda stroke: stroke.solid,
    }
    for reason, is_wanted in tests.items():
        kept = [stroke for stroke in strokes if is_wanted(stroke)]
        if kept and (layers := Counter(stroke.layer for stroke in strokes if not is_wanted(stroke))):
            warn(f"{source}: left out the curves that are {reason}: {layers.total()} on {listed(map(shown, layers))}.")
        strokes = kept or strokes
    if tilted := next((stroke for stroke in strokes if not stroke.level), None):
        raise InputError(
            f"{source}: the curve from {spot(tilted.edges[0].start)} on layer {shown(tilted.layer)} is not parallel "
            "to XY; export a flat view of the face, or set layer."
        )
    return strokes


def _annotation_layers(strokes: list[Stroke]) -> set[str]:
    """Return the layers whose names suggest annotation.

    A layer whose name could also be a part's is excluded if it has a contour round all the remaining strokes.
    """
    words = {
        layer: re.findall("[a-z]+", _split_camel_case(layer).lower()) for layer in {stroke.layer for stroke in strokes}
    }
    plain = {layer for layer in words if all(_is(f"{_ANNOTATION}|{_EITHER}|{_NEUTRAL}", w) for w in words[layer])}
    named = {layer for layer in words if _has(_ANNOTATION, words[layer]) and not _has(_PARTS, words[layer])}
    named |= {layer for layer in plain if _has(_EITHER, words[layer])}
    doubtful = {layer for layer in named if layer not in plain or all(_is("cent(er|re)", w) for w in words[layer])}
    rest = [stroke for stroke in strokes if stroke.layer not in named]
    return named - {layer for layer in doubtful if rest and _encloses([s for s in strokes if s.layer == layer], rest)}


def _split_camel_case(name: str) -> str:
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", name)


def _is(pattern: str, word: str) -> bool:
    return bool(re.fullmatch(pattern, word))


def _has(pattern: str, words: list[str]) -> bool:
    return any(_is(pattern, word) for word in words)


def _encloses(outer: list[Stroke], inner: list[Stroke]) -> bool:
    lines = [[edge.start, *edge.between(tangents=False), edge.end] for stroke in outer for edge in stroke.edges]
    faces = shapely.polygonize([shapely.union_all([*map(shapely.LineString, lines)], grid_size=SAME_POINT)])
    points = shapely.MultiPoint([edge.start for stroke in inner for edge in stroke.edges])
    return any(shapely.Polygon(face.exterior).covers(points) for face in shapely.get_parts(faces))
