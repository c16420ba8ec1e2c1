"""Closed contours of lines and circular arcs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Point = tuple[float, float]
CHORD_ERROR = 0.01
"""How far, in mm, a flattened arc may lie from the true one."""


@dataclass(frozen=True)
class Edge:
    """A line, or an arc whose bulge is tan(sweep / 4), positive anticlockwise as in DXF."""

    start: Point
    end: Point
    bulge: float = 0.0

    @property
    def sweep(self) -> float:
        return 4 * math.atan(self.bulge)

    @property
    def radius(self) -> float:
        return math.dist(self.start, self.end) * (1 + self.bulge**2) / (4 * abs(self.bulge))

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.bulge else math.dist(self.start, self.end)

    @property
    def centre(self) -> Point:
        return self._off_chord((1 - self.bulge**2) / (4 * self.bulge))

    @property
    def middle(self) -> Point:
        return self._off_chord(-self.bulge / 2)

    def _off_chord(self, chords_to_the_left: float) -> Point:
        (x0, y0), (x1, y1) = self.start, self.end
        return (x0 + x1) / 2 - (y1 - y0) * chords_to_the_left, (y0 + y1) / 2 + (x1 - x0) * chords_to_the_left

    @property
    def chords(self) -> int:
        """The number of chords that approximate the arc within CHORD_ERROR, or 0 for a line."""
        if not self.bulge:
            return 0
        widest = min(2 * math.acos(self.radius / (self.radius + CHORD_ERROR)), math.pi / 4)
        return max(2, math.ceil(abs(self.sweep) / max(widest, 1e-3)))

    def between(self, tangents: bool) -> list[Point]:
        """The inner vertices of a polyline that approximates the arc, by chords inside it or `tangents` outside it."""
        if not self.bulge:
            return []
        (cx, cy), radius = self.centre, self.radius
        count = self.chords
        step = self.sweep / count
        first = math.atan2(self.start[1] - cy, self.start[0] - cx)
        if tangents:
            radius /= math.cos(step / 2)
            angles = [first + (k + 0.5) * step for k in range(count)]
        else:
            angles = [first + k * step for k in range(1, count)]
        return [(cx + radius * math.cos(angle), cy + radius * math.sin(angle)) for angle in angles]


@dataclass(frozen=True)
class Outline:
    """Vertices in either winding. `bulges` is empty, or holds one for the edge that starts at each vertex."""

    vertices: tuple[Point, ...]
    bulges: tuple[float, ...] = ()

    @classmethod
    def circle(cls, centre: Point, radius: float) -> "Outline":
        x, y = centre
        return cls(((x - radius, y), (x + radius, y)), (1.0, 1.0))

    def edges(self) -> Iterator[Edge]:
        for index, start in enumerate(self.vertices):
            end = self.vertices[(index + 1) % len(self.vertices)]
            if start != end:
                bulge = self.bulges[index] if self.bulges else 0.0
                # An arc this flat is a line, and its radius would overflow.
                yield Edge(start, end, bulge if abs(bulge) * math.dist(start, end) > 1e-6 else 0.0)

    def as_circle(self) -> tuple[Point, float] | None:
        """The centre and radius, if every edge lies on one circle."""
        edges = list(self.edges())
        if not all(edge.bulge for edge in edges):
            return None
        centre, radius = edges[0].centre, edges[0].radius
        return (centre, radius) if all(math.dist(edge.centre, centre) < 1e-6 for edge in edges) else None

    @cached_property
    def signed_area(self) -> float:
        """The exact area, by the shoelace formula plus each arc's segment. It is positive if anticlockwise."""
        total = 0.0
        for edge in self.edges():
            total += (edge.start[0] * edge.end[1] - edge.end[0] * edge.start[1]) / 2
            if edge.bulge:
                total += edge.radius**2 * (edge.sweep - math.sin(edge.sweep)) / 2
        return total

    @property
    def area(self) -> float:
        return abs(self.signed_area)

    def points(self, err: Literal["small", "large"] = "small") -> list[Point]:
        """A polygon within CHORD_ERROR that is nowhere outside the true shape ("small") or nowhere inside it."""
        points: list[Point] = []
        for edge in self.edges():
            bulges_outward = (edge.bulge > 0) == (self.signed_area > 0)
            points += [edge.start, *edge.between(tangents=bulges_outward == (err == "large"))]
        return points
