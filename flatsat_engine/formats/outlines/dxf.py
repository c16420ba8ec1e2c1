"""The parts drawn in a DXF file."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from flatsat_engine.errors import InputError
from flatsat_engine.formats.outlines.drawn_parts import Drawing
from flatsat_engine.formats.outlines.dxf_layers import without_annotations
from flatsat_engine.formats.outlines.dxf_loading import load_dxf
from flatsat_engine.formats.outlines.dxf_scale import scale_of, warn_of_scale_note
from flatsat_engine.formats.outlines.dxf_strokes import Stroke, StrokeReader
from flatsat_engine.formats.outlines.forks import divided_areas
from flatsat_engine.formats.outlines.joining import SAME_POINT, edges_at, join, loop_of
from flatsat_engine.formats.outlines.parts import Nest, Part, nests_of, spot
from flatsat_engine.formats.schema.fields import OutlineOptions
from flatsat_engine.formats.units import UNITS
from flatsat_engine.inputs.complaints import listed, refuse, shown, suggestion, warn
from flatsat_engine.model import Point
from flatsat_engine.model.outline import Edge

_DECLARED_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_LARGEST_LIKELY = 30_000
_SAME_BOUNDS = 0.1


def read_dxf(path: Path, options: OutlineOptions) -> tuple[list[Part], str, Counter[str]]:
    """Return the parts, the file's unit, and the number of curves on each layer."""
    source = str(path)
    chosen = [options.layer] if isinstance(options.layer, str) else options.layer
    wanted = {name.casefold() for name in chosen} if chosen else None
    try:
        document = load_dxf(path)
        unit = options.units or _declared_unit(document, source)
        millimetres = float(UNITS[unit][1])
        strokes = (reader := StrokeReader(document, source, wanted)).read(millimetres)
        if (scale := options.scale or scale_of(reader.dimensions, millimetres, source)) != 1:
            strokes = (reader := StrokeReader(document, source, wanted)).read(millimetres * scale)
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in ezdxf, with any of Python's errors.
        reason = shown(str(error).strip() or type(error).__name__)
        raise InputError(f"{path}: is not a complete DXF file ({reason}); export it again as DXF.") from error
    refuse(
        [
            f"{path}: nothing is drawn on layer {shown(name)}; {suggestion(name, reader.layers)}"
            for name in chosen or ()
            if name.casefold() not in map(str.casefold, reader.layers)
        ]
    )
    if reader.sheet:
        warn(f"{path}: its model space is empty, so sheet {shown(reader.sheet)} was read; if it is scaled, set scale.")
    if reader.unreadable:
        warn(f"{path}: its {listed(reader.unreadable)} entities were not read; explode any that belong to the outline.")
    spots = [at for at, text in reader.texts if text.strip()]
    drawing = _drawing(without_annotations(strokes, source, bool(chosen)), spots, options.gap, scale, source)
    _check_hatches(reader.hatches, drawing.nests, source)
    if not (options.scale or reader.dimensions) and drawing.has_paper_frame():
        warn_of_scale_note([text for _, text in reader.texts], source)
    parts = drawing.parts()
    left, bottom, right, top = parts[0].bounds
    if not options.units and max(right - left, top - bottom) > _LARGEST_LIKELY * scale:
        raise InputError(f'{path}: read in {unit}, it is {parts[0]}; set its true unit, as in units = "mm".')
    return parts, unit, reader.layers


def _declared_unit(document: Any, source: str) -> str:
    code = document.header.get("$INSUNITS", 0)
    if code in _DECLARED_UNITS:
        return _DECLARED_UNITS[code]
    if code:
        raise InputError(f"{source}: declares an unusual unit (code {code}); save it in mm, or set units.")
    warn(f'{source}: declares no unit, so mm is assumed; set units = "mm" to confirm, or "in", "cm" or "m".')
    return "mm"


def _drawing(strokes: list[Stroke], texts: list[Point], widest_gap: float, scale: float, source: str) -> Drawing:
    loops, open_edges = [], []
    for edges in (stroke.edges for stroke in strokes):
        if math.dist(edges[0].start, edges[-1].end) <= SAME_POINT:
            loops.append(loop_of(edge for edge in edges if math.dist(edge.start, edge.end) > 1e-6))
        else:
            open_edges += edges
    joined = join(open_edges, widest_gap, source)
    areas = {area.rim: area for network in joined.networks for area in divided_areas(network)}
    nests = nests_of([*loops, *joined.loops, *(loop for a in areas.values() for loop in (a.rim, *a.windows))], source)
    _check_loose(joined.loose, nests, source)
    if not nests:
        raise InputError(f"{source}: holds no closed contour in model space; draw the outline there, or set layer.")
    if joined.gaps:
        widest, where = max(joined.gaps)
        warn(f"{source}: closed {len(joined.gaps)} small gap(s); the widest was {widest:.3g} mm, at {spot(where)}.")
    divided = {rim: area for rim, area in areas.items() if area.pieces}
    spots = shapely.STRtree(shapely.points(np.reshape(texts, (-1, 2))))
    return Drawing(nests, divided, joined.forks, set(edges_at(joined.loose)), spots, scale)


def _check_hatches(hatches: list[tuple[float, ...]], nests: list[Nest], source: str) -> None:
    """Warn of hatches that have no contour.

    Hatches are not read as contours, but one may be all that marks a cut-out.
    """
    bounds = np.array([nest.shape.bounds for outer in nests for nest in (outer, *outer.all_inside())])
    if alone := [hatch for hatch in hatches if np.abs(bounds - hatch).max(axis=1).min() > _SAME_BOUNDS]:
        warn(
            f"{source}: left out {len(alone)} hatched area(s) with no contour of their own, at "
            f"{listed(map(spot, alone), 3)}; draw a contour round any that is a cut-out."
        )


def _check_loose(loose: list[Edge], nests: list[Nest], source: str) -> None:
    """Warn of stray lines, and refuse loose edges that look like a contour that fails to close."""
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
    elif not nests or lines.convex_hull.buffer(SAME_POINT).covers(shapely.box(*nests[0].shape.bounds)):
        where = f"at {listed(map(spot, ends), 4)}"
    else:
        warn(f"{source}: left out {len(chains)} open line(s), with ends at {listed(map(spot, ends), 4)}.")
        return
    raise InputError(f"{source}: a contour is open {where}; close it, set a wider gap in mm, or set layer.")
