"""The real shape of a component, panel or obstacle in position, and measurements between two such shapes."""

import math
import warnings
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.relief import layers_of
from flatsat_engine.analysis.geometry.shapes import area_covering, footprint, patch_covering
from flatsat_engine.disk_cache import remembered
from flatsat_engine.errors import InputWarning
from flatsat_engine.model import Obstacle, Panel
from flatsat_engine.model.pose import Box
from flatsat_engine.model.structure import TOUCH
from flatsat_engine.solids.loading import component_shape, digest_of, measuring, structure_shape

if TYPE_CHECKING:
    from flatsat_engine.solids.interference import Solids
    from flatsat_engine.solids.surfaces import Surface

Item = Box | Panel | Obstacle
Prisms = list[tuple[float, float, BaseGeometry]]
Bore = tuple[float, float, float, float, float]
"""A bore's x, y, diameter, lowest Z and highest Z."""


@dataclass(frozen=True)
class Matter:
    """An item's real shape.

    `digest` hashes its model file, so that an edited file is tested again. It is None if there is no model.
    """

    item: Item
    digest: str | None = None

    @classmethod
    def of(cls, item: Item) -> "Matter":
        model = item.component.model if isinstance(item, Box) else item.model
        if model and not model.exists():
            message = f"{model}: is missing, so {item.name} is judged by its outlines, and not by its solids."
            warnings.warn(message, InputWarning, stacklevel=2)
            return cls(item)
        return cls(item, digest_of(model) if model else None)

    @property
    def label(self) -> str:
        return f"panel {self.item.name}" if isinstance(self.item, Panel) else self.item.name

    @cached_property
    def key(self) -> object:
        """A cache key made of everything that the shape depends on."""
        item = self.item
        if isinstance(item, Box):
            own = item.component
            return self.digest, item.frame, own.size, own.model_frame, own.protrusions
        if self.digest:
            return self.digest, item.model_frame, getattr(item, "model_solid", None)
        return replace(item, name="", model=None)

    def prisms(self, shrunk_by: float = TOUCH) -> Prisms:
        """Return vertical prisms (bottom, top, plan) that enclose it. A component's are shrunk to allow touching."""
        item = self.item
        if isinstance(item, Panel):
            return layers_of(item)
        if isinstance(item, Obstacle):
            return [(block.bottom, block.top, patch_covering(block)) for block in item.blocks]
        boxes = (item, *item.protrusions)
        return [(b.z_range[0] + shrunk_by, b.z_range[1] - shrunk_by, footprint(b, -shrunk_by)) for b in boxes]

    def model(self) -> Any:
        from flatsat_engine.solids.shapes import moved

        item = self.item
        return moved(component_shape(item.component), item.frame) if isinstance(item, Box) else structure_shape(item)


def _prisms_share(first: Matter, second: Matter) -> float:
    """Return the volume that the two items' prisms share, in mm³."""
    pairs = product(first.prisms(), second.prisms())
    depths = ((min(a[1], b[1]) - max(a[0], b[0]), a[2], b[2]) for a, b in pairs)
    return float(sum(depth * a.intersection(b).area for depth, a, b in depths if depth > 0))


@lru_cache(maxsize=20_000)
def shared_volume(first: Matter, second: Matter, bores: tuple[Bore, ...] = ()) -> float:
    """Return the volume that two items share outside the bores, or NaN if it cannot be determined.

    Results are cached, so after a drag only the pairs that include the dragged component are measured.
    """

    def measure() -> float:
        with measuring(f"{first.label} against {second.label}"):
            holes, (real, *doubtful) = _openings(first, second, bores), product(solids_in(first), solids_in(second))
            if volume := real[0].shared_with(real[1], holes):
                return volume
            # Open surfaces enclose no volume. They are clear if their boxes are, or if they meet no other surface.
            if all(mine.shared_with(theirs, holes) == 0 for mine, theirs in doubtful):
                return 0.0
            ours, others = surface_of(first), surface_of(second)
            is_clear = ours.distance_to(others, 2 * TOUCH, TOUCH) > TOUCH and not ours.may_enclose(others)
            return 0.0 if is_clear and not others.may_enclose(ours) else math.nan

    if first.digest is None and second.digest is None and not _has_protrusions(first):
        return _prisms_share(first, second)
    return float(remembered(("shared", first.key, second.key, bores), measure))


@lru_cache(maxsize=20_000)
def distance(first: Matter, second: Matter, within: float, beyond: tuple[float, float] | None = None) -> float:
    """Return the distance between two surfaces, or `within` if that is less.

    `beyond` is as in `Surface.distance_to`.
    """

    def measure() -> float:
        with measuring(f"{first.label} against {second.label}"):
            return surface_of(first).distance_to(surface_of(second), within, beyond=beyond)

    return float(remembered(("distance", first.key, second.key, within, beyond), measure))


@lru_cache(maxsize=2048)
def solids_in(matter: Matter) -> "list[Solids]":
    """Return the item's solids, followed by boxes round its open surfaces. An item without a model uses its prisms."""
    from flatsat_engine.solids.interference import Solids
    from flatsat_engine.solids.sewing import sewn

    return [*map(Solids, sewn(matter.model() if matter.digest else _prisms_as_shape(matter.prisms())))]


@lru_cache(maxsize=2048)
def surface_of(matter: Matter) -> "Surface":
    from flatsat_engine.solids.surfaces import Surface

    return Surface(matter.model() if matter.digest else _prisms_as_shape(matter.prisms(0.0)))


def _has_protrusions(matter: Matter) -> bool:
    return isinstance(matter.item, Box) and bool(matter.item.protrusions)


def _prisms_as_shape(prisms: Prisms) -> Any:
    from flatsat_engine.solids.shapes import compound, prism

    return compound(
        prism(part, low, high) for low, high, plan in prisms for part in shapely.get_parts(plan) if high > low
    )


def _openings(first: Matter, second: Matter, bores: tuple[Bore, ...]) -> list[Any]:
    """Return the bores as solids, with the holes of a panel that has no model, since its prisms cover those."""
    from flatsat_engine.solids.shapes import cylinder, prism

    found = [cylinder((x, y, low), (0, 0, 1), size / 2 + TOUCH, high - low) for x, y, size, low, high in bores]
    if isinstance(first.item, Box) and isinstance(panel := second.item, Panel) and not second.digest:
        plans, (low, high) = [*map(footprint, first.item.protrusions)], panel.z_range
        holes = (hole for hole in map(area_covering, panel.holes if plans else ()) if hole.intersects(plans).any())
        found += [prism(hole, low - 1, high + 1) for hole in holes]
    return found
