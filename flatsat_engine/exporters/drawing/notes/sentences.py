"""The numbered notes of a face's drawing."""

from collections.abc import Iterator, Sequence

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.datums import Round, datums_of
from flatsat_engine.exporters.drawing.views import relief
from flatsat_engine.exporters.drawing.views.marks import connector_bar
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import bounds, crossing_pipes
from flatsat_engine.exporters.shop.specification import OPEN, Specification
from flatsat_engine.model import HeatPipe, Outline
from flatsat_engine.model.structure import SAME_LEVEL

_VISIBLE = 0.1
"""A footprint that overhangs the panel by more than this, in mm, gets a note."""
_MOST_NAMES = 12
"""A note names at most this many components, and a longer list continues in the next."""


def notes_of(face: Face, specification: Specification, cut_file: str, untagged: Sequence[str]) -> Iterator[str]:
    if specification.open_items:
        yield f"{OPEN} marks what must be settled before manufacture: {', '.join(specification.open_items)}."
    yield f"Dimensions in mm. {relief.thickness_note(face)}"
    if face.panel.is_sandwich and face.panel.skin:
        yield f"It has two skins of {specification.skin} and a core of {specification.core}, including the adhesive."
    yield from _view_notes(face)
    if specification.is_rework:
        yield f"The panel is built already. Cut only the new holes, which are on the INSERTS layers of {cut_file}."
    else:
        yield f"Cut the contours from {cut_file}, which uses the same view and origin."
    yield from relief.relief_notes(face)
    yield from _hole_notes(face, specification)
    yield from _revision_notes(face)
    yield from _pipe_notes(face, specification)
    yield from _equipment_notes(face)
    if untagged:
        yield f"These items are too crowded to be labelled; find them by X and Y: {', '.join(untagged)}."


def _view_notes(face: Face) -> Iterator[str]:
    if face.side == "front":
        yield "The front face (+Z) is seen from the front. X and Y are the satellite's directions."
    else:
        yield (
            "The rear face (-Z) is seen from the rear: the panel is turned over about the flip axis, parallel to X. "
            "Left and right are unchanged; top and bottom swap, so Y here runs along the satellite's -Y."
        )
    datums, (x, y) = datums_of(face.panel), map(figure, face.origin)
    if datums.origin is None:
        how = " Locate it from datums B and C, whose X and Y are in their table." if datums.features else ""
        yield f"The origin is the lower left corner of the panel's extent in this view, at satellite X {x}, Y {y}.{how}"
    else:
        where = "the axis of datum B" if isinstance(datums.features[0], Round) else "where datums B and C meet"
        mark = "the quartered circle" if face.shows_origin else "which lies outside the view"
        yield f"The origin of both faces, {mark}, is {where}, at satellite X {x}, Y {y}."


def _hole_notes(face: Face, specification: Specification) -> Iterator[str]:
    if any(bore.insert or bore.bore > bore.bolt for bore in face.bores):
        potting = " Do not cut the skins to Ø potting." if any(bore.potting for bore in face.bores) else ""
        yield f"Cut each hole to Ø cut. Ø bolt is the component's own hole, and is for reference.{potting}"
    if any(not bore.insert and bore.bore <= bore.bolt for bore in face.bores):
        yield "Where no larger insert is given, Ø cut is the component's own hole. Confirm it before drilling."
    if tapped := [g.name for g in specification.inserts if not g.is_supplied and g.kind.thread]:
        yield f"Tap the holes of these types, which take no insert: {', '.join(tapped)}."
    if through := len(face.through_from_opposite):
        yield (
            f"Grey circles with no tag are the {through} through holes of the {face.opposite.side} face. "
            "They are in that face's table and cutting file only."
        )


def _revision_notes(face: Face) -> Iterator[str]:
    if any(change.hole for change in face.changes):
        yield (
            "A triangle marks a hole that is new, moved or changed. A cross with a tag in brackets marks where a hole "
            "was: do not cut it. A hole that moves gets a new tag, and no tag is used twice."
        )


def _pipe_notes(face: Face, specification: Specification) -> Iterator[str]:
    def tags(pipes: Sequence[HeatPipe]) -> str:
        return ", ".join(f"P{n}" for n, pipe in enumerate(face.pipes, start=1) if pipe in pipes)

    panel, channels = face.panel, face.channels
    if channels and specification.is_rework:
        yield "Dashed lines are the heat pipes that are in the panel."
    elif channels:
        yield "Dashed lines are heat pipe channels, centred on the mid-plane. Both faces show the same ones: cut once."
    if channels and panel.is_sandwich and not specification.is_rework:
        yield "Cut the channels in the core only, before bonding. Do not cut the skins."
    if tall := [pipe for pipe in channels if pipe.cuts_skins_of(panel)]:
        yield f"{OPEN}: these pipes do not fit in the {specification.core} between the skins: {tags(tall)}."
    if low := [pipe for pipe in channels if pipe.height_in(panel) < (panel.core_thickness or 0.0) - SAME_LEVEL]:
        yield f"These pipes are lower than the core, and so touch neither skin: {tags(low)}."
    if uncut := [pipe for pipe in face.pipes if pipe not in channels]:
        yield f"These dashed heat pipes are for reference, and have no channel in the cutting file: {tags(uncut)}."
    if any(pipe.path for pipe in face.pipes):
        yield "A bent pipe has one table row for each segment of its axis, starting at the tagged end."
    if not all(map(specification.has_height, channels)):
        yield f"A channel height in brackets is {OPEN}: it was not given, and is only what the STEP model shows."
    if crossings := crossing_pipes(face.pipes):
        pairs = ", ".join(f"P{first + 1} and P{second + 1}" for first, second in crossings)
        yield f"Channels that run into each other: {pairs}. Confirm how the pipes pass or join."


def _equipment_notes(face: Face) -> Iterator[str]:
    if face.footprints:
        chained = "modules, keep-outs, obstacles" if face.obstacles else "modules, keep-outs"
        yield (
            f"Footprints and chain lines ({chained}) are for reference: the shop supplies nothing in the parts list. "
            "Angles are anticlockwise as seen."
        )
    if face.reference_holes:
        yield "An underlined tag is a reference hole. Its table gives its place in its component's own X and Y."
    if any(connector_bar(face, footprint) for footprint in face.footprints):
        yield "A heavy bar marks the side of a component that has its connector."
    names = [footprint.box.name for footprint in face.footprints if not footprint.box.component.holes]
    for first in range(0, len(names), _MOST_NAMES):
        some = ", ".join(names[first : first + _MOST_NAMES])
        yield f"These components have no holes, so nothing is drilled for them: {some}."
    if beyond := [footprint.box.name for footprint in face.footprints if _overhangs(face, footprint.outline)]:
        yield f"These footprints reach beyond the panel, and may be cut off in the view: {', '.join(beyond)}."


def _overhangs(face: Face, outline: Outline) -> bool:
    (left, bottom, right, top), (x0, y0, x1, y1) = bounds(outline), face.extent
    return max(x0 - left, y0 - bottom, right - x1, top - y1) > _VISIBLE
