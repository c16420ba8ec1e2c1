"""A generated satellite as plain data, in mm, W and °C. Every feature is a box along the axes."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

SKIN, METAL, CORE = 0.5, 167.0, 2.3
"""A sandwich's skin in mm; and the conductivities of aluminium and of honeycomb, in W/m·K."""
Point = tuple[float, float]


class Cuboid(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float
    low: float = -1e4
    high: float = 1e4

    @property
    def corners(self) -> list[Point]:
        return [(self.left, self.bottom), (self.right, self.bottom), (self.right, self.top), (self.left, self.top)]

    def grown(self, by: float, in_z: float = 0.0) -> "Cuboid":
        return Cuboid(
            self.left - by, self.bottom - by, self.right + by, self.top + by, self.low - in_z, self.high + in_z
        )

    def between(self, first: float, second: float) -> "Cuboid":
        return self._replace(low=min(first, second), high=max(first, second))

    def meets(self, other: "Cuboid") -> bool:
        """Tell whether the two boxes share a volume."""
        pairs = ((0, 2), (1, 3), (4, 5))
        return all(min(self[end], other[end]) - max(self[start], other[start]) > 1e-6 for start, end in pairs)

    def holds(self, other: "Cuboid") -> bool:
        """Tell whether this box contains the other in plan."""
        return all(self[n] <= other[n] and self[n + 2] >= other[n + 2] for n in (0, 1))


@dataclass
class Pipe:
    """A heat pipe centred on its panel's mid-plane. Its `path` turns only by right angles."""

    name: str
    path: list[Point]
    width: float
    height: float
    bonds: dict[str, float] = field(default_factory=dict)

    def legs(self, z: float) -> list[Cuboid]:
        legs, half, last = [], self.width / 2, len(self.path) - 2
        for number, ((x0, y0), (x1, y1)) in enumerate(pairwise(self.path)):
            dx, dy = (x1 > x0) - (x1 < x0), (y1 > y0) - (y1 < y0)
            before, after = half if number > 0 else 0.0, half if number < last else 0.0
            xs = sorted((x0 - half, x1 + half) if dy else (x0 - dx * before, x1 + dx * after))
            ys = sorted((y0 - half, y1 + half) if dx else (y0 - dy * before, y1 + dy * after))
            legs.append(Cuboid(xs[0], ys[0], xs[1], ys[1], z - self.height / 2, z + self.height / 2))
        return legs


class Sink(NamedTuple):
    """A radiator, or with a `conductance` in W/m²·K a cold plate. `up` is 1 on the front and -1 on the rear."""

    up: int
    area: Cuboid
    celsius: float
    emissivity: float = 0.0
    conductance: float = 0.0


@dataclass
class Panel:
    """A `block` minus its `cuts` and `tubes`. Each tube is the cylinder along X that fits in its box.

    Components stand on the side `up`, on any of the `floors`. A floor is an area whose `low` is its Z.
    """

    name: str
    kind: str
    block: Cuboid
    up: int
    cuts: list[Cuboid] = field(default_factory=list)
    tubes: list[Cuboid] = field(default_factory=list)
    floors: list[Cuboid] = field(default_factory=list)
    pipes: list[Pipe] = field(default_factory=list)
    sinks: list[Sink] = field(default_factory=list)

    @property
    def is_sandwich(self) -> bool:
        return self.kind in ("sandwich", "well")

    @property
    def middle(self) -> float:
        return (self.block.low + self.block.high) / 2

    def face(self, up: int) -> float:
        return self.block.high if up > 0 else self.block.low


class Pose(NamedTuple):
    """Where a component stands. `z` is the height of the floor under it."""

    panel: Panel
    x: float
    y: float
    z: float
    angle: float

    def at(self, x: float, y: float) -> Point:
        """Convert a point of the component's own plan to the satellite's frame.

        Under a panel, the component is turned over about its X axis.
        """
        y *= self.panel.up
        for _ in range(round(self.angle / 90) % 4):
            x, y = -y, x
        return self.x + x, self.y + y

    def space(self, own: Cuboid) -> Cuboid:
        """Convert a box from the component's own frame, whose base is at Z = 0, to the satellite's frame."""
        (left, right), (bottom, top) = map(sorted, zip(self.at(*own[:2]), self.at(*own[2:4]), strict=True))
        return Cuboid(left, bottom, right, top).between(*(self.z + self.panel.up * z for z in own[4:]))


@dataclass
class Component:
    """`foot` is the side of each of its four square feet, or 0 for none.

    `access` is the depth kept free on its +X side.
    """

    name: str
    size: tuple[float, float, float]
    mass: float
    power: float
    foot: float = 0.0
    is_bolted: bool = False
    access: float = 0.0
    looks_along_y: bool = False
    limit: float | None = None

    @property
    def box(self) -> Cuboid:
        length, width, height = self.size
        return Cuboid(-length / 2, -width / 2, length / 2, width / 2, 0, height)

    @property
    def holes(self) -> list[Point]:
        return self.box.grown(-8).corners if self.is_bolted else []

    def zones(self, pose: Pose) -> dict[str, Cuboid]:
        """The spaces that must stay free, in the satellite's frame."""
        own, zones = pose.space(self.box), {}
        if self.access:
            zones["access zone"] = pose.space(
                self.box._replace(left=self.box.right, right=self.box.right + self.access)
            )
        if self.looks_along_y:
            zones["clear path"] = own._replace(bottom=own.top, top=own.top + 2000)
        return zones


@dataclass
class Satellite:
    """`depth` is that of the inserts, or None for through inserts. `contact` and `coupling` are in W/m²·K."""

    name: str
    panels: list[Panel]
    clearance: float
    bore: float
    depth: float | None
    contact: float
    coupling: float
    obstacles: list[Cuboid] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)
    planted: dict[str, Pose] = field(default_factory=dict)
    weighs_hot_spot: bool = False
