"""The plan of the material above or below each of a series of heights."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.model.structure import SAME_LEVEL
from flatsat_engine.solids.structure.plans import FacePlan
from flatsat_engine.solids.structure.tracing import without_cracks


@dataclass(frozen=True)
class Flat:
    """All the flat faces at one height, hidden ones included."""

    height: float
    faces: tuple[FacePlan, ...]

    @property
    def area(self) -> float:
        return float(sum(face.plan.area for face in self.faces))


def flats_of(faces: Sequence[FacePlan], up: float, most: int) -> list[Flat]:
    """Return the `most` largest flats, ordered from the highest down, or from the lowest up if `up` is -1."""
    groups: list[tuple[float, list[FacePlan]]] = []
    for face in sorted((face for face in faces if face.is_flat), key=lambda face: -_reach(face, up)[1]):
        if not groups or groups[-1][0] - _reach(face, up)[1] >= SAME_LEVEL:
            groups.append((_reach(face, up)[1], []))
        groups[-1][1].append(face)
    flats = sorted((Flat(up * height, tuple(group)) for height, group in groups), key=lambda flat: -flat.area)
    return sorted(flats[:most], key=lambda flat: -up * flat.height)


def shadows_beyond(faces: Sequence[FacePlan], heights: Sequence[float], up: float) -> Iterator[BaseGeometry]:
    """Yield the plan of everything above each height, or below it if `up` is -1.

    The heights must be in falling order, or in rising order if `up` is -1.
    """
    passed, waiting = shapely.Polygon(), list(faces)
    for height in heights:
        beyond = [face for face in waiting if _reach(face, up)[1] > up * height + SAME_LEVEL / 2]
        wholly = {face: None for face in beyond if _reach(face, up)[0] > up * height - SAME_LEVEL}
        waiting = [face for face in waiting if face not in wholly]
        if wholly:
            passed = without_cracks(shapely.union_all([passed, *(face.cover for face in wholly)]))
        partly = [face.cover_beyond(height, up) for face in beyond if face not in wholly]
        yield without_cracks(shapely.union_all([passed, *partly])) if partly else passed


def _reach(face: FacePlan, up: float) -> tuple[float, float]:
    return (face.low, face.high) if up > 0 else (-face.high, -face.low)
