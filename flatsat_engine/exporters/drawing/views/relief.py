"""The contours, tags, notes and table for a panel's levels and for its own holes."""

from collections.abc import Iterator
from itertools import islice

import shapely

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.relief import floors_of
from flatsat_engine.analysis.geometry.shapes import area_within
from flatsat_engine.exporters.drawing.paper.tables import Table
from flatsat_engine.exporters.drawing.views.labels import Callout
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.model import Level, Outline

MOST_TAGGED_HOLES = 60
"""If the panel has more holes of its own than this, as a grid does, they are drawn and counted but not listed."""
_MOST_TAGS_PER_LEVEL = 12
_ROOM_FOR_A_TAG = 5.0
"""The free radius that a tag needs, in mm of paper."""


def tagged_holes(face: Face) -> tuple[Outline, ...]:
    return face.profile.holes if len(face.profile.holes) <= MOST_TAGGED_HOLES else ()


def level_tag(face: Face, offset: float) -> str:
    level = face.panel.level_at(face.side, offset)
    return f"L{face.levels.index(level) + 1}" if level else ""


def level_callouts(face: Face, scale: float) -> Iterator[Callout]:
    """Yield a tag for each floor of a level that has room for one, or a single tag with a leader if no floor has.

    Positions are in mm on the part, not on paper.
    """
    taken = shapely.union_all([area_within(footprint.outline) for footprint in face.footprints])
    for level in face.levels:
        floors = (
            area_within(face.seen_outline(f.outline), tuple(map(face.seen_outline, f.cutouts))) for f in level.floors
        )
        areas = (
            floor if (free := floor.difference(taken)).is_empty else free
            for floor in islice(floors, _MOST_TAGS_PER_LEVEL)
        )
        radii = [shapely.maximum_inscribed_circle(area, 0.1) for area in areas if not area.is_empty]
        roomy = [radius for radius in radii if radius.length >= _ROOM_FOR_A_TAG * scale]
        for radius in roomy or radii[:1]:
            yield Callout(level_tag(face, level.offset), radius.coords[0], 0.0, needs_leader=not roomy)


def thickness_note(face: Face) -> str:
    low, high = face.panel.z_range
    return f"Panel {face.panel.name} is {figure(high - low)} thick{' overall' if face.panel.levels else ''}."


def relief_notes(face: Face) -> Iterator[str]:
    panel = face.panel
    if face.levels:
        yield (
            "Thin lines bound the flat levels of this face, tagged L. Heights are measured from the face, and are "
            "negative where a level is sunk. Hole depths are measured from the hole's level."
        )
    if panel.levels or panel.model:
        yield (
            "NOT SHOWN: slopes, fillets, undercuts, layers and the depths of small recesses. The cutting file has no "
            "relief at all. Machine these from the STEP model."
        )
    if count := len(face.profile.holes):
        listing = "tagged H" if tagged_holes(face) else "too many to list"
        yield f"The panel's own {count} through holes are {listing}. They are on layer HOLES of the cutting file."
    if names := face.on_existing_holes:
        yield f"These components use the panel's own holes, which are not in the hole table: {', '.join(names)}."


def levels_table(face: Face) -> Table:
    rows = [
        (
            level_tag(face, v.offset),
            figure(v.offset),
            figure(face.panel.surface_z(v.side, v.offset)),
            _thickness_under(face, v),
        )
        for v in face.levels
    ]
    return Table("LEVELS", ("Tag", "Height", "Satellite Z", "Thickness under it"), rows, (3,))


def _thickness_under(face: Face, level: Level) -> str:
    floor = floors_of(level)
    opposite = [other for other in face.panel.levels if other.side != level.side]
    shared = {other.offset: floor.intersection(floors_of(other)) for other in opposite}
    known = [
        figure(face.panel.thickness + level.offset + offset) for offset in sorted(shared) if shared[offset].area > 1
    ]
    # What is left lies over a slope, or over a recess too small to be a level.
    is_partial = sum(area.area for area in shared.values()) < 0.9 * floor.area
    return ", ".join([*known, "varies"] if is_partial else known)
