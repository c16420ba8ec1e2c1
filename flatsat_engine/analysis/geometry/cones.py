"""Fields of view: infinite cones, and their exact distance from vertical prisms."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from flatsat_engine.analysis.geometry.mass import Array
from flatsat_engine.analysis.geometry.prisms import Prism
from flatsat_engine.model import Rule
from flatsat_engine.model.pose import Box, cos_sin


@dataclass(frozen=True, eq=False)
class Cone:
    """`axis` has length 1; `cos` and `sin` are those of the half angle, which is acute."""

    apex: Array
    axis: Array
    cos: float
    sin: float

    @classmethod
    def of(cls, box: Box, rule: Rule) -> "Cone":
        apex = box.to_world(rule.origin or (0.0, 0.0, box.component.size[2] / 2))
        return cls(apex, box.rotation @ rule.axis / math.hypot(*rule.axis), *cos_sin(rule.half_angle))

    def gaps(self, points: Array) -> Array:
        """Each point's signed distance from the cone, negative inside it: `radius cos - ahead sin`.

        `ahead` is measured along the axis, and `radius` from it. Behind the cone, the distance is that to the apex.
        """
        ahead, aside = self._split(points - self.apex)
        radii = np.linalg.norm(aside, axis=1)
        is_behind = ahead * self.cos + radii * self.sin < 0
        return np.where(is_behind, np.hypot(ahead, radii), radii * self.cos - ahead * self.sin)

    def nearest(self, prism: Prism) -> tuple[float, Array]:
        """The least gap of any point of the prism, and that point.

        The gap is linear along any line that is parallel to the cone's side and meets its axis. The minimum therefore
        lies on an edge of the prism or on the axis, unless it is the point nearest to the apex.
        """
        points = np.vstack([self._best_on_edges(prism.edges), self._on_axis(prism), self._nearest_to_apex(prism)])
        gaps = self.gaps(points)
        return float(gaps.min()), points[gaps.argmin()]

    def rim(self, length: float, count: int) -> Array:
        """A circle of points on the cone's surface, at this distance from the apex."""
        first = np.cross(self.axis, np.eye(3)[np.abs(self.axis).argmin()])
        first /= np.linalg.norm(first)
        turns = np.linspace(0, 2 * math.pi, count, endpoint=False)[:, None]
        aside = np.cos(turns) * first + np.sin(turns) * np.cross(self.axis, first)
        return self.apex + length * (self.cos * self.axis + self.sin * aside)

    def _split(self, vectors: Array) -> tuple[Array, Array]:
        ahead = vectors @ self.axis
        return ahead, vectors - np.outer(ahead, self.axis)

    def _best_on_edges(self, edges: Array) -> Array:
        """The point of least gap on each edge: where the gap's derivative along the edge is zero, or else an end."""
        starts, runs = edges[:, 0], edges[:, 1] - edges[:, 0]
        (_, offsets), (gains, drifts) = self._split(starts - self.apex), self._split(runs)
        speeds = np.linalg.norm(drifts, axis=1)
        with np.errstate(all="ignore"):
            closest = -(offsets * drifts).sum(axis=1) / speeds**2
            miss = np.linalg.norm(offsets + closest[:, None] * drifts, axis=1)
            slopes = gains * self.sin / (speeds * self.cos)
            shares = closest + miss * slopes / (speeds * np.sqrt(1 - slopes**2))
        return starts + np.where(np.abs(slopes) < 1, shares, gains > 0).clip(0, 1)[:, None] * runs

    def _on_axis(self, prism: Prism) -> Array:
        """The points where the axis enters and leaves the prism."""
        first, last = 0.0, float(np.linalg.norm(prism.edges[:, 0] - self.apex, axis=1).max()) + 1
        z, rise = self.apex[2], self.axis[2]
        if rise:
            crossings = (prism.low - z) / rise, (prism.high - z) / rise
            first, last = max(first, min(crossings)), min(last, max(crossings))
        if first > last or (not rise and not prism.low <= z <= prism.high):
            return np.empty((0, 3))
        ends, level = self.apex + np.outer((first, last), self.axis), self.axis[:2]
        if math.dist(*ends[:, :2]) < 1e-9:
            return ends[shapely.intersects_xy(prism.plan, ends[:, :2])]
        within = shapely.get_coordinates(prism.plan.intersection(shapely.LineString(ends[:, :2])))
        return self.apex + np.outer(((within - self.apex[:2]) @ level / (level @ level)).clip(first, last), self.axis)

    def _nearest_to_apex(self, prism: Prism) -> Array:
        spot = shapely.shortest_line(prism.plan, shapely.Point(self.apex[:2])).coords[0]
        return np.array([*spot, min(max(self.apex[2], prism.low), prism.high)])
