"""What the drawings tell the shop besides geometry. Whatever is empty or None was not given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from flatsat_engine.model.outline import Point


@dataclass(frozen=True)
class Construction:
    """What a panel is made of: a solid `material`, or skins and a core.

    `skin` is each skin's thickness. `ribbon` is the core's ribbon direction, in degrees from the satellite's X.
    """

    material: str = ""
    skin: float | None = None
    skin_material: str = ""
    core: str = ""
    ribbon: float | None = None
    adhesive: str = ""
    edge_closure: str = ""
    potting_compound: str = ""
    finish: str = ""

    @property
    def has_layers(self) -> bool:
        return bool(self.skin or self.skin_material or self.core or self.ribbon is not None)


@dataclass(frozen=True)
class Datums:
    """The datum features that the user chose: a face, and a point on each of two edges or in each of two holes."""

    face: Literal["front", "rear"] | None = None
    edges: tuple[Point, ...] = ()
    holes: tuple[Point, ...] = ()


@dataclass(frozen=True)
class Tolerances:
    """`position` and `pattern` are diameters of the zone for an insert's axis: to the datums, and within a pattern."""

    position: float | None = None
    pattern: float | None = None
    flatness: float | None = None
    general: str = ""


@dataclass(frozen=True)
class Drawing:
    """Title block entries, and the sheet template. `change` describes this revision."""

    owner: str = ""
    number: str = ""
    title: str = ""
    date: str = ""
    revision: str = ""
    creator: str = ""
    approver: str = ""
    sheet: Path | None = None
    change: str = ""
