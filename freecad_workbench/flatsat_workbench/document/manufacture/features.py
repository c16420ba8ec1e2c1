"""The straight edges and round holes of a panel's plan, and finding one of them again after the panel is edited.

This works on the measured outlines, in the satellite frame, because FreeCAD numbers edges anew after each edit.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flatsat_workbench.common import Data, Outline
from flatsat_workbench.document.geometry.outlines import corners_of

Point = Sequence[float]
_REACH = 1.0  # mm; the engine takes a point that is this close to an edge or a hole as naming it
_SAME = 0.01  # mm
_PARALLEL = 1e-5


@dataclass(frozen=True)
class Straight:
    """A straight edge, with the panel's material on its left."""

    start: Point
    end: Point

    @property
    def point(self) -> list[float]:
        return [round((a + b) / 2, 6) + 0.0 for a, b in zip(self.start, self.end, strict=True)]

    @property
    def size(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def form(self) -> list[float]:
        """What moving it does not change: its direction."""
        return [(b - a) / self.size for a, b in zip(self.start, self.end, strict=True)]

    @property
    def position(self) -> list[float]:
        """How far out its line is from the origin. Edges on one line are the same datum."""
        return [self._measure((0, 0))[1]]

    def is_named_by(self, point: Point) -> bool:
        along, across = self._measure(point)
        return abs(across) <= _REACH and _REACH < along < self.size - _REACH

    def is_traced_by(self, points: list[Point]) -> bool:
        along, across = zip(*map(self._measure, points), strict=True)
        return max(map(abs, across)) < _SAME and min(max(along), self.size) - max(min(along), 0) > 2 * _REACH

    def _measure(self, point: Point) -> tuple[float, float]:
        (cos, sin), x, y = self.form, point[0] - self.start[0], point[1] - self.start[1]
        return x * cos + y * sin, y * cos - x * sin


@dataclass(frozen=True)
class Round:
    """A round hole or cut-out, or the rim of a round panel."""

    point: list[float]
    size: float  # the diameter
    is_rim: bool

    @property
    def form(self) -> list[float]:
        return [self.size]

    @property
    def position(self) -> list[float]:
        return self.point

    def is_named_by(self, point: Point) -> bool:
        return math.dist(point, self.point) <= _REACH + (0 if self.is_rim else self.size / 2)

    def is_traced_by(self, points: list[Point]) -> bool:
        """Whether the points lie on a circle about its centre, as those of its chamfer or counterbore also do."""
        radii = [math.dist(point, self.point) for point in points]
        return max(radii) - min(radii) < _SAME and max(math.dist(points[0], point) for point in points) > _SAME


Feature = Straight | Round


def features_of(panel: Data, kind: str) -> list[Feature]:
    """Return the features that may be datums. `kind` is "edges" or "holes"."""
    rim, cutouts = panel["outline"], panel.get("cutouts", [])
    if kind == "edges":
        return [edge for ring in (rim, *cutouts) for edge in _straights(ring, ring is rim)]
    return [found for ring in (rim, *cutouts, *panel.get("holes", ())) if (found := _round(ring, ring is rim))]


def named_by(point: Point, features: list[Feature]) -> Feature | None:
    named = (feature for feature in features if feature.is_named_by(point))
    return min(named, key=lambda each: (round(math.dist(point, each.point), 6), each.size), default=None)


def mark_of(feature: Feature, features: list[Feature]) -> Data:
    """Return what `follow` needs: the feature's form and position, and the positions of all that have its form."""
    return {"form": feature.form, "position": feature.position, "peers": _positions(_with_form(feature.form, features))}


def follow(point: Point, mark: Data, features: list[Feature]) -> Point | None:
    """Return a point that names the marked feature now, or None if that cannot be told from the others."""
    peers = _with_form(mark["form"], features)
    # A hole that has only changed its diameter is still the same hole.
    candidates = peers if isinstance(next(iter(features), None), Straight) else features
    if not (found := _at(mark["position"], candidates)):
        position = _moved_to(mark["position"], mark["peers"], _positions(peers))
        found = _at(position, peers) if position else []
    elif named_by(point, found):
        return point
    return max(found, key=lambda feature: feature.size).point if found else None


def _moved_to(position: Point, before: list[Point], now: list[Point]) -> Point | None:
    """Pair the positions that are gone with those that are new, and return the partner of `position`."""
    gone, new = ([p for p in these if not _is_among(p, those)] for these, those in ((before, now), (now, before)))
    if not new:
        return None
    if len(gone) != len(new):
        # Edges have come or gone too, but an outermost edge is still known by being outermost.
        outermost = max(now, key=tuple)
        return outermost if len(position) == 1 and position == max(before, key=tuple) and outermost in new else None
    shift = [(sum(b) - sum(a)) / len(new) for a, b in zip(zip(*gone, strict=True), zip(*new, strict=True), strict=True)]

    def distance(old: Point, present: Point) -> float:
        return math.dist([value + step for value, step in zip(old, shift, strict=True)], present)

    partner = min(new, key=lambda each: distance(position, each))
    return partner if math.dist(min(gone, key=lambda each: distance(each, partner)), position) < _SAME else None


def _with_form(form: list[float], features: list[Feature]) -> list[Feature]:
    return [feature for feature in features if math.dist(feature.form, form) < _PARALLEL]


def _at(position: Point, features: list[Feature]) -> list[Feature]:
    return [feature for feature in features if math.dist(feature.position, position) < _SAME]


def _positions(features: list[Feature]) -> list[Point]:
    found: list[Point] = []
    for position in (feature.position for feature in features):
        if not _is_among(position, found):
            found.append(position)
    return found


def _is_among(position: Point, others: list[Point]) -> bool:
    return any(math.dist(position, other) < _SAME for other in others)


def _straights(ring: Outline, is_rim: bool) -> Iterator[Straight]:
    is_anticlockwise = sum(a[0] * b[1] - b[0] * a[1] for a, b in _sides([*map(list, corners_of(ring))])) > 0
    for start, end in _sides(ring):
        if not any(start[2:]) and math.dist(start[:2], end[:2]) > 2 * _REACH:
            yield Straight(start[:2], end[:2]) if is_anticlockwise == is_rim else Straight(end[:2], start[:2])


def _round(ring: Outline, is_rim: bool) -> Round | None:
    if not all(any(vertex[2:]) for vertex in ring):
        return None
    centres = []
    for (x, y, bulge), (to_x, to_y, _) in _sides(ring):
        aside = (1 - bulge**2) / (4 * bulge)  # from the chord's middle to the arc's centre, in chords
        centres.append([(x + to_x) / 2 - (to_y - y) * aside, (y + to_y) / 2 + (to_x - x) * aside])
    if any(math.dist(centre, centres[0]) > _SAME for centre in centres):
        return None
    return Round([round(value, 6) + 0.0 for value in centres[0]], 2 * math.dist(centres[0], ring[0][:2]), is_rim)


def _sides(ring: Outline) -> Iterator[tuple[list[float], list[float]]]:
    return zip(ring, ring[1:] + ring[:1], strict=True)
