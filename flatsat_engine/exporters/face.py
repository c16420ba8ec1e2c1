"""One panel face as the shop sees it. The cutting file, the drawing and the hole table all come from this."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from flatsat_engine.analysis.findings import figure
from flatsat_engine.exporters.profile import Profile, channel_axis, profile_of
from flatsat_engine.model import HeatPipe, Outline, Panel, Point, Problem
from flatsat_engine.model.pose import Body


@dataclass(frozen=True)
class Bore:
    """What is cut for one mounting hole. `diameter` takes the potted insert; `depth` of None is through."""

    tag: str
    centre: Point
    diameter: float
    depth: float | None
    fastener: float
    component: str
    satellite: Point

    @property
    def depth_text(self) -> str:
        return "THRU" if self.depth is None else figure(self.depth)


@dataclass(frozen=True)
class Footprint:
    """`item` counts through the whole problem. `angle` is anticlockwise as seen."""

    item: int
    body: Body
    centre: Point
    angle: float
    outline: Outline


@dataclass(frozen=True)
class Face:
    """Seen from outside, with the datum at the lower left of the panel's extent.

    To see the rear the panel is turned over about X, as its components are, so X is the same on both faces.
    """

    problem: Problem
    all_bodies: tuple[Body, ...]
    panel: Panel
    side: str

    @cached_property
    def datum(self) -> Point:
        """In the satellite's frame."""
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
        return float(point[0] - self.datum[0]), float(self.up * (point[1] - self.datum[1])) + 0.0

    def seen_outline(self, outline: Outline) -> Outline:
        return Outline(tuple(map(self.seen, outline.vertices)), tuple(self.up * b + 0.0 for b in outline.bulges))

    @cached_property
    def profile(self) -> Profile:
        whole = profile_of(self.panel)
        return Profile(tuple(map(self.seen_outline, whole.rims)), tuple(map(self.seen_outline, whole.cutouts)))

    @cached_property
    def channels(self) -> tuple[HeatPipe, ...]:
        """The panel's pipes as seen, each cut to the stretch in the panel."""
        return tuple(
            replace(pipe, start=self.seen(axis[0]), end=self.seen(axis[1]))
            for pipe in self.problem.heat_pipes
            if pipe.panel == self.panel.name and (axis := channel_axis(pipe, self.panel))
        )

    @cached_property
    def footprints(self) -> tuple[Footprint, ...]:
        items = {name: item for item, name in enumerate(self.problem.component, start=1)}
        return tuple(
            Footprint(
                items[body.name],
                body,
                self.seen((body.placement.x, body.placement.y)),
                self.up * body.placement.angle % 360,
                Outline(tuple(map(self.seen, body.corners().tolist()))),
            )
            for body in self.all_bodies
            if body.module.face == (self.panel.name, self.side)
        )

    @cached_property
    def bores(self) -> tuple[Bore, ...]:
        inserts = self.problem.inserts
        depth = inserts.depth if inserts.depth is not None and inserts.depth < self.panel.thickness else None
        bores: list[Bore] = []
        for body in (footprint.body for footprint in self.footprints):
            for hole in body.component.holes:
                tag, at = f"{self.side[0].upper()}{len(bores) + 1}", body.hole_centre(hole)
                diameter = inserts.potted_diameter(hole)
                bores.append(Bore(tag, self.seen(at), diameter, depth, hole.diameter, body.name, at))
        return tuple(bores)

    @property
    def through_from_opposite(self) -> list[Bore]:
        return [bore for bore in self.opposite.bores if bore.depth is None]


def faces_of(problem: Problem, bodies: list[Body]) -> Iterator[Face]:
    """Each face that has a module, and the front of a panel that has none."""
    for panel in problem.panels:
        sides = {module.side for module in problem.modules if module.panel == panel.name} or {"front"}
        for side in sorted(sides):
            yield Face(problem, tuple(bodies), panel, side)
