"""Sorting closed loops into parts and their cut-outs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import area_within
from flatsat_engine.errors import InputError
from flatsat_engine.formats.schema.contours import check_detail, fault_of
from flatsat_engine.inputs import limits
from flatsat_engine.model import Frame, Outline, Point
from flatsat_engine.model.outline import CHORD_ERROR

if TYPE_CHECKING:
    from flatsat_engine.solids.moments import Moments
    from flatsat_engine.solids.structure.panels import PanelShape

LOOP_TOLERANCE = 5 * CHORD_ERROR


@dataclass(frozen=True)
class Plate:
    """The measurements of a STEP part after `frame` has laid it flat.

    `solid` is None if it has all the file's solids.
    """

    shape: "PanelShape"
    moments: "Moments | None"
    frame: Frame
    solid: int | None


@dataclass(frozen=True)
class Part:
    """An outline with its cut-outs. A STEP plate also has a `thickness` and a mid-plane `z`.

    A `spare` part, such as a drawing's frame or a piece beside a bend line, is used only if the user chooses it. If the
    user chooses no part, an `ambiguity` is an error and `guesses` are warnings. `doubts` are always warnings.
    """

    outline: Outline
    cutouts: tuple[Outline, ...] = ()
    spare: bool = False
    thickness: float | None = None
    z: float | None = None
    doubts: tuple[str, ...] = ()
    plate: Plate | None = None
    ambiguity: str = ""
    guesses: tuple[str, ...] = ()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return area_within(self.outline).bounds

    @property
    def net_area(self) -> float:
        return area_within(self.outline, self.cutouts).area

    def __str__(self) -> str:
        left, bottom, right, top = self.bounds
        return f"{round(right - left, 1):g} × {round(top - bottom, 1):g} mm at {spot((left, bottom))}"


def spot(point: Sequence[float]) -> str:
    return f"({round(point[0], 3) + 0.0:g}, {round(point[1], 3) + 0.0:g})"


def _check(loops: list[Outline], source: str) -> None:
    if len(loops) > limits.CUTOUTS:
        raise InputError(f"{source}: has more than the limit of {limits.CUTOUTS:,} contours; remove the small ones.")
    check_detail(loops, source)
    for loop in loops:
        if len(loop.vertices) > limits.OUTLINE_VERTICES:
            raise InputError(
                f"{source}: a contour has more than the limit of {limits.OUTLINE_VERTICES:,} vertices; simplify it."
            )
        if fault := fault_of(loop):
            what = fault.partition(";")[0]
            raise InputError(f"{source}: the contour from {spot(loop.vertices[0])} {what}; redraw it, or set layer.")


@dataclass(eq=False)
class Nest:
    """A loop, and those directly inside it, largest first."""

    outline: Outline
    shape: BaseGeometry
    inner: list["Nest"] = field(default_factory=list)

    def all_inside(self) -> Iterator["Nest"]:
        waiting = self.inner[::-1]
        while waiting:
            yield (nest := waiting.pop())
            waiting += nest.inner[::-1]

    @property
    def has_openings(self) -> bool:
        """Whether the loop contains anything other than its own counterbore or chamfer."""
        return any(not _is_rim_of(self.shape, each.shape) for each in self.inner)

    def part(self, **facts: Any) -> Part:
        return Part(self.outline, tuple(each.outline for each in self.inner), **facts)


def nests_of(loops: list[Outline], source: str) -> list[Nest]:
    """Nest the loops and return the outermost ones, largest first. A loop that is drawn twice counts once."""
    loops = [loop for loop in dict.fromkeys(loops) if not _is_flat(loop)]
    _check(loops, source)
    loops.sort(key=by_size)
    shapes = [area_within(loop) for loop in loops]
    tree = shapely.STRtree(shapes)
    grown = shapely.buffer(shapes, LOOP_TOLERANCE, join_style="mitre")
    shapely.prepare(grown)
    nests: dict[int, Nest] = {}
    outermost: list[Nest] = []
    for index, shape in enumerate(shapes):
        larger = sorted((int(other) for other in tree.query(shape) if other in nests), reverse=True)
        parent = next((other for other in larger if grown[other].covers(shape)), None)
        if parent is not None and grown[index].covers(shapes[parent]):
            continue
        if parent is None and (crossed := [o for o in larger if shapes[o].intersection(shape).area > LOOP_TOLERANCE]):
            where = spot(shapes[crossed[0]].intersection(shape).representative_point().coords[0])
            raise InputError(f"{source}: two contours cross near {where}; trim them into one, or set layer.")
        nests[index] = Nest(loops[index], shape)
        (outermost if parent is None else nests[parent].inner).append(nests[index])
    return outermost


def by_size(loop: Outline) -> tuple[float, Point]:
    return -round(loop.area, 6), min(loop.vertices)


def _is_rim_of(outer: BaseGeometry, inner: BaseGeometry) -> bool:
    """Whether two loops are one hole, with its counterbore or chamfer, rather than a plate and a hole in it."""
    is_round = 4 * math.pi * outer.area > 0.98 * outer.length**2
    is_concentric = outer.centroid.distance(inner.centroid) < 0.02 * math.sqrt(outer.area)
    return is_concentric and (is_round or inner.area > outer.area / 2)


def _is_flat(loop: Outline) -> bool:
    return not loop.bulges and shapely.MultiPoint(loop.vertices).convex_hull.area < limits.SMALLEST_LENGTH**2
