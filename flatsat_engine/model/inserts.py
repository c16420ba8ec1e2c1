"""The inserts under mounting holes: their types, which type a hole takes, and those that a panel has already."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from flatsat_engine.model.outline import Point
from flatsat_engine.model.structure import Side

SAME_HOLE = 0.005
"""Two holes are the same if their positions and sizes differ by less than this, in mm."""
LARGEST_BOLT_HOLE = 13.0
"""In mm: a clearance hole for M12. A wider opening is for a lens or a cable."""
_WIDEST_CLEARANCE = {1.6: 2, 2: 2.6, 2.5: 3.1, 3: 3.6, 4: 4.8, 5: 5.8, 6: 7, 8: 10, 10: 12, 12: 14.5, 16: 18.5, 20: 24}
"""The coarse clearance hole of ISO 273 for each bolt diameter, in mm."""
_INCH = 25.4


@dataclass(frozen=True)
class Inserts:
    """The gaps round every insert's potting, and the size of an insert that has no type."""

    diameter: float | None = None
    to_pipe: float = 0.0
    to_edge: float = 0.0
    to_insert: float = 0.0
    depth: float | None = None


@dataclass(frozen=True)
class InsertType:
    """`bore` is the diameter that is cut, and gaps are held from `potting`. With no `depth`, it goes through.

    An insert that has no type is described by one of these with no `name`.
    """

    name: str
    bore: float
    potting: float | None = None
    depth: float | None = None
    thread: str = ""
    part_number: str = ""
    bolt: float | None = None

    @property
    def radius(self) -> float:
        """The radius from which gaps are held."""
        return (self.potting or max(self.bore, self.bolt_diameter)) / 2

    @property
    def is_cut_in_the_plate(self) -> bool:
        """Whether it describes a tapped or a plain hole, which takes no insert."""
        return not (self.part_number or self.potting) and (not self.thread or self.bore < self.bolt_diameter)

    @cached_property
    def bolt_diameter(self) -> float:
        """The bolt's nominal diameter, or 0 if it is not known."""
        return self.bolt or diameter_of_thread(self.thread)

    def is_usual_for(self, hole: float) -> bool:
        """Whether a hole of this diameter is no wider than a clearance hole for the bolt."""
        ratios = [widest / bolt for bolt, widest in _WIDEST_CLEARANCE.items()]
        return bool(
            hole <= self.bolt_diameter * np.interp(self.bolt_diameter, [*_WIDEST_CLEARANCE], ratios) + SAME_HOLE
        )


@dataclass(frozen=True)
class DrilledHole:
    """A bore that an export gave to the shop, at (`x`, `y`) in the satellite's frame.

    `level` is the height of its mouth from the face. `bolt` is the diameter of the component's own hole.
    """

    panel: str
    side: Side
    x: float
    y: float
    bore: float
    potting: float | None = None
    depth: float | None = None
    level: float = 0.0
    bolt: float = 0.0
    insert: str = ""
    thread: str = ""
    part_number: str = ""
    component: str = ""
    tag: str = ""

    @property
    def centre(self) -> Point:
        return self.x, self.y

    @property
    def insert_type(self) -> InsertType:
        return InsertType(self.insert, self.bore, self.potting, self.depth, self.thread, self.part_number)

    def is_at(self, other: "DrilledHole") -> bool:
        same_face = (self.panel, self.side) == (other.panel, other.side)
        return same_face and math.dist(self.centre, other.centre) < SAME_HOLE

    def serves_as(self, other: "DrilledHole") -> bool:
        """Whether the insert in this hole can take the bolt that `other` is meant for."""
        sizes = [(self.bore, other.bore), (self.depth or 0.0, other.depth or 0.0), (self.level, other.level)]
        if not (self.thread and other.thread):
            sizes.append((self.bolt, other.bolt))
        elif self.thread != other.thread:
            return False
        return self.is_at(other) and all(abs(mine - theirs) < SAME_HOLE for mine, theirs in sizes)


def diameter_of_thread(thread: str) -> float:
    """The nominal diameter in mm of a metric or unified thread, such as M4, #10-32 or 1/4-28. It is 0 if unknown."""
    if metric := re.match(r"MJ? ?(\d{1,3}(?:[.,]\d{1,2})?)(?![\d.,])", thread, re.IGNORECASE):
        return float(metric[1].replace(",", "."))
    if numbered := re.match(r"#?(\d|1[0-2])-\d\d\b", thread):
        return round((0.060 + 0.013 * int(numbered[1])) * _INCH, 3)
    if inches := re.match(r"(\d{1,2}/[1-9]\d?|0?\.\d{1,4})\"?-\d\d?\b", thread):
        return round(float(Fraction(inches[1])) * _INCH, 3)
    return 0.0


def type_for(hole: float, types: Sequence[InsertType], named: Sequence[str]) -> InsertType | None:
    """Return the first type with the largest bolt that passes through a hole of this diameter.

    If the component names types, only those count. Otherwise the hole must be a clearance hole for that bolt.
    """
    by_name = {each.name: each for each in types}
    candidates = [by_name[name] for name in named] if named else [each for each in types if each.is_usual_for(hole)]
    passing = (each for each in candidates if each.bolt_diameter <= hole + SAME_HOLE)
    return max(passing, key=lambda each: each.bolt_diameter, default=None)
