"""What components stand on and keep clear of: panels, their levels and modules, heat pipes and obstacles."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from flatsat_engine.model.manufacture import Construction, Datums
from flatsat_engine.model.outline import Edge, Outline, Point

Vector = tuple[float, float, float]
Tensor = tuple[Vector, Vector, Vector]
Side = Literal["front", "rear"]
NORMALS: dict[Side, float] = {"front": 1.0, "rear": -1.0}
TOUCH = 0.002
"""Solids that overlap by less than this, in mm, only touch."""
SAME_LEVEL = 1e-3
"""Heights this close, in mm, differ only by the rounding in a CAD file."""
FACE_SHEET = 1.0
"""The cover, in mm, over each side of a pipe that has no `height`, in a panel whose skins are not known."""


@dataclass(frozen=True)
class Frame:
    """Where one set of coordinates lies in another: its origin, and the directions of its X and Z."""

    origin: Vector = (0.0, 0.0, 0.0)
    x_axis: Vector = (1.0, 0.0, 0.0)
    z_axis: Vector = (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Patch:
    """An area in plan."""

    outline: Outline
    cutouts: tuple[Outline, ...] = ()


@dataclass(frozen=True)
class Block:
    """An area in plan, filled from `bottom` to `top` in Z."""

    outline: Outline
    bottom: float
    top: float
    cutouts: tuple[Outline, ...] = ()


@dataclass(frozen=True)
class Slope(Block):
    """A block that a sloping face passes through, of which the share `fill` is material."""

    fill: float = 0.5


@dataclass(frozen=True)
class Level:
    """A flat height on one side of a panel, `offset` mm outwards from that face.

    `floors` are the material at that height, and `walls` whatever rises above it. The rest is pockets.
    """

    side: Side
    offset: float
    floors: tuple[Patch, ...]
    walls: tuple[Patch, ...] = ()


@dataclass(frozen=True)
class Sandwich:
    """Two skins of `skin` mm that conduct in plane, and a core that conducts only between them. In W/m·K."""

    skin: float
    skin_conductivity: float
    core_conductivity: float


@dataclass(frozen=True)
class Panel:
    """A plate that carries components. With no `levels` it is flat.

    `holes` go through it as `cutouts` do, but a component may cover them. `inertia` is in kg·m² about `centre_of_mass`;
    without those two, the mass is spread evenly. Temperatures need a `sandwich`, or the `conductivity` of a solid
    plate.

    Three fields are measured from its model. `material` is completely solid. `slopes` are partly solid, and conduct
    heat in proportion. `undrillable` covers the sloping faces and the embedded solids.
    """

    name: str
    outline: Outline
    thickness: float
    z: float = 0.0
    mass: float = 0.0
    cutouts: tuple[Outline, ...] = ()
    holes: tuple[Outline, ...] = ()
    levels: tuple[Level, ...] = ()
    centre_of_mass: Vector | None = None
    inertia: Tensor | None = None
    model: Path | None = None
    model_frame: Frame | None = None
    model_solid: int | None = None
    sandwich: Sandwich | None = None
    conductivity: float | None = None
    material: tuple[Block, ...] = ()
    undrillable: tuple[Block, ...] = ()
    slopes: tuple[Slope, ...] = ()
    construction: Construction = field(default_factory=Construction)
    datums: Datums = field(default_factory=Datums)

    def __hash__(self) -> int:
        # Panels key many caches, and may hold thousands of contours.
        return hash((self.name, self.thickness, self.z, len(self.cutouts), len(self.holes), len(self.levels)))

    @property
    def is_sandwich(self) -> bool:
        return bool(self.sandwich) or self.construction.has_layers

    @property
    def skin(self) -> float | None:
        """The thickness of each skin, or None if the panel is solid or that is not known."""
        return self.sandwich.skin if self.sandwich else self.construction.skin

    @property
    def core_thickness(self) -> float | None:
        """The space between the skins, which includes the adhesive."""
        return self.thickness - 2 * self.skin if self.skin else None

    def surface_z(self, side: Side, offset: float = 0.0) -> float:
        return self.z + NORMALS[side] * (self.thickness / 2 + offset)

    def level_at(self, side: Side, offset: float) -> Level | None:
        return next((v for v in self.levels if v.side == side and abs(v.offset - offset) < SAME_LEVEL / 2), None)

    @cached_property
    def z_range(self) -> tuple[float, float]:
        heights = [*map(self.surface_z, NORMALS), *(self.surface_z(v.side, v.offset) for v in self.levels)]
        return min(heights), max(heights)


@dataclass(frozen=True)
class Module:
    """A mounting area on one side of a panel, with its floor `offset` mm outwards from that face."""

    name: str
    panel: str
    side: Side
    outline: Outline
    tags: tuple[str, ...] = ()
    max_height: float | None = None
    keep_outs: tuple[Outline, ...] = ()
    offset: float = 0.0

    @property
    def face(self) -> tuple[str, str]:
        return self.panel, self.side

    @property
    def normal(self) -> float:
        """+1 if components stand towards +Z, else -1."""
        return NORMALS[self.side]


@dataclass(frozen=True)
class Bond:
    """A thermal joint to another heat pipe, in W/K."""

    pipe: str
    conductance: float


@dataclass(frozen=True)
class HeatPipe:
    """A heat pipe in a panel. If `channel` is false, the exports cut nothing for it and draw no solid of it.

    A bent pipe has a `path` from `start` to `end`: an outline without its closing edge.
    """

    name: str
    panel: str
    start: Point
    end: Point
    width: float
    capacity: float | None = None
    height: float | None = None
    channel: bool = True
    coupling: float | None = None
    max_transport: float | None = None
    path: Outline | None = None
    bonds: tuple[Bond, ...] = ()
    part_number: str = ""

    @cached_property
    def edges(self) -> list[Edge]:
        return [*self.path.edges()][:-1] if self.path else [Edge(self.start, self.end)]

    @cached_property
    def points(self) -> list[Point]:
        """The vertices of its centre line, with arcs approximated by chords."""
        return [*(point for edge in self.edges for point in (edge.start, *edge.between(tangents=False))), self.end]

    def height_in(self, panel: Panel) -> float:
        """The pipe's height, centred on the panel's mid-plane. By default it fills the core, to serve both faces."""
        if self.height is None:
            return panel.core_thickness or panel.thickness - 2 * min(FACE_SHEET, panel.thickness / 10)
        return min(self.height, panel.thickness)

    def cuts_skins_of(self, panel: Panel) -> bool:
        """Whether its channel is taller than the space between the panel's skins."""
        core = panel.core_thickness
        return bool(core and self.has_channel_in(panel) and self.height_in(panel) > core + SAME_LEVEL)

    def has_channel_in(self, panel: Panel) -> bool:
        """Whether a channel is cut for it. A panel with relief gets none, as its mid-plane may be empty space."""
        return self.channel and not panel.levels


@dataclass(frozen=True)
class Radiator:
    """Loses heat to a `sink` in °C: by radiation from bare skin, and by `conductance` in W/m²·K from all of it."""

    panel: str
    side: Side
    sink: float
    outline: Outline | None = None
    emissivity: float = 0.0
    conductance: float = 0.0
    name: str = ""


@dataclass(frozen=True)
class Obstacle:
    """A fixed solid, enclosed by its `blocks`. If it is `equipment`, it must itself be clear of the structure."""

    name: str
    blocks: tuple[Block, ...]
    equipment: bool = False
    mass: float = 0.0
    centre_of_mass: Vector | None = None
    inertia: Tensor | None = None
    model: Path | None = None
    model_frame: Frame | None = None
    connector: Vector | None = None

    @cached_property
    def corners(self) -> tuple[Vector, Vector]:
        """The minimum and maximum corners of its bounding box."""
        xs, ys = zip(*(point for block in self.blocks for point in block.outline.points("large")), strict=True)
        bottom, top = min(block.bottom for block in self.blocks), max(block.top for block in self.blocks)
        return (min(xs), min(ys), bottom), (max(xs), max(ys), top)
