"""Choosing the sheet, the scale and the enlarged details so that every label has room."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations, product

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.errors import InputError
from flatsat_engine.exporters.drawing.paper.template import FREE_LAYER, Template, templates_for
from flatsat_engine.exporters.drawing.views.dimensions import BORDERS
from flatsat_engine.exporters.drawing.views.marks import Located, Marks
from flatsat_engine.exporters.drawing.views.view import OVERLAP, View
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import Bounds

SCALES = tuple(step * 10.0**power for power in range(-2, 7) for step in (1, 2, 5))
"""The scales of ISO 5455, as mm on the part per mm on paper."""
CAPTION, BANNER = 9.0, 16.0
"""Heights on paper, in mm, of the caption over a view and of the warning banner over an illegal layout."""
_SMALLEST_ROOM = (160, 120)
_MOST_ENLARGEMENTS = 3


@dataclass(frozen=True)
class Arrangement:
    """The sheet template and the views chosen for one face.

    `free` is the template's free area without the banner, and `room` is the rectangle in it that holds a view.
    """

    template: Template
    free: BaseGeometry
    room: Bounds
    overview: View
    details: tuple[View, ...] = ()

    @property
    def unlabelled(self) -> list[str]:
        """The texts of the callouts that found no room in any view."""
        labelled = {label.callout.text for view in (self.overview, *self.details) for label in view.labels}
        return [callout.text for callout in replace(self.overview, details=()).callouts if callout.text not in labelled]


def arrange_drawing(marks: Marks, banner: bool) -> Arrangement:
    """Choose the smallest sheet on which the labels have room. If there is none, add details of the crowded areas."""
    best: Arrangement | None = None
    face = marks.face
    for template in templates_for(face.problem.drawing.sheet):
        left, _, right, top = template.free.bounds
        free = template.free.difference(shapely.box(left, top - BANNER, right, top)) if banner else template.free
        if not (rooms := list(_rooms(free))):
            raise InputError(
                f"{face.problem.drawing.sheet}: {FREE_LAYER} holds no rectangle of {_SMALLEST_ROOM[0]} × "
                f"{_SMALLEST_ROOM[1]} mm. Draw the sheet full size in mm, on A4 or larger."
            )
        room = min(rooms, key=lambda box: (_scale_for(face, box), -box[3], -shapely.box(*box).area))
        if best is None or _scale_for(face, room) < best.overview.scale:
            best = Arrangement(template, free, room, View(marks, _scale_for(face, room)))
            if not best.overview.cramped:
                return best
    assert best is not None
    return _with_details(best)


def scale_text(scale: float) -> str:
    return f"1:{scale:.0f}" if scale >= 1 else f"{1 / scale:.0f}:1"


def _rooms(free: BaseGeometry) -> Iterable[Bounds]:
    xs, ys = (sorted(set(values)) for values in shapely.get_coordinates(free).T.tolist())
    for (left, right), (bottom, top) in product(combinations(xs, 2), combinations(ys, 2)):
        large = right - left >= _SMALLEST_ROOM[0] and top - bottom >= _SMALLEST_ROOM[1]
        if large and free.covers(shapely.box(left, bottom, right, top)):
            yield left, bottom, right, top


def _scale_for(face: Face, room: Bounds) -> float:
    width = room[2] - room[0] - BORDERS[0] - BORDERS[2]
    height = room[3] - room[1] - BORDERS[1] - BORDERS[3] - CAPTION
    return next(scale for scale in SCALES if face.size[0] <= width * scale and face.size[1] <= height * scale)


def _with_details(arrangement: Arrangement) -> Arrangement:
    overview = arrangement.overview
    spots = ((x * overview.scale, y * overview.scale) for x, y in (c.anchor for c in overview.awkward))
    crowded = Located(spots, lambda at: (at[0] - 1e-6, at[1] - 1e-6, at[0] + 1e-6, at[1] + 1e-6))
    details: list[View] = []
    for scale in [scale for scale in reversed(SCALES) if scale < overview.scale][:_MOST_ENLARGEMENTS]:
        tiles = [tile for tile in _tiles(overview.face, arrangement.room, scale) if crowded.near(tile)]
        details = [View(overview.marks, scale, tile) for tile in tiles]
        if not any(detail.cramped for detail in details):
            break
    windows = tuple((_letters(index), view.window) for index, view in enumerate(details) if view.window)
    return replace(arrangement, overview=replace(overview, details=windows), details=tuple(details))


def _tiles(face: Face, room: Bounds, scale: float) -> Iterable[Bounds]:
    """Equal windows that cover the face, in reading order."""
    columns = math.ceil(face.size[0] / scale / (room[2] - room[0] - 2 * OVERLAP))
    rows = math.ceil(face.size[1] / scale / (room[3] - room[1] - 2 * OVERLAP - CAPTION))
    width, height = face.size[0] / columns, face.size[1] / rows
    for row, column in product(reversed(range(rows)), range(columns)):
        left, bottom = face.extent[0] + column * width, face.extent[1] + row * height
        yield left, bottom, left + width, bottom + height


def _letters(index: int) -> str:
    """Return the name of a detail: A to Z, then AA, AB and so on."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
