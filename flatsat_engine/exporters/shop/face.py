"""One panel face as the shop sees it. The cutting file, the drawing and the hole table all come from this."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.relief import blocks_over
from flatsat_engine.analysis.geometry.support import holes_to_drill
from flatsat_engine.exporters.shop.changes import Change
from flatsat_engine.exporters.shop.package import Package
from flatsat_engine.exporters.shop.profile import Bounds, Profile, channel_axis, origin_of, profile_of
from flatsat_engine.model import DrilledHole, HeatPipe, Level, Outline, Panel, Point, Problem, Side
from flatsat_engine.model.pose import Box
from flatsat_engine.model.structure import NORMALS


def depth_text(depth: float | None) -> str:
    return "THRU" if depth is None else figure(depth)


@dataclass(frozen=True)
class Footprint:
    """A component in the face's view. `item` is its number in the whole problem; `angle` is anticlockwise as seen."""

    item: int
    box: Box
    centre: Point
    angle: float
    outline: Outline


@dataclass(frozen=True)
class Face:
    """A panel face seen from outside. View coordinates are measured from its `origin`.

    To see the rear, the panel is turned over about X, as its components are, so X is the same on both faces.
    """

    package: Package
    panel: Panel
    side: Side

    @property
    def problem(self) -> Problem:
        return self.package.problem

    @cached_property
    def origin(self) -> Point:
        return origin_of(self.panel, self.side)

    @cached_property
    def extent(self) -> Bounds:
        left, bottom, right, top = profile_of(self.panel).bounds
        (x0, y0), (x1, y1) = self.seen((left, bottom)), self.seen((right, top))
        return x0, min(y0, y1), x1, max(y0, y1)

    @property
    def size(self) -> Point:
        left, bottom, right, top = self.extent
        return right - left, top - bottom

    @property
    def shows_origin(self) -> bool:
        """Whether the origin is in the view. Two datum edges may meet far from the panel."""
        left, bottom, right, top = self.extent
        return max(left, bottom, -right, -top) < 1e-6

    @property
    def up(self) -> float:
        """+1 if the satellite's Y points up in the view, else -1."""
        return NORMALS[self.side]

    @cached_property
    def opposite(self) -> "Face":
        return replace(self, side="rear" if self.side == "front" else "front")

    def seen(self, point: Point) -> Point:
        """Convert a point from the satellite's frame to this view's coordinates."""
        return float(point[0] - self.origin[0]), float(self.up * (point[1] - self.origin[1])) + 0.0

    def seen_outline(self, outline: Outline) -> Outline:
        return Outline(tuple(map(self.seen, outline.vertices)), tuple(self.up * b + 0.0 for b in outline.bulges))

    @cached_property
    def profile(self) -> Profile:
        whole = profile_of(self.panel)
        return Profile(*(tuple(map(self.seen_outline, each)) for each in (whole.rims, whole.cutouts, whole.holes)))

    @cached_property
    def levels(self) -> list[Level]:
        """The levels of this face, from the outermost inwards."""
        return sorted((level for level in self.panel.levels if level.side == self.side), key=lambda v: -v.offset)

    @cached_property
    def level_contours(self) -> list[Outline]:
        """The contours of the face's levels in view coordinates, except those already in the panel's profile."""
        drawn = {self.panel.outline, *self.panel.cutouts, *self.panel.holes}
        floors = (floor for level in self.levels for floor in level.floors)
        contours = dict.fromkeys(contour for floor in floors for contour in (floor.outline, *floor.cutouts))
        return [self.seen_outline(contour) for contour in contours if contour not in drawn]

    @cached_property
    def obstacles(self) -> list[Outline]:
        return [self.seen_outline(block.outline) for _, block in blocks_over(self.problem, self.panel, self.side)]

    @cached_property
    def pipes(self) -> tuple[HeatPipe, ...]:
        """The panel's heat pipes in view coordinates, with straight ones trimmed to the panel."""
        return tuple(
            replace(
                pipe, start=self.seen(axis[0]), end=self.seen(axis[1]), path=pipe.path and self.seen_outline(pipe.path)
            )
            for pipe in self.problem.heat_pipes
            if pipe.panel == self.panel.name and (axis := channel_axis(pipe, self.panel))
        )

    @property
    def channels(self) -> list[HeatPipe]:
        return [pipe for pipe in self.pipes if pipe.has_channel_in(self.panel)]

    @cached_property
    def footprints(self) -> tuple[Footprint, ...]:
        items = {name: item for item, name in enumerate(self.problem.component, start=1)}
        return tuple(
            Footprint(
                items[box.name],
                box,
                self.seen((box.placement.x, box.placement.y)),
                self.up * box.placement.angle % 360,
                Outline(tuple(map(self.seen, box.corners().tolist()))),
            )
            for box in self.package.boxes
            if box.module.face == (self.panel.name, self.side)
        )

    def _holds(self, hole: DrilledHole) -> bool:
        return (hole.panel, hole.side) == (self.panel.name, self.side)

    @cached_property
    def bores(self) -> tuple[DrilledHole, ...]:
        """The bores of this face in the order of their tags. Their positions are in the satellite's frame."""
        return tuple(sorted(filter(self._holds, self.package.holes), key=lambda hole: int(hole.tag[1:])))

    @cached_property
    def reference_holes(self) -> dict[str, DrilledHole]:
        """The first bore of each component, which tells which way round it goes."""
        return {hole.component: hole for hole in reversed(self.package.holes) if hole.component and self._holds(hole)}

    @cached_property
    def changes(self) -> list[Change]:
        """The changes to this face's holes, and to the panel as a whole."""
        own = (change for change in self.package.changes if change.panel == self.panel.name)
        return [change for change in own if change.hole is None or self._holds(change.hole)]

    @property
    def on_existing_holes(self) -> list[str]:
        """Names of the components that are bolted through holes the panel already has."""
        boxes = (footprint.box for footprint in self.footprints)
        return [box.name for box in boxes if len(holes_to_drill(self.problem, box)) < len(box.component.holes)]

    @property
    def through_from_opposite(self) -> list[DrilledHole]:
        return [bore for bore in self.opposite.bores if bore.depth is None]


def faces_of(package: Package) -> Iterator[Face]:
    """Yield each face that has a module, relief, a bore or a hole that changed; or else the panel's front."""
    mounted = {module.face for module in package.problem.modules}
    for panel in package.problem.panels:
        both = [Face(package, panel, side) for side in NORMALS]
        yield from [
            face
            for face in both
            if (panel.name, face.side) in mounted
            or face.level_contours
            or face.bores
            or any(change.hole for change in face.changes)
        ] or both[:1]
