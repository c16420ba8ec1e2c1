"""The order of the notes, figures and tables on a face's drawing, and the tables of its geometry."""

import math
from collections.abc import Callable, Iterable, Sequence

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.bores import is_drilled
from flatsat_engine.exporters.drawing.notes.revisions import changes_table, revision_block
from flatsat_engine.exporters.drawing.notes.section import section_figures
from flatsat_engine.exporters.drawing.notes.sentences import notes_of
from flatsat_engine.exporters.drawing.notes.supplies import inserts_table, materials_table
from flatsat_engine.exporters.drawing.notes.tolerances import datums_table, tolerance_blocks
from flatsat_engine.exporters.drawing.paper.tables import Figure, Table
from flatsat_engine.exporters.drawing.views import relief
from flatsat_engine.exporters.drawing.views.arrangement import Arrangement
from flatsat_engine.exporters.lettering import one_line
from flatsat_engine.exporters.shop.face import Face, Footprint, depth_text
from flatsat_engine.exporters.shop.profile import bounds
from flatsat_engine.exporters.shop.specification import Specification
from flatsat_engine.model import Outline

_MOST_VIOLATIONS = 40
_LONGEST_NAME = 40


def tables_of(
    arrangement: Arrangement, cut_file: str, violations: Sequence[str], waivers: Sequence[str]
) -> list[Table | Figure]:
    face, specification = arrangement.overview.face, arrangement.overview.marks.specification
    faults = [*violations[:_MOST_VIOLATIONS]]
    if left_out := len(violations) - len(faults):
        faults.append(f"And {left_out} more, which 'flatsat check' lists.")
    return [
        _numbered("VIOLATIONS", faults),
        revision_block(face.package),
        _numbered("NOTES", notes_of(face, specification, cut_file, arrangement.unlabelled)),
        _numbered("WAIVERS: ACCEPTED AS BUILT", waivers),
        _details(arrangement),
        inserts_table(face, specification),
        datums_table(face),
        *tolerance_blocks(face, specification),
        *section_figures(face, specification),
        materials_table(specification),
        changes_table(face),
        relief.levels_table(face),
        _parts(face),
        _reference_holes(face),
        _pipes(face, specification),
        _openings("CUT-OUTS", "C", face.profile.cutouts),
        _openings("THE PANEL'S OWN HOLES", "H", relief.tagged_holes(face)),
        _holes(face),
    ]


def _numbered(title: str, lines: Iterable[str]) -> Table:
    return Table(title, ("", ""), [(f"{n}.", line) for n, line in enumerate(lines, start=1)], (1,))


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


def _reference_holes(face: Face) -> Table:
    rows = []
    for footprint in face.footprints:
        if bore := face.reference_holes.get((box := footprint.box).name):
            hole = min(box.component.holes, key=lambda hole: math.dist(box.hole_centre(hole), bore.centre))
            rows.append((bore.tag, figure(hole.x), figure(hole.y), _short_name(footprint)))
    return Table("REFERENCE HOLES", ("Tag", "Own X", "Own Y", "Component"), rows, (3,))


def _pipes(face: Face, specification: Specification) -> Table:
    edges = [edge for pipe in face.pipes for edge in pipe.edges]
    place = _aligned(value for edge in edges for value in (*edge.start, *edge.end))
    has_arcs, rows = any(edge.bulge for edge in edges), []
    for index, pipe in enumerate(face.pipes, start=1):
        height = figure(pipe.height_in(face.panel))
        height = (
            "-" if not pipe.has_channel_in(face.panel) else height if specification.has_height(pipe) else f"({height})"
        )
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


def _short_name(footprint: Footprint) -> str:
    """A long name is cut short, and so is given with its number in the parts list."""
    name = footprint.box.name
    return name if len(name) <= _LONGEST_NAME else f"Item {footprint.item}, {one_line(name, _LONGEST_NAME // 2)}"


def _holes(face: Face) -> Table:
    bores, names = face.bores, {each.box.name: _short_name(each) for each in face.footprints}
    place = _aligned(value for bore in bores for value in face.seen(bore.centre))
    columns = {
        "Tag": [bore.tag for bore in bores],
        "X": [place(face.seen(bore.centre)[0]) for bore in bores],
        "Y": [place(face.seen(bore.centre)[1]) for bore in bores],
        "Ø cut": [figure(bore.bore) for bore in bores],
        "Level": [figure(bore.level) for bore in bores if face.levels],
        "Depth": [depth_text(bore.depth) for bore in bores],
        "Ø bolt": [figure(bore.bolt) for bore in bores],
        "New": ["" if is_drilled(face.problem, bore) else "new" for bore in bores if face.problem.drilled],
        "Type": [bore.insert for bore in bores],
        "Component": [names.get(bore.component, "(spare)") for bore in bores],
    }
    headings = tuple(heading for heading, cells in columns.items() if any(cells) or (cells and heading == "New"))
    rows = list(zip(*(columns[heading] for heading in headings), strict=True))
    prose = tuple(index for index, heading in enumerate(headings) if heading in ("Type", "Component"))
    return Table(f"HOLE TABLE, {face.side.upper()} FACE", headings, rows, prose)
