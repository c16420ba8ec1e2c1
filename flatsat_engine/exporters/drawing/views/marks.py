"""The features of one face, indexed once by position, so that each view handles only those that lie in it."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
import shapely

from flatsat_engine.exporters.drawing.views import relief
from flatsat_engine.exporters.drawing.views.labels import Callout
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import Bounds, bounds
from flatsat_engine.model import Outline, Point

Item = TypeVar("Item")
Circle = tuple[Point, float]


class Located(Generic[Item]):
    def __init__(self, items: Iterable[Item], extent: Callable[[Item], Bounds]) -> None:
        self._items = list(items)
        self._tree = shapely.STRtree(shapely.box(*np.reshape([*map(extent, self._items)], (-1, 4)).T))

    def near(self, area: Bounds) -> list[Item]:
        """Return the items whose bounds meet the area, in their original order."""
        return [self._items[index] for index in np.sort(self._tree.query(shapely.box(*area))).tolist()]


class Marks:
    """The callouts and contours of a face, in its view coordinates at full size."""

    def __init__(self, face: Face) -> None:
        self.face = face
        balloons = (Callout(str(f.item), f.centre, min(f.box.component.size[:2]) / 2, True) for f in face.footprints)
        self.balloons = Located(balloons, _callout_bounds)
        self.bores = Located(
            (Callout(bore.tag, bore.centre, bore.diameter / 2) for bore in face.bores), _callout_bounds
        )
        opposite = ((face.seen(bore.satellite), bore.diameter / 2) for bore in face.through_from_opposite)
        self.opposite_bores: Located[Circle] = Located(opposite, _circle_bounds)
        contours = [(outline, "OUTLINE") for outline in (*face.profile.rims, *face.profile.cutouts)]
        contours += [(outline, "LEVELS") for outline in relief.level_contours(face)]
        contours += [(hole, "HOLES") for hole in face.profile.holes]
        contours += [(footprint.outline, "FOOTPRINTS") for footprint in face.footprints]
        self.contours = Located(contours, lambda contour: bounds(contour[0]))
        self._levels: dict[float, list[Callout]] = {}

    @cached_property
    def openings(self) -> list[Callout]:
        """A callout for each tagged opening, anchored inside it. The radius is the anchor's distance from the edge."""
        kinds = {"C": self.face.profile.cutouts, "H": relief.tagged_holes(self.face)}
        return [
            Callout(f"{letter}{number}", *_circle_within(opening))
            for letter, openings in kinds.items()
            for number, opening in enumerate(openings, start=1)
        ]

    def levels(self, scale: float) -> list[Callout]:
        if scale not in self._levels:
            self._levels[scale] = list(relief.level_callouts(self.face, scale)) if self.face.levels else []
        return self._levels[scale]


def _circle_within(opening: Outline) -> Circle:
    shape = shapely.Polygon(opening.points())
    inside = shape.representative_point()
    return opening.as_circle() or ((inside.x, inside.y), inside.distance(shape.exterior))


def _circle_bounds(circle: Circle) -> Bounds:
    (x, y), radius = circle
    return x - radius, y - radius, x + radius, y + radius


def _callout_bounds(callout: Callout) -> Bounds:
    return _circle_bounds((callout.anchor, callout.radius))
