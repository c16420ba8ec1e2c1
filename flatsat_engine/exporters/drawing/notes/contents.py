"""The text of the notes and tables on a face's drawing."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from flatsat_engine.analysis.findings import figure
from flatsat_engine.exporters.drawing.paper.tables import Table
from flatsat_engine.exporters.drawing.views import relief
from flatsat_engine.exporters.drawing.views.arrangement import Arrangement
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import bounds, crossing_pipes
from flatsat_engine.model import Outline

_MOST_VIOLATIONS = 40
_VISIBLE = 0.1
"""A footprint that overhangs the panel by more than this, in mm, gets a note."""


def tables_of(
    arrangement: Arrangement, cut_file: str, violations: Sequence[str], waivers: Sequence[str]
) -> list[Table]:
    face = arrangement.overview.face
    faults = [*violations[:_MOST_VIOLATIONS]]
    if left_out := len(violations) - len(faults):
        faults.append(f"And {left_out} more, which 'flatsat check' lists.")
    return [
        _numbered("VIOLATIONS", faults),
        _numbered("NOTES", _notes(face, cut_file, arrangement.unlabelled)),
        _numbered("WAIVERS: ACCEPTED AS BUILT", waivers),
        _details(arrangement),
        relief.levels_table(face),
        _parts(face),
        _pipes(face),
        _openings("CUT-OUTS", "C", face.profile.cutouts),
        _openings("THE PANEL'S OWN HOLES", "H", relief.tagged_holes(face)),
        _holes(face),
    ]


def _numbered(title: str, lines: Iterable[str]) -> Table:
    return Table(title, ("", ""), [(f"{n}.", line) for n, line in enumerate(lines, start=1)], (1,))


def _notes(face: Face, cut_file: str, untagged: Sequence[str]) -> Iterator[str]:
    x, y = map(figure, face.datum)
    yield f"Dimensions in mm. {relief.thickness_note(face)}"
    if face.side == "front":
        yield "The front face (+Z) is seen from the front. X and Y are the satellite's directions."
    else:
        yield (
            "The rear face (-Z) is seen from the rear: the panel is turned over about the flip axis, parallel to X. "
            "Left and right are unchanged; top and bottom swap, so Y here runs along the satellite's -Y."
        )
    yield f"The datum is the lower left corner of the panel's extent in this view, at satellite X {x}, Y {y}."
    yield f"Cut the contours from {cut_file}, which uses the same view and datum."
    yield from relief.relief_notes(face)
    if any(bore.diameter > bore.fastener for bore in face.bores):
        yield "Cut each hole to Ø cut, the bore for its potted insert. Ø bolt is the component's hole: do not cut it."
    elif face.bores:
        yield "No larger insert diameter is given, so Ø cut is the component's own hole. Confirm it before drilling."
    if through := len(face.through_from_opposite):
        yield (
            f"Grey circles with no tag are the {through} through holes of the {face.opposite.side} face. "
            "They are in that face's table and cutting file only."
        )
    if face.channels:
        yield "Dashed lines are heat pipe channels, centred on the mid-plane. Both faces show the same ones: cut once."
    if uncut := [f"P{n}" for n, pipe in enumerate(face.pipes, start=1) if pipe not in face.channels]:
        yield f"These dashed heat pipes are for reference, and have no channel in the cutting file: {', '.join(uncut)}."
    if any(pipe.path for pipe in face.pipes):
        yield "A bent pipe has one table row for each segment of its axis, starting at the tagged end."
    if any(pipe.height is None for pipe in face.channels):
        yield "A channel height in brackets was not given and is assumed. Confirm it before cutting."
    if crossings := crossing_pipes(face.pipes):
        pairs = ", ".join(f"P{first + 1} and P{second + 1}" for first, second in crossings)
        yield f"Channels that run into each other: {pairs}. Confirm how the pipes pass or join."
    if face.footprints:
        chained = "modules, keep-outs, obstacles" if face.obstacles else "modules, keep-outs"
        yield f"Footprints and chain lines ({chained}) are for reference. Angles are anticlockwise as seen."
    if beyond := [footprint.box.name for footprint in face.footprints if _overhangs(face, footprint.outline)]:
        yield f"These footprints reach beyond the panel, and may be cut off in the view: {', '.join(beyond)}."
    if untagged:
        yield f"These items are too crowded to be labelled; find them by X and Y: {', '.join(untagged)}."


def _overhangs(face: Face, outline: Outline) -> bool:
    left, bottom, right, top = bounds(outline)
    return max(-left, -bottom, right - face.size[0], top - face.size[1]) > _VISIBLE


def _aligned(values: Iterable[float]) -> Callable[[float], str]:
    """A format with as many decimals as any of the values needs."""
    decimals = max((len(figure(value).partition(".")[2]) for value in values), default=0)
    return lambda value: f"{round(value, decimals) + 0.0:.{decimals}f}"


def _details(arrangement: Arrangement) -> Table:
    rows = [
        (name, f"{left:.0f} to {right:.0f}", f"{bottom:.0f} to {top:.0f}", f"on sheet {sheet}")
        for sheet, (name, (left, bottom, right, top)) in enumerate(arrangement.overview.details, start=2)
    ]
    return Table("DETAILS", ("Detail", "X", "Y", "Holes are tagged"), rows, (3,))


def _parts(face: Face) -> Table:
    place = _aligned(value for footprint in face.footprints for value in footprint.centre)
    rows = [
        (
            str(footprint.item),
            footprint.box.name,
            *map(place, footprint.centre),
            f"{figure(footprint.angle)}°",
            "×".join(map(figure, footprint.box.component.size)),
            figure(footprint.box.component.mass),
            *([relief.level_tag(face, footprint.box.module.offset)] if face.levels else []),
        )
        for footprint in face.footprints
    ]
    return Table(
        "PARTS LIST",
        ("Item", "Component", "X", "Y", "Angle", "L×W×H", "kg", *(["Level"] if face.levels else [])),
        rows,
        (1, 5),
    )


def _pipes(face: Face) -> Table:
    edges = [edge for pipe in face.pipes for edge in pipe.edges]
    place = _aligned(value for edge in edges for value in (*edge.start, *edge.end))
    has_arcs, rows = any(edge.bulge for edge in edges), []
    for index, pipe in enumerate(face.pipes, start=1):
        height = figure(pipe.height_in(face.panel))
        height = "-" if not pipe.has_channel_in(face.panel) else height if pipe.height else f"({height})"
        for edge in pipe.edges:
            bend = f"R{figure(edge.radius)} {'CCW' if edge.bulge > 0 else 'CW'}" if edge.bulge else "-"
            ends = map(place, (*edge.start, *edge.end))
            rows.append((f"P{index}", pipe.name, *ends, *([bend] if has_arcs else []), figure(pipe.width), height))
    return Table(
        "HEAT PIPE CHANNELS" if face.channels else "HEAT PIPES",
        ("Tag", "Pipe", "X1", "Y1", "X2", "Y2", *(["Arc"] if has_arcs else []), "W", "H"),
        rows,
        (1,),
    )


def _openings(title: str, letter: str, contours: Sequence[Outline]) -> Table:
    rows = []
    for index, cutout in enumerate(contours, start=1):
        left, bottom, right, top = bounds(cutout)
        width, height = figure(right - left), figure(top - bottom)
        size = f"Ø{width}" if cutout.as_circle() else f"{width} × {height} overall"
        rows.append((f"{letter}{index}", figure((left + right) / 2), figure((bottom + top) / 2), size))
    return Table(title, ("Tag", "Middle X", "Middle Y", "Size"), rows, (3,))


def _holes(face: Face) -> Table:
    place = _aligned(value for bore in face.bores for value in bore.centre)
    rows = [
        (
            bore.tag,
            *map(place, bore.centre),
            figure(bore.diameter),
            *([figure(bore.level)] if face.levels else []),
            bore.depth_text,
            figure(bore.fastener),
            bore.component,
        )
        for bore in face.bores
    ]
    title = f"HOLE TABLE, {face.side.upper()} FACE"
    headings = ("Tag", "X", "Y", "Ø cut", *(["Level"] if face.levels else []), "Depth", "Ø bolt", "Component")
    return Table(title, headings, rows, (len(headings) - 1,))
