"""The features of one face, indexed once by position, so that each view handles only those that lie in it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
import shapely

from flatsat_engine.analysis.geometry.datums import Round, datums_of
from flatsat_engine.exporters.drawing.views import relief, symbols
from flatsat_engine.exporters.drawing.views.labels import Callout
from flatsat_engine.exporters.shop.changes import Change
from flatsat_engine.exporters.shop.face import Face, Footprint
from flatsat_engine.exporters.shop.profile import Bounds, bounds
from flatsat_engine.exporters.shop.specification import Specification
from flatsat_engine.model import DrilledHole, Outline, Point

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

    def __init__(self, face: Face, specification: Specification) -> None:
        self.face, self.specification = face, specification
        balloons = (Callout(str(f.item), f.centre, min(f.box.component.size[:2]) / 2, True) for f in face.footprints)
        self.balloons = Located(balloons, _callout_bounds)
        self.revised = {change.hole.tag for change in face.changes if change.hole and change.kind != "spare"}
        self.bores = Located(map(self._callout, face.bores), _callout_bounds)
        gone = (change.hole if change.kind == "deleted" else change.was for change in face.changes if _vacates(change))
        self.vacated = Located(
            (Callout(f"({hole.tag})", face.seen(hole.centre), 0.0, symbol=symbols.DELETED) for hole in gone if hole),
            _callout_bounds,
        )
        opposite = ((face.seen(bore.centre), bore.bore / 2) for bore in face.through_from_opposite)
        self.opposite_bores: Located[Circle] = Located(opposite, _circle_bounds)
        contours = [(outline, "OUTLINE") for outline in (*face.profile.rims, *face.profile.cutouts)]
        contours += [(outline, "LEVELS") for outline in face.level_contours]
        contours += [(hole, "HOLES") for hole in face.profile.holes]
        contours += [(footprint.outline, "FOOTPRINTS") for footprint in face.footprints]
        self.contours = Located(contours, lambda contour: bounds(contour[0]))
        bars = filter(None, (connector_bar(face, footprint) for footprint in face.footprints))
        self.connectors = Located(bars, lambda bar: shapely.LineString(bar).bounds)
        self._levels: dict[float, list[Callout]] = {}

    def _callout(self, bore: DrilledHole) -> Callout:
        symbol = symbols.REVISED if bore.tag in self.revised else symbols.INSERT if bore.insert else 0.0
        callout = Callout(bore.tag, self.face.seen(bore.centre), bore.bore / 2, symbol=symbol)
        return (
            replace(callout, style="underlined") if self.face.reference_holes.get(bore.component) is bore else callout
        )

    @cached_property
    def datum_holes(self) -> list[Callout]:
        callouts = []
        for letter, each in zip("BC", datums_of(self.face.panel).features, strict=False):
            if isinstance(each, Round) and not each.is_rim:
                at = self.face.seen(each.centre)
                symbol = 0.0 if any(at) else symbols.ORIGIN
                callouts.append(Callout(letter, at, each.diameter / 2, False, True, symbol, "datum"))
        return callouts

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


def connector_bar(face: Face, footprint: Footprint) -> tuple[Point, Point] | None:
    """The ends of a bar along the side that has the connector, or None if that is not on one of the four sides."""
    component = footprint.box.component
    halves = np.array(component.size) / 2
    shares = np.array(component.connector) / halves
    axis = int(np.argmax(np.abs(shares).round(6)))
    if axis == 2 or abs(shares[axis]) < 0.5:
        return None
    ends = np.zeros((2, 3))
    ends[:, axis] = math.copysign(halves[axis], shares[axis])
    ends[:, 1 - axis] = halves[1 - axis] * (np.clip(shares[1 - axis], -0.6, 0.6) + np.array([-0.4, 0.4]))
    start, end = (face.seen((x, y)) for x, y, _ in footprint.box.to_world(ends).tolist())
    return start, end


def _vacates(change: Change) -> bool:
    return change.hole is not None and change.kind in ("deleted", "moved")


def _circle_within(opening: Outline) -> Circle:
    shape = shapely.Polygon(opening.points())
    inside = shape.representative_point()
    return opening.as_circle() or ((inside.x, inside.y), inside.distance(shape.exterior))


def _circle_bounds(circle: Circle) -> Bounds:
    (x, y), radius = circle
    return x - radius, y - radius, x + radius, y + radius


def _callout_bounds(callout: Callout) -> Bounds:
    return _circle_bounds((callout.anchor, callout.radius))
