"""One panel face as the shop sees it. The cutting file, the drawing and the hole table all come from this."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.relief import blocks_over
from flatsat_engine.analysis.geometry.support import holes_to_drill
from flatsat_engine.exporters.shop.profile import Profile, channel_axis, profile_of
from flatsat_engine.model import HeatPipe, Level, Outline, Panel, Point, Problem, Side
from flatsat_engine.model.pose import Box


@dataclass(frozen=True)
class Bore:
    """The bore that is cut for one mounting hole.

    `diameter` fits the potted insert, and `fastener` is the diameter of the component's own hole. A `depth` of None
    means a through bore. The bore starts at `level`, in mm outwards from the face.
    """

    tag: str
    centre: Point
    diameter: float
    depth: float | None
    fastener: float
    component: str
    satellite: Point
    level: float

    @property
    def depth_text(self) -> str:
        return "THRU" if self.depth is None else figure(self.depth)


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
    """A panel face seen from outside, with the datum at the lower left of the panel's extent.

    To see the rear, the panel is turned over about X, as its components are, so X is the same on both faces.
    """

    problem: Problem
    all_boxes: tuple[Box, ...]
    panel: Panel
    side: Side

    @cached_property
    def datum(self) -> Point:
        """The datum's position in the satellite's frame."""
        left, bottom, _, top = profile_of(self.panel).bounds
        return left, bottom if self.side == "front" else top

    @cached_property
    def size(self) -> Point:
        left, bottom, right, top = profile_of(self.panel).bounds
        return right - left, top - bottom

    @property
    def up(self) -> float:
        """+1 if the satellite's Y points up in the view, else -1."""
        return 1.0 if self.side == "front" else -1.0

    @cached_property
    def opposite(self) -> "Face":
        return replace(self, side="rear" if self.side == "front" else "front")

    def seen(self, point: Point) -> Point:
        """Convert a point from the satellite's frame to this view's coordinates."""
        return float(point[0] - self.datum[0]), float(self.up * (point[1] - self.datum[1])) + 0.0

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
            for box in self.all_boxes
            if box.module.face == (self.panel.name, self.side)
        )

    @cached_property
    def bores(self) -> tuple[Bore, ...]:
        bores: list[Bore] = []
        for box in (footprint.box for footprint in self.footprints):
            for hole in holes_to_drill(self.problem, box):
                tag, at = f"{self.side[0].upper()}{len(bores) + 1}", box.hole_centre(hole)
                insert, level = self.problem.insert_for(box.component, hole), box.module.offset
                bores.append(Bore(tag, self.seen(at), insert.bore, insert.depth, hole.diameter, box.name, at, level))
        return tuple(bores)

    @property
    def on_existing_holes(self) -> list[str]:
        """Names of the components that are bolted through holes the panel already has."""
        boxes = (footprint.box for footprint in self.footprints)
        return [box.name for box in boxes if len(holes_to_drill(self.problem, box)) < len(box.component.holes)]

    @property
    def through_from_opposite(self) -> list[Bore]:
        return [bore for bore in self.opposite.bores if bore.depth is None]


def faces_of(problem: Problem, boxes: list[Box]) -> Iterator[Face]:
    """Yield each face that has a module, and the front of each panel that has no module."""
    for panel in problem.panels:
        sides: set[Side] = {module.side for module in problem.modules if module.panel == panel.name} or {"front"}
        for side in sorted(sides):
            yield Face(problem, tuple(boxes), panel, side)
