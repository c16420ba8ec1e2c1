"""The parts drawn in a DXF file."""

import io
import logging
import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

import ezdxf
import shapely

from flatsat_engine.errors import InputError
from flatsat_engine.formats import limits
from flatsat_engine.formats.complaints import listed, refuse, shown, suggestion, warn
from flatsat_engine.formats.fields import OutlineOptions
from flatsat_engine.formats.outlines.dxf_strokes import Stroke, StrokeReader
from flatsat_engine.formats.outlines.joining import SAME_POINT, edges_at, join, loop_of
from flatsat_engine.formats.outlines.parts import Part, parts_of, spot
from flatsat_engine.formats.reading import decode_unicode, read_bytes, tidy_lines
from flatsat_engine.formats.units import UNITS
from flatsat_engine.model.outline import Edge

_DECLARED_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_LARGEST_LIKELY = 30_000
_ANNOTATION_LAYERS = re.compile(
    r"(?<![a-z])(dims?|dimensions?|text|anno[a-z]*|notes?|cent(er|re)[a-z]*|title[a-z]*|hatch|construction|defpoints)"
    r"(?![a-z])",
    re.IGNORECASE,
)


def read_dxf(path: Path, options: OutlineOptions) -> tuple[list[Part], str, Counter[str]]:
    """The parts, the file's unit, and how many curves each layer holds."""
    source = str(path)
    chosen = [options.layer] if isinstance(options.layer, str) else options.layer
    try:
        document = _load(path)
        unit = options.units or _declared_unit(document, source)
        reader = StrokeReader(document, source, {name.casefold() for name in chosen} if chosen else None)
        strokes = reader.read(float(UNITS[unit][1]))
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in ezdxf, with any of Python's errors.
        reason = shown(str(error).strip() or type(error).__name__)
        raise InputError(f"{path}: is not a whole DXF file ({reason}); export it again as DXF.") from error
    refuse(
        [
            f"{path}: nothing is drawn on layer {shown(name)}; {suggestion(name, reader.layers)}"
            for name in chosen or ()
            if name.casefold() not in map(str.casefold, reader.layers)
        ]
    )
    if reader.unreadable:
        warn(f"{path}: its {listed(reader.unreadable)} entities were not read; explode any that belong to the outline.")
    parts = _parts(_without_annotations(strokes, source, bool(chosen)), options.gap, source)
    left, bottom, right, top = parts[0].bounds
    if not options.units and max(right - left, top - bottom) > _LARGEST_LIKELY:
        raise InputError(f'{path}: read in {unit}, it is {parts[0]}; set its true unit, as in units = "mm".')
    return parts, unit, reader.layers


def _load(path: Path) -> Any:
    raw = read_bytes(path, limits.DXF_BYTES)
    if raw.startswith(b"AC10"):
        raise InputError(f"{path}: is a DWG drawing; save it as DXF.")
    is_binary = raw.startswith(b"AutoCAD Binary DXF")
    tags = len(raw) // 5 if is_binary else max(raw.count(b"\n"), raw.count(b"\r")) // 2
    if tags > limits.DXF_TAGS or len(re.findall(rb"\n *0\r?\n[A-Z]", raw)) > limits.DXF_RECORDS:
        raise InputError(
            f"{path}: holds more than the limit of {limits.DXF_RECORDS:,} entities or {limits.DXF_TAGS:,} values; "
            "save the outline alone."
        )
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    try:
        text = None if is_binary else tidy_lines(decode_unicode(raw))
    except UnicodeDecodeError:
        text = None
    document = ezdxf.readfile(path) if text is None else ezdxf.read(io.StringIO(text.lstrip("\n")))
    if b"$INSUNITS" not in raw and "$INSUNITS" not in (text or ""):
        # For a file without a header ezdxf makes one up, which declares metres.
        document.header["$INSUNITS"] = 0
    return document


def _declared_unit(document: Any, source: str) -> str:
    code = document.header.get("$INSUNITS", 0)
    if code in _DECLARED_UNITS:
        return _DECLARED_UNITS[code]
    if code:
        raise InputError(f"{source}: declares an unusual unit (code {code}); save it in mm, or set units.")
    warn(f'{source}: declares no unit, so mm is assumed; set units = "mm" to confirm, or "in", "cm" or "m".')
    return "mm"


def _without_annotations(strokes: list[Stroke], source: str, layers_chosen: bool) -> list[Stroke]:
    """A test that would leave nothing is not applied."""
    tests = {
        "hidden": lambda stroke: stroke.shown,
        "on a layer named for annotation": lambda stroke: layers_chosen or not _ANNOTATION_LAYERS.search(stroke.layer),
        "dashed": lambda stroke: stroke.solid,
    }
    for reason, is_wanted in tests.items():
        kept = [stroke for stroke in strokes if stroke.edges and is_wanted(stroke)]
        if kept and (layers := Counter(stroke.layer for stroke in strokes if not is_wanted(stroke))):
            warn(f"{source}: left out the curves that are {reason}: {layers.total()} on {listed(map(shown, layers))}.")
        strokes = kept or strokes
    if tilted := next((stroke for stroke in strokes if stroke.edges and not stroke.level), None):
        raise InputError(
            f"{source}: the curve from {spot(tilted.edges[0].start)} on layer {shown(tilted.layer)} is not parallel "
            "to XY; export a flat view of the face, or set layer."
        )
    return strokes


def _parts(strokes: list[Stroke], widest_gap: float, source: str) -> list[Part]:
    loops, open_edges = [], []
    for edges in (stroke.edges for stroke in strokes if stroke.edges):
        if math.dist(edges[0].start, edges[-1].end) <= SAME_POINT:
            loops.append(loop_of(edge for edge in edges if math.dist(edge.start, edge.end) > 1e-6))
        else:
            open_edges += edges
    joined = join(open_edges, widest_gap, source)
    if joined.forks:
        raise InputError(
            f"{source}: three lines meet at {listed(map(spot, joined.forks), 3)}, so the outline could go either way; "
            "remove the extra line, or set layer."
        )
    parts = parts_of(loops + joined.loops, source)
    _check_loose(joined.loose, parts, source)
    if not parts:
        raise InputError(f"{source}: holds no closed contour in model space; draw the outline there, or set layer.")
    if joined.gaps:
        widest, where = max(joined.gaps)
        warn(f"{source}: closed {len(joined.gaps)} small gap(s); the widest was {widest:.3g} mm, at {spot(where)}.")
    return parts


def _check_loose(loose: list[Edge], parts: list[Part], source: str) -> None:
    """Stray lines are harmless, but not the pieces of a contour that fails to close."""
    if not loose:
        return
    lines = shapely.MultiLineString([[edge.start, edge.middle, edge.end] for edge in loose])
    chains = shapely.get_parts(shapely.line_merge(lines))
    breaks = [
        (-chain.length, chain.coords[0], chain.coords[-1])
        for chain in chains
        if math.dist(chain.coords[0], chain.coords[-1]) < chain.length / 4
    ]
    ends = [point for point, there in edges_at(loose).items() if len(there) == 1]
    if breaks:
        _, start, end = min(breaks)
        where = f"between {spot(start)} and {spot(end)}, {math.dist(start, end):.3g} mm apart"
    elif not parts or lines.convex_hull.buffer(SAME_POINT).covers(shapely.box(*parts[0].bounds)):
        where = f"at {listed(map(spot, ends), 4)}"
    else:
        warn(f"{source}: left out {len(chains)} open line(s), with ends at {listed(map(spot, ends), 4)}.")
        return
    raise InputError(f"{source}: a contour is open {where}; close it, set a wider gap in mm, or set layer.")
