"""The shapes, labels and styles of a diagram, in pixels with Y down, and the swatches for its legend."""

import math
from dataclasses import dataclass, field

from PIL import Image

from flatsat_engine.model import Point

INK = "#1d2733"
MUTED = "#5b6875"
RED = "#d01c2e"
BLUE = "#1f5fbf"
_NO_POWER, _TOP_POWER = (255, 247, 224), (247, 148, 56)
_OUTERMOST, _DEEPEST = (248, 250, 252), (190, 206, 226)


@dataclass(frozen=True)
class Style:
    """Without a fill, a shape is an open line."""

    fill: str | None
    stroke: str
    width: float = 1.0


PANEL = Style("#e4e8ec", MUTED)
RIM = Style(None, MUTED, 1.5)
MODULE = Style("#f8fafb", "#aab4be")
CUTOUT = Style("#ffffff", MUTED, 1.5)
KEEP_OUT = Style("#d9cdea", "#9b86b8")
OBSTACLE = Style("#a79fb5", "#6f6680")
HOLE = Style("#ffffff", "#8a96a2", 0.5)
PIPE = Style("#bfe3df", "#8fc7c1", 0.5)
TICK = Style(None, MUTED)
MOVE = Style(f"{BLUE}90", f"{BLUE}38", 0.5)
"""Translucent, so that names stay legible under a crowd of arrows."""
FACE_CHANGE = Style("#ffffff", BLUE, 1.5)
ZONE = Style("#dcefd3", "#5d9e4a")
CONE = Style("#2a9d8f26", "#1f8a7d")
BLOCKED = Style(f"{RED}2c", RED)
CONNECTOR = Style("#2f7a1d", "#ffffff")
BALANCE = (Style("#ffffff", INK), Style(INK, INK, 0.5))


def level_style(depth: float) -> Style:
    """Return a level's style, darker with `depth`, which is 0 for a side's outermost level and 1 for its deepest."""
    channels = (round(high + (low - high) * depth) for high, low in zip(_OUTERMOST, _DEEPEST, strict=True))
    return Style("#" + "".join(f"{channel:02x}" for channel in channels), "#8a96a2", 0.5)


def component_style(share_of_top_power: float, fixed: bool = False, at_fault: bool = False) -> Style:
    channels = (round(low + (high - low) * share_of_top_power) for low, high in zip(_NO_POWER, _TOP_POWER, strict=True))
    fill = "#" + "".join(f"{channel:02x}" for channel in channels)
    return Style(fill, RED if at_fault else INK, 3.0 if fixed or at_fault else 1.0)


@dataclass(frozen=True)
class Shape:
    """`name` is the component, module or pipe that a `kind` of shape stands for."""

    points: list[Point]
    style: Style
    kind: str = ""
    name: str = ""


@dataclass(frozen=True)
class Label:
    """Text centred on `at`, and turned anticlockwise by `angle` degrees."""

    lines: tuple[str, ...]
    at: Point
    size: int
    angle: float = 0.0
    colour: str = INK


@dataclass(frozen=True)
class Backdrop:
    """An image, stretched between two corners."""

    image: Image.Image
    top_left: Point
    bottom_right: Point

    @property
    def size(self) -> Point:
        return self.bottom_right[0] - self.top_left[0], self.bottom_right[1] - self.top_left[1]


@dataclass(frozen=True)
class Diagram:
    """A plan view, side view, colour bar or swatch. Shapes are in painting order, and labels go on top."""

    width: int
    height: int
    caption: str = ""
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    backdrop: Backdrop | None = None


def arc(centre: Point, radius: float, start: int = 0, end: int = 360) -> list[Point]:
    turns = [math.radians(degrees) for degrees in range(start, end + 1, 15)]
    return [(centre[0] + radius * math.cos(turn), centre[1] + radius * math.sin(turn)) for turn in turns]


def arrow(start: Point, end: Point) -> list[Point]:
    """The outline of a thin arrow."""
    length = math.dist(start, end)
    x, y = (end[0] - start[0]) / length, (end[1] - start[1]) / length
    head = min(10.0, length)
    side = [(length, 0.4), (head, 0.4), (head, 0.35 * head)]
    outline = [*side, (0.0, 0.0), *((back, -out) for back, out in reversed(side))]
    return [(end[0] - back * x - out * y, end[1] - back * y + out * x) for back, out in outline]


def balance_mark(centre: Point) -> list[Shape]:
    quarters = [Shape([centre, *arc(centre, 7, start, start + 90)], BALANCE[1]) for start in (0, 180)]
    return [Shape(arc(centre, 7), BALANCE[0]), *quarters]


def swatch(*shapes: Shape | Style) -> Diagram:
    """A sample for the legend. A bare style fills a box."""
    box = [(2.0, 2.0), (26.0, 2.0), (26.0, 16.0), (2.0, 16.0)]
    return Diagram(28, 18, shapes=[Shape(box, shape) if isinstance(shape, Style) else shape for shape in shapes])
